"""Finds the header of a sheet, and what the sheet could list."""

import re
from dataclasses import dataclass
from itertools import islice

from planner.formats.records.headers import Columns, Headers
from planner.formats.records.raw import Cell, is_blank
from planner.formats.records.vocabulary import ROUTER_KEYS, Kind, words_of
from planner.formats.report import listed, quoted
from planner.formats.tables.body import header_texts
from planner.formats.tables.sheet import Sheet

ROUTE_FIELDS = {"route", "route_fibers", "route_sites"}

#: How many filled rows of titles and notes may stand above a header.
_HEADER_SEARCH_ROWS = 50
#: The words by which a title or a header speaks of each kind.
_WORDS = {
    Kind.SITES: {"site", "node", "pop", "location", "city", "cities"},
    Kind.FIBERS: {"fiber", "fibre", "span", "cable", "physical", "segment"},
    Kind.RISK_GROUPS: {"risk", "riskgroup", "srlg", "srg", "duct", "group"},
    Kind.LINKS: {"link", "iplink", "topology", "topologies", "logical", "lightpath", "ip", "l3", "router"},
    Kind.ROUTES: {"route", "routing", "path"},
    Kind.ROUTERS: {"router", "device", "equipment", "host"},
}
_NUMBER = re.compile(r"[0-9.,]+")
_COORDINATE_FIELDS = {"lat", "lon", "x", "y"}
_SIDES = {
    "From": "To",
    "Source": "Target",
    "Src": "Dst",
    "Start": "End",
    "Origin": "Destination",
    "Local": "Remote",
    "A": "Z",
}
_OTHER_SIDE = {a.lower(): b for a, b in [*_SIDES.items(), *((b, a) for a, b in _SIDES.items()), ("B", "A")]}

#: For each kind of table, the columns that each of its fields could be.
_Readings = dict[Kind, Columns]


@dataclass(frozen=True, slots=True)
class Layout:
    """A row that can be a sheet's header, with its columns under each reading that it allows."""

    sheet: Sheet
    number: int
    row: list[str]
    readings: _Readings

    @property
    def score(self) -> int:
        return max(map(len, self.readings.values()), default=0)

    def titled(self, kind: Kind) -> bool:
        return speaks_of(self.sheet.title, kind)


def find_layout(sheet: Sheet, headers: Headers) -> Layout | None:
    """Return the row that names the most fields, if some row names enough to read the sheet by."""
    best, widest = None, 0
    for number, cells in islice(sheet.rows.items(), _HEADER_SEARCH_ROWS):
        row = header_texts(cells)
        width = sum(not is_blank(cell) for cell in cells)
        if headers.count_known(row):
            layout = _layout(sheet, number, row, headers)
            # Beside a number, or below a row as wide, "A" and "B" are two sites and no header.
            like_data = width <= widest or any(_is_number(cell) for cell in cells)
            only_letters = layout.score <= 2 and any(len(text) == 1 for text in row)
            if layout.score > (best.score if best else 0) and not (like_data and only_letters):
                best = layout
                if headers.count_known(row) == width > 1:
                    break
        widest = max(widest, width)
    return best


def widest_row(sheet: Sheet) -> list[str]:
    """Return what is most likely the header of a sheet that has no known one."""
    rows = islice(sheet.rows.values(), _HEADER_SEARCH_ROWS)
    return list(filter(None, header_texts(max(rows, key=lambda row: sum(map(bool, row)), default=[]))))


def why_unreadable(sheet: Sheet, headers: Headers) -> str:
    if not sheet.rows:
        return "it is empty."
    row = widest_row(sheet)
    return missing_end(row, headers) or (
        f"no known format or header was found in {listed(row)}. "
        'A table of fibers or links needs columns for its two ends, such as "From" and "To". '
        'Name others with --column "HEADER=a" --column "HEADER=b".'
    )


def missing_end(row: list[str], headers: Headers) -> str | None:
    """Say which column a header lacks, if it has just one of the two ends."""
    columns = headers.match(row, Kind.FIBERS)
    if len(sides := columns.keys() & {"a", "b"}) != 1 or headers.count_known(row) < 2:
        return None
    header = columns[side := sides.pop()][0].header
    parts = re.split(r"([\W_]+)", header)
    at = next((index for index, part in enumerate(parts) if part.lower() in _OTHER_SIDE), None)
    other = "To" if side == "a" else "From"
    if at is not None:
        other = "".join([*parts[:at], _OTHER_SIDE[parts[at].lower()], *parts[at + 1 :]])
    return (
        f"it has the column {quoted(header)} for one end, but none for the other. "
        f'Add a column {quoted(other)}, or name it with --column "HEADER={"b" if side == "a" else "a"}".'
    )


def speaks_of(text: str, kind: Kind) -> bool:
    return bool(words_of(text) & _WORDS[kind])


def _is_number(cell: Cell) -> bool:
    return _NUMBER.fullmatch(str(cell).strip()) is not None


def _layout(sheet: Sheet, number: int, row: list[str], headers: Headers) -> Layout:
    found = {kind: headers.match(row, kind) for kind in Kind}
    possible = {
        Kind.FIBERS: {"a", "b"} <= found[Kind.FIBERS].keys(),
        Kind.LINKS: all(found[Kind.LINKS].keys() & {side, f"{side}_router"} for side in "ab"),
        Kind.NETWORK: {"network", "format"} <= found[Kind.NETWORK].keys(),
        Kind.ASSUMPTIONS: found[Kind.ASSUMPTIONS].keys() == {"assumption", "topology"},
        Kind.RISK_GROUPS: _may_list_risk_groups(found, sheet.title),
        Kind.ROUTES: _may_list_routes(found, sheet.title),
        Kind.SITES: _may_list_sites(found, sheet.title),
        Kind.ROUTERS: _may_list_routers(found, sheet.title),
    }
    return Layout(sheet, number, row, {kind: found[kind] for kind in possible if possible[kind]})


def _may_list_sites(found: _Readings, title: str) -> bool:
    """Any table can have an "ID" or a "Name", so something more must point to sites."""
    columns = found[Kind.SITES]
    naming = columns.get("id", []) + columns.get("name", [])
    if not naming:
        return False
    if columns.keys() & _COORDINATE_FIELDS or speaks_of(title, Kind.SITES):
        return True
    return speaks_of(naming[0].header, Kind.SITES) and "km" not in found[Kind.FIBERS]


def _may_list_routers(found: _Readings, title: str) -> bool:
    columns = found[Kind.ROUTERS]
    if not {"router", "site"} <= columns.keys():
        return False
    router = columns["router"][0]
    return bool(router.mapped) or router.key in ROUTER_KEYS or speaks_of(title, Kind.ROUTERS)


def _may_list_routes(found: _Readings, title: str) -> bool:
    columns = found[Kind.ROUTES]
    if "link" not in columns or not columns.keys() & {*ROUTE_FIELDS, "fiber", "site"}:
        return False
    # A bare "id" beside "fibers" is a risk group's.
    return columns["link"][0].key != "id" or "route" in columns or speaks_of(title, Kind.ROUTES)


def _may_list_risk_groups(found: _Readings, title: str) -> bool:
    named_so = "risk_groups" in found[Kind.FIBERS] or speaks_of(title, Kind.RISK_GROUPS)
    columns = found[Kind.RISK_GROUPS]
    has_members = "fibers" in columns or (named_so and bool(columns.keys() & {"groups", "parent"}))
    return "id" in columns and has_members and (named_so or not _may_list_routes(found, title))
