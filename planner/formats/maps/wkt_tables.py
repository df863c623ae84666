"""Tables that hold a map: a column of well-known text, and none for the ends of its lines."""

import re
from dataclasses import dataclass
from itertools import islice

from planner.formats.context import Context
from planner.formats.maps.layers import Drawing, Layer, Shape, course_of, in_degrees, reserve
from planner.formats.records.headers import Headers
from planner.formats.records.raw import is_blank, shown
from planner.formats.records.vocabulary import Kind
from planner.formats.report import quoted, refusal
from planner.formats.tables.body import header_texts
from planner.formats.tables.sheet import Sheet

_SEARCH_ROWS = 100
_START = re.compile(
    r"\s*(?:SRID=(\d{1,9});\s*)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s?Z?M?\s*(?:\(|EMPTY)",
    re.I,
)
_POSITION = re.compile("[^,]+")
_PART = re.compile(r"(POINT|LINESTRING|POLYGON|CURVE|STRING)|\(([^()]*)\)", re.I)


@dataclass(frozen=True, slots=True)
class MapSheet:
    sheet: Sheet
    #: The row of the header, and the column of the geometry.
    number: int
    index: int
    has_lines: bool


def find(sheet: Sheet, headers: Headers) -> MapSheet | None:
    """Find the geometry by its cells, whatever its column is called."""
    rows = list(islice(sheet.rows.items(), _SEARCH_ROWS))
    drawn = [
        (at, index)
        for at, (_, row) in enumerate(rows)
        for index, cell in enumerate(row)
        if isinstance(cell, str) and _START.match(cell)
    ]
    lines = [(at, index) for at, index in drawn if "linestring" in str(rows[at][1][index])[:80].casefold()]
    if not drawn:
        return None
    index = (lines or drawn)[0][1]
    above = [
        (number, row) for number, row in rows[: drawn[0][0]] if index < len(row) and not is_blank(row[index])
    ]
    if not above:
        return None
    number, top = max(above, key=lambda entry: sum(not is_blank(cell) for cell in entry[1]))
    header = header_texts(top)
    columns = headers.match(header, Kind.FIBERS)
    body = [row for at, row in sheet.rows.items() if at > number]
    ends = [columns[side][0].index for side in "ab" if side in columns]
    named = len(ends) == 2 and any(
        all(end < len(row) and not is_blank(row[end]) for end in ends) for row in body
    )
    if named or headers.ignored_by_request(header[index]):
        return None
    has_lines = any("linestring" in str(row[index])[:80].casefold() for row in body if index < len(row))
    return MapSheet(sheet, number, index, has_lines)


def read(found: MapSheet, context: Context) -> Layer:
    sheet = found.sheet
    header = header_texts(sheet.rows[found.number])
    context.mapped_headers.update(
        key for key, field in context.options.columns.items() if field == "geometry"
    )
    shapes, systems = [], set()
    for number, row in sheet.rows.items():
        if number <= found.number or row == sheet.rows[found.number]:
            continue
        place, cells = sheet.row_place(number), row + [""] * (len(header) - len(row))
        text = shown(cells[found.index])
        if start := _START.match(text):
            systems.add(start[1])
        values = {name: cells[index] for index, name in enumerate(header) if name and index != found.index}
        shapes.append(
            Shape(values, place, reserve(_drawing(text, place), sheet.place, context), (sheet.title,))
        )
    if sheet.struck:
        context.report.warn(
            sheet.place, "rows that are struck through were read too. If they are gone, delete them."
        )
        context.report.assume("The fibers that are struck through are in service.")
    layer = Layer(sheet.place, shapes, "field")
    if len(systems := {system or "4326" for system in systems}) > 1:
        raise refusal(
            sheet.place, "its rows are in different coordinate systems. Export them all in EPSG:4326."
        )
    if systems - {"4326"}:
        from planner.formats.maps.projections import on_wgs84

        return on_wgs84(layer, f"EPSG:{systems.pop()}", context)
    return in_degrees(
        layer, context, 'Export it in EPSG:4326, or name its system before each, as "SRID=25832;".'
    )


def _drawing(text: str, place: str) -> Drawing:
    drawing, kind = Drawing(), ""
    try:
        if text and (not _START.match(text) or text.count("(") != text.count(")")):
            raise ValueError(text)
        for word, positions in _PART.findall(text):
            kind = word.upper() or kind
            if positions and kind in ("POINT", "LINESTRING"):
                course = course_of(found[0].split() for found in _POSITION.finditer(positions))
                if kind == "POINT":
                    drawing.points += list(course[:, None])
                else:
                    drawing.lines.append(course)
    except ValueError as error:
        advice = "A spreadsheet cuts a cell off at 32,767 characters, so use the file as it was exported."
        cause = f"{quoted(text)} is no POINT (lon lat) or LINESTRING (lon lat, lon lat)."
        raise refusal(place, f"{cause} {advice}" if len(text) > 30_000 else cause) from error
    return drawing
