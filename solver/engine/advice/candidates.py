"""Draws the additions that are worth trying from the minimum cuts of a routing."""

import math
import random
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice, product

from solver.engine.advice.additions import Addition, Surveyor
from solver.engine.advice.replanning import Trial
from solver.engine.clock import Clock
from solver.engine.libraries import nx
from solver.engine.metrics.bound import plant_cuts
from solver.engine.metrics.cuts import WORK_PER_SECOND, CutFinder, dark_fibers, parts
from solver.engine.problem import Problem

_MOST_LISTED = 100_000
_ROUTING_CUTS, _PLANT_CUTS = 120, 40
#: A cut that every routing has counts as this many others, since nothing but an addition removes it.
_BINDING = 10
#: Lengths are estimated for this many pairs of sites, to choose among those that mend as much.
_MOST_SURVEYED = 150

Pair = tuple[str, str]


class Candidates:
    """Pairs of routers and of sites, each scored by the minimum cuts that a new link or fiber could mend."""

    def __init__(self, trial: Trial, surveyor: Surveyor, rng: random.Random, clock: Clock) -> None:
        problem, routing = trial.problem, trial.routing
        self._problem, self._surveyor = problem, surveyor
        self._links, self._fibers, self._apart = Counter[Pair](), Counter[Pair](), Counter[Pair]()
        unavoidable = _sample(plant_cuts(problem), trial.mclc, _PLANT_CUTS, rng, clock)
        others = _sample(CutFinder(problem, routing), trial.mclc, _ROUTING_CUTS, rng, clock)
        ends = {end for cut in unavoidable for name in dark_fibers(problem, cut) for end in self._ends(name)}
        self._landings = sorted({*problem.router_sites, *ends})
        for cut in dict.fromkeys([*unavoidable, *others, trial.best.witness]):
            if not clock.expired:
                self._score(cut, parts(problem, routing, cut))

    def singles(self, each: int) -> list[Addition]:
        """Up to `each` links and as many fibers, the likeliest first and the two kinds in turn."""
        links = self._choose([(Addition("link", *pair), n) for pair, n in self._links.most_common()], each)
        fibers = self._choose([(Addition("fiber", *pair), n) for pair, n in self._fibers.most_common()], each)
        places = [*enumerate(links), *enumerate(fibers)]
        return [addition for _, addition in sorted(places, key=lambda place: place[0])]

    def doubles(self, most: int) -> list[tuple[Addition, Addition]]:
        """Links on fibers of their own, which mend a cut even where neither would alone."""
        links = self._choose([(Addition("link", *pair), n) for pair, n in self._apart.most_common()], most)
        site_of = self._problem.site_of
        return [(Addition("fiber", site_of[link.a], site_of[link.b]), link) for link in links]

    def _choose(self, scored: list[tuple[Addition, int]], most: int) -> list[Addition]:
        """Those that mend the most, and a few that mend the most for their length."""
        scores = dict(scored[:_MOST_SURVEYED])
        lengths = {addition: self._surveyor.km(addition) for addition in scores}
        km = {addition: math.inf if length is None else length + 1 for addition, length in lengths.items()}
        strongest = sorted(scores, key=lambda addition: (-scores[addition], km[addition]))
        cheapest = sorted(strongest, key=lambda addition: km[addition] / scores[addition])
        return list(dict.fromkeys([*strongest[: most - most // 3], *cheapest]))[:most]

    def _ends(self, fiber: str) -> Pair:
        found = self._problem.fibers[self._problem.fiber_number[fiber]]
        return _pair(found.a, found.b)

    def _score(self, cut: tuple[int, ...], groups: list[list[str]]) -> None:
        problem, site_of = self._problem, self._problem.site_of
        part_of = {router: number for number, group in enumerate(groups) for router in group}
        standing = (link for link in problem.links if part_of.keys() >= {*link.routers})
        across = [link for link in standing if part_of[link.routers[0]] != part_of[link.routers[1]]]
        dark = dark_fibers(problem, cut)
        side_of = _plant_sides(problem, dark)
        for one, other in combinations(groups, 2):
            for a, b in product(one, other):
                if site_of[a] != site_of[b]:
                    self._apart[_pair(a, b)] += 1
                if side_of[site_of[a]] == side_of[site_of[b]]:
                    self._links[_pair(a, b)] += _BINDING if len(across) <= len(cut) else 1
        # A link across the cut survives it on a fiber of its own, or on one beside a fiber that failed.
        beside = {_pair(link.a, link.b) for link in across if link.needs_route} | set(map(self._ends, dark))
        self._fibers.update(sorted(beside))
        if len(sides := {side_of[site_of[router]] for router in part_of}) > 1:
            for a, b in combinations([site for site in self._landings if side_of[site] in sides], 2):
                if side_of[a] != side_of[b]:
                    self._fibers[a, b] += _BINDING


def _pair(a: str, b: str) -> Pair:
    return (a, b) if a < b else (b, a)


def _plant_sides(problem: Problem, dark: set[str]) -> dict[str, int]:
    """For each site, the number of the part of the plant that it is in without these fibers."""
    plant: nx.Graph[str] = nx.Graph((fiber.a, fiber.b) for fiber in problem.fibers if fiber.id not in dark)
    plant.add_nodes_from(problem.sites)
    return {site: number for number, side in enumerate(nx.connected_components(plant)) for site in side}


def _sample(
    finder: CutFinder, size: int, most: int, rng: random.Random, clock: Clock
) -> list[tuple[int, ...]]:
    """Up to `most` cuts of this size, as risk numbers."""

    def every() -> Iterator[tuple[int, ...]]:
        for row in finder.listing(size, clock, rows=_MOST_LISTED, work=WORK_PER_SECOND).sets.tolist():
            yield from product(*(finder.classes[number] for number in row))

    cuts = list(islice(every(), _MOST_LISTED))
    return [tuple(sorted(cut)) for cut in rng.sample(cuts, min(most, len(cuts)))]
