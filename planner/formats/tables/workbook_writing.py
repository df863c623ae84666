"""Writes tables as an XLSX workbook."""

import math
import re
from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from planner.formats.records.cells import guarded, looks_like_formula
from planner.formats.report import quoted, refusal
from planner.formats.sources import Output
from planner.formats.tables.sheet import Value

MAX_CELL_LENGTH = 32_767

_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MAX_TITLE_LENGTH = 31


def write(tables: Mapping[str, tuple[Sequence[str], Sequence[Sequence[Value]]]]) -> Output:
    """Write a sheet for each title, from its header and its rows."""
    book = openpyxl.Workbook(write_only=True)
    for title, (header, rows) in tables.items():
        name = re.sub(r"[\\/*?:\[\]\x00-\x1f]", "-", title)[:_MAX_TITLE_LENGTH].strip("' ")
        page = book.create_sheet(name or "Sheet")
        page.freeze_panes = "A2"
        for index, heading in enumerate(header):
            widest = max(len(str(row[index])) for row in [[*header], *rows[:200]] if index < len(row))
            page.column_dimensions[get_column_letter(index + 1)].width = min(
                50, max(widest, len(heading)) + 3
            )
        headings = [_written_cell(page, heading) for heading in header]
        for cell in headings:
            cell.font = Font(bold=True)
        page.append(headings)
        for row in rows:
            page.append([None if value is None else _written_cell(page, value) for value in row])
    buffer = BytesIO()
    book.save(buffer)
    return Output(buffer.getvalue(), ".xlsx", _MEDIA_TYPE)


def _written_cell(page: Any, value: str | int | float) -> Any:
    if not isinstance(value, str) and math.isfinite(value):
        # Given a float, openpyxl writes 16 digits, one too few to read the same number back.
        cell = WriteOnlyCell(page, str(value + 0))
        cell.data_type = "n"
        return cell
    text = guarded(ILLEGAL_CHARACTERS_RE.sub(" ", str(value)), against_formulas=False)
    if len(text) > MAX_CELL_LENGTH:
        raise refusal("", f"{quoted(text)} is too long for a cell of a workbook. Choose CSV.")
    cell = WriteOnlyCell(page, text)
    cell.data_type = "s"
    # These two keep it text when somebody edits the cell.
    cell.number_format = "@"
    if looks_like_formula(text):
        cell.quotePrefix = True
    return cell
