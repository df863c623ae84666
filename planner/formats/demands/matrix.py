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
            if matrix := _matrix_at(sheet, number, side, only_square=block is not None):
                if matrix.is_square:
                    return matrix
                block = block or matrix
    return block


def is_empty(cell: Cell) -> bool:
    """No traffic is marked in many ways. A figure that is only missing, such as "n/a", is not empty."""
    return isinstance(cell, str) and not cell.strip().strip("-–—xX×*\\/·.")


def _key(cell: Cell) -> str:
    return loose(shown(cell))


def _has_value(cell: Cell) -> bool:
    return not (is_empty(cell) or words.is_nothing(shown(cell)))


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _NUMBER.fullmatch(cell.strip()) is not None


def _is_label(cell: Cell) -> bool:
    return not is_blank(cell) and not _TOTAL.fullmatch(_key(cell))


def _matrix_at(sheet: Sheet, number: int, side: int, *, only_square: bool) -> Matrix | None:
    top = sheet.rows[number]
    targets = {index: cell for index, cell in enumerate(top) if index > side and _is_label(cell)}
    if len(targets) < 2:
        return None
    below = list(islice((row for at, row in sheet.rows.items() if at > number), _SAMPLE_ROWS))
    are_numbers = {
        index: [_is_number(row[index]) for row in below if index < len(row) and _has_value(row[index])]
        for index in targets
    }
    down = {_key(row[side]) for row in below if side < len(row)}
    # A square matrix may have a column of notes beside it.
    notes = {
        index
        for index, found in are_numbers.items()
        if found and not any(found) and _key(top[index]) not in down
    }
    if len(down & set(map(_key, targets.values()))) >= 2 and min(notes, default=0) > side + 1:
        targets = {index: cell for index, cell in targets.items() if index not in notes}
    sample = [answer for index in targets for answer in are_numbers[index]]
    if 3 * sum(sample) <= 2 * len(sample):
        return None
    across, sources, seen = set(map(_key, targets.values())), {}, set()
    for at, row in sheet.rows.items():
        labeled = at > number and side < len(row) and _is_label(row[side])
        # A note below the matrix has nothing beside it.
        if labeled and (not all(map(is_blank, row[side + 1 :])) or _key(row[side]) in across):
            sources[at] = row[side]
            seen.add(_key(row[side]))
            if only_square and len(seen) > 2 * len(across):  # too tall for that, as any long table is
                return None
    return Matrix(sheet, number, side, sources, targets) if sources else None
