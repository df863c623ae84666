"""The Open Fibre Data Standard: networks of nodes, and of spans that follow a route on the ground."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from planner.formats.context import Context
from planner.formats.coordinates import Point
from planner.formats.documents import Geometry
from planner.formats.edges import Edge, edge_of
from planner.formats.graph import Graph, Node
from planner.formats.graph_records import degrees_of, edge_rows, node_of, node_rows
from planner.formats.lengths import are_degrees, course_km
from planner.formats.records import unread
from planner.formats.records.attributes import point_of, text_of
from planner.formats.records.row import Row
from planner.formats.report import Report, quoted
from planner.formats.syntax.json_text import JsonObject, as_object, objects

#: The standard's words, which go before any others for the same fields.
_OWN_KEYS = {"a": "start", "b": "end", "km": "fiberlength"}
_NETWORK_KEYS = ("id", "name", "nodes", "spans", "links", "crs")


@dataclass(frozen=True, slots=True)
class Feature:
    """A node or a span: from the standard's JSON or its tables, or from any map."""

    values: JsonObject
    place: str
    #: A GeoJSON geometry, or an empty object.
    geometry: JsonObject
    #: The id of its network, within which its own id is unique.
    network: str = ""


def recognizes(document: JsonObject) -> bool:
    return "networks" in document or "spans" in document


def read(document: JsonObject, file: str, context: Context) -> Graph:
    networks = objects(document, "networks", file) if "networks" in document else [(document, file)]

    def features(key: str, geometry_key: str) -> list[Feature]:
        return [
            Feature(item, here, as_object(item.get(geometry_key)), str(number))
            for number, (network, place) in enumerate(networks, start=1)
            for item, here in objects(network, key, place)
        ]

    left = (key for holder in (document, *(network for network, _ in networks)) for key in holder)
    unread.name_parts(
        file, "key", (key for key in left if key not in ("networks", *_NETWORK_KEYS)), context.report
    )
    graph = Graph(file, text_of(networks[0][0].get("name")) if len(networks) == 1 else "")
    return filled(graph, features("nodes", "location"), features("spans", "route"), context, "field")


def filled(
    graph: Graph, nodes: Sequence[Feature], spans: Sequence[Feature], context: Context, noun: str
) -> Graph:
    """Put features into a graph. Where no nodes are listed, the ends of the spans are the nodes."""
    embedded = [
        Feature(end, span.place, as_object(end.get("location")), span.network)
        for span in spans
        for name, end in span.values.items()
        if isinstance(end, dict) and context.headers.names_an_end(name)
    ]
    rows = edge_rows(graph, [(_plain(span, context), span.place) for span in spans], context, _OWN_KEYS, noun)
    features = [*nodes, *embedded]
    found = node_rows(graph, [(_plain(node, context), node.place) for node in features], context, noun)
    read = [
        (feature.network, _node(feature, row, context)) for feature, row in zip(features, found, strict=True)
    ]
    ends = [[(span.network, _end(row, side)) for side in "ab"] for span, row in zip(spans, rows, strict=True)]
    listed, unlisted = read[: len(nodes)], sorted(read[len(nodes) :], key=lambda entry: not entry[1].point)
    if nodes:
        # An end that is a whole node object counts even if the list of nodes lacks it.
        unlisted = [entry for entry in unlisted if entry[1].point]
    else:
        unlisted += [
            (network, Node(id_, row.place))
            for pair, row in zip(ends, rows, strict=True)
            for network, id_ in pair
        ]
    key = _keys(
        [(network, node.key) for network, node in listed or unlisted],
        {(network, node.key) for network, node in unlisted},
    )

    graph.edges = [
        _edge(span, row, key(*start), key(*end), context.report)
        for span, row, (start, end) in zip(spans, rows, ends, strict=True)
    ]
    known: dict[str, Node] = {}
    for network, node in listed:
        if node.key and key(network, node.key) not in known:
            known[key(network, node.key)] = node
        else:
            cause = f"the id {quoted(node.key)} is an earlier node's" if node.key else "it has no id or name"
            context.report.warn(node.place, f"this node was left out, since {cause}.")
    tips = _tips(graph.edges)
    for network, node in unlisted:
        if node.key and (id_ := key(network, node.key)) not in known:
            known[id_] = replace(node, point=node.point or tips.get(id_))
    graph.nodes = [replace(node, key=id_) for id_, node in known.items()]
    return graph


def _keys(nodes: Sequence[tuple[str, str]], unlisted: set[tuple[str, str]]) -> Callable[[str, str], str]:
    """Return what makes a key of a network and an id, since an id holds only within its network."""
    networks_of: dict[str, set[str]] = defaultdict(set)
    for network, id_ in nodes:
        networks_of[id_].add(network)
    with_nodes = {network for network, _ in nodes if network}

    def key(network: str, id_: str) -> str:
        holders = networks_of.get(id_, set())
        elsewhere = network in with_nodes and not holders & {network, ""} and (network, id_) not in unlisted
        return f"{network}:{id_}" if id_ and (len(holders) > 1 or (holders and elsewhere)) else id_

    return key


def _plain(feature: Feature, context: Context) -> JsonObject:
    """Return the values that are for the vocabulary, with the id of an end in place of its whole node."""
    values = {}
    for name, value in feature.values.items():
        if not isinstance(value, dict):
            values[name] = value
        elif context.headers.names_an_end(name):
            values[name] = value.get("name") if value.get("id") in (None, "") else value["id"]
        elif "coordinates" not in value and (name != "network" or context.where(name)):
            values[name] = value
    return values


def _end(row: Row, side: str) -> str:
    return row.text(side) or row.text(f"{side}_router")


def _node(feature: Feature, row: Row, context: Context) -> Node:
    coordinates = feature.geometry.get("coordinates")
    if feature.geometry.get("type") == "MultiPoint" and isinstance(coordinates, list) and coordinates:
        coordinates = coordinates[0]
    # A name that has served as the key goes on doing so beside a code.
    has_id = any(column.mapped or column.key == "id" for column in row.filled("id"))
    node = node_of(row, "", point_of(coordinates) or degrees_of(row, context))
    key = row.text("id") if has_id else node.label or row.text("id") or row.text("name")
    return replace(node, key=key, other_names=tuple(name for name in node.other_names if name != key))


def _edge(span: Feature, row: Row, a: str, b: str, report: Report) -> Edge:
    parts = _parts(span, report)
    course = tuple(point for part in parts for point in part)
    edge = edge_of(row, a, b, course)
    if len(parts) > 1 and edge.fiber.km is None and all(are_degrees(*point) for point in course):
        # The parts may come in any order, and the jumps between them are no cable.
        return replace(edge, fiber=replace(edge.fiber, km=round(sum(map(course_km, parts)), 3)))
    return edge


def _parts(span: Feature, report: Report) -> list[Geometry]:
    coordinates = span.geometry.get("coordinates")
    if not coordinates:
        return []
    lines = coordinates if span.geometry.get("type") == "MultiLineString" else [coordinates]
    if isinstance(lines, list) and all(isinstance(line, list) and len(line) > 1 for line in lines):
        parts = [tuple(filter(None, map(point_of, line))) for line in lines]
        if sum(map(len, parts)) == sum(map(len, lines)):
            return parts
    report.warn(span.place, "its route is not a line, and was left out.")
    return []


def _tips(edges: Sequence[Edge]) -> dict[str, Point]:
    """Return where the routes say that each node is.

    A route may be drawn backwards, so it also casts a weaker vote for its other tip.
    """
    votes: dict[str, Counter[Point]] = defaultdict(Counter)
    for fiber in (edge.fiber for edge in edges if edge.fiber.geometry):
        first, last = fiber.geometry[0], fiber.geometry[-1]
        votes[fiber.a].update(Counter({first: 3}) + Counter({last: 2}))
        votes[fiber.b].update(Counter({last: 3}) + Counter({first: 2}))
    return {key: max(sorted(counts), key=counts.__getitem__) for key, counts in votes.items()}
