"""Reads the files of one import into one validated network."""

from collections.abc import Sequence
from dataclasses import replace

from planner.formats.context import Context
from planner.formats.documents import Link, Network, Site, Topology
from planner.formats.identifiers import Directory
from planner.formats.lengths import position, typical_stretch
from planner.formats.recognition import Contents, recognize
from planner.formats.report import Report, counted, listed, quoted, refusal
from planner.formats.sources import ReadOptions, Source
from planner.formats.tables import layout
from planner.formats.tables import plant as plant_tables
from planner.formats.tables import topologies as topology_tables
from planner.formats.tables.headers import Kind
from planner.formats.validation import check_name, completed, derived_name

_NO_OPTIONS = ReadOptions()
#: Typical lengths outside this range, as multiples of the straight distance, suggest another unit.
_PLAUSIBLE_STRETCH = (0.9, 50)


def read_network(sources: Sequence[Source], options: ReadOptions = _NO_OPTIONS) -> Network:
    """Read files of any known formats as one network, or raise InputError with every problem."""
    if not sources:
        raise refusal("", "no file was given.")
    context = Context(options)
    report = context.report
    contents = recognize(sources, context)
    network = _merged([*contents.own, *contents.foreign])
    if contents.layouts:
        tables = layout.tables(contents.layouts, contents.headers, context, has_plant=bool(network.fibers))
        network = _merged([network, plant_tables.read(tables, network, report)])
        exact = any(table.kind is Kind.NETWORK for table in tables)
        network = replace(network, topologies=topology_tables.read(tables, network, report, exact=exact))
    context.refuse_idle_options()
    if not network.fibers:
        # The warnings say what was skipped or dropped, which is most likely the cause.
        advice = " Links alone are imported with import_topology." if network.topologies else ""
        report.problem(", ".join(source.name for source in sources), f"no fibers were found.{advice}")
        report.problems += report.warnings[:10]
        report.raise_problems()

    stem = derived_name(sources[0].stem) or "network"
    topologies = tuple(replace(topology, name=topology.name or stem) for topology in network.topologies)
    result = completed(replace(network, name=network.name or stem, topologies=topologies), report)
    return replace(result, warnings=(*result.warnings, *_length_warnings(network, result, context)))


def read_topologies(
    source: Source, plant: Network, options: ReadOptions = _NO_OPTIONS, name: str | None = None
) -> Network:
    """Return `plant` with the topologies of a file in place of its own, or raise InputError.

    `name` names the file's one topology, or picks one of several.
    """
    if name is not None:
        check_name(name)
    context = Context(options)
    report = context.report
    contents = recognize([source], context)
    plant = replace(plant, topologies=(), warnings=())
    found = [topology for network in contents.own for topology in network.topologies]
    if any(network.fibers for network in contents.own):
        report.warn(source.name, "only its topologies were read. To change the plant, use import_network.")
    for network in contents.foreign:
        found += _on_plant(network, plant, source.name, report)
    topologies = _with_tables(replace(plant, topologies=tuple(found)), contents, context)
    context.refuse_idle_options()
    if not topologies:
        report.problem(source.name, "no links were found.")
        report.raise_problems()

    stem = derived_name(source.stem) or "links"
    topologies = tuple(replace(topology, name=topology.name or stem) for topology in topologies)
    if name is not None:
        topologies = (_named(topologies, name, source.name),)
    return completed(replace(plant, topologies=topologies), report)


def _merged(networks: Sequence[Network]) -> Network:
    """Join networks. Several may mention one site; any other repeat is left for validation to find."""
    sites: list[Site] = []
    for network in networks:
        earlier = {site.id: index for index, site in enumerate(sites)}
        for site in network.sites:
            index = earlier.pop(site.id, None)
            if index is not None and (both := _one_site(sites[index], site)):
                sites[index] = both
            else:
                sites.append(site)
    return Network(
        name=next((network.name for network in networks if network.name), ""),
        sites=tuple(sites),
        fibers=tuple(fiber for network in networks for fiber in network.fibers),
        risk_groups=tuple(group for network in networks for group in network.risk_groups),
        topologies=tuple(topology for network in networks for topology in network.topologies),
        assumptions=tuple(dict.fromkeys(text for network in networks for text in network.assumptions)),
    )


def _one_site(first: Site, second: Site) -> Site | None:
    """Return what two mentions of a site say together, or None if they put it in different places."""
    placed = [site for site in (first, second) if (site.lat, site.lon) != (None, None)]
    if len({(site.lat, site.lon) for site in placed}) > 1:
        return None
    return replace(placed[0] if placed else first, name=first.name or second.name)


def _length_warnings(as_read: Network, network: Network, context: Context) -> list[str]:
    warnings = []
    pairs = zip(as_read.fibers, network.fibers, strict=True)
    if replaced := [old.id for old, new in pairs if old.km is not None and old.km != new.km]:
        warnings.append(
            f"The km of {listed(replaced, 5)} is marked as estimated, and was estimated anew. "
            "To keep a length of your own, remove km_estimated."
        )
    if unmeasured := [fiber.id for fiber in network.fibers if fiber.km is None]:
        count = counted(len(unmeasured), "fiber")
        warnings.append(
            f"No length, and no coordinates to estimate it from, for {count}: {listed(unmeasured, 5)}."
        )
    if context.assumed_km:
        points = {site.id: point for site in network.sites if (point := position(site))}
        stretch = typical_stretch(network.fibers, points)
        if stretch and not _PLAUSIBLE_STRETCH[0] <= stretch <= _PLAUSIBLE_STRETCH[1]:
            warnings.append(
                f"Lengths without a unit were read as km, which makes a typical fiber {stretch:,.2f} times "
                "the straight distance between its sites. If they are miles or meters, give --unit."
            )
    return warnings


def _on_plant(network: Network, plant: Network, file: str, report: Report) -> list[Topology]:
    """Return another tool's topologies, or else its edges as one, with their ends at the plant's sites."""
    links = tuple(Link(fiber.id, fiber.a, fiber.b, place=fiber.place) for fiber in network.fibers)
    sites = Directory.of_sites(plant.sites)
    labels = {site.id: site.name for site in network.sites}

    def site_id(end: str, place: str) -> str:
        label = labels.get(end)
        return sites.resolve(label if label and not sites.matches(end) else end, place, report)

    return [
        replace(
            topology,
            links=tuple(
                replace(link, a=site_id(link.a, link.place), b=site_id(link.b, link.place))
                for link in topology.links
            ),
        )
        for topology in network.topologies or [Topology(network.name, links, file)]
    ]


def _with_tables(plant: Network, contents: Contents, context: Context) -> tuple[Topology, ...]:
    """Read the tables of links and routes, and pass over those of the plant that come with them."""
    wanted = [found for found in contents.layouts if not layout.is_plant(found)]
    tables = layout.tables(wanted, contents.headers, context, has_plant=True)
    with_ends = [found for found in contents.layouts if Kind.LINKS in found.readings]
    if not tables and len(with_ends) == 1:
        # The command says that the one list is of links, whatever its name and its columns suggest.
        wanted = with_ends
        tables = [layout.table(with_ends[0], Kind.LINKS, contents.headers, context)]
    for found in contents.layouts:
        if not any(found is other for other in wanted):
            context.report.warn(found.sheet.place, "it describes the plant, and was not read.")
    exact = any(Kind.NETWORK in found.readings for found in contents.layouts)
    return topology_tables.read(tables, plant, context.report, exact=exact)


def _named(topologies: Sequence[Topology], name: str, file: str) -> Topology:
    if len(topologies) == 1:
        return replace(topologies[0], name=name)
    picked = [topology for topology in topologies if topology.name == name]
    if len(picked) != 1:
        held = listed(topology.name for topology in topologies)
        raise refusal(
            file, f"it holds the topologies {held}, and --name {quoted(name)} does not pick one of them."
        )
    return picked[0]
