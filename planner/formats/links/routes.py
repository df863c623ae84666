"""Turns a route as people write it, by fibers or by sites, into the fibers from a link's `a` to its `b`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from planner.formats.documents import Fiber, Link, Network
from planner.formats.identifiers import Directory, end_pair, tidy
from planner.formats.records import lists, words
from planner.formats.records.row import Row
from planner.formats.report import Report, listed, quoted
from planner.formats.validation import route_fault

#: In the order in which they are tried, since an id may well hold one of the later ones.
_SEPARATORS = [
    re.compile(pattern)
    for pattern in (";", r"[|\n]", "<?[-=]{0,2}>|[→↔]", ",", r"\s[-–/]\s", r"\s", "[-–]", "/", r"[;,|\s]")
]
#: The fields that can hold a route or one hop of it, and what their steps are.
_ROUTE_FIELDS = {
    "route_fibers": "route_fibers",
    "fiber": "route_fibers",
    "route": "route",
    "route_sites": "route_sites",
    "site": "route_sites",
}


def split(raw: str, *directories: Directory) -> list[str]:
    """Split a list at the first separator that leaves only known ids, or else leaves the most."""
    if (items := lists.json_list(raw)) is not None:
        return items
    if (
        not any(directory.matches(raw) for directory in directories)
        and (items := lists.in_brackets(raw)) is not None
    ):
        if len(items) != 1:
            return items
        raw = items[0]
    best: list[str] = []
    best_share = -1.0
    for separator in _SEPARATORS:
        parts = [part for part in map(tidy, separator.split(raw)) if part]
        known = sum(any(directory.matches(part) for directory in directories) for part in parts)
        if known == len(parts):
            return parts
        if known / len(parts) > best_share:
            best, best_share = parts, known / len(parts)
    return best


class RouteResolver:
    """Resolves routes on one plant. What cannot be resolved is reported, here or by validation."""

    def __init__(self, plant: Network, left_out: Sequence[Fiber], report: Report) -> None:
        """A route over a fiber that was `left_out` is resolved like any other, and is taken away later."""
        self.report = report
        self.sites = Directory.of_sites(plant.sites)
        self._by_id = {fiber.id: fiber for fiber in (*left_out, *plant.fibers)}
        self.fibers = Directory.of_fibers(list(self._by_id.values()))
        self._between: dict[tuple[str, str], list[str]] = defaultdict(list)
        for fiber in plant.fibers:
            self._between[end_pair(fiber)].append(fiber.id)
        for fiber in left_out:
            self._between.setdefault(end_pair(fiber), [fiber.id])

    def with_route(self, link: Link, rows: Sequence[Row]) -> Link:
        """Give a link the route that these rows spell out, from the most exact field that is filled."""
        remarks: list[str] = []
        for field, steps_are in _ROUTE_FIELDS.items():
            steps, earlier = [], len(remarks)
            for raw in filter(None, (row.raw_text(field) for row in rows)):
                parts = split(raw, self.fibers, self.sites)
                known = all(self.fibers.matches(part) or self.sites.matches(part) for part in parts)
                if not known and (words.is_nothing(raw) or words.says_leased(raw) or link.a == link.b):
                    remarks.append(raw)
                else:
                    steps += parts
            if steps and link.a == link.b:
                return replace(link, route=tuple(steps))
            if steps and len(remarks) == earlier:
                link = replace(link, leased=link.leased or any(map(words.says_leased, remarks)))
                return self._routed(link, steps, steps_are, rows[0].place)
            if steps:
                self.report.warn(
                    rows[0].place,
                    f"part of this route is {quoted(remarks[-1])}, so the link has none on record.",
                )
                return replace(link, wavelength=None)
        if any(map(words.says_leased, remarks)):
            return replace(link, leased=True)
        if remarks and link.wavelength and not link.route:
            self.report.warn(
                rows[0].place, "the link has no route on record, so its wavelength was left out."
            )
            return replace(link, wavelength=None)
        return link

    def _routed(self, link: Link, steps: Sequence[str], field: str, place: str) -> Link:
        """`field` is the column that the steps came from, which may say what they are."""
        known_fibers = sum(bool(self.fibers.matches(step)) for step in steps)
        known_sites = sum(bool(self.sites.matches(step)) for step in steps)
        if field == "route" and known_fibers == known_sites == len(steps):
            route = self._either_way(link, steps, place)
        elif field == "route_sites" or (field == "route" and known_sites > known_fibers):
            route = self._by_sites(link, steps, place, self.report)
        else:
            route = self._by_fibers(link, steps, place)
        # Where the route has failed, its wavelength is no second problem.
        return replace(link, route=route, wavelength=link.wavelength if route else None)

    def _either_way(self, link: Link, steps: Sequence[str], place: str) -> tuple[str, ...]:
        by_fibers = self._by_fibers(link, steps, place)
        trial = Report()
        by_sites = self._by_sites(link, steps, place, trial)
        if not self._is_path(link, by_fibers):
            self.report.problems += trial.problems
            return by_sites
        if by_sites != by_fibers and self._is_path(link, by_sites):
            advice = 'Name its column "route_fibers" or "route_sites".'
            self.report.problem(
                place, f"the route {listed(steps)} is a path both as fibers and as sites. {advice}"
            )
        return by_fibers

    def _by_fibers(self, link: Link, steps: Sequence[str], place: str) -> tuple[str, ...]:
        route = tuple(self.fibers.resolve(step, place, self.report) for step in steps)
        return route[::-1] if not self._is_path(link, route) and self._is_path(link, route[::-1]) else route

    def _by_sites(self, link: Link, steps: Sequence[str], place: str, report: Report) -> tuple[str, ...]:
        stops = [self.sites.resolve(step, place, report) for step in steps]
        if unknown := [stop for stop in stops if stop not in self.sites.ids]:
            for stop in unknown:
                hint = report.suggestion(stop, self.sites.ids)
                report.problem(place, f"site {quoted(stop)} of the route is not in the plant.{hint}")
            return ()
        if link.a not in stops and link.b not in stops:
            stops = [link.a, *stops, link.b]
        elif stops[0] == link.b:
            stops.reverse()
        if (stops[0], stops[-1]) != (link.a, link.b):
            report.problem(
                place, f"the route {listed(steps)} does not join {quoted(link.a)} and {quoted(link.b)}."
            )
            return ()
        hops = [self._hop(here, there, place, report) for here, there in pairwise(stops)]
        return tuple(hops) if all(hops) else ()

    def _hop(self, here: str, there: str, place: str, report: Report) -> str:
        choices = self._between.get((min(here, there), max(here, there)), [])
        if len(choices) == 1:
            return choices[0]
        ends = f"{quoted(here)} and {quoted(there)}"
        if choices:
            cause = f"the route is ambiguous: the parallel fibers {listed(sorted(choices))} join {ends}."
            report.problem(place, f"{cause} List its fibers instead of its sites.")
        else:
            report.problem(place, f"the route is no path: no fiber joins {ends}.")
        return ""

    def _is_path(self, link: Link, route: tuple[str, ...]) -> bool:
        known = bool(route) and all(id_ in self._by_id for id_ in route)
        return known and route_fault(replace(link, route=route), self._by_id) is None
