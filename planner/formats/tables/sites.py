"""The sites of a plant in tables: listed, or implied by the ends of its fibers."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from planner.formats.coordinates import is_drawing, warn_of_drawing
from planner.formats.documents import Fiber, Site
from planner.formats.edges import Edge
from planner.formats.identifiers import loose
from planner.formats.records.table import Table
from planner.formats.report import Report, listed, quoted, refusal

_PORT = re.compile(
    r"((front|rear|line|client) ?)?(port|interface|eth(ernet)?)[ #_-]?[0-9][0-9/:.-]*"
    r"|([gx]e|et|gi|te|hu|fa|[a-z]*(gige|ethernet))-?[0-9]+(/[0-9]+)+([:.][0-9]+)?",
    re.I,
)


def listed_sites(table: Table, report: Report) -> list[Site]:
    """Return a site for each row."""
    sites = []
    drawn = not table.columns.keys() & {"lat", "lon"}
    for row in table.rows:
        id_, name = row.text("id"), row.text("name")
        lat, lon = (row.number("y"), row.number("x")) if drawn else (row.degrees("lat"), row.degrees("lon"))
        uids = row.text("gnpy_roadm"), row.text("gnpy_transceiver")
        sites.append(Site(id_ or name, lat, lon, name if id_ else "", row.place, *uids))
    points = {
        site.id: (site.lon, site.lat) for site in sites if site.lon is not None and site.lat is not None
    }
    if drawn and is_drawing(points, ()):
        warn_of_drawing(table.records.place, report)
        return [replace(site, lat=None, lon=None) for site in sites]
    return sites


def refuse_ports(table: Table) -> None:
    """A list of cables names ports. Read as sites, every "Port 1" would be one and the same place."""
    ends = {row.text(side) for row in table.rows for side in "ab"} - {""}
    ports = sorted(filter(_PORT.fullmatch, ends))
    if 2 * len(ports) > len(ends):
        a, b = (quoted(table.columns[side][0].header) for side in "ab")
        raise refusal(
            table.records.place,
            f"the columns {a} and {b} hold ports, such as {quoted(ports[0])}, and not sites. "
            'Add the columns "Site A" and "Site B", or name them with --column "HEADER=a" --column "HEADER=b".',
        )


def implied_sites(fibers: Sequence[Fiber], report: Report) -> list[Site]:
    """Make a site of each end of a fiber, under its commonest spelling."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    places: dict[str, str] = {}
    for fiber in fibers:
        for end in (fiber.a, fiber.b) if fiber.a and fiber.b else ():
            spellings[loose(end)][end] += 1
            places.setdefault(end, fiber.place)
    sites = []
    for counts in spellings.values():
        # The choice must not hang on the order of the rows, since generated ids are made of it.
        id_ = min(counts, key=lambda text: (-counts[text], text.isupper() or text.islower(), text))
        if others := [text for text in counts if text != id_]:
            report.warn(places[others[0]], f"{listed(others)} was read as the site {quoted(id_)}.")
        sites.append(Site(id_, place=places[id_]))
    return sites


def with_end_coordinates(sites: Sequence[Site], edges: Sequence[Edge], report: Report) -> list[Site]:
    """Place the sites that have no coordinates by those that their fibers' rows give."""
    found: dict[str, tuple[float | None, float | None]] = {}
    for edge in edges:
        (row,) = edge.rows
        for side, end in ("a", edge.fiber.a), ("b", edge.fiber.b):
            point = row.degrees(f"{side}_lat"), row.degrees(f"{side}_lon")
            if point != (None, None) and found.setdefault(end, point) != point:
                report.warn(row.place, f"site {quoted(end)} stays where it was first put.")
    return [
        replace(site, lat=found[site.id][0], lon=found[site.id][1])
        if site.id in found and site.lat is None
        else site
        for site in sites
    ]
