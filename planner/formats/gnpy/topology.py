"""GNPy's JSON network of elements and connections, plain or in its YANG form."""

import re
from collections.abc import Mapping

from planner.formats.context import Context
from planner.formats.edges import edge_of
from planner.formats.gnpy import chains
from planner.formats.gnpy.chains import Element, Role
from planner.formats.graph import Graph, Node
from planner.formats.graph_records import degrees_of, edge_rows, node_rows
from planner.formats.names import is_storable
from planner.formats.records import unread
from planner.formats.records.attributes import Attributed, text_of
from planner.formats.report import quoted
from planner.formats.syntax.json_text import JsonObject, as_object, objects

_YANG_KEY = "gnpy-network-topology:topology"
_ROLES = {"roadm": Role.ROADM, "transceiver": Role.TRANSCEIVER, "fiber": Role.SPAN, "ramanfiber": Role.SPAN}
#: GNPy names a span "fiber (A → B)-CABLE", and adds "_(1/3)" when it splits one.
_CABLE = re.compile(r"fiber \(.{1,400}? ?(?:→|->) ?.{1,400}?\)-(.*?)(?:_\(\d+/\d+\))?")


def recognizes(document: JsonObject) -> bool:
    return isinstance(_unwrapped(document).get("elements"), list)


def read(document: JsonObject, file: str, context: Context) -> Graph:
    topology, report = _unwrapped(document), context.report
    graph = Graph(file, text_of(topology.get("network_name")))
    left = (key for key in topology if key not in ("network_name", "elements", "connections"))
    unread.name_parts(file, "key", left, report)
    items: dict[str, tuple[JsonObject, str]] = {}
    for item, place in objects(topology, "elements", file):
        uid = text_of(item.get("uid"))
        if not uid or uid in items:
            report.problem(place, f"the uid {quoted(uid)} is repeated." if uid else "the element has no uid.")
        items[uid] = item, place
    elements = _elements(graph, items, context)
    connections = []
    for item, place in objects(topology, "connections", file):
        source, target = text_of(item.get("from_node")), text_of(item.get("to_node"))
        if unknown := [uid for uid in (source, target) if uid not in elements]:
            hint = report.suggestion(unknown[0], elements)
            report.warn(place, f"the connection was dropped, since {quoted(unknown[0])} is no element.{hint}")
        else:
            connections.append((source, target))
    return chains.filled(graph, elements, connections, report)


def _unwrapped(document: JsonObject) -> JsonObject:
    document = as_object(document.get("gnpy-api:api", document))
    return as_object(document.get(_YANG_KEY, document))


def _elements(
    graph: Graph, items: Mapping[str, tuple[JsonObject, str]], context: Context
) -> dict[str, Element]:
    roles = {
        uid: _ROLES.get(text_of(item.get("type")).rpartition(":")[2].casefold(), Role.IN_LINE)
        for uid, (item, _) in items.items()
    }
    elements = {uid: Element(roles[uid], Node(uid, place)) for uid, (_, place) in items.items()}
    spans = [uid for uid in items if roles[uid] is Role.SPAN]
    rows = edge_rows(graph, [_record(*items[uid], located=False) for uid in spans], context, {}, "field")
    for uid, row in zip(spans, rows, strict=True):
        cable = _CABLE.fullmatch(uid)
        span = chains.span_of(edge_of(row, "", ""), uid, cable[1].strip() if cable else "")
        elements[uid] = Element(Role.SPAN, Node(uid, row.place), span)
    ends = [uid for uid in items if roles[uid] in (Role.ROADM, Role.TRANSCEIVER)]
    rows = node_rows(graph, [_record(*items[uid], located=True) for uid in ends], context, "field")
    for uid, row in zip(ends, rows, strict=True):
        is_roadm, kept = roles[uid] is Role.ROADM, uid if is_storable(uid) else ""
        point = degrees_of(row, context)
        node = Node(
            key=uid.removeprefix("roadm ").strip() if is_roadm else uid,
            place=row.place,
            label=row.text("name"),
            # GNPy writes 0, 0 where it was given no position.
            point=None if point == (0, 0) else point,
            left_out=row.left_out,
            roadm=kept if is_roadm else "",
            transceiver="" if is_roadm else kept,
        )
        elements[uid] = Element(roles[uid], node)
    return elements


def _record(item: JsonObject, place: str, *, located: bool) -> Attributed:
    """Put what an element says of itself on one level, wherever its author added it."""
    metadata = dict(as_object(item.get("metadata")))
    location = as_object(metadata.pop("location", None))
    values = {key: value for key, value in item.items() if key not in ("uid", "type", "metadata")}
    if located:
        return values | metadata | location, place
    return as_object(values.pop("params", None)) | values | metadata, place
