"""Records whose fields are known: the one way into the vocabulary, for every format."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property

from planner.formats.context import Context
from planner.formats.records import unread, words
from planner.formats.records.columns import HINTS, settled
from planner.formats.records.headers import Columns
from planner.formats.records.raw import Records
from planner.formats.records.row import Row
from planner.formats.records.selection import Exclusion, Selection
from planner.formats.records.values import Values
from planner.formats.records.vocabulary import Kind, header_key
from planner.formats.report import listed, quoted


class Table:
    """Making one settles its columns, and names those that are left unread."""

    def __init__(
        self,
        records: Records,
        kind: Kind,
        context: Context,
        *,
        candidates: Columns | None = None,
        own: Mapping[str, str] | None = None,
        without: Collection[str] = (),
        handled: Collection[str] = (),
        forgiven: Collection[str] = (),
        marked: Callable[[int, Row], Exclusion | None] = lambda number, row: None,
    ) -> None:
        """`own` has the header keys that the format itself gives to fields, and `without` the fields that
        it has no use for. `handled` has the keys of the headers that the format reads by itself.
        A value of a `forgiven` field that cannot be read counts as blank. `marked` has the format's own reasons
        to leave a row out.
        """
        self.records = records
        self.kind = kind
        self.context = context
        self._marked = marked
        self._forgiven = {*HINTS.get(kind, ()), *forgiven}
        #: What topologies made of it must assume. The plant's assumptions are in the report.
        self.assumptions: set[str] = set()
        if candidates is None:
            candidates = context.headers.match(records.header, kind)
        candidates = {field: found for field, found in candidates.items() if field not in without}
        self.columns = settled(records, kind, candidates, own or {}, context.report)
        self._selection = Selection(records, kind, self.columns, context, self.assume)
        self._name_unread(handled)

    @cached_property
    def rows(self) -> list[Row]:
        """All of them, those that are left out too."""
        values = Values(self.records, self.columns, self._forgiven, self.context, self.assume)
        rows = []
        for number, record in enumerate(self.records.rows):
            rows.append(row := Row(values, record, self._selection.exclusion(record)))
            row.left_out = row.left_out or self._marked(number, row)
            if not row.left_out:
                self._selection.doubt(record)
        return rows

    def assume(self, sentence: str | None) -> None:
        if self.kind not in (Kind.LINKS, Kind.ROUTES, Kind.ROUTERS):
            self.context.report.assume(sentence)
        elif sentence:
            self.assumptions.add(sentence)

    def _name_unread(self, handled: Collection[str]) -> None:
        records, context = self.records, self.context
        hints = HINTS.get(self.kind, ())
        read = set(self._selection.wanted)
        for field, found in self.columns.items():
            context.mapped_headers.update(column.mapped for column in found if column.mapped)
            read.update(column.index for column in found if column.mapped or field not in hints)
        judged = {column.index for found in self.columns.values() for column in found}
        headers = []
        for index, header in enumerate(records.header):
            if requested := context.headers.ignored_by_request(header):
                context.mapped_headers.add(requested)
            elif header and index not in read and header_key(header) not in handled:
                headers.append(header)
                texts = records.texts(index)
                if index not in judged or any(map(words.says_out_of_service, set(texts))):
                    self.assume(unread.assumption(records.noun, header, texts, self.kind))
                if texts and unread.is_protection(header, self.kind):
                    remark = "protection does not count: a link is taken to fail with its working route."
                    context.report.warn(records.place, f"{quoted(header)} was not read, and {remark}")
        if headers:
            advice = 'To use one, give --column "HEADER=FIELD".'
            remark = f"read as {self.kind.value}, without {listed(dict.fromkeys(headers), 100)}. {advice}"
            context.report.warn(records.place, remark)
