"""The sets of failures that disconnect a routed topology: the smallest, or all of one size."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.kernels import cuts, odds
from solver.engine.kernels.branching import ABANDONED, BUDGET, WORK, Layer, Walk, new_walk
from solver.engine.kernels.compiler import Bools, Ints, IntTable, int_table, ints
from solver.engine.kernels.graphs import graph_of, pack
from solver.engine.problem import Problem
from solver.engine.records import Link, Routing

#: Work is counted in links looked at, so that a budget, unlike a clock, gives the same answer
#: every time. One core does roughly this much in a second.
WORK_PER_SECOND = 100_000_000
UNLIMITED = 2**62


@dataclass(frozen=True)
class Listing:
    """The disconnecting sets that have one risk from each of some number of `CutFinder.classes`."""

    #: Rows of class numbers; only the first of them unless `whole`.
    sets: IntTable
    #: How many sets of risks that is; a lower bound unless `complete`.
    count: int
    #: How many more sets, one risk larger, come from taking two risks of one of the classes.
    doubled: int
    complete: bool
    whole: bool
    work: int


class Web(NamedTuple):
    """A graph whose edges fail with some risks. Its first nodes hold routers, and must stay joined."""

    ends: Sequence[tuple[int, int]]
    risks: Sequence[Sequence[int]]
    #: For each of those first nodes, the failure of its site, or -1.
    node_risks: Sequence[int]


def web_of(problem: Problem, links: Sequence[Link], risks: Sequence[Sequence[int]]) -> Web:
    """Some of the topology's links, each of which fails with its `risks`."""
    return Web([problem.nodes_of(link) for link in links], risks, problem.node_risks)


def layer_of(web: Web, class_of: Sequence[int]) -> Layer:
    """The web as the kernels take it, with each risk under the number of its class."""
    routers = len(web.node_risks)
    nodes = max([routers, *(max(pair) + 1 for pair in web.ends)])
    classes_of = [sorted({class_of[risk] for risk in own}) for own in web.risks]
    edges_of: list[list[int]] = [[] for _ in range(max(class_of, default=-1) + 1)]
    for edge, own in enumerate(classes_of):
        for number in own:
            edges_of[number].append(edge)
    node_risk = ints(nodes, -1)
    node_risk[:routers] = [class_of[risk] if risk >= 0 else -1 for risk in web.node_risks]
    graph, order = graph_of(nodes, web.ends), ints(routers)
    cuts.order_routers(graph, order, ints(nodes))
    return Layer(graph, pack(classes_of), pack(edges_of), node_risk, order)


class CutFinder:
    """Answers questions about the cuts of one routing.

    Risks that take down the very same links form one of `classes`, and the search runs over those.
    With `merge=False` each risk is a class of its own, with its own number. The cost of size k is
    about (routers) × (classes on a short logical path)^k.
    """

    def __init__(self, problem: Problem, routing: Routing, *, merge: bool = True) -> None:
        links = problem.working(routing)
        self._index(problem, web_of(problem, links, [problem.link_risks(k, routing) for k in links]), merge)

    @classmethod
    def over(cls, problem: Problem, web: Web, *, merge: bool) -> Self:
        """Ask the same questions of any graph that joins the routers, such as the plant itself."""
        finder = cls.__new__(cls)
        finder._index(problem, web, merge)
        return finder

    def _index(self, problem: Problem, web: Web, merge: bool) -> None:
        effects: list[list[int]] = [[] if merge else [-1 - risk] for risk in range(len(problem.risks))]
        for edge, own in enumerate(web.risks):
            for risk in own:
                effects[risk].append(edge)
        for risk in set(web.node_risks) - {-1}:  # a router's site also takes the router out of the question
            effects[risk].append(-1 - risk)
        numbers: dict[tuple[int, ...], int] = {}
        class_of = [numbers.setdefault(tuple(effect), len(numbers)) for effect in effects]
        #: The numbers of the risks in each class.
        self.classes: list[list[int]] = [[] for _ in numbers]
        for risk, number in enumerate(class_of):
            self.classes[number].append(risk)
        self._layer = layer_of(web, class_of)

    def _walk(self, deepest: int, work: int) -> Walk:
        walk = new_walk(self._layer, deepest)
        walk.state[BUDGET] = work
        return walk

    def smallest(
        self, at_least: int, at_most: int, clock: Clock, work: int = UNLIMITED
    ) -> tuple[int, ...] | None:
        """The risk numbers of a smallest cut, or None if every cut is larger than `at_most`.

        The caller knows that no cut is smaller than `at_least`. Raises OutOfTimeError when the
        clock or the work budget runs out first.
        """
        walk, found = self._walk(at_most, work), int_table(1, at_most + 1)
        for size in range(at_least, at_most + 1):
            count = cuts.find_cuts(self._layer, walk, size, 1, found, clock.flag)
            if count == ABANDONED:
                raise OutOfTimeError(f"Time ran out with MCLC known only to be at least {size}.")
            if count:
                return tuple(sorted(self.classes[number][0] for number in found[0] if number >= 0))
        return None

    def listing(self, size: int, clock: Clock, *, rows: int = 0, work: int = UNLIMITED) -> Listing:
        """Count the sets of `size` different classes that disconnect, minimal or not; keep `rows` of them."""
        walk, found, totals = self._walk(size, work), np.empty((rows, size), dtype=np.int64), np.zeros(3)
        copies = np.array([len(members) for members in self.classes], dtype=np.float64)
        complete = cuts.count_cuts(self._layer, walk, size, copies, found, totals, clock.flag)
        complete &= bool(totals.max() < 2**52)  # beyond that a float no longer counts by halves
        return Listing(
            sets=found[: int(totals[cuts.LISTED])].copy(),
            count=int(totals[cuts.SETS]),
            doubled=int(totals[cuts.DOUBLED]),
            complete=complete,
            whole=complete and bool(totals[cuts.LISTED] <= rows),
            work=int(walk.state[WORK]),
        )

    def chance(self, chances: Sequence[float], depth: int, clock: Clock, work: int) -> float:
        """A quick estimate of the probability of an outage, from each risk's and the cuts of up to `depth`.

        It is infinite if the clock or the work budget runs out.
        """
        joint = np.array([sum(chances[risk] for risk in members) for members in self.classes])
        total = odds.weigh(self._layer, self._walk(depth, work), joint + odds.LEAST_CHANCE, depth, clock.flag)
        return math.inf if total == ABANDONED else total

    def disconnecting(self, sets: IntTable, clock: Clock) -> Bools | None:
        """Which rows of class numbers disconnect the routers, or None if the clock runs out."""
        marks = np.zeros(len(sets), dtype=np.bool_)
        return marks if cuts.mark_cuts(self._layer, self._walk(0, 0), sets, marks, clock.flag) else None

    def isolating(self, sets: IntTable, routers: Sequence[int], clock: Clock) -> Ints:
        """How many routers each row leaves outside the largest part; 0 for those that time does not reach.

        `routers` says how many each node holds.
        """
        counts, weights = ints(len(sets)), np.array(routers, dtype=np.int64)
        cuts.count_isolated(self._layer, self._walk(0, 0), sets, weights, counts, clock.flag)
        return counts


def dark_fibers(problem: Problem, failed: Iterable[int]) -> set[str]:
    """The ids of the fibers that these risks, given by number, take down."""
    return {fiber for risk in failed for fiber in problem.risk_fibers[risk]}


def surviving(problem: Problem, routing: Routing, failed: Iterable[int]) -> list[Link]:
    """The links that are still up when these risks fail."""
    failed = set(failed)
    dark = dark_fibers(problem, failed)
    return [
        link
        for link in problem.working(routing)
        if dark.isdisjoint(routing.routes.get(link.id, ())) and failed.isdisjoint(problem.own_risks[link.id])
    ]


def parts(problem: Problem, routing: Routing, failed: Iterable[int]) -> list[list[str]]:
    """The groups of routers that stay joined when these risks fail, the largest first."""
    failed = set(failed)
    standing = (router for router in problem.routers if problem.router_risk(router) not in failed)
    return parts_over(standing, surviving(problem, routing, failed))


def parts_over(routers: Iterable[str], links: Iterable[Link]) -> list[list[str]]:
    """The groups of these routers that links among them join, the largest first."""
    group = {router: [router] for router in routers}
    for link in links:
        a, b = link.routers
        small, large = sorted((group[a], group[b]), key=len)
        if small is not large:
            large += small
            group.update(dict.fromkeys(small, large))
    return sorted({id(part): sorted(part) for part in group.values()}.values(), key=lambda p: (-len(p), p))
