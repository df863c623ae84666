"""The Open Fibre Data Standard's CSV files and workbook, whose headers are paths such as "spans/0/start"."""

import re
from collections.abc import Sequence
from itertools import islice

from planner.formats import ofds
from planner.formats.context import Context
from planner.formats.graph import Graph
from planner.formats.records.raw import Cell, shown
from planner.formats.syntax import wkt
from planner.formats.syntax.json_text import JsonObject
from planner.formats.tables.sheet import Sheet

_PATH = re.compile(r"(?:networks/0/)?([a-zA-Z]+)/0/(.+)")
_POINT = re.compile(r"POINT\s*Z?\s*\((.*)\)", re.I)
_HEADER_SEARCH_ROWS = 10


def recognizes(sheet: Sheet) -> bool:
    """The standard's table of networks has no paths, but has its name."""
    first = {shown(cell) for cell in next(iter(sheet.rows.values()), [])}
    return _header_number(sheet) is not None or (sheet.title == "networks" and {"id", "name"} <= first)


def read(sheets: Sequence[Sheet], context: Context) -> Graph:
    features: dict[str, list[ofds.Feature]] = {"nodes": [], "spans": []}
    for sheet in sheets:
        number = _header_number(sheet) or min(sheet.rows)
        header = [shown(cell) for cell in sheet.rows[number]]
        paths = {index: found for index, text in enumerate(header) if (found := _PATH.fullmatch(text))}
        kind = next((found[1] for found in paths.values()), "")
        # A table of what each span holds several of, such as its providers, has only the span's id besides.
        own = {found[2] for found in paths.values() if "/0/" not in found[2]}
        if kind not in features or (len(own) < len(paths) and own <= {"id"}):
            context.report.warn(sheet.place, "it was skipped, since it lists neither nodes nor spans.")
            continue
        for row_number, cells in sheet.rows.items():
            # The standard's template describes each column in rows that begin with "#".
            if row_number > number and not shown(cells[0]).startswith("#"):
                values: JsonObject = {}
                for index, cell in enumerate(cells[: len(header)]):
                    if header[index] not in ("", "#", "id", "networks/0/id"):
                        values[paths[index][2] if index in paths else header[index]] = cell
                network = next(
                    (
                        shown(cell)
                        for text, cell in zip(header, cells, strict=False)
                        if text in ("id", "networks/0/id")
                    ),
                    "",
                )
                place = sheet.row_place(row_number)
                geometry = _geometry(values.pop("location" if kind == "nodes" else "route", ""))
                features[kind].append(ofds.Feature(values, place, geometry, network))
    graph = Graph(", ".join(sheet.place for sheet in sheets))
    return ofds.filled(graph, features["nodes"], features["spans"], context, "field")


def _header_number(sheet: Sheet) -> int | None:
    for number, cells in islice(sheet.rows.items(), _HEADER_SEARCH_ROWS):
        paths = (_PATH.fullmatch(shown(cell)) for cell in cells)
        if any(found and found[2] == "id" for found in paths):
            return number
    return None


def _geometry(cell: Cell) -> JsonObject:
    text = shown(cell)
    if point := _POINT.fullmatch(text):
        return {"type": "Point", "coordinates": point[1]}
    try:
        return {"type": "LineString", "coordinates": [list(point) for point in wkt.parse(text)]}
    except ValueError:
        return {"coordinates": text}
