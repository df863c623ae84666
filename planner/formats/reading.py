"""Reads the files of one import into one validated network."""

from collections.abc import Sequence
from dataclasses import replace

from planner.formats import plausibility
from planner.formats.contents import Contents
from planner.formats.context import Context
from planner.formats.demands.placing import with_demands
from planner.formats.documents import Link, Network, RiskGroup, Topology
from planner.formats.graph import Graph, build, demands_of
from planner.formats.identifiers import Directory
from planner.formats.links.topologies import TopologyReader
from planner.formats.maps.layers import Layer
from planner.formats.merging import merged, with_own_ids, without_left_out
from planner.formats.names import check_name, derived_name
from planner.formats.recognition import recognize
from planner.formats.records.selection import is_foreign
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind
from planner.formats.report import Report, in_order, listed, quoted, refusal
from planner.formats.sources import ReadOptions, Source
from planner.formats.tables import kinds
from planner.formats.tables import plant as plant_tables
from planner.formats.tables.layout import Layout
from planner.formats.tables.sites import listed_sites
from planner.formats.validation import completed

_NO_OPTIONS = ReadOptions()


def read_network(sources: Sequence[Source], options: ReadOptions = _NO_OPTIONS) -> Network:
    """Read files of any known formats as one network, or raise InputError with every problem."""
    if not sources:
        raise refusal("", "no file was given.")
    context = Context(options)
    report = context.report
    contents = recognize(sources, context)
    graphs = with_own_ids([build(graph, context).network for graph in contents.graphs], report)
    network = merged([*contents.own, *contents.designs, *graphs])
    has_plant = bool(network.fibers or context.left_out_fibers) or any(
        layer.has_lines for layer in contents.layers
    )
    tables = kinds.tables(contents.layouts, context, has_plant=has_plant, exact=contents.is_export)
    if contents.layers:
        network = merged([network, _drawn(contents.layers, network, tables, context)])
    network = merged([network, plant_tables.read(tables, network, context)])
    if not network.fibers:
        cause = "no fibers were found."
        if network.topologies or any(table.kind is Kind.LINKS for table in tables):
            cause += " Links alone are imported with import_topology."
            cause += ' If a table does list fibers, put "fibers" in its name.'
        _refuse_as_empty(sources, cause + _demands_alone(contents), context)

    reader = TopologyReader(network, tables, context)
    reader.add_tables(
        _default_names(contents.layouts, tables),
        may_be_mirrored=plant_tables.may_be_mirrored(tables, context),
    )
    network = without_left_out(reader.network(), context.left_out_fibers, report)
    stem = derived_name(sources[0].stem) or "network"
    topologies = [replace(topology, name=topology.name or stem) for topology in network.topologies]
    listings = contents.demands + contents.demand_tables(context)
    context.refuse_idle_options()
    network = replace(
        network,
        name=network.name or stem,
        topologies=with_demands(topologies, listings, network.sites, report),
        assumptions=in_order(network.assumptions, report.assumptions),
    )
    result = completed(network, report)
    return replace(
        result,
        warnings=(*result.warnings, *plausibility.warnings(network, result, assumed_km=context.assumed_km)),
    )


def read_topologies(
    source: Source | Sequence[Source],
    plant: Network,
    options: ReadOptions = _NO_OPTIONS,
    name: str | None = None,
) -> Network:
    """Return `plant` with the topologies of some files in place of its own, or raise InputError.

    `name` names the files' one topology, or picks one of several. The topologies that `plant` has only
    tell where routers stand. The result has one more risk group for each that only leased links name.
    """
    sources = [source] if isinstance(source, Source) else source
    if not sources:
        raise refusal("", "no file was given.")
    if name is not None:
        check_name(name)
    context = Context(options, Kind.LINKS)
    report = context.report
    files, stem = ", ".join(file.name for file in sources), derived_name(sources[0].stem) or "links"
    contents = recognize(sources, context)
    found = [topology for network in contents.own for topology in network.topologies]
    if any(network.fibers for network in contents.own):
        report.warn(files, "only its topologies were read. To change the plant, use import_network.")
    for design in contents.designs:
        found += _on_plant(design, plant, files, report)
    for layer in contents.layers:
        report.warn(
            layer.place, "a map describes the plant, and was not read. Import it with import_network."
        )
    context.left_out_fibers += plant.left_out_fibers
    layouts, tables = _tables_of_links(contents.layouts, context, exact=contents.is_export)
    # Where stored topologies differ on a router's site, the one that is being replaced knows best.
    stored = [
        *plant.topologies,
        *(replace(topology, name="") for topology in plant.topologies if topology.name == name),
    ]
    reader = TopologyReader(replace(plant, topologies=tuple(found), warnings=()), tables, context, stored)
    named = [(graph, _graph_name(graph, stem, alone=len(contents.graphs) == 1)) for graph in contents.graphs]
    for graph, graph_name in named:
        reader.add_graph(graph, graph_name)
    reader.add_tables(
        _default_names(layouts, tables), may_be_mirrored=plant_tables.may_be_mirrored(tables, context)
    )
    network = without_left_out(reader.network(), context.left_out_fibers, report)
    network = replace(network, left_out_fibers=plant.left_out_fibers)
    if not network.topologies:
        _refuse_as_empty(sources, "no links were found." + _demands_alone(contents), context)
    listings = [
        *(replace(listing, topology=listing.topology or stem) for listing in contents.demands),
        *filter(None, (demands_of(graph, graph_name) for graph, graph_name in named)),
        *contents.demand_tables(context),
    ]
    context.refuse_idle_options()

    topologies = tuple(
        replace(
            topology,
            name=topology.name or stem,
            assumptions=in_order(topology.assumptions, report.assumptions),
        )
        for topology in network.topologies
    )
    topologies = with_demands(topologies, listings, plant.sites, report)
    if name is not None:
        topologies = (_named(topologies, name, files),)
    groups = plant.risk_groups + _added_groups(plant, topologies, [network, *contents.own])
    return completed(replace(network, risk_groups=groups, topologies=topologies), report)


def _drawn(layers: Sequence[Layer], base: Network, tables: Sequence[Table], context: Context) -> Network:
    from planner.formats.maps import plant

    sites = (
        site
        for table in tables
        if table.kind is Kind.SITES
        for site, row in zip(listed_sites(table, context.report), table.rows, strict=True)
        if not is_foreign(row.left_out)
    )
    base = replace(base, sites=(*base.sites, *dict.fromkeys(sites)))
    return plant.read(layers, base, context, all_points=any(table.kind is Kind.FIBERS for table in tables))


def _added_groups(
    plant: Network, topologies: Sequence[Topology], read: Sequence[Network]
) -> tuple[RiskGroup, ...]:
    """Return the groups that the plant lacks and leased links name. One with members would change the plant."""
    named = {group for topology in topologies for link in topology.links for group in link.risk_groups}
    named -= {group.id for group in plant.risk_groups}
    found = {group.id: group for network in read for group in network.risk_groups if group.id in named}
    return tuple(group for group in found.values() if not (group.fibers or group.groups))


def _demands_alone(contents: Contents) -> str:
    if not contents.demand_sheets:
        return ""
    return (
        f" The table {quoted(contents.demand_sheets[0].shape.sheet.title)} holds demands, which are imported with "
        'import_demands. If it does not, put "fibers" or "links" in its name.'
    )


def _refuse_as_empty(sources: Sequence[Source], cause: str, context: Context) -> None:
    report = context.report
    context.refuse_idle_options()
    report.problem(", ".join(source.name for source in sources), cause)
    # The warnings say what was skipped or left out, which is most likely the cause.
    report.problems += report.warnings[:10]
    report.raise_problems()


def _graph_name(graph: Graph, stem: str, *, alone: bool) -> str:
    """Of several graphs without names, each is named after its own file."""
    return derived_name(graph.name) or ("" if alone else derived_name(Source(graph.file, b"").stem)) or stem


def _default_names(layouts: Sequence[Layout], tables: Sequence[Table]) -> list[str]:
    """Name each table of links after its file, or after its sheet where the file has several."""
    sheets = [layout.sheet for layout, table in zip(layouts, tables, strict=True) if table.kind is Kind.LINKS]
    stems = [sheet.stem for sheet in sheets]
    return [
        derived_name(sheet.title if stems.count(sheet.stem) > 1 else sheet.stem) or "links"
        for sheet in sheets
    ]


def _on_plant(design: Network, plant: Network, file: str, report: Report) -> list[Topology]:
    """Return another tool's topologies, or else its fibers as one, with their ends at the plant's sites."""
    links = tuple(Link(fiber.id, fiber.a, fiber.b, place=fiber.place) for fiber in design.fibers)
    sites = Directory.of_sites(plant.sites)
    labels = {site.id: site.name for site in design.sites}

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
        for topology in design.topologies or [Topology(design.name, links, file)]
    ]


def _tables_of_links(
    layouts: Sequence[Layout], context: Context, *, exact: bool
) -> tuple[list[Layout], list[Table]]:
    """Read the tables of links, routers and routes, and pass over those of the plant that come with them."""
    evident = [kinds.evident_kind(layout) for layout in layouts]
    with_ends = [index for index, layout in enumerate(layouts) if Kind.LINKS in layout.readings]
    wanted, forced = [], []
    for index, (layout, kind) in enumerate(zip(layouts, evident, strict=True)):
        if kind is Kind.FIBERS and with_ends == [index]:
            # The command says that the one list is of links, whatever its name and its columns suggest.
            forced.append((layout, Kind.LINKS))
        elif kind is Kind.SITES and Kind.ROUTERS in layout.readings:
            forced.append((layout, Kind.ROUTERS))
        elif kind in (Kind.FIBERS, Kind.SITES, Kind.RISK_GROUPS):
            context.report.warn(layout.sheet.place, "it describes the plant, and was not read.")
        else:
            wanted.append(layout)
    tables = kinds.tables(wanted, context, has_plant=True, exact=exact)
    tables += [kinds.table(layout, kind, context, exact=exact) for layout, kind in forced]
    return wanted + [layout for layout, _ in forced], tables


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
