"""Hands the attributes of a graph, its nodes and its edges to the vocabulary, and lays them out for export."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

from planner.formats import network_file
from planner.formats.context import Context
from planner.formats.coordinates import Point
from planner.formats.documents import Network, RiskGroup, Site
from planner.formats.edges import Edge, edge_of
from planner.formats.graph import Graph, Node
from planner.formats.records import unread
from planner.formats.records.attributes import Attributed, number_of, point_of, records_of, text_of
from planner.formats.records.row import Row
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind, header_key
from planner.formats.references import groups_by_fiber

#: What the tools put there themselves, whatever the network is like.
_SERIAL = re.compile(r"([a-z]+[/.]|e)?-?[0-9]+(\.0)?")
_POSITIONS = ("pos", "position", "coordinates")
_GRAPH_KEYS = {
    "format",
    "name",
    "label",
    "network",
    "riskgroupprobabilities",
    "nestedriskgroups",
    "assumptions",
}


def start_graph(
    values: Mapping[str, Any], file: str, context: Context, handled: Collection[str] = ()
) -> Graph:
    """Make an empty graph from the attributes of the graph as a whole."""
    by_key = {header_key(name): value for name, value in values.items() if value not in (None, "", [], {})}
    own = by_key.get("format") == network_file.FORMAT
    name = next((by_key[key] for key in ("name", "label", "network") if key in by_key), "")
    graph = Graph(file, name if own and isinstance(name, str) else text_of(name), own=own)

    def structured(key: str, empty: Any) -> Any:
        value = by_key.get(header_key(key), empty)
        if isinstance(value, str):
            with suppress(ValueError, RecursionError):
                value = json.loads(value, parse_int=float)
        if isinstance(value, type(empty)):
            return value
        context.report.problem(file, f"{key} must be a JSON {'list' if empty == [] else 'object'}.")
        return empty

    probabilities, nested = structured("risk_group_probabilities", {}), structured("nested_risk_groups", {})
    for id_ in nested | probabilities:
        held = tuple(map(str, found)) if isinstance(found := nested.get(id_), list) else ()
        graph.groups.append(RiskGroup(id_, (), number_of(probabilities.get(id_)), groups=held))
    if own:
        graph.assumptions = tuple(map(str, structured("assumptions", [])))
    left = (
        name for name in values if header_key(name) in by_key.keys() - _GRAPH_KEYS and name not in handled
    )
    unread.name_parts(file, "attribute", left, context.report)
    return graph


def node_rows(
    graph: Graph,
    nodes: Sequence[Attributed],
    context: Context,
    noun: str = "attribute",
    handled: Collection[str] = (),
) -> list[Row]:
    records = records_of(nodes, graph.file, noun, exact=graph.own)
    own = {"id": "id", "name": "name"}
    return Table(records, Kind.SITES, context, own=own, without=("router",), handled=handled).rows


def edge_rows(
    graph: Graph,
    edges: Sequence[Attributed],
    context: Context,
    own: Mapping[str, str],
    noun: str = "attribute",
    handled: Collection[str] = (),
) -> list[Row]:
    """`own` has the format's own keys for the ends and other fields."""
    records = records_of(edges, graph.file, noun, exact=graph.own)
    ids = [
        text
        for index, name in enumerate(records.header)
        if header_key(name) == "id"
        for text in records.texts(index)
    ]
    # An id that somebody chose stays the id. A serial number gives way to a "Span ID".
    if not all(map(_SERIAL.fullmatch, ids)):
        own = {"id": "id", **own}
    table = Table(records, context.edge_kind, context, own=own, handled=handled)
    graph.link_assumptions |= table.assumptions if table.rows else set()
    return table.rows


def node_of(row: Row, key: str, point: Point | None) -> Node:
    # Only these stand in for a key that is a mere number. A "city" may be shared by many nodes.
    labels = (column for column in row.filled("name") if column.mapped or column.key in ("name", "label"))
    label = next(map(row.text_in, labels), "")
    others = (name for name in dict.fromkeys(row.texts("name") + row.texts("id")) if name not in (key, label))
    return Node(
        key,
        row.place,
        label,
        point,
        tuple(others),
        row.left_out,
        row.text("gnpy_roadm"),
        row.text("gnpy_transceiver"),
    )


def degrees_of(row: Row, context: Context) -> Point | None:
    lon, lat = row.degrees("lon"), row.degrees("lat")
    if (lon is None) != (lat is None):
        context.report.warn(row.place, "only one of two coordinates is given, so it was left out.")
    return None if lon is None or lat is None else (lon, lat)


def drawn_at(row: Row) -> Point | None:
    x, y = row.number("x"), row.number("y")
    return None if x is None or y is None else (x, y)


def add_nodes(graph: Graph, keys: Sequence[str], nodes: Sequence[Attributed], context: Context) -> None:
    """Add nodes by key. Positions in a drawing count only where no node has a latitude and a longitude."""
    found = [{header_key(name): value for name, value in values.items()} for values, _ in nodes]
    # The Topology Zoo draws a branch in a cable as a node, and labels it "None".
    nodes = [
        (
            {**values, "label": "junction"}
            if values.get("label") == "None" and values.get("hyperedge")
            else values,
            place,
        )
        for values, place in nodes
    ]
    rows = node_rows(graph, nodes, context, handled=(*_POSITIONS, "hyperedge"))
    points = [degrees_of(row, context) for row in rows]
    if not any(points):
        graph.drawn = True
        points = [
            point_of(next((values[key] for key in _POSITIONS if key in values), None)) or drawn_at(row)
            for values, row in zip(found, rows, strict=True)
        ]
    graph.nodes += map(node_of, rows, keys, points)


def edges_of(rows: Sequence[Row]) -> list[Edge]:
    return [edge_of(row, row.text("a"), row.text("b")) for row in rows]


def graph_attributes(network: Network) -> dict[str, Any]:
    """Return what `start_graph` reads back."""
    groups = network.risk_groups
    optional = {
        # A group without fibers is on no edge, so it is listed here too.
        "nested_risk_groups": {
            group.id: group.groups for group in groups if group.groups or not group.fibers
        },
        "assumptions": network.assumptions,
    }
    return {
        "format": network_file.FORMAT,
        "name": network.name,
        "risk_group_probabilities": {
            group.id: group.failure_probability for group in groups if group.failure_probability is not None
        },
        **{key: value for key, value in optional.items() if value},
    }


def site_attributes(site: Site) -> dict[str, Any]:
    values = network_file.stated_fields(site)
    return {f"gnpy_{key}" if key in ("roadm", "transceiver") else key: value for key, value in values.items()}


def fiber_attributes(network: Network) -> list[dict[str, Any]]:
    """Return, for each fiber, what `edge_of` reads back. Its geometry is left to the format."""
    groups = groups_by_fiber(network)
    result = []
    for fiber in network.fibers:
        values = network_file.stated_fields(fiber)
        values.pop("geometry", None)
        if fiber.uids:
            values["gnpy_uids"] = values.pop("uids")
        result.append(values | ({"risk_groups": groups[fiber.id]} if fiber.id in groups else {}))
    return result
