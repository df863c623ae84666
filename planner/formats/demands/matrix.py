"""Finds a matrix in a sheet: sources down the side, and targets across the top."""

import re
from dataclasses import dataclass
from itertools import islice

from planner.formats.identifiers import loose
from planner.formats.records import words
from planner.formats.records.raw import Cell, is_blank, shown
from planner.formats.tables.sheet import Sheet

_SEARCH_ROWS = 50
#: A caption such as "From" may stand in a column of its own, left of the sources.
_SEARCH_COLUMNS = 3
_SAMPLE_ROWS = 20
_TOTAL = re.compile(
    r"((grand|sub|row|column) ?)?(totals?|sum|summe|gesamt|totale|totalt|σ)( ?(in|out|from|to|[rt]x|\(.*\)))?:?"
)
_NUMBER = re.compile(
    r"[+-]?[.,]?[0-9][0-9.,' \xa0\u202f]*(e[+-]?[0-9]+)? ?([kmgt]?(bps|b/s|bits?/s)|[kmgt]b?)?", re.I
)


@dataclass(frozen=True, slots=True)
class Matrix:
    sheet: Sheet
    #: The row of the targets, and the column of the sources.
    number: int
    side: int
    #: Their labels, by row and by column. Totals are not among them.
    sources: dict[int, Cell]
    targets: dict[int, Cell]

    @property
    def is_square(self) -> bool:
        """Whether most of its labels stand on both sides."""
        down, across = ({_key(cell) for cell in side.values()} for side in (self.sources, self.targets))
        return len(down & across) >= 2 and 2 * len(down & across) >= max(len(down), len(across))

    @property
    def corner(self) -> str:
        return " ".join(map(shown, self.sheet.rows[self.number][: self.side + 1]))

    def cell(self, number: int, index: int) -> Cell:
        row = self.sheet.rows[number]
        return row[index] if index < len(row) else ""


def find(sheet: Sheet) -> Matrix | None:
    """Return the first square matrix, or else the first block of numbers that has labels on two sides."""
    block = None
    for number in islice(sheet.rows, _SEARCH_ROWS):
        for side in range(_SEARCH_COLUMNS):
            if matrix := _matrix_at(sheet, number, side):
                if matrix.is_square:
                    return matrix
                block = block or matrix
    return block


def is_empty(cell: Cell) -> bool:
    """A diagonal is marked in many ways. A value that is only not known yet is not empty."""
    if not isinstance(cell, str):
        return False
    text = cell.strip()
    return not text.strip("-–—xX×*\\/·.") or (words.is_nothing(text) and not words.is_not_known(text))


def _key(cell: Cell) -> str:
    return loose(shown(cell))


def _is_label(cell: Cell) -> bool:
    return not is_blank(cell) and not _TOTAL.fullmatch(_key(cell))


def _matrix_at(sheet: Sheet, number: int, side: int) -> Matrix | None:
    top = sheet.rows[number]
    targets = {index: cell for index, cell in enumerate(top) if index > side and _is_label(cell)}
    if len(targets) < 2:
        return None
    below = (row for at, row in sheet.rows.items() if at > number)
    sample = [
        row[index]
        for row in islice(below, _SAMPLE_ROWS)
        for index in targets
        if index < len(row) and not is_empty(row[index])
    ]
    numbers = sum(not isinstance(cell, str) or bool(_NUMBER.fullmatch(cell.strip())) for cell in sample)
    if 3 * numbers <= 2 * len(sample):
        return None
    sources = {
        at: row[side]
        for at, row in sheet.rows.items()
        # A note below the matrix has nothing beside it.
        if at > number and side < len(row) and _is_label(row[side])
        if not all(map(is_blank, row[side + 1 :])) or _key(row[side]) in map(_key, targets.values())
    }
    return Matrix(sheet, number, side, sources, targets) if sources else None
