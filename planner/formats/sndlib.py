"""SNDlib networks, native and XML. Demands are traffic, and are read only where the links are a topology's."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import nan
from xml.etree.ElementTree import Element

from planner.formats.context import Context
from planner.formats.coordinates import warn_of_drawing
from planner.formats.demands.listing import Listing, assumed_unit, undirected_if_one_sided
from planner.formats.documents import Demand
from planner.formats.graph import Graph
from planner.formats.graph_records import add_nodes, edge_rows, edges_of
from planner.formats.identifiers import tidy
from planner.formats.records import optics, unread
from planner.formats.records.attributes import Attributed, number_of
from planner.formats.records.vocabulary import Kind
from planner.formats.report import quoted, refusal
from planner.formats.syntax.xml_text import place

_START = re.compile(r"\?SNDlib native format|(?:^|[\r\n])[ \t]*NODES[ \t]*\([ \t]*[\r\n#]")
_NAME = re.compile(r"[\r\n]#[ \t]*network[ \t]+(\S+)[ \t]*[\r\n]")
_SECTION = re.compile(r"([A-Z_]+)\s*\(")
_NODE = re.compile(r"([^\s()]+)(?:\s*\(\s*([^\s(),]+)[\s,]+([^\s()]+)\s*\))?")
_LINK = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)[^()]*(\([^()]*\))?")
_DEMAND = re.compile(r"[^\s()]+\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)\s*(\S+)\s+(\S+).*")
_UNIT = re.compile(r"^[^#\r\n]*?\bunit[ \t]*=[ \t]*(\w+)", re.M)


def recognizes(text: str) -> bool:
    return _START.search(text, 0, 65_536) is not None


def read_native(text: str, file: str, context: Context) -> Graph:
    name = _NAME.search(text)
    nodes: list[Attributed] = []
    links: list[Attributed] = []
    others, demands = [], []
    with_demands = context.subject is not Kind.FIBERS
    for section, line, here in _entries(text, file):
        if section == "NODES" and (node := _NODE.fullmatch(line)):
            # Unlike the XML form, this one does not say whether its coordinates are degrees or pixels.
            nodes.append(({"id": node[1], "x": node[2], "y": node[3]}, here))
        elif section == "LINKS" and (link := _LINK.fullmatch(line)):
            links.append(
                ({"id": link[1], "source": link[2], "target": link[3], "capacities and costs": None}, here)
            )
        elif section == "DEMANDS" and with_demands and (demand := _DEMAND.fullmatch(line)):
            demands.append(_demand(demand[1], demand[2], demand[3], demand[4], here))
        elif section in ("NODES", "LINKS") or (section == "DEMANDS" and with_demands):
            form = "NAME ( LONGITUDE LATITUDE )" if section == "NODES" else "ID ( SOURCE TARGET ) ..."
            context.report.problem(here, f"expected {form}, but found {quoted(line)}.")
        elif section != "META" or not with_demands:
            others.append(section)
    unread.name_parts(file, "section", others, context.report)
    unit = _UNIT.search(text, 0, 65_536)
    listing = _listing(demands, unit[1] if unit else "", file)
    return _filled(Graph(file, name[1] if name else "", demands=listing), nodes, links, context)


def read_xml(root: Element, file: str, context: Context) -> Graph:
    holder = root.find("networkStructure/nodes")
    coordinates = "" if holder is None else holder.get("coordinatesType", "")
    if coordinates == "pixel":
        warn_of_drawing(file, context.report)
    axes = {"geographical": {"lon": "x", "lat": "y"}, "pixel": {}}.get(coordinates, {"x": "x", "y": "y"})
    nodes = [
        (
            {
                "id": node.get("id"),
                **{field: node.findtext(f"coordinates/{axis}") for field, axis in axes.items()},
            },
            place(node),
        )
        for node in root.iterfind("networkStructure/nodes/node")
    ]
    links = [
        ({"id": link.get("id"), **{child.tag: child.text for child in link}}, place(link))
        for link in root.iterfind("networkStructure/links/link")
    ]
    read = (
        ("networkStructure",) if context.subject is Kind.FIBERS else ("networkStructure", "demands", "meta")
    )
    unread.name_parts(file, "section", (part.tag for part in root if part.tag not in read), context.report)
    demands = [
        _demand(
            demand.findtext("source", ""),
            demand.findtext("target", ""),
            demand.findtext("routingUnit", "1"),
            demand.findtext("demandValue", ""),
            place(demand),
        )
        for demand in root.iterfind("demands/demand")
    ]
    listing = _listing(demands, root.findtext("meta/unit", "").strip(), file)
    return _filled(Graph(file, demands=listing), nodes, links, context)


def _demand(source: str, target: str, routing_unit: str, value: str, here: str) -> Demand:
    """A value counts routing units, each of which takes so much of a link's capacity."""
    each, count = number_of(routing_unit), number_of(value)
    return Demand(tidy(source), tidy(target), nan if each is None or count is None else each * count, here)


def _listing(demands: Sequence[Demand], stated: str, file: str) -> Listing:
    """Whether demands are directed is said in a model file, which does not come with the network."""
    if unit := optics.traffic_unit(stated):
        demands = [replace(demand, gbps=round(demand.gbps * unit, 12)) for demand in demands]
    return undirected_if_one_sided(Listing(file, demands, remarks=() if unit else (assumed_unit(stated),)))


def _entries(text: str, file: str) -> Iterator[tuple[str, str, str]]:
    """Yield the section, the content and the place of each line within a section."""
    section, depth = "", 0
    for number, whole_line in enumerate(text.splitlines(), start=1):
        line = whole_line.partition("#")[0].strip()
        if depth == 0:
            if opened := _SECTION.match(line):
                section, depth = opened[1], line.count("(") - line.count(")")
        elif line:
            depth += line.count("(") - line.count(")")
            if line != ")":
                yield section, line, f"{file}, line {number}"
    if depth:
        raise refusal(
            file, f"its section {section} is not closed: the file is cut short, or a bracket is amiss."
        )


def _filled(
    graph: Graph, nodes: Sequence[Attributed], links: Sequence[Attributed], context: Context
) -> Graph:
    """A network does not say if its links are one-way, but then each has a reverse twin."""
    add_nodes(graph, [tidy(values["id"] or "") for values, _ in nodes], nodes, context)
    graph.edges = edges_of(edge_rows(graph, links, context, {"id": "id", "a": "source", "b": "target"}))
    ways = Counter((edge.fiber.a, edge.fiber.b) for edge in graph.edges)
    if all(ways[b, a] == count for (a, b), count in ways.items()):
        graph.edges = [replace(edge, one_way=True) for edge in graph.edges]
    return graph
