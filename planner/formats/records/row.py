"""The one reader of values: a record's cells by field and type."""

from collections.abc import Callable
from typing import TypeVar

from planner.formats.documents import Geometry
from planner.formats.lengths import UNIT_WORDS
from planner.formats.records import cells, lists, numerals, optics, words
from planner.formats.records.cells import CellError
from planner.formats.records.headers import Column
from planner.formats.records.raw import Cell, Measure, Record, is_blank
from planner.formats.records.selection import Exclusion
from planner.formats.records.values import Values
from planner.formats.report import quoted
from planner.formats.syntax import wkt

_T = TypeVar("_T")


class Row:
    """A cell that cannot be read is reported, unless its row is left out, and then counts as blank."""

    def __init__(self, values: Values, record: Record, left_out: Exclusion | None) -> None:
        self.values = values
        self.cells = record.cells
        self.place = record.place
        self.left_out = left_out
        #: Its table or file.
        self.source = values.records.place
        self.exact = values.records.exact

    def filled(self, field: str) -> list[Column]:
        found = self.values.columns.get(field)
        return [column for column in found if not is_blank(self.cells.get(column.index, ""))] if found else []

    def text(self, field: str) -> str:
        return self._read(field, lambda cell, _: cells.text(cell)) or ""

    def texts(self, field: str) -> list[str]:
        """Return the text of each of a field's columns."""
        return list(filter(None, map(self.text_in, self.filled(field))))

    def text_in(self, column: Column) -> str:
        return self._parse("", column, lambda cell, _: cells.text(cell)) or ""

    def name(self, field: str) -> str:
        """Return text, unless it only says that there is none."""
        text = self.text(field)
        return "" if not self.exact and words.is_nothing(text) else text

    def raw_text(self, field: str) -> str:
        return self._read(field, lambda cell, _: cells.raw_text(cell)) or ""

    def ids(self, field: str) -> tuple[str, ...]:
        raw = self.raw_text(field)
        return tuple(lists.items(raw)) if raw else ()

    def names(self, field: str) -> tuple[str, ...]:
        return tuple(name for name in self.ids(field) if self.exact or not words.is_nothing(name))

    def groups(self, field: str = "risk_groups") -> tuple[str, ...]:
        """Return the names of shared risks, which may be spread over several columns."""
        found = (self._parse(field, column, self._group_names) for column in self.filled(field))
        return tuple(name for names in found if names for name in names)

    def number(self, field: str) -> float | None:
        return self._read_number(field, lambda cell, _: self._plain(field, cell))

    def integer(self, field: str) -> int | None:
        return self._read_number(field, lambda cell, _: self._whole(field, cell))

    def degrees(self, field: str) -> float | None:
        def parse(cell: Cell, _: Column) -> float:
            angle = numerals.degrees(cells.raw_text(cell), "ns" if field.endswith("lat") else "ew")
            return self._plain(field, cell) if angle is None else angle

        return self._read_number(field, parse)

    def km(self, field: str = "km") -> float | None:
        def parse(cell: Cell, column: Column) -> float:
            value, word = self._quantity(field, cell)
            if isinstance(cell, Measure):
                word = cell.unit.casefold()
            word = word or self.text("unit").casefold()
            if word and word not in UNIT_WORDS:
                raise CellError(f"is in {quoted(word)}, which is not a known unit. Use km, mi, m or ft.")
            return self.values.context.km(value, UNIT_WORDS.get(word) or column.unit)

        return self._read_number(field, parse)

    def gbps(self) -> float | None:
        def parse(cell: Cell, column: Column) -> float:
            if isinstance(cell, float):
                shown = cell.unit[:1].casefold() if isinstance(cell, Measure) else ""
                return self._plain("gbps", cell) * optics.GBPS.get(shown, optics.GBPS[column.unit or "g"])
            found = optics.rate(
                cells.raw_text(cell), column.unit, lambda digits: self.values.number("gbps", digits)
            )
            return self._plain("gbps", cell) if found is None else found

        return self._read_number("gbps", parse)

    def traffic(self, unit: float) -> float | None:
        """Return Gb/s. `unit` is the Gb/s of a number that has none in its cell, its format or its row."""

        def parse(cell: Cell, _: Column) -> float:
            value, word = self._quantity("traffic", cell)
            # Only the cell's own letters tell bytes from bits.
            word = cell.unit if isinstance(cell, Measure) else str(cell).strip()[-len(word) :] if word else ""
            word = word or self.text("unit")
            each = (
                (optics.traffic_unit(word) or optics.GBPS.get(word.casefold().removesuffix("b")))
                if word
                else unit
            )
            if each is None:
                raise CellError(f"is in {quoted(word)}, which is not a known unit. Use Mb/s, Gb/s or Tb/s.")
            return value if each == 1 else round(value * each, 12)

        return self._read_number("traffic", parse)

    def metric(self) -> float | None:
        return None if self.text("metric").casefold() in ("auto", "default") else self.number("metric")

    def wavelength(self) -> int | None:
        def parse(cell: Cell, column: Column) -> int | None:
            text = cells.raw_text(cell)
            if optics.is_on_the_grid(text) and not (self.exact and text.isdigit()):
                self.values.warn(
                    f"wavelengths in nm, in THz or on the ITU grid were left out of {quoted(column.header)}. "
                    "To keep one, give the number of its channel, counted from 1."
                )
                return None
            return optics.channel(text) or self._whole("wavelength", cell)

        return self._read_number("wavelength", parse)

    def flag(self, field: str) -> bool:
        def parse(cell: Cell, _: Column) -> bool:
            word = cells.text(cell)
            if (found := words.flag(word)) is not None or words.is_nothing(word):
                return bool(found)
            if word.casefold() == field or (field == "leased" and words.says_leased(word)):
                return True
            if field == "leased" and words.says_owned(word):
                return False
            raise CellError(f"holds {quoted(word)}. Write yes or no.")

        return bool(self._read(field, parse))

    def geometry(self) -> Geometry:
        def parse(cell: Cell, _: Column) -> Geometry:
            text = cells.raw_text(cell)
            try:
                return wkt.parse(text)
            except ValueError:
                if not self.values.records.sparse:
                    raise CellError(
                        f"holds {quoted(text)}, which is no LINESTRING (lon lat, lon lat)."
                    ) from None
                self.values.context.report.warn(
                    self.place, "its geometry is no LINESTRING, and was left out."
                )
                return ()

        return self._read("geometry", parse) or ()

    def _group_names(self, cell: Cell, column: Column) -> list[str]:
        raw, records = cells.raw_text(cell), self.values.records
        if records.exact and (verbatim := lists.json_list(raw)) is not None:
            return verbatim
        names, where = [], f"the {records.noun} {quoted(column.header)}"
        for name in [raw] if words.is_nothing(raw) and not lists.json_list(raw) else lists.items(raw):
            answer = (
                words.flag(name)
                if (len(name) > 1 and name.isalpha()) or self.values.holds_flags(column)
                else None
            )
            if column.takes_as_name(name):
                names.append(name)
            elif answer and column.mapped:
                names.append(column.header)
            elif answer or words.is_not_known(name) or name == "NA":
                self.values.warn(f"{quoted(name)} in {where} names no risk group, and was read as blank.")
                self.values.assume(f"No shared risk hides behind {quoted(name)} in {where}.")
            elif answer is False and name.isdigit():
                self.values.warn(
                    f'1 and 0 in {where} were read as yes and no. If they number groups, write "G1" and "G0".'
                )
                self.values.assume(f"No shared risk hides behind {quoted(name)} in {where}.")
            elif answer is False and not self.values.holds_flags(column):
                self.values.warn(f"{quoted(name)} in {where} was read as blank.")
            elif answer is None and not words.is_nothing(name):
                names.append(name)
        return names

    def _quantity(self, field: str, cell: Cell) -> tuple[float, str]:
        if isinstance(cell, float):
            # A file's own numbers have no decimal mark, so they are right under either.
            self.values.context.decimal()
            return float(cell), ""
        digits, unit = numerals.split(cells.raw_text(cell))
        return self.values.number(field, digits), unit

    def _plain(self, field: str, cell: Cell) -> float:
        value, unit = self._quantity(field, cell)
        if unit and (field, unit) != ("failure_probability", "%"):
            raise CellError(f"holds {quoted(cell)}, which is not a number.")
        return value * 0.01 if unit else value

    def _whole(self, field: str, cell: Cell) -> int:
        value = self._plain(field, cell)
        if not value.is_integer():
            raise CellError(f"holds {quoted(cells.raw_text(cell))}, which is not a whole number.")
        return int(value)

    def _read_number(self, field: str, parse: Callable[[Cell, Column], _T]) -> _T | None:
        def unless_placeholder(cell: Cell, column: Column) -> _T | None:
            if isinstance(cell, str) and words.is_nothing(cell.strip()):
                where = f"the {self.values.records.noun} {quoted(column.header)}"
                self.values.warn(f"{quoted(cell.strip())} in {where} was read as blank.")
                return None
            return parse(cell, column)

        return self._read(field, unless_placeholder)

    def _read(self, field: str, parse: Callable[[Cell, Column], _T]) -> _T | None:
        for column in self.values.columns.get(field, ()):
            if not is_blank(self.cells.get(column.index, "")):
                return self._parse(field, column, parse)
        return None

    def _parse(self, field: str, column: Column, parse: Callable[[Cell, Column], _T]) -> _T | None:
        try:
            return parse(self.cells[column.index], column)
        except CellError as error:
            if not self.left_out and field not in self.values.hints:
                cause = f"the {self.values.records.noun} {quoted(column.header)} {error}"
                self.values.context.report.problem(self.place, cause)
            return None
