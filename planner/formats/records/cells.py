"""Text in cells: ids, written so that they come back unchanged and never run as formulas."""

from planner.formats.identifiers import tidy
from planner.formats.records.raw import Cell, Unreadable
from planner.formats.report import quoted

#: Marks a cell as literal text, as it does when typed into a spreadsheet.
_GUARD = "'"
_FORMULA_STARTS = ("=", "+", "-", "@")
_SPREADSHEET_ERRORS = frozenset({"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"})


class CellError(ValueError):
    """A cell cannot be read. The message completes a sentence that begins with the column's name."""


def raw_text(cell: Cell) -> str:
    """Return a cell as text without tidying it: a list still has its line breaks."""
    if isinstance(cell, Unreadable):
        raise CellError(f"holds {cell.cause}")
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    cell = cell.strip()
    if cell in _SPREADSHEET_ERRORS:
        raise CellError(f"holds the spreadsheet error {quoted(cell)}. Mend its formula.")
    return cell[1:] if _is_guarded(cell) else cell


def text(cell: Cell) -> str:
    raw = raw_text(cell)
    return raw if isinstance(cell, str) and _is_guarded(cell.strip()) else tidy(raw)


def guarded(value: str, *, against_formulas: bool) -> str:
    """Return what to write so that `text` reads `value`. A workbook has its own way to stop formulas."""
    needed = _changes_when_read(value) or _is_guarded(value)
    return _GUARD + value if needed or (against_formulas and looks_like_formula(value)) else value


def looks_like_formula(value: str) -> bool:
    return value.lstrip().startswith(_FORMULA_STARTS)


def _changes_when_read(value: str) -> bool:
    return value in _SPREADSHEET_ERRORS or tidy(value) != value


def _is_guarded(cell: str) -> bool:
    """Tell a guard from an apostrophe that belongs to a name, as in 's-Hertogenbosch."""
    rest = cell.lstrip(_GUARD)
    return rest != cell and (looks_like_formula(rest) or _changes_when_read(rest))
