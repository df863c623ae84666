"""Excel workbooks: XLSX and XLS, read as their sheets show them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from io import BytesIO, StringIO
from itertools import repeat
from typing import Any

import openpyxl
import xlrd  # type: ignore[import-untyped]
from openpyxl.utils import range_boundaries

from planner.formats.records import unread
from planner.formats.records.raw import Cell, Measure, Unreadable
from planner.formats.report import Report, quoted
from planner.formats.sources import Source
from planner.formats.syntax import archive
from planner.formats.syntax.libraries import refused_as
from planner.formats.tables.sheet import CellBudget, Sheet

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
#: The member that makes a zip archive an Office document.
XLSX_MEMBER = "[Content_Types].xml"

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_ROW = re.compile(rb"<(?:\w+:)?row ([^>]*hidden=\"(?:1|true)\"[^>]*)>")
_ROW_NUMBER = re.compile(rb'\br="([0-9]{1,9})"')
_STRIKE = re.compile(rb'<(?:\w+:)?strike\b(?![^>]*val="(?:0|false)")')
#: A script that writes formulas cannot compute them. It stores 0, and asks for them to be computed on opening.
_NEVER_COMPUTED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
#: Strict Open XML differs from the usual kind in its namespaces, which openpyxl does not know.
_STRICT_NAMESPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
#: A number format that ends in a word: 0.0" mi". Each comma after its digits shows thousands.
_FORMAT_WITH_UNIT = re.compile(
    r'(?:General|[#0?][#0?,.]*?)(,*)(?= *["\\])[ "\\]+([a-zA-Z/][a-zA-Z/\\]*)\.?[ ")_]*'
)
_DAMAGED = "it is damaged, protected by a password, or no Excel workbook. Save it again as XLSX or CSV."
_DATE = Unreadable(
    "a date, perhaps what the spreadsheet made of an entry. Format it as text and type it again."
)
_ERROR = Unreadable("a spreadsheet error. Mend its formula.")
_UNCOMPUTED = Unreadable("a formula with no saved result. Open the workbook in a spreadsheet and save it.")

#: A merged range: its first row and its last, counted from 1, and its first column, counted from 0.
_Merge = tuple[int, int, int]


def read_xlsx(source: Source, members: Mapping[str, bytes], report: Report) -> list[Sheet]:
    """Read the visible sheets. `members` is the unpacked workbook, already held to the limits."""
    budget, sheets = CellBudget(source.name), []
    data, about = source.data, members.get("xl/workbook.xml", b"")
    if any(namespace in about for namespace in _STRICT_NAMESPACES):
        data = archive.pack({name: _transitional(content) for name, content in members.items()})
    may_be_struck = _STRIKE.search(members.get("xl/styles.xml", b""))
    with refused_as(source.name, _DAMAGED):
        book: Any = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
        formulas: Any = None
        for page in book.worksheets:
            if page.sheet_state != "visible":
                _warn_hidden(source, page.title, report)
                continue
            # The streaming reader tells neither formulas from blanks nor which cells are merged or hidden.
            xml = members[page._worksheet_path]
            twin = None
            if _FORMULA.search(xml):
                formulas = formulas or openpyxl.load_workbook(BytesIO(data), read_only=True, keep_links=False)
                twin = formulas[page.title]
            ranges: list[Any] = [range_boundaries(found.decode()) for found in _MERGED.findall(xml)]
            merges = [(top, bottom, left - 1) for left, top, _, bottom in ranges]
            rows = _xlsx_rows(page, twin, zero_is_placeholder=bool(_NEVER_COMPUTED.search(about)))
            sheet = _sheet(source, page.title, rows, merges, budget)
            hidden = (int(number) for tag in _ROW.findall(xml) for number in _ROW_NUMBER.findall(tag))
            struck = _struck_rows(page) if may_be_struck else ()
            sheets.append(replace(sheet, hidden=frozenset(hidden), struck=frozenset(struck)))
    return sheets


def read_xls(source: Source, report: Report) -> list[Sheet]:
    budget, sheets = CellBudget(source.name), []
    with refused_as(source.name, _DAMAGED):
        book = xlrd.open_workbook(
            file_contents=source.data, logfile=StringIO(), formatting_info=True, ragged_rows=True
        )
        for page in book.sheets():
            if page.visibility:
                _warn_hidden(source, page.name, report)
                continue
            rows = ([_xls_cell(cell, book) for cell in row] for row in page.get_rows())
            merges = [(top + 1, bottom, left) for top, bottom, left, _ in page.merged_cells]
            hidden = frozenset(index + 1 for index, row in page.rowinfo_map.items() if row.hidden)
            sheets.append(replace(_sheet(source, page.name, rows, merges, budget), hidden=hidden))
    return sheets


def _warn_hidden(source: Source, name: str, report: Report) -> None:
    report.warn(source.name, f"the sheet {quoted(name)} is hidden, and was not read.")
    report.assume(unread.part_assumption("table", name))


def _transitional(content: bytes) -> bytes:
    for strict, usual in _STRICT_NAMESPACES.items():
        content = content.replace(strict, usual)
    return content


def _struck_rows(page: Any) -> Iterator[int]:
    for number, row in enumerate(page.rows, start=1):
        marks = [bool(cell.font.strike) for cell in row if cell.value is not None]
        if 2 * sum(marks) > len(marks):
            yield number


def _sheet(
    source: Source, name: str, grid: Iterable[Sequence[Cell]], merges: Iterable[_Merge], budget: CellBudget
) -> Sheet:
    rows = budget.filled_rows(grid)
    # A cell merged down over several rows, such as one duct beside its fibers, holds for each of them.
    for top, bottom, column in merges:
        budget.spend(abs(bottom - top))
        if column < len(rows.get(top, ())):
            for row in filter(None, map(rows.get, range(top + 1, bottom + 1))):
                row.extend([""] * (column + 1 - len(row)))
                row[column] = rows[top][column]
    return Sheet(f"{source.name}, sheet {quoted(name)}", source.stem, name, rows)


def _xlsx_rows(page: Any, with_formulas: Any, *, zero_is_placeholder: bool) -> Iterator[list[Cell]]:
    # Many writers state a wrong extent, which would cut rows off.
    page.reset_dimensions()
    if with_formulas:
        with_formulas.reset_dimensions()
    for row, twin in zip(page.rows, with_formulas.rows if with_formulas else repeat(()), strict=False):
        cells = [_xlsx_cell(cell) for cell in row]
        for index, cell in enumerate(twin):
            unsaved = row[index].value is None or (zero_is_placeholder and row[index].value == 0)
            if cell.data_type == "f" and unsaved and row[index].data_type == "n":
                cells[index] = _UNCOMPUTED
        yield cells


def _xlsx_cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return _ERROR
    if isinstance(value, str | bool):
        # openpyxl leaves the carriage return of a line break in its escaped form.
        return str(value).replace("_x000D_\n", "\n")
    return _shown_number(value, cell.number_format) if isinstance(value, int | float) else _DATE


def _xls_cell(cell: Any, book: Any) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _shown_number(cell.value, style.format_str if style else "")
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_DATE:
            return _DATE
        case xlrd.XL_CELL_ERROR:
            return _ERROR
    return str(cell.value)


def _shown_number(value: float, number_format: str | None) -> Cell:
    """Keep what the sheet shows: 7 in the format 000 is the id 007, and in the format 0" mi" it is miles."""
    if found := _FORMAT_WITH_UNIT.fullmatch((number_format or "").partition(";")[0]):
        measure = Measure(value / 1000 ** len(found[1]))
        measure.unit = found[2].replace("\\", "")
        return measure
    if number_format and re.fullmatch("00+", number_format) and float(value).is_integer():
        return str(int(value)).zfill(len(number_format))
    return str(value) if isinstance(value, int) and abs(value) > 2**53 else float(value)
