"""GraphML, as the Topology Zoo, networkx, Gephi and yEd write it.

networkx's own reader expands XML entities, and merges or invents nodes without a word.
"""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from planner.formats.context import Context
from planner.formats.documents import Network
from planner.formats.graph import Graph
from planner.formats.graph_records import (
    add_nodes,
    edge_rows,
    edges_of,
    fiber_attributes,
    graph_attributes,
    site_attributes,
    start_graph,
)
from planner.formats.identifiers import tidy
from planner.formats.records import unread
from planner.formats.report import refusal
from planner.formats.sources import Output
from planner.formats.syntax import wkt
from planner.formats.syntax.xml_text import place

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
#: yEd numbers the edges anew each time that it saves.
_YED_ID = re.compile(r"(n[0-9]+::)*e[0-9]+")
#: The attributes that are written, with their types.
_KEYS = {
    "graph": dict.fromkeys(
        ("format", "name", "risk_group_probabilities", "nested_risk_groups", "assumptions"), "string"
    ),
    "node": {
        "name": "string",
        "lat": "double",
        "lon": "double",
        "gnpy_roadm": "string",
        "gnpy_transceiver": "string",
    },
    "edge": {
        "id": "string",
        "name": "string",
        "km": "double",
        "km_estimated": "boolean",
        "channels": "int",
        "failure_probability": "double",
        "risk_groups": "string",
        "geometry": "string",
        "aliases": "string",
        "gnpy_uids": "string",
    },
}


def read(root: Element, file: str, context: Context) -> Graph:
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise refusal(file, f"it holds {len(graphs)} graphs. A file must hold one.")
    if (hyperedge := root.find(".//hyperedge")) is not None:
        raise refusal(place(hyperedge), "a hyperedge cannot be a fiber. Draw it as a node with plain edges.")
    keys = _Keys(root)
    graph = start_graph(keys.values(graphs[0]), file, context)
    elements = list(graphs[0].iter("edge"))
    spans = [(keys.values(element), place(element)) for element in elements]
    if keys.drawing:
        _name_by_labels([values for values, _ in spans])
    edges = edges_of(edge_rows(graph, spans, context, {"a": "source", "b": "target"}, handled=("key",)))
    by_default = graphs[0].get("edgedefault") == "directed"
    graph.edges = [
        replace(edge, one_way=_is_one_way(element, by_default))
        for edge, element in zip(edges, elements, strict=True)
    ]

    # A node that holds a graph is only a group drawn around others, unless an edge ends at it.
    ends = {element.get(side) for element in elements for side in ("source", "target")}
    nodes, boxes = [], []
    for node in graphs[0].iter("node"):
        if node.find("graph") is None or node.get("id") in ends:
            nodes.append(node)
        else:
            boxes.append(keys.values(node).get("label", node.attrib.get("id", "")))
    unread.name_parts(file, "group", boxes, context.report)
    ids = [node.get("id", "") if graph.own else tidy(node.get("id", "")) for node in nodes]
    add_nodes(graph, ids, [(keys.values(node), place(node)) for node in nodes], context)
    return graph


def _name_by_labels(edges: Sequence[dict[str, str]]) -> None:
    """In a drawing, an edge's own label lasts, and its number does not."""
    uses = Counter(values.get("label") for values in edges)
    for values in edges:
        if _YED_ID.fullmatch(values.get("id", "")):
            values["id"] = values.pop("label", "") if uses[values.get("label")] == 1 else ""


def _is_one_way(edge: Element, by_default: bool) -> bool:
    # yEd calls every graph directed, and shows the truth by arrowheads.
    if (arrows := edge.find(".//Arrows")) is not None:
        return (arrows.get("source", "none") == "none") != (arrows.get("target", "none") == "none")
    return edge.get("directed", "true" if by_default else "false") == "true"


def write(network: Network) -> Output:
    root = Element("graphml", xmlns=_NAMESPACE)
    for domain, types in _KEYS.items():
        for name, type_ in types.items():
            SubElement(
                root, "key", {"id": f"{domain}_{name}", "for": domain, "attr.name": name, "attr.type": type_}
            )
    graph = SubElement(root, "graph", edgedefault="undirected")
    _add_data(graph, graph_attributes(network))
    for site in network.sites:
        _add_data(SubElement(graph, "node", id=site.id), site_attributes(site))
    for fiber, values in zip(network.fibers, fiber_attributes(network), strict=True):
        course = {"geometry": wkt.write(fiber.geometry)} if fiber.geometry else {}
        _add_data(SubElement(graph, "edge", id=fiber.id, source=fiber.a, target=fiber.b), values | course)
    indent(root)
    return Output(
        tostring(root, "utf-8", xml_declaration=True) + b"\n", ".graphml", "application/graphml+xml"
    )


def _add_data(element: Element, values: Mapping[str, Any]) -> None:
    for name in _KEYS[element.tag]:
        if name in values:
            value = values[name]
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            SubElement(element, "data", key=f"{element.tag}_{name}").text = text


class _Keys:
    """The attributes that a file declares, with their defaults."""

    def __init__(self, root: Element) -> None:
        self.names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        #: The keys under which yEd keeps how things look.
        self.drawing = {key.get("id") for key in root.findall("key") if key.get("yfiles.type")}
        for key in root.findall("key"):
            id_ = key.get("id", "")
            name = self.names[id_] = key.get("attr.name", id_)
            for domain, defaults in self.defaults.items():
                if key.get("for", "all") in (domain, "all") and (default := key.findtext("default")):
                    defaults[name] = default

    def values(self, element: Element) -> dict[str, str]:
        values = dict(self.defaults[element.tag])
        if element.tag == "edge" and "id" in element.attrib:
            values["id"] = element.attrib["id"]
        for data in element.findall("data"):
            key = data.get("key", "")
            if key not in self.drawing:
                values[self.names.get(key, key)] = (data.text or "").strip()
            if drawn_label := (data.findtext(".//NodeLabel") or data.findtext(".//EdgeLabel") or "").strip():
                values.setdefault("label", drawn_label)
        if element.tag == "edge":
            for side in "source", "target":
                if values.get(side):
                    values[f"{side} (data)"] = values[side]
                values[side] = element.get(side, "")
        return values
