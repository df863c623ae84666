"""GML, as the Topology Zoo, networkx, igraph and yEd write it.

networkx's own reader refuses most of the Zoo, over repeated labels and undeclared parallel edges.
"""

import html
import re
from dataclasses import replace
from itertools import chain
from typing import Any

from planner.formats import gml_bends
from planner.formats.context import Context
from planner.formats.errors import InputError
from planner.formats.graph import Graph
from planner.formats.graph_records import add_nodes, edge_rows, edges_of, start_graph
from planner.formats.limits import MAX_NESTING
from planner.formats.records import unread
from planner.formats.records.attributes import text_of
from planner.formats.report import quoted, refusal

_START = re.compile(r'(?:^|[\r\n"])[ \t]*graph\s*\[')
_TOKEN = re.compile(r'#[^\r\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")
#: networkx writes this first in a list of one value, to tell it from the value itself.
_LIST_MARK = "_networkx_list_start"
#: These only say how to draw.
_DRAWING = {"graphics", "LabelGraphics", "edgeAnchor", "gid", "isGroup"}


class _Block:
    """The pairs between two brackets. A key may come many times."""

    def __init__(self, line: int) -> None:
        self.line = line
        self.values: dict[str, list[str]] = {}
        self.blocks: dict[str, list[_Block]] = {}

    def attributes(self) -> dict[str, Any]:
        values: dict[str, Any] = {
            key: found[0] if len(found) == 1 else [value for value in found if value != _LIST_MARK]
            for key, found in self.values.items()
        }
        for key, blocks in self.blocks.items():
            if key not in ("node", "edge"):
                values[key] = (
                    blocks[0].attributes() if len(blocks) == 1 else [block.attributes() for block in blocks]
                )
        return {key: value for key, value in values.items() if key not in _DRAWING}


def recognizes(text: str) -> bool:
    return _START.search(text, 0, 65_536) is not None


def read(text: str, file: str, context: Context) -> Graph:
    graphs = _parse(text, file).blocks.get("graph", [])
    if len(graphs) != 1:
        raise refusal(file, f"it holds {len(graphs)} graphs. A file must hold one.")

    top = graphs[0].attributes()
    graph = start_graph(top, file, context, handled=("directed", "multigraph", "hierarchic"))
    spans = [(block.attributes(), f"{file}, line {block.line}") for block in graphs[0].blocks.get("edge", [])]
    bends = [
        gml_bends.bends_of(values)
        or [*chain(*(gml_bends.bends_of(look.attributes()) for look in block.blocks.get("graphics", [])))]
        for (values, _), block in zip(spans, graphs[0].blocks.get("edge", []), strict=True)
    ]
    spans = [
        ({key: value for key, value in values.items() if not (own and key in gml_bends.HOLDERS)}, place)
        for (values, place), own in zip(spans, bends, strict=True)
    ]
    edges = edges_of(edge_rows(graph, spans, context, {"a": "source", "b": "target"}, handled=("key",)))
    directed = text_of(top.get("directed")).casefold() in ("1", "true", "yes")
    graph.edges = [replace(edge, one_way=True) for edge in edges] if directed else edges

    ends = {end for edge in edges for end in (edge.fiber.a, edge.fiber.b)}
    keys, nodes, boxes = [], [], []
    for block in graphs[0].blocks.get("node", []):
        values = block.attributes()
        key = text_of(values.get("id"))
        # A group is only a box drawn around other nodes, unless an edge ends at it.
        if block.values.get("isGroup", ["0"]) != ["0"] and key not in ends:
            boxes.append(text_of(values.get("label")) or key)
        else:
            keys.append(key)
            nodes.append((values, f"{file}, line {block.line}"))
    unread.name_parts(file, "group", boxes, context.report)
    add_nodes(graph, keys, nodes, context)
    gml_bends.add_courses(graph, bends, context.report)
    return graph


def _parse(text: str, file: str) -> _Block:
    stack, key, line, seen = [_Block(1)], None, 1, 0

    def invalid(cause: str) -> InputError:
        return refusal(f"{file}, line {line}", f"this is not valid GML: {cause}.")

    for found in _TOKEN.finditer(text):
        token = found[0]
        line += text.count("\n", seen, found.start())
        seen = found.start()
        if token.startswith("#"):
            continue
        if key is None:
            if token == "]" and len(stack) > 1:
                stack.pop()
            elif _KEY.fullmatch(token):
                key = token
            else:
                raise invalid(f"expected a key, but found {quoted(token)}")
            continue
        if token == "[":
            if len(stack) > MAX_NESTING:
                raise invalid(f"lists are nested deeper than the limit of {MAX_NESTING} levels")
            block = _Block(line)
            stack[-1].blocks.setdefault(key, []).append(block)
            stack.append(block)
        elif token == "]":
            raise invalid(f"{quoted(key)} has no value")
        else:
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            stack[-1].values.setdefault(key, []).append(value)
        key = None
    if len(stack) > 1 or key is not None:
        raise invalid("the file is cut short, or a bracket or a quotation mark is never closed")
    return stack[0]
