"""What the formats of other tools have in common: nodes and edges, and how they become a plant."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from planner.formats import assembly
from planner.formats.context import Context
from planner.formats.coordinates import Point, in_degrees
from planner.formats.demands.listing import Listing
from planner.formats.documents import Fiber, Network, RiskGroup, Site
from planner.formats.edges import Edge, paired
from planner.formats.identifiers import Directory, shortened
from planner.formats.limits import MAX_TEXT_LENGTH
from planner.formats.names import derived_name
from planner.formats.records.selection import Exclusion, is_foreign
from planner.formats.report import Report, counted, quoted
from planner.formats.risk_groups import RiskGroups

#: Serial numbers and UUIDs, which mean nothing to people.
_OPAQUE_KEY = re.compile(r"(.*:)?(n?-?[0-9]+|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})", re.I)


@dataclass(frozen=True, slots=True)
class Node:
    #: What the file's edges call it.
    key: str
    place: str
    label: str = ""
    #: (longitude, latitude), or the (x, y) of a graph that is `drawn`.
    point: Point | None = None
    #: Whatever else its record calls it, or the place that it is at.
    other_names: tuple[str, ...] = ()
    left_out: Exclusion | None = None
    #: Its uids in GNPy.
    roadm: str = ""
    transceiver: str = ""


@dataclass(slots=True)
class Graph:
    file: str
    name: str = ""
    nodes: list[Node] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    #: The points are x and y, which may be degrees or may be positions in a drawing.
    drawn: bool = False
    #: Crosscut wrote the file, so its keys and its name stand as they are.
    own: bool = False
    #: The format has already joined the two directions of each edge, and leaves nothing open.
    two_way: bool = False
    #: What is known of groups besides their fibers.
    groups: list[RiskGroup] = field(default_factory=list)
    assumptions: tuple[str, ...] = ()
    #: What a topology that is read from it must assume.
    link_assumptions: set[str] = field(default_factory=set)
    #: Between the keys of its nodes.
    demands: Listing | None = None


@dataclass(frozen=True, slots=True)
class Built:
    """A plant, and what the keys of its nodes and edges became. Fibers that are left out have keys too."""

    network: Network
    site_ids: dict[str, str]
    fibers: dict[str, Fiber]


def build(graph: Graph, context: Context) -> Built:
    report = context.report
    ids = site_ids(graph)
    edges = directions_joined(graph, context)
    if not (graph.own or graph.two_way):
        edges = assembly.without_mirrors(edges, context)
    edges = [edge for edge in between_nodes(edges, ids, report) if assembly.joins_two_sites(edge, report)]
    edges = assembly.at_sites(
        edges,
        {ids[node.key]: (node.left_out, ids[node.key]) for node in graph.nodes if node.left_out},
        report,
    )
    nodes = [node for node in graph.nodes if not is_foreign(node.left_out)]
    points, fibers = in_degrees(
        {ids[node.key]: node.point for node in nodes if node.point},
        usable_ids([edge.fiber for edge in edges], report),
        graph.file,
        report,
        drawn=graph.drawn,
    )
    edges = assembly.identified(
        [replace(edge, fiber=fiber) for edge, fiber in zip(edges, fibers, strict=True)], (), report
    )
    groups = RiskGroups(report)
    for group in graph.groups:
        groups.declare(group.id, group.failure_probability, graph.file, exact=True)
    if graph.own:
        for name in (name for edge in edges for name in edge.groups):
            groups.declare(name, None, graph.file, exact=True)
    nested = {group.id: group.groups for group in graph.groups}
    network = Network(
        name=graph.name if graph.own else derived_name(graph.name),
        sites=tuple(_site(node, ids[node.key], points, graph) for node in nodes),
        fibers=assembly.in_service(edges, groups, context),
        risk_groups=tuple(
            replace(group, fibers=tuple(sorted(group.fibers)), groups=nested.get(group.id, ()))
            for group in groups.result()
        ),
        assumptions=graph.assumptions,
    )
    return Built(network, ids, {key: edge.fiber for edge in edges for key in edge.keys})


def site_ids(graph: Graph) -> dict[str, str]:
    """Call sites by their labels where their keys are only numbers. A shared label gets the key added."""
    labelled = [node for node in graph.nodes if node.label]
    ids = {node.key: node.key for node in graph.nodes}
    if graph.own or not all(_OPAQUE_KEY.fullmatch(node.key) for node in labelled):
        return ids
    uses = Counter(node.label or node.key for node in graph.nodes)
    for node in labelled:
        ids[node.key] = shortened(node.label if uses[node.label] == 1 else f"{node.label} ({node.key})")
    return ids


def demands_of(graph: Graph, topology: str) -> Listing | None:
    if not (graph.demands and graph.demands.demands):
        return None
    ids = site_ids(graph)
    names = {
        node.key: [*filter(None, (ids[node.key], node.label, *node.other_names))] for node in graph.nodes
    }
    return replace(graph.demands, topology=topology, names=names, incidental=True)


def directions_joined(graph: Graph, context: Context) -> list[Edge]:
    """Join each edge that the file declares to be one-way with its reverse."""
    nodes = _directory(graph)

    def key(end: str) -> str:
        return found[0] if len(found := nodes.matches(end)) == 1 else end

    edges = [
        replace(edge, fiber=replace(edge.fiber, a=key(edge.fiber.a), b=key(edge.fiber.b)))
        for edge in graph.edges
    ]
    one_way = [edge for edge in edges if edge.one_way and not is_foreign(edge.left_out)]
    if not one_way or context.mirrored() == "keep":
        return edges
    pairs = paired(one_way)
    if count := len(one_way) - len(pairs):
        remark = f"its edges are directed, so {counted(count, 'pair')} of an edge and its reverse twin became one each."
        context.report.warn(graph.file, f"{remark} If they are separate, give --mirrored keep.")
    return [edge for edge in edges if not edge.one_way or is_foreign(edge.left_out)] + pairs


def between_nodes(edges: Iterable[Edge], ids: Mapping[str, str], report: Report) -> Iterator[Edge]:
    """Yield the edges whose ends are nodes or blank, with the ids of those nodes for ends."""
    for edge in edges:
        a, b = ends = edge.fiber.a, edge.fiber.b
        fiber = replace(edge.fiber, a=ids.get(a, a), b=ids.get(b, b))
        if unknown := [end for end in ends if end and end not in ids]:
            assembly.warn_dropped(fiber, f"its end {quoted(unknown[0])} is not among the nodes", report)
        else:
            yield replace(edge, fiber=fiber)


def usable_ids(fibers: Sequence[Fiber], report: Report) -> list[Fiber]:
    """Blank the ids that identify nothing: many tools number only parallel edges, or label them freely."""
    uses = Counter(fiber.id for fiber in fibers if fiber.id)
    if 2 * sum(count == 1 for count in uses.values()) < len(fibers):
        return [replace(fiber, id="", aliases=()) if fiber.id else fiber for fiber in fibers]
    for fiber in fibers:
        if uses[fiber.id] > 1:
            report.warn(
                fiber.place, f"the id {quoted(fiber.id)} is repeated, so this fiber is named by its ends."
            )
    return [replace(fiber, id="") if uses[fiber.id] > 1 else fiber for fiber in fibers]


def _directory(graph: Graph) -> Directory:
    labels = [(node.label, node.key) for node in graph.nodes if node.label]
    taken = {label for label, _ in labels}
    others = [(name, node.key) for node in graph.nodes for name in node.other_names if name not in taken]
    return Directory((node.key for node in graph.nodes), labels + others)


def _site(node: Node, id_: str, points: Mapping[str, Point], graph: Graph) -> Site:
    lon, lat = points.get(id_, (None, None))
    name = node.label or next(iter(node.other_names), "")
    name = name if graph.own or name != id_ else ""
    return Site(id_, lat, lon, name[:MAX_TEXT_LENGTH].strip(), node.place, node.roadm, node.transceiver)
