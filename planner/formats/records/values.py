"""What a whole column shows about each of its cells, such as the decimal mark."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

from planner.formats.context import Context
from planner.formats.records import lists, numerals, words
from planner.formats.records.cells import CellError
from planner.formats.records.headers import Column, Columns
from planner.formats.records.raw import Records
from planner.formats.report import quoted

#: Numbers that never reach a thousand, so that a comma or a point in them is the decimal mark.
_SMALL_FIELDS = {"lat", "lon", "a_lat", "a_lon", "b_lat", "b_lon", "failure_probability"}
_NUMBER_FIELDS = _SMALL_FIELDS | {
    "km",
    "return_km",
    "max_km",
    "channels",
    "gbps",
    "metric",
    "traffic",
    "hop",
    "x",
    "y",
}


@dataclass
class Values:
    """What the rows of one table share."""

    records: Records
    columns: Columns
    #: Fields whose faults are no problem, since their values are not kept.
    hints: Collection[str]
    context: Context
    assume: Callable[[str], None]

    def warn(self, remark: str) -> None:
        self.context.report.warn(self.records.place, remark)

    def number(self, field: str, digits: str) -> float:
        return numerals.value(digits, self._decimal_mark(field, digits))

    def holds_flags(self, column: Column) -> bool:
        """Tell a column of "Y" and "N", or of "x" marks, from one with a duct that is called "X"."""
        if column.index not in self._flag_columns:
            texts = {text for text in self.records.texts(column.index) if not words.is_nothing(text)}
            items = {item for text in texts for item in lists.items(text) if not words.is_nothing(item)}
            self._flag_columns[column.index] = not any(
                words.flag(item) is None
                or (item.isdigit() and not column.mapped)
                or column.takes_as_name(item)
                for item in items
            )
        return self._flag_columns[column.index]

    @cached_property
    def _flag_columns(self) -> dict[int, bool]:
        return {}

    def _decimal_mark(self, field: str, digits: str) -> str | None:
        """Return the mark to read these digits with, or None where they can be read only one way."""
        if (chosen := self.context.decimal()) or not numerals.is_ambiguous(digits):
            return chosen
        written = "," if "," in digits else "."
        if field in _SMALL_FIELDS:
            return written
        shown = self._marks_shown.get(field) or set().union(*self._marks_shown.values())
        if len(shown) == 1:
            return min(shown)
        # Spreadsheets write semicolons just where the comma is the decimal mark.
        usual = "," if self.records.delimiter == ";" else "."
        if shown or written != usual:
            readings = f"{digits.replace(written, '')} or {digits.replace(',', '.')}"
            raise CellError(f'holds {quoted(digits)}, which may be {readings}. Give --decimal "." or ",".')
        if usual == ",":
            self.warn('its commas were read as decimal marks. If they part thousands, give --decimal ".".')
        return usual

    @cached_property
    def _marks_shown(self) -> dict[str, set[str]]:
        shown = {}
        for field in self.columns.keys() & _NUMBER_FIELDS:
            found = (
                row.cells.get(column.index) for row in self.records.rows for column in self.columns[field]
            )
            texts = (cell for cell in found if isinstance(cell, str))
            shown[field] = numerals.marks_shown(texts, small=field in _SMALL_FIELDS)
        return shown
