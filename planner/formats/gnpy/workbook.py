"""GNPy's workbook: a sheet of nodes, and a sheet of spans with columns for each direction."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from planner.formats.context import Context
from planner.formats.edges import edge_of
from planner.formats.gnpy import chains
from planner.formats.gnpy.chains import Element, Role
from planner.formats.graph import Graph, Node
from planner.formats.graph_records import degrees_of
from planner.formats.identifiers import Directory, loose
from planner.formats.names import is_storable
from planner.formats.records import unread
from planner.formats.records.headers import Column, Columns
from planner.formats.records.row import Row
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind, header_key
from planner.formats.report import Report, quoted
from planner.formats.tables.body import header_texts, table_below
from planner.formats.tables.sheet import Sheet

#: What GNPy takes a span without a distance to be.
_DEFAULT_KM = 80.0
_NODE_TYPES = ("roadm", "ila", "fused")
_NODE_FIELDS = {"city": ["id"], "type": ["type"]}
#: A header that comes twice is first for the way from A to Z, and then for the way back.
_SPAN_FIELDS = {
    "nodea": ["a"],
    "nodez": ["b"],
    "distancekm": ["km", "return_km"],
    "cableid": ["east_cable", "west_cable"],
}
#: GNPy's other sheets have columns for two ends, but list neither fibers nor links.
_OTHER_SHEETS = ("eqpt", "service", "roadms")
_HEADER_SEARCH_ROWS = 20


def read(sheets: Sequence[Sheet], file: str, context: Context) -> tuple[Graph, list[Sheet]] | None:
    """Return the plant and the sheets that a planner added, or None if this is not GNPy's workbook."""
    by_name = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    node_sheet, span_sheet = by_name.pop("nodes", None), by_name.pop("links", None)
    if node_sheet is None or span_sheet is None:
        return None
    node_header, span_header = _header(node_sheet, {"city"}), _header(span_sheet, {"nodea", "nodez"})
    if node_header is None or span_header is None or not _has_two_directions(span_sheet, span_header):
        return None
    report = context.report
    node_rows = [
        row
        for row in _table(node_sheet, node_header, Kind.SITES, _NODE_FIELDS, context).rows
        if row.text("id")
    ]
    spans = _table(span_sheet, span_header, context.edge_kind, _SPAN_FIELDS, context)

    cities = Directory(row.text("id") for row in node_rows)
    elements: dict[str, Element] = {}
    #: For each city, the uids of the spans that arrive and leave over each of its rows.
    lines: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for number, row in enumerate(spans.rows):
        if ends := _ends(row, cities, report):
            out, back = f"span {number} out", f"span {number} back"
            elements[out], elements[back] = _directions(row, *ends, report)
            lines[ends[0]].append((back, out))
            lines[ends[1]].append((out, back))
    connections = _connect(node_rows, lines, elements, context)
    unread.name_parts(
        file, "sheet", [by_name.pop(name).name for name in _OTHER_SHEETS if name in by_name], report
    )
    graph = Graph(file, link_assumptions=spans.assumptions)
    return chains.filled(graph, elements, connections, report), list(by_name.values())


def _connect(
    node_rows: Sequence[Row],
    lines: Mapping[str, list[tuple[str, str]]],
    elements: dict[str, Element],
    context: Context,
) -> list[tuple[str, str]]:
    """Join the spans at each node, and add the nodes that are ROADMs to `elements`."""
    report, connections = context.report, []
    for row in node_rows:
        city, type_ = row.text("id"), loose(row.text("type"))
        if type_ and type_ not in _NODE_TYPES:
            remark = f"the type {quoted(row.text('type'))} is not ROADM, ILA or FUSED, and was read as ILA."
            report.warn(row.place, remark)
        if type_ != "roadm" and not lines[city]:
            report.warn(row.place, f"{quoted(city)} was left out, since it is no ROADM and has no spans.")
            continue
        # As in GNPy, a node that joins just two spans is an amplifier unless it is marked as a ROADM.
        if type_ != "roadm" and len(lines[city]) == 2:
            (first_in, first_out), (second_in, second_out) = lines[city]
            connections += [(first_in, second_out), (second_in, first_out)]
            continue
        uid = f"roadm {city}"
        if uid in elements:
            report.problem(row.place, f"the city {quoted(city)} is repeated.")
        point = degrees_of(row, context)
        roadm, transceiver = (uid, f"trx {city}") if is_storable(uid) else ("", "")
        node = Node(
            city, row.place, "", None if point == (0, 0) else point, (), row.left_out, roadm, transceiver
        )
        elements[uid] = Element(Role.ROADM, node)
        for arriving, leaving in lines[city]:
            connections += [(arriving, uid), (uid, leaving)]
    return connections


def _header(sheet: Sheet, required: set[str]) -> int | None:
    rows = islice(sheet.rows.items(), _HEADER_SEARCH_ROWS)
    return next(
        (number for number, cells in rows if required <= set(map(header_key, header_texts(cells)))), None
    )


def _has_two_directions(sheet: Sheet, header: int) -> bool:
    """Only its "east" and "west" tell GNPy's workbook from a planner's own with the same sheets."""
    above = header_texts(sheet.rows.get(header - 1, []))
    keys = list(map(header_key, header_texts(sheet.rows[header])))
    return (
        any(text.casefold().startswith(("east", "west")) for text in above[1:])
        or keys.count("distancekm") > 1
    )


def _table(sheet: Sheet, number: int, kind: Kind, fields: Mapping[str, list[str]], context: Context) -> Table:
    """Read GNPy's own columns as GNPy does, and any others as in every table."""
    header = header_texts(sheet.rows[number])
    unfilled = {key: list(names) for key, names in fields.items()}
    own: Columns = {}
    for index, text in enumerate(header):
        if (names := unfilled.get(header_key(text))) and not context.headers.ignored_by_request(text):
            own[names.pop(0)] = [Column(index, text, "km")]
            header[index] = ""
    return table_below(sheet, number, kind, context.headers.match(header, kind) | own, context)


def _ends(row: Row, cities: Directory, report: Report) -> tuple[str, str] | None:
    a, b = (cities.resolve(row.text(end), row.place, report) for end in "ab")
    if not (a and b):
        if a or b:
            report.warn(row.place, f"the span at {quoted(a or b)} was dropped, since it has a missing end.")
        return None
    for city in a, b:
        if city not in cities.ids:
            hint = report.suggestion(city, cities.ids)
            report.problem(row.place, f"{quoted(city)} is not in the sheet of nodes.{hint}")
    return a, b


def _directions(row: Row, a: str, b: str, report: Report) -> tuple[Element, Element]:
    edge, cable = edge_of(row, a, b), row.text("east_cable")
    if (km := edge.fiber.km) is None:
        report.warn(
            row.place, f"the span has no distance, so it was given GNPy's default of {_DEFAULT_KM:g} km."
        )
        km = _DEFAULT_KM

    def direction(start: str, end: str, length: float | None, cable: str) -> Element:
        # This is the uid that GNPy gives the span when it converts the workbook.
        uid = f"fiber ({start} -> {end})-{cable}"
        span = replace(edge, fiber=replace(edge.fiber, km=km if length is None else length))
        return Element(Role.SPAN, Node(f"{start} → {end}", row.place), chains.span_of(span, uid, cable))

    return direction(a, b, km, cable), direction(b, a, row.km("return_km"), row.text("west_cable") or cable)
