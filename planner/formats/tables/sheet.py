"""A grid of cells, from a CSV file or a workbook, before anything is known about its meaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from planner.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from planner.formats.records.raw import Cell, is_blank
from planner.formats.report import refusal

#: What the writers take. Blank is None.
Value = str | int | float | None


@dataclass(frozen=True, slots=True)
class Sheet:
    #: The file, or the file and the sheet in it.
    place: str
    stem: str
    #: The sheet's name in its workbook; blank for a CSV file.
    name: str
    #: The rows that are not blank, by the number that a spreadsheet shows.
    rows: dict[int, list[Cell]]
    #: Blank for a workbook.
    delimiter: str = ""
    #: The numbers of the rows that a workbook hides, and of those that it shows struck through.
    hidden: frozenset[int] = frozenset()
    struck: frozenset[int] = frozenset()

    @property
    def title(self) -> str:
        return self.name or self.stem

    def row_place(self, number: int) -> str:
        return f"{self.place}, row {number}"


class CellBudget:
    """Counts the cells of one file, and refuses it as soon as it passes a limit."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.spent = 0

    def spend(self, cells: int) -> None:
        self.spent += cells
        if self.spent > MAX_CELLS:
            raise refusal(self.file, f"it has more than the limit of {MAX_CELLS:,} cells.")

    def filled_rows(self, rows: Iterable[Sequence[Cell]]) -> dict[int, list[Cell]]:
        filled: dict[int, list[Cell]] = {}
        for number, row in enumerate(rows, start=1):
            self.spend(len(row) or 1)
            if all(map(is_blank, row)):
                continue
            if not all(map(is_blank, row[MAX_COLUMNS:])):
                raise refusal(self.file, f"row {number} has more than the limit of {MAX_COLUMNS:,} columns.")
            if len(filled) == MAX_ROWS:
                raise refusal(self.file, f"a table has more than the limit of {MAX_ROWS:,} rows.")
            filled[number] = list(row[:MAX_COLUMNS])
        return filled
