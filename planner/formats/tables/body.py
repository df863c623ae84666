"""Turns the rows below a sheet's header into a table, without those that only a spreadsheet has."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from planner.formats.context import Context
from planner.formats.lengths import UNIT_WORDS
from planner.formats.records.headers import Columns
from planner.formats.records.raw import Cell, Record, Records, is_blank, shown
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind, header_key
from planner.formats.report import quoted
from planner.formats.tables.sheet import Sheet

#: Ends the header of a column that goes on with the text of the one before it.
CONTINUED = " (continued)"
#: Begins each cell of such a column, so that it is neither trimmed nor taken for a formula.
CONTINUATION_MARK = "&"

_NAMING_FIELDS = {
    "id",
    "name",
    "a",
    "b",
    "a_router",
    "b_router",
    "link",
    "fibers",
    "network",
    "router",
    "assumption",
}
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum):?", re.I)


def header_texts(cells: Sequence[Cell]) -> list[str]:
    return [" ".join(cell.split()) if isinstance(cell, str) else "" for cell in cells]


def table_below(
    sheet: Sheet,
    number: int,
    kind: Kind,
    columns: Columns,
    context: Context,
    *,
    exact: bool = False,
    handled: Collection[str] = (),
) -> Table:
    """Read the rows below the header in row `number`, whose fields could be in these `columns`."""
    top, report = sheet.rows[number], context.report
    header = header_texts(top)
    continued = [index for index, text in enumerate(header) if index and text.endswith(CONTINUED)]
    # Joined files repeat their header, but a second "a,b" may well be a fiber.
    repeat = top if any(len(str(cell)) > 1 for cell in top) else None
    body = {at: _cells(row, continued) for at, row in sheet.rows.items() if at > number and row != repeat}
    if body and (with_units := _with_units(columns, body[first := next(iter(body))])) is not None:
        columns = with_units
        del body[first]
    rows = []
    for at, cells in body.items():
        place = sheet.row_place(at)
        if sheet.delimiter and max(cells, default=0) >= len(header):
            advice = f"Put quotation marks around a value that holds {quoted(sheet.delimiter)}."
            report.problem(place, f"it has more cells than the header. {advice}")
        elif _is_total(cells, columns):
            report.warn(place, "this row of totals was skipped.")
        else:
            rows.append(Record(place, cells))
    filled = {index for row in rows for index in row.cells}
    header += [""] * (max(filled, default=0) + 1 - len(header))
    header = [
        "" if index in continued else text or (f"column {index + 1}" if index in filled else "")
        for index, text in enumerate(header)
    ]
    records = Records(sheet.place, header, rows, delimiter=sheet.delimiter, exact=exact)
    table = Table(records, kind, context, candidates=columns, handled=handled)
    if hidden := sorted(sheet.hidden & body.keys()):
        report.warn(
            sheet.place,
            f"hidden rows were read like the others: {_numbers(hidden)}. To leave rows out, give --where.",
        )
    if struck := sorted(sheet.struck & body.keys()):
        report.warn(
            sheet.place,
            f"rows that are struck through were read too: {_numbers(struck)}. If they are gone, delete them.",
        )
        if kind in (Kind.FIBERS, Kind.LINKS):
            table.assume(f"The {kind.value} that are struck through are in service.")
    return table


def _numbers(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, numbers[:10])) + (f" and {len(numbers) - 10:,} more" if numbers[10:] else "")


def _cells(row: Sequence[Cell], continued: Sequence[int]) -> dict[int, Cell]:
    cells = {index: cell for index, cell in enumerate(row) if not is_blank(cell)}
    for index in reversed(continued):
        more, before = cells.pop(index, ""), cells.get(index - 1, "")
        if more and isinstance(more, str) and isinstance(before, str):
            cells[index - 1] = before + more.removeprefix(CONTINUATION_MARK)
    return cells


def _with_units(columns: Columns, cells: dict[int, Cell]) -> Columns | None:
    """Take the units of a first row that names no record, and only says "km" or "°" under the headers."""
    texts = {field: shown(cells.get(found[0].index, "")) for field, found in columns.items() if found}
    keys = {field: header_key(text) for field, text in texts.items()}
    units = {
        field: UNIT_WORDS[keys[field]]
        for field in keys.keys() & {"km", "return_km", "max_km"}
        if keys[field] in UNIT_WORDS
    }
    unnamed = not any(texts[field] for field in texts.keys() & _NAMING_FIELDS)
    has_digits = any(char.isdigit() for key in keys.values() for char in key)
    if not ((units and keys.get("a") == keys.get("b")) or (unnamed and not has_digits)):
        return None
    return columns | {
        field: [replace(columns[field][0], unit=unit), *columns[field][1:]] for field, unit in units.items()
    }


def _is_total(cells: dict[int, Cell], columns: Columns) -> bool:
    ends = [found[0] for side in "ab" if (found := columns.get(side) or columns.get(f"{side}_router"))]
    if all(end.index in cells for end in ends):
        return False
    return any(isinstance(cell, str) and _TOTAL.fullmatch(cell.strip()) for cell in cells.values())
