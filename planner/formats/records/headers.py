"""Matches the headers of one table to fields."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.formats.lengths import UNIT_WORDS
from planner.formats.records.vocabulary import (
    DEMAND_PAIRS,
    END_PAIRS,
    NODE_PAIRS,
    ROUTER_PAIRS,
    SITE_PAIRS,
    SITE_WORDS,
    VOCABULARY,
    Kind,
    header_key,
)
from planner.formats.report import Report, quoted

#: The field that `--column` gives to a column that is not to be read.
IGNORE = "ignore"

_RANKS = {
    kind: {
        field: {key: rank for rank, key in reversed(list(enumerate(keys)))} for field, keys in fields.items()
    }
    for kind, fields in VOCABULARY.items()
}
_KNOWN_KEYS = frozenset(key for fields in VOCABULARY.values() for keys in fields.values() for key in keys)
_FIELDS = sorted({field for fields in VOCABULARY.values() for field in fields})
#: The leftmost match is the longest unit, so "km" is never taken for "m".
_LENGTH_UNIT = re.compile(f"({'|'.join(UNIT_WORDS)})$")
_RATE_UNIT = re.compile("([kmgt])(bps|bits|bs)$")


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    header: str
    #: The unit of length or of rate that the header states.
    unit: str | None = None
    #: Its key in the `columns` option, if that is what named its field.
    mapped: str | None = None
    #: Its source has its own ways to say yes, no and nothing, so that a short code such as 0, N or NA is a name.
    typed: bool = False

    def takes_as_name(self, text: str) -> bool:
        return (
            self.typed
            and len(text) <= 2
            and (text.isdigit() or text.isupper() or (len(text) == 1 and text.isalpha()))
        )

    @property
    def key(self) -> str:
        return header_key(self.header)


#: For each field, the columns that it could be, best first.
Columns = dict[str, list[Column]]


class Headers:
    """Matches rows of headers to fields, with the user's own mapping first."""

    def __init__(self, mapping: Mapping[str, str], report: Report) -> None:
        self._mapping = {header_key(header) or header: (header, field) for header, field in mapping.items()}
        for field in mapping.values():
            if field not in _FIELDS and field != IGNORE and header_key(field) not in _KNOWN_KEYS:
                hint = report.suggestion(field, _FIELDS)
                fields = ", ".join([*_FIELDS, IGNORE])
                report.problem("--column", f"{quoted(field)} is not a field.{hint} The fields are: {fields}.")
        report.raise_problems()

    def count_known(self, row: Sequence[str]) -> int:
        return sum(header_key(header) in _KNOWN_KEYS or self._mapped(header) is not None for header in row)

    def ignored_by_request(self, header: str) -> str | None:
        """Return the key in the `columns` option that says to ignore this header."""
        mapped = self._mapped(header)
        return mapped[0] if mapped and mapped[1] == IGNORE else None

    def asked_for(self, header: str) -> str | None:
        """Return the field that the `columns` option gives to this header."""
        mapped = self._mapped(header)
        return mapped[1] if mapped else None

    def names_an_end(self, header: str) -> bool:
        found = self._field(header, 0, Kind.FIBERS)
        return found is not None and found[0] in ("a", "b")

    def match(self, row: Sequence[str], kind: Kind) -> Columns:
        ranked: dict[str, list[tuple[int, Column]]] = {}
        for index, header in enumerate(row):
            if found := self._field(header, index, kind):
                field, rank, column = found
                ranked.setdefault(field, []).append((rank, column))
        columns = {
            field: [column for _, column in sorted(found, key=lambda item: item[0])]
            for field, found in ranked.items()
        }
        _prefer_a_pair(columns, "a", "b", DEMAND_PAIRS if kind is Kind.DEMANDS else END_PAIRS)
        if kind is Kind.SITES:
            _site_name_beside_id(columns)
        elif kind is Kind.LINKS:
            _prefer_a_pair(columns, "a_router", "b_router", ROUTER_PAIRS)
            _routers_beside_sites(columns)
        return columns

    def _mapped(self, header: str) -> tuple[str, str] | None:
        return self._mapping.get(header_key(header) or header.strip())

    def _field(self, header: str, index: int, kind: Kind) -> tuple[str, int, Column] | None:
        mapped = self._mapped(header)
        if mapped and mapped[1] in _RANKS[kind]:
            last_word = re.split(r"[\W_]+", header.casefold().strip(" )]"))[-1]
            unit = _unit("gbps", header_key(header)) if mapped[1] == "gbps" else UNIT_WORDS.get(last_word)
            return mapped[1], -1, Column(index, header, unit, mapped[0])
        key = header_key(mapped[1] if mapped else header)
        for field, ranks in _RANKS[kind].items():
            if key in ranks:
                column = Column(index, header, _unit(field, key), mapped and mapped[0])
                return field, -1 if mapped else ranks[key], column
        return None


def _unit(field: str, key: str) -> str | None:
    if field in ("km", "max_km") and (length := _LENGTH_UNIT.search(key)):
        return UNIT_WORDS[length[1]]
    if field == "gbps" and (rate := _RATE_UNIT.search(key)):
        return rate[1]
    return None


def _site_name_beside_id(columns: Columns) -> None:
    """A column "Site" holds the id, but beside "Code" or "ID" it holds the name."""
    for column in columns.get("id", [])[1:]:
        if column.key in SITE_WORDS:
            names = columns.setdefault("name", [])
            names.insert(sum("name" in name.key or bool(name.mapped) for name in names), column)


def _pair(columns: Columns, a: str, b: str, pairs: Sequence[tuple[str, str]]) -> tuple[Column, Column] | None:
    starts, ends = ({column.key: column for column in reversed(columns.get(side, []))} for side in (a, b))
    return next(((starts[one], ends[other]) for one, other in pairs if one in starts and other in ends), None)


def _prefer_a_pair(columns: Columns, a: str, b: str, pairs: Sequence[tuple[str, str]]) -> None:
    """Of "Source", "From" and "To", take the two that belong together."""
    both = columns.get(a, []) + columns.get(b, [])
    if len(both) > 2 and not any(column.mapped for column in both) and (pair := _pair(columns, a, b, pairs)):
        columns[a].sort(key=lambda column: column.key != pair[0].key)
        columns[b].sort(key=lambda column: column.key != pair[1].key)


def _routers_beside_sites(columns: Columns) -> None:
    """Beside "A Site" and "Z Site", the columns "From" and "To", or "A Node" and "Z Node", hold routers."""
    if "a_router" in columns or "b_router" in columns or not (sites := _pair(columns, "a", "b", SITE_PAIRS)):
        return
    first = columns["a"][0], columns["b"][0]
    routers = _pair(columns, "a", "b", NODE_PAIRS) if first == sites else first
    if routers and not set(routers) & set(sites) and not any(column.mapped for column in first):
        for side, site, router in zip("ab", sites, routers, strict=True):
            columns[side], columns[f"{side}_router"] = [site], [router]
