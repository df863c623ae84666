"""Decides which records count: those in service that `--where` picks."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from planner.formats.context import Context
from planner.formats.identifiers import folded, loose
from planner.formats.records import lists, words
from planner.formats.records.headers import Column, Columns
from planner.formats.records.raw import Record, Records, shown
from planner.formats.records.vocabulary import Kind, header_key
from planner.formats.report import Report, counted, listed, quoted

#: Enough to check by eye. The count says how many more there are.
_MAX_NAMED = 100


@dataclass(frozen=True, slots=True)
class Exclusion:
    """Why a record is left out. Records that are left out alike share one warning."""

    place: str
    #: Completes "left out 2 fibers".
    cause: str
    advice: str = ""
    #: It is no part of this network at all, as opposed to a part that does not work.
    foreign: bool = False


def is_foreign(why: Exclusion | None) -> bool:
    return why is not None and why.foreign


def name_left_out(noun: str, records: Iterable[tuple[Exclusion, str]], report: Report) -> None:
    names: dict[Exclusion, list[str]] = defaultdict(list)
    for exclusion, name in records:
        names[exclusion].append(name)
    for why, found in names.items():
        remark = (
            f"left out {counted(len(found), noun)} {why.cause}: {listed(found, _MAX_NAMED)}. {why.advice}"
        )
        report.warn(why.place, remark.strip())


class Selection:
    def __init__(
        self, records: Records, kind: Kind, columns: Columns, context: Context, assume: Callable[[str], None]
    ) -> None:
        self.records = records
        self.kind = kind
        self.columns = columns
        self.context = context
        self.assume = assume
        #: The values to take, for each column that `--where` names.
        self.wanted = {
            index: values
            for index, header in enumerate(records.header)
            if (values := context.where(header)) is not None
        }
        # A blank among marks of "planned" means in service, but among marks of "active" it is a gap.
        self._gaps_matter = any(
            words.in_service(text)
            for field in ("status", "in_service")
            for column in columns.get(field, ())
            for text in set(records.texts(column.index))
        )
        #: The columns that tick what is in service, and leave the rest blank.
        self._ticked = [
            column
            for column in columns.get("in_service", ())
            if not records.sparse and set(map(words.flag, records.texts(column.index))) == {True}
        ]

    def exclusion(self, record: Record) -> Exclusion | None:
        return self._not_wanted(record) or self._no_fiber(record) or self._out_of_service(record)

    def doubt(self, record: Record) -> None:
        """Say so if a record that counts lacks the status that others have."""
        counts = self._gaps_matter and self.kind in (Kind.FIBERS, Kind.LINKS)
        if counts and not self._filled(record, "status", "in_service"):
            remark = f"the {self.kind.value} without a status were read as in service."
            self.context.report.warn(self.records.place, remark)
            self.assume(f"The {self.kind.value} without a status are in service.")

    def _not_wanted(self, record: Record) -> Exclusion | None:
        result = None
        for index, values in self.wanted.items():
            if index in record.cells or not self.records.sparse:
                text, header = shown(record.cells.get(index, "")), self.records.header[index]
                held = {loose(text), *map(loose, lists.json_list(text) or ())}
                self.context.where_seen[header_key(header)].update(held)
                if not held & values:
                    result = Exclusion(
                        self.records.place, f"that --where does not take by {quoted(header)}", foreign=True
                    )
        return result

    def _no_fiber(self, record: Record) -> Exclusion | None:
        for column, text in self._filled(record, "medium", "type"):
            for word in lists.json_list(text) or [text]:
                service = self.kind is Kind.FIBERS and words.says_service(word)
                if (service or words.says_radio(word)) and not self._taken_in(column, word):
                    cause = f"with {quoted(word)} under {quoted(column.header)}, which is no fiber"
                    return Exclusion(self.records.place, cause, _advice(word), foreign=service)
        return None

    def _out_of_service(self, record: Record) -> Exclusion | None:
        for column, text in self._filled(record, "out_of_service"):
            if words.flag(text) is not False and not self._taken_in(column, column.header):
                return Exclusion(
                    self.records.place, f"marked {quoted(column.header)}", _advice(column.header)
                )
        for column in self._ticked:
            if column.index not in record.cells:
                advice = f'To include them, give --column "{column.header}=ignore".'
                return Exclusion(self.records.place, f"not marked {quoted(column.header)}", advice)
        for column, text in self._filled(record, "status", "in_service"):
            is_flag = column in self.columns.get("in_service", ()) and words.flag(text) is not None
            works = words.flag(text) if is_flag else words.in_service(text)
            if works:
                self.context.takes_status(text)
            elif (works is False or self.kind is not Kind.SITES) and not self._taken_in(column, text):
                doubt = ", which is not known to mean in service" if works is None else ""
                cause = f"with {quoted(text)} under {quoted(column.header)}{doubt}"
                return Exclusion(self.records.place, cause, _advice(text))
        return None

    def _taken_in(self, column: Column, word: str) -> bool:
        if not (self.context.takes_status(word) or loose(word) in self.wanted.get(column.index, ())):
            return False
        if self.kind is not Kind.SITES:
            mark = f"{column.header}: {word}" if words.flag(word) is not None else word
            self.assume(f"The {self.kind.value} marked {quoted(mark)} are in service.")
        return True

    def _filled(self, record: Record, *fields: str) -> list[tuple[Column, str]]:
        return [
            (column, text)
            for field in fields
            for column in self.columns.get(field, ())
            if (text := shown(record.cells.get(column.index, "")))
            if words.is_not_known(text)
            or (folded(text) and not words.is_nothing(text))
            or words.flag(text) is not None
        ]


def _advice(word: str) -> str:
    return f"To include them, give --status {quoted(word)}."
