"""NetBox's tables, and how they are told from other people's."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from planner.formats.context import Context
from planner.formats.records import cells
from planner.formats.records.raw import Cell, shown
from planner.formats.records.vocabulary import Kind, header_key
from planner.formats.sources import NetBoxOptions
from planner.formats.tables.body import header_texts
from planner.formats.tables.kinds import evident_kind
from planner.formats.tables.layout import Layout, find_layout
from planner.formats.tables.sheet import Sheet

_HEADER_SEARCH_ROWS = 10
_CIRCUIT = {"circuitid", "sidea", "sidez"}
_USUAL_CIRCUIT = _CIRCUIT | {"provider", "type", "status"}


@dataclass(frozen=True)
class Export:
    """One of NetBox's lists, below its header in row `number`."""

    sheet: Sheet
    number: int

    @cached_property
    def header(self) -> list[str]:
        return header_texts(self.sheet.rows[self.number])

    @cached_property
    def indexes(self) -> dict[str, int]:
        """Where each header key stands first. A custom field of the same name comes after NetBox's own."""
        return {header_key(text): index for index, text in reversed(list(enumerate(self.header))) if text}

    def body(self) -> Iterator[tuple[int, dict[int, Cell]]]:
        top = self.sheet.rows[self.number]
        return (
            (number, dict(enumerate(row)))
            for number, row in self.sheet.rows.items()
            if number > self.number and row != top
        )

    def text(self, row: Mapping[int, Cell], key: str) -> str:
        """Return a cell by the key of its header. NetBox shows a dash for a blank."""
        cell = row.get(self.indexes.get(key, -1), "")
        try:
            text = cells.text(cell)
        except cells.CellError:
            text = shown(cell)
        return "" if text in ("—", "–", "-") else text

    def with_header(self, header: Sequence[str]) -> "Export":
        """Joined files repeat their header, so it is replaced wherever it stands."""
        old, new = self.sheet.rows[self.number], list[Cell](header)
        rows = {number: new if row == old else row for number, row in self.sheet.rows.items()}
        return Export(replace(self.sheet, rows=rows), self.number)

    def custom(self, built_in: frozenset[str]) -> list[int]:
        """Return where the custom fields stand."""
        own = {self.indexes[key] for key in built_in & self.indexes.keys()}
        return [index for index, text in enumerate(self.header) if header_key(text) and index not in own]


@dataclass(slots=True)
class Exports:
    """All that one import has of a NetBox."""

    circuits: list[Export] = field(default_factory=list)
    sites: list[Export] = field(default_factory=list)
    terminations: list[Export] = field(default_factory=list)
    locations: list[Export] = field(default_factory=list)
    #: They came from the API, so no file is to blame for what they lack.
    live: bool = False

    def takes(self, sheet: Sheet, context: Context) -> bool:
        """Keep a sheet that means something only beside NetBox's circuits."""
        if context.subject is not Kind.FIBERS:
            return False
        title = header_key(sheet.title)
        for number in islice(sheet.rows, _HEADER_SEARCH_ROWS):
            export = Export(sheet, number)
            keys = export.indexes.keys()
            if keys >= {"circuit", "side"} and keys & {"terminationpoint", "providernetwork"}:
                self.terminations.append(export)
            elif keys >= {"name", "site"} and (keys >= {"racks", "facility"} or "netboxlocations" in title):
                self.locations.append(export)
            elif keys >= {"name", "facility", "region", "tenant"} and not find_layout(sheet, context.headers):
                self.sites.append(export)
            else:
                continue
            return True
        return False

    def claim(self, layouts: Sequence[Layout], context: Context, *, has_plant: bool) -> list[Layout]:
        """Take NetBox's circuits and sites from among the tables of an import, and return the others."""
        if context.subject is not Kind.FIBERS:
            return list(layouts)
        announced = bool(self.terminations or self.locations) or context.options.netbox != NetBoxOptions()
        circuits = [layout for layout in layouts if _lists_circuits(layout, announced)]
        others = [layout for layout in layouts if not any(layout is found for found in circuits)]
        sites = [layout for layout in others if _lists_sites(layout)]
        others = [layout for layout in others if not any(layout is found for found in sites)]
        # Beside somebody's own plant, a list of circuits may as well be the links that ride it.
        mixed = has_plant or any(evident_kind(layout) in (Kind.FIBERS, Kind.SITES) for layout in others)
        if not circuits or (mixed and not announced):
            return list(layouts)
        self.circuits += (Export(layout.sheet, layout.number) for layout in circuits)
        self.sites += (Export(layout.sheet, layout.number) for layout in sites)
        return others


def _lists_circuits(layout: Layout, announced: bool) -> bool:
    keys = set(map(header_key, layout.row))
    telling = announced or keys >= _USUAL_CIRCUIT or "netbox" in header_key(layout.sheet.title)
    return keys >= _CIRCUIT and (telling or keys >= {"provider", "tenant"}) and not layout.titled(Kind.LINKS)


def _lists_sites(layout: Layout) -> bool:
    keys, columns = set(map(header_key, layout.row)), layout.readings.get(Kind.SITES)
    if columns is None or Kind.FIBERS in layout.readings:
        return False
    if "name" not in keys:
        return keys >= {"facility", "tenant"} or "netboxsites" in header_key(layout.sheet.title)
    has_own_ids = any(column.key != "id" and not column.mapped for column in columns.get("id", ()))
    plain = evident_kind(layout) is Kind.SITES and not has_own_ids and "router" not in columns
    return plain or bool(keys & {"slug", "facility"})
