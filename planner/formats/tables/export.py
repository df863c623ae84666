"""Lays a network out as tables that read back as the same network."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planner.formats import mirrors, network_file
from planner.formats.assembly import way_of
from planner.formats.documents import Demand, Fiber, Link, Network, RiskGroup, Site, Topology
from planner.formats.edges import Edge
from planner.formats.identifiers import Directory
from planner.formats.links import drafts
from planner.formats.records.lists import id_list
from planner.formats.syntax import wkt
from planner.formats.tables.body import CONTINUATION_MARK, CONTINUED
from planner.formats.tables.sheet import Value
from planner.formats.tables.workbook_writing import MAX_CELL_LENGTH

#: A header, and the rows below it.
Grid = tuple[list[str], list[list[Value]]]

#: Excel counts a character beyond U+FFFF twice, and a piece needs room for its mark.
_PIECE_LENGTH = MAX_CELL_LENGTH // 2 - 1

_RARE = ("gnpy_roadm", "gnpy_transceiver", "gnpy_uids", "aliases", "mirrored", "metric", "estimated")

EXAMPLE = Network(
    name="example",
    sites=(
        Site("Oslo", 59.91, 10.75),
        Site("Bergen", 60.39, 5.32),
        Site("Stavanger", 58.97, 5.73),
        Site("Trondheim", 63.43, 10.4),
    ),
    fibers=(
        Fiber("F1", "Oslo", "Bergen", 484, 96),
        Fiber("F2", "Bergen", "Stavanger", 210, 96),
        Fiber("F3", "Stavanger", "Oslo", 545, 96),
        Fiber("F4", "Oslo", "Trondheim", 553, 96),
        Fiber("F5", "Trondheim", "Bergen", 700, 48),
    ),
    risk_groups=(RiskGroup("Oslo west duct", ("F1", "F3")), RiskGroup("Coastal carrier")),
    topologies=(
        Topology(
            "core",
            (
                Link("L1", "Oslo", "Bergen", ("F3", "F2"), gbps=400, a_router="oslo-1", metric=20),
                Link("L2", "Bergen", "Trondheim", ("F5",), max_km=900, gbps=100, metric=20),
                Link("L3", "Trondheim", "Oslo", ("F4",), pinned=True, gbps=400, b_router="oslo-2", metric=15),
                Link("L4", "Oslo", "Oslo", gbps=400, a_router="oslo-1", b_router="oslo-2", metric=1),
                Link(
                    "L5",
                    "Oslo",
                    "Bergen",
                    gbps=100,
                    a_router="oslo-2",
                    leased=True,
                    risk_groups=("Coastal carrier",),
                    metric=30,
                ),
            ),
            demands=(
                Demand("oslo-1", "Bergen", 60),
                Demand("Bergen", "oslo-1", 35),
                Demand("oslo-2", "Trondheim", 45),
                Demand("Trondheim", "oslo-2", 22.5),
            ),
        ),
    ),
)


def grids(network: Network) -> dict[str, Grid]:
    """Return each table by its title."""
    sites: list[list[Value]] = [
        [site.id, site.name or None, site.lat, site.lon, site.roadm or None, site.transceiver or None]
        for site in network.sites
    ]
    about: list[Value] = [network.name, network_file.FORMAT, "keep" if _looks_mirrored(network) else None]
    result = {
        "sites": _without_idle(["id", "name", "lat", "lon", "gnpy_roadm", "gnpy_transceiver"], sites),
        "fibers": _fibers(network.fibers),
        "risk_groups": (
            ["risk_group", "fiber", "failure_probability"],
            [
                [
                    group.id,
                    id_list([member]) if member else None,
                    group.failure_probability if index == 0 else None,
                ]
                for group in network.risk_groups
                for index, member in enumerate(group.fibers + group.groups or ("",))
            ],
        ),
        "links": _links(network),
        **_demands(network),
        "network": _without_idle(["network", "format", "mirrored"], [about]),
    }
    assumptions: list[list[Value]] = [[None, text] for text in network.assumptions]
    assumptions += [[topology.name, text] for topology in network.topologies for text in topology.assumptions]
    return result | ({"assumptions": (["topology", "assumption"], assumptions)} if assumptions else {})


def _looks_mirrored(network: Network) -> bool:
    """Tell whether an import would take some fibers or links for the two directions of one."""
    fibers = [
        way_of(Edge(replace(fiber, km=None) if fiber.km_estimated else fiber)) for fiber in network.fibers
    ]
    links = (
        [drafts.way_of(drafts.Draft(link, "")) for link in topology.links] for topology in network.topologies
    )
    return any(map(mirrors.has_twins, (fibers, *links)))


def _fibers(fibers: Sequence[Fiber]) -> Grid:
    header = [
        "id",
        "a",
        "b",
        "km",
        "km_estimate",
        "channels",
        "failure_probability",
        "name",
        "aliases",
        "gnpy_uids",
        "geometry",
    ]
    rows: list[list[Value]] = [
        [
            fiber.id,
            fiber.a,
            fiber.b,
            None if fiber.km_estimated else fiber.km,
            fiber.km if fiber.km_estimated else None,
            fiber.channels,
            fiber.failure_probability,
            fiber.name or None,
            id_list(fiber.aliases) or None,
            id_list(fiber.uids) or None,
            wkt.write(fiber.geometry) if fiber.geometry else None,
        ]
        for fiber in fibers
    ]
    return _spill_last_column(*_without_idle(header, rows))


def _links(network: Network) -> Grid:
    sites = Directory.of_sites(network.sites)
    # Under plain "route" people may also list sites, unless a fiber could be mistaken for one.
    route = "route_fibers" if any(sites.matches(fiber.id) for fiber in network.fibers) else "route"
    header = [
        "topology",
        "id",
        "a",
        "b",
        "gbps",
        "metric",
        "max_km",
        "pinned",
        "wavelength",
        "a_router",
        "b_router",
        "leased",
        "risk_groups",
        route,
    ]
    rows: list[list[Value]] = [
        [
            topology.name,
            link.id,
            link.a,
            link.b,
            link.gbps,
            link.metric,
            link.max_km,
            "yes" if link.pinned else None,
            link.wavelength,
            link.a_router or None,
            link.b_router or None,
            "yes" if link.leased else None,
            id_list(link.risk_groups) or None,
            id_list(link.route) or None,
        ]
        for topology in network.topologies
        for link in topology.links
    ]
    return _spill_last_column(*_without_idle(header, rows))


def _demands(network: Network) -> dict[str, Grid]:
    rows: list[list[Value]] = [
        [
            topology.name,
            demand.source,
            demand.target,
            demand.gbps,
            "yes" if topology.demands_estimated else None,
        ]
        for topology in network.topologies
        for demand in topology.demands
    ]
    header = ["topology", "from", "to", "traffic_gbps", "estimated"]
    return {"demands": _without_idle(header, rows)} if rows else {}


def _without_idle(header: list[str], rows: list[list[Value]]) -> Grid:
    """Leave out the empty columns that nobody would fill by hand."""
    kept = [
        index for index, name in enumerate(header) if name not in _RARE or any(row[index] for row in rows)
    ]
    return [header[index] for index in kept], [[row[index] for index in kept] for row in rows]


def _spill_last_column(header: list[str], rows: list[list[Value]]) -> Grid:
    """Carry text that one cell cannot hold on into further columns."""
    for row in rows:
        if isinstance(text := row[-1], str) and len(text) > _PIECE_LENGTH:
            first, *rest = _pieces(text)
            row[-1:] = [first, *(CONTINUATION_MARK + piece for piece in rest)]
    width = max(map(len, rows), default=len(header))
    padded = [row + [None] * (width - len(row)) for row in rows]
    return header + [header[-1] + CONTINUED] * (width - len(header)), padded


def _pieces(text: str) -> Iterator[str]:
    while text:
        # A spreadsheet may trim the end of a cell, so spaces go with the next piece.
        piece = text[:_PIECE_LENGTH].rstrip()
        yield piece
        text = text[len(piece) :]
