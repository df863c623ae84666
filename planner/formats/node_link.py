"""The node-link JSON of networkx and D3, with its edges under "edges" or "links"."""

from dataclasses import replace
from math import nan

from planner.formats.context import Context
from planner.formats.demands.listing import Listing, assumed_unit, undirected_if_one_sided
from planner.formats.documents import Demand
from planner.formats.graph import Graph
from planner.formats.graph_records import add_nodes, edge_rows, edges_of, start_graph
from planner.formats.records import unread
from planner.formats.records.attributes import number_of, text_of
from planner.formats.records.vocabulary import Kind
from planner.formats.syntax.json_text import JsonObject, objects

_KEYS = {"nodes", "edges", "links", "graph", "name", "directed", "multigraph"}


def recognizes(document: JsonObject) -> bool:
    return "nodes" in document and ("edges" in document or "links" in document)


def read(document: JsonObject, file: str, context: Context) -> Graph:
    about = document.get("graph")
    values = about if isinstance(about, dict) else {"name": document.get("name")}
    demands = None if context.subject is Kind.FIBERS else _demands(values.get("demands"), file)
    graph = start_graph(values, file, context, handled=("demands",) if demands else ())
    if demands:
        graph.demands = demands if document.get("directed") is True else undirected_if_one_sided(demands)
    edge_key = "edges" if document.get("edges") else "links"
    left = (
        key
        for key, value in document.items()
        if value and (key not in _KEYS or {key, edge_key} == {"edges", "links"})
    )
    unread.name_parts(file, "key", left, context.report)
    nodes = objects(document, "nodes", file)
    spans = [
        (edge | {side: _key(edge[side]) for side in ("source", "target") if side in edge}, place)
        for edge, place in objects(document, edge_key, file)
    ]
    edges = edges_of(edge_rows(graph, spans, context, {"a": "source", "b": "target"}, handled=("key",)))
    graph.edges = (
        [replace(edge, one_way=True) for edge in edges] if document.get("directed") is True else edges
    )
    keys = [text_of(node.get("id", node.get("name"))) for node, _ in nodes]
    # D3 and networkx 1 name an end by its position in the list of nodes.
    mentioned = {end for edge in edges for end in (edge.fiber.a, edge.fiber.b)}
    positions = [str(index) for index in range(len(nodes))]
    by_position = mentioned <= set(positions) and not mentioned <= set(keys)
    if by_position and (isinstance(about, list) or not mentioned & set(keys)):
        nodes = [
            ({**node, "name": key} if key else node, place)
            for key, (node, place) in zip(keys, nodes, strict=True)
        ]
        keys = positions
    add_nodes(graph, keys, nodes, context)
    return graph


def _demands(by_source: object, file: str) -> Listing | None:
    """Read {source: {target: value}}, in which topohub keeps SNDlib's demands, without their unit."""
    if not (isinstance(by_source, dict) and all(isinstance(row, dict) for row in by_source.values())):
        return None
    demands = [
        Demand(
            text_of(source),
            text_of(target),
            nan if (gbps := number_of(value)) is None else gbps,
            f"{file}, demands",
        )
        for source, row in by_source.items()
        for target, value in row.items()
    ]
    return Listing(file, demands, remarks=(assumed_unit(),))


def _key(end: object) -> str:
    """D3 puts the whole node in place of its id."""
    return text_of(end.get("id", end.get("name")) if isinstance(end, dict) else end)
