"""Finds the site at each end of a circuit, where NetBox names a site, a location or something that is neither."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.formats.documents import Site
from planner.formats.identifiers import Directory, folded, loose
from planner.formats.netbox.exports import Export, Exports
from planner.formats.records.raw import Cell
from planner.formats.report import listed, quoted
from planner.formats.tables.plant import is_provider_network

_SITE, _LOCATION, _NETWORK = "site", "location", "providernetwork"
_NO_SITES = {_NETWORK: "a provider's network", "region": "a region", "sitegroup": "a group of sites"}
_ALL_TERMINATIONS = 'the export of circuit terminations with "All Data"'


@dataclass(frozen=True, slots=True)
class End:
    #: The site's id, or else what NetBox calls the end. Blank where there is none.
    name: str
    #: What it is, if that is no site.
    instead: str = ""
    #: Why its site cannot be told.
    problem: str = ""


@dataclass(frozen=True, slots=True)
class Termination:
    export: Export
    number: int
    cells: Mapping[int, Cell]

    def text(self, key: str) -> str:
        return self.export.text(self.cells, key)

    @property
    def point(self) -> str:
        return self.text("terminationpoint") or self.text(_NETWORK) or self.text(_SITE)

    @property
    def kind(self) -> str:
        """Blank where the export does not show it."""
        if stated := self.text("terminationtype"):
            return folded(stated.replace(">", ".").replace("|", ".").rpartition(".")[2])
        return next((key for key in (_NETWORK, _LOCATION, _SITE) if self.text(key)), "")


class Terminations:
    def __init__(self, exports: Sequence[Export]) -> None:
        self._found: dict[tuple[str, str], list[Termination]] = defaultdict(list)
        for export in exports:
            for number, cells in export.body():
                end = Termination(export, number, cells)
                self._found[loose(end.text("circuit")), loose(end.text("side"))].append(end)

    def of(self, cid: str, provider: str, side: str) -> list[Termination]:
        """Return those that may be this end. Without a provider, a cid can fit several."""
        found = [
            end
            for end in self._found.get((loose(cid), side), ())
            if not provider or loose(end.text("provider")) in ("", loose(provider))
        ]
        return [
            end for end in found if (end.text("circuit"), end.text("provider")) == (cid, provider)
        ] or found


class Ends:
    def __init__(self, exports: Exports, sites: Sequence[Site], terminations: Terminations) -> None:
        self.exports = exports
        self.terminations = terminations
        self.sites = Directory.of_sites(sites)
        #: The ends that were taken for sites only because nothing says otherwise.
        self.guessed: set[str] = set()
        self._locations: dict[str, set[str]] = defaultdict(set)
        for export in () if exports.live else exports.locations:
            for _, row in export.body():
                self._locations[loose(export.text(row, "name"))].add(export.text(row, "site"))

    def find(self, cid: str, provider: str, side: str, name: str) -> End:
        """`name` is what the list of circuits shows for this side."""
        listed_ends = self.terminations.of(cid, provider, side)
        fitting = [end for end in listed_ends if loose(end.point) == loose(name)]
        if name and listed_ends and not fitting:
            there = listed_ends[0].export.sheet.row_place(listed_ends[0].number)
            again = "NetBox changed while it was read." if self.exports.live else "Export both lists again."
            return End(name, problem=f"differs from {quoted(listed_ends[0].point)} in {there}. {again}")
        if not name:
            return End("")
        found = {self._stated(end, provider) for end in fitting} or {self._by_name(name, provider)}
        if len(found) > 1:
            return End(name, problem=f"fits several terminations that differ. Give only {_ALL_TERMINATIONS}.")
        return found.pop()

    def _stated(self, end: Termination, provider: str) -> End:
        kind, name = end.kind, end.point
        if not kind:
            return self._by_name(name, provider)
        if kind == _SITE:
            return self._site(name)
        if kind != _LOCATION:
            return End(name, _NO_SITES.get(kind, f"of the kind {quoted(end.text('terminationtype'))}"))
        if site := end.text(_SITE):
            return self._site(site)
        if sites := self._locations.get(loose(name)):
            return self._one_of(name, sites)
        if self.exports.live:
            return End(name, problem="is a location that is not listed. Let the token's user view it.")
        return End(
            name,
            problem=f"is a location, and no file gives its site. Add {_ALL_TERMINATIONS}, or that of locations.",
        )

    def _by_name(self, name: str, provider: str) -> End:
        if sites := {*self._locations.get(loose(name), ()), *self.sites.matches(name)}:
            return self._one_of(name, sites)
        if is_provider_network(name, provider) and self.exports.sites:
            return End(name, _NO_SITES[_NETWORK])
        if self.exports.sites:
            return End(
                name,
                problem="is not among the sites. It may be a location or a provider's network: "
                f"add {_ALL_TERMINATIONS}.",
            )
        self.guessed.add(name)
        return End(name)

    def _one_of(self, name: str, sites: set[str]) -> End:
        if len(found := {self._site(site) for site in sites}) == 1:
            return found.pop()
        return End(name, problem=f"could be at any of {listed(sorted(sites))}. Add {_ALL_TERMINATIONS}.")

    def _site(self, name: str) -> End:
        found = self.sites.matches(name) if self.exports.sites else [name]
        if len(found) == 1:
            return End(found[0])
        advice = "Let the token's user view it." if self.exports.live else "Export all sites again."
        return End(name, problem=f"is not among the sites. {advice}")
