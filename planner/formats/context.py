"""The state that the readers of one import share: its options, its report and its unpacking budget."""

import codecs
from collections import defaultdict

from planner.formats.documents import Fiber
from planner.formats.identifiers import folded, loose
from planner.formats.lengths import KM_PER_UNIT
from planner.formats.limits import MAX_SHAPES, MAX_SNAP_METERS, MAX_UNPACKED_BYTES, MAX_VERTICES, MEGABYTE
from planner.formats.records.headers import Headers
from planner.formats.records.vocabulary import Kind, header_key
from planner.formats.report import Report, listed, quoted, refusal
from planner.formats.sources import ReadOptions

_DEFAULT_SNAP_METERS = 100


class Context:
    """Readers take options through here, so that one that nobody took can be refused at the end."""

    def __init__(self, options: ReadOptions, subject: Kind = Kind.FIBERS) -> None:
        _check(options)
        self.options = options
        self.report = Report()
        self.headers = Headers(options.columns, self.report)
        #: What the command asks for: fibers, links or demands.
        self.subject = subject
        #: What the edges of a graph or a map are.
        self.edge_kind = Kind.FIBERS if subject is Kind.FIBERS else Kind.LINKS
        #: The fibers that were left out, which routes and groups may still name.
        self.left_out_fibers: list[Fiber] = []
        #: The values that were met under each header of `options.where`.
        self.where_seen: dict[str, set[str]] = defaultdict(set)
        self._where: dict[str, set[str]] = defaultdict(set)
        for header, _, value in (text.partition("=") for text in options.where):
            self._where[header_key(header)].add(loose(value))
        self._statuses = set(map(folded, options.status))
        self._statuses_seen: dict[str, str] = {}
        #: Whether some length was taken as km for want of a unit.
        self.assumed_km = False
        #: The headers of `options.columns` that a table was read by.
        self.mapped_headers: set[str] = set()
        self._taken: set[str] = set()
        self._unpacked_bytes = self._shapes = self._vertices = 0

    def encoding(self) -> str | None:
        self._taken.add("encoding")
        return self.options.encoding

    def decimal(self) -> str | None:
        self._taken.add("decimal")
        return self.options.decimal

    def mirrored(self) -> str | None:
        self._taken.add("mirrored")
        return self.options.mirrored

    def snap(self) -> float:
        self._taken.add("snap")
        return _DEFAULT_SNAP_METERS if self.options.snap is None else self.options.snap

    def where(self, header: str) -> set[str] | None:
        """Return the values to take under this header, if any are asked for."""
        return self._where.get(header_key(header))

    def takes_status(self, word: str) -> bool:
        self._statuses_seen.setdefault(folded(word), word)
        return folded(word) in self._statuses

    def km(self, length: float, unit: str | None) -> float:
        """Convert a length in the unit that its file states, or else in that of the option."""
        if unit in (None, self.options.unit):
            self._taken.add("unit")
        unit = unit or self.options.unit
        self.assumed_km |= unit is None
        return length if unit is None or unit == "km" else round(length * KM_PER_UNIT[unit], 6)

    def reserve_unpacked(self, size: int, file: str) -> None:
        self._unpacked_bytes += size
        if self._unpacked_bytes > MAX_UNPACKED_BYTES:
            raise refusal(file, f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB.")

    def reserve_drawing(self, shapes: int, vertices: int, file: str) -> None:
        self._shapes += shapes
        self._vertices += vertices
        if self._vertices > MAX_VERTICES:
            raise refusal(
                file, f"the maps have more than the limit of {MAX_VERTICES:,} vertices. Simplify the lines."
            )
        if self._shapes > MAX_SHAPES:
            cause = f"the maps have more than the limit of {MAX_SHAPES:,} points and lines."
            raise refusal(file, f"{cause} Export only the layers of cables and sites.")

    def refuse_idle_options(self) -> None:
        for option, reason in (
            ("encoding", "no file is plain text"),
            ("decimal", "no table has a column of numbers"),
            ("unit", "there is no length that lacks a unit of its own"),
            ("mirrored", "no file lists fibers or links in a way that leaves this open"),
            ("snap", "no file is a map whose lines must be joined"),
        ):
            value = getattr(self.options, option)
            if value is not None and option not in self._taken:
                self.report.problem(
                    f"--{option} {str(value).removesuffix('.0')}", f"{reason}. Leave the option out."
                )
        for header, field in self.options.columns.items():
            if header not in self.mapped_headers:
                cause = f"no table that can have the field {quoted(field)} has a column {quoted(header)}."
                self.report.problem("--column", cause)
        for word in self.options.status:
            if folded(word) not in self._statuses_seen:
                met = sorted(self._statuses_seen.values())
                advice = f"The statuses are {listed(met)}." if met else "Leave the option out."
                self.report.problem(f"--status {word}", f"nothing has this status. {advice}")
        for text in self.options.where:
            header, _, value = (part.strip() for part in text.partition("="))
            if header_key(header) not in self.where_seen:
                self.report.problem(
                    f"--where {text}", f"no table or feature has the header {quoted(header)}."
                )
            elif loose(value) not in (held := self.where_seen[header_key(header)]):
                self.report.problem(
                    f"--where {text}", f"nothing has this value. The values are {listed(sorted(held))}."
                )


def _check(options: ReadOptions) -> None:
    report = Report()
    if options.decimal not in (None, ".", ","):
        report.problem("--decimal", f'{quoted(options.decimal)} is no decimal mark. Give "." or ",".')
    if options.unit not in (None, "km", "mi", "m"):
        report.problem("--unit", f"{quoted(options.unit)} is not known. Give km, mi or m.")
    if options.mirrored not in (None, "merge", "keep"):
        report.problem("--mirrored", f"{quoted(options.mirrored)} is not known. Give merge or keep.")
    if options.snap is not None and not 0 <= options.snap <= MAX_SNAP_METERS:
        report.problem(
            "--snap", f"{options.snap:g} cannot be used. Give meters from 0 to {MAX_SNAP_METERS:,}."
        )
    for text in options.where:
        header, equals, _ = text.partition("=")
        if not (equals and header_key(header)):
            report.problem("--where", f'write HEADER=VALUE, such as "Type=Dark Fiber", not {quoted(text)}.')
    if not all(word.strip() for word in options.status):
        report.problem("--status", 'the word is empty. Give one such as "planned".')
    if options.encoding is not None:
        try:
            codecs.lookup(options.encoding)
            "text".encode(options.encoding)
        except (LookupError, ValueError):
            cause = f"{quoted(options.encoding)} is no text encoding. Give one such as utf-8 or cp1252."
            report.problem("--encoding", cause)
    report.raise_problems()
