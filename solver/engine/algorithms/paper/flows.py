"""The multicommodity flow that all of the paper's formulations share: one unit for each lightpath."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solver.engine.clock import Clock
from solver.engine.errors import InfeasibleError, OutOfTimeError
from solver.engine.limits import KM_TOLERANCE, Limits
from solver.engine.mathopt import TOLERANCE, Floats, Linear, Program, Row, Solution, total
from solver.engine.metrics.logical import Topology
from solver.engine.problem import Problem

#: Fiber numbers, from a link's `a` to its `b`.
Route = tuple[int, ...]


class Arc(NamedTuple):
    """One direction of a fiber."""

    fiber: int
    tail: int
    head: int


class FlowModel(Program):
    """Constraint (5), that each link's flow is a path, with the limits of the problem as further rows."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        super().__init__()
        self.problem = problem
        self.limits = Limits(problem)
        self.topology = Topology(problem, problem.links)
        self.links = range(len(problem.links))
        self.risks = range(len(problem.risks))
        self._clock = clock
        self._arcs = [
            (Arc(fiber, a, b), Arc(fiber, b, a)) for fiber, (a, b) in enumerate(self.limits.fiber_ends)
        ]
        self._fibers_of: list[list[int]] = [[] for _ in self.risks]
        for fiber, risks in enumerate(problem.fiber_risks):
            for risk in risks:
                self._fibers_of[risk].append(fiber)
        #: Whether a link, by column, is still in the question after a risk, by row. It is not when the
        #: site of one of its own routers fails.
        self.matters = np.ones((len(self.risks), len(self.links)), dtype=np.bool_)
        for risk, star in zip(problem.node_risks, self.topology.stars, strict=True):
            if risk >= 0:
                self.matters[risk] &= ~star
        self._uses: dict[tuple[int, int], Linear] = {}
        #: For each link, the number of the variable on each arc that it may take. A leased link has none.
        self.flow = [self._path(link) for link in self.links]
        #: Whether a lightpath keeps its route, for those where a limit depends on it.
        self.stays: dict[int, Linear] = {}
        self._limit_channels()
        self._limit_lengths()
        self._limit_changes()

    def check_time(self) -> None:
        if self._clock.expired:
            raise OutOfTimeError("Time ran out while the flow model was being built. Allow more time.")

    def hops(self) -> Linear:
        return Linear({number: 1.0 for flow in self.flow for number in flow.values()})

    def on_fiber(self, link: int, fiber: int) -> Linear:
        flow = self.flow[link]
        return Linear({flow[arc]: 1.0 for arc in self._arcs[fiber] if arc in flow})

    def uses(self, link: int, risk: int) -> Linear:
        """Whether the risk drops the link's lightpath."""
        if (own := self.problem.links[link]).leased:
            return Linear(constant=float(risk in self.problem.own_risks[own.id]))
        if risk < len(self._arcs) or not self._fibers_of[risk]:
            return self.on_fiber(link, risk) if self._fibers_of[risk] else Linear()
        if (link, risk) not in self._uses:
            on_fibers = [self.on_fiber(link, fiber) for fiber in self._fibers_of[risk]]
            if self._is_site(risk):
                used = 0.5 * total(on_fibers)  # a path that crosses a site takes two of its fibers
            else:
                used = self.binary()
                for on_fiber in on_fibers:
                    self.require(on_fiber <= used)
            self._uses[link, risk] = used
        return self._uses[link, risk]

    def load(self, risk: int, weights: Sequence[float]) -> Linear:
        """The summed weight of the links that the risk drops."""
        self.check_time()
        return total(weights[link] * self.uses(link, risk) for link in self._mattering(risk, self.links))

    def lost(self, risk: int, links: Iterable[int]) -> Linear:
        """How many of these links the risk drops."""
        return total(self.uses(link, risk) for link in self._mattering(risk, links))

    def usage(self, solution: Solution) -> Floats:
        """The value of `uses` in a solution, for each risk by row and link by column."""
        usage = np.zeros(self.matters.shape)
        for link in self.links:
            for arc, amount in self._support(link, solution).items():
                usage[arc.fiber, link] += amount
        for risk in self.risks[len(self._arcs) :]:
            on_fibers = usage[self._fibers_of[risk]]
            usage[risk] = (
                on_fibers.sum(axis=0) / 2 if self._is_site(risk) else on_fibers.max(axis=0, initial=0)
            )
        for link, own in enumerate(self.problem.links):
            if own.leased:
                usage[list(self.problem.own_risks[own.id]), link] = 1
        return usage * self.matters

    def paths(self, link: int, solution: Solution) -> dict[Route, float]:
        """The link's flow as simple paths and their amounts. Any cycles are left out."""
        if not self.flow[link] or (link in self.stays and solution[self.stays[link]] > 1 - TOLERANCE):
            return {self.limits.home[link]: 1.0}
        left = self._support(link, solution)
        paths: dict[Route, float] = {}
        while path := _fewest_hops(left, *self.limits.link_ends[link]):
            amount = min(left[arc] for arc in path)
            paths[tuple(arc.fiber for arc in path)] = amount
            for arc in path:
                left[arc] -= amount
            left = {arc: rest for arc, rest in left.items() if rest > TOLERANCE}
        return paths

    def _support(self, link: int, solution: Solution) -> dict[Arc, float]:
        arcs, first = list(self.flow[link]), next(iter(self.flow[link].values()), 0)
        amounts = solution.values[first : first + len(arcs)]
        return {arcs[number]: float(amounts[number]) for number in np.flatnonzero(amounts > TOLERANCE / 100)}

    def _is_site(self, risk: int) -> bool:
        return self.problem.risk_record(risk)[0] == "site"

    def _mattering(self, risk: int, links: Iterable[int]) -> list[int]:
        matters = self.matters[risk].tolist()
        return [link for link in links if matters[link]]

    def _home_arcs(self, link: int) -> list[Arc]:
        """The arcs of the lightpath in service, if it may stay."""
        at, arcs = self.limits.link_ends[link][0], []
        for fiber in self.limits.home[link] if self.limits.may_stay[link] else ():
            arcs += [arc for arc in self._arcs[fiber] if arc.tail == at]
            at = arcs[-1].head
        return arcs

    def _path(self, link: int) -> dict[Arc, int]:
        self.check_time()
        if self.problem.links[link].leased:
            return {}
        source, sink = self.limits.link_ends[link]
        both_ways = (arc for fiber in np.flatnonzero(self.limits.allowed[link]) for arc in self._arcs[fiber])
        onward = (arc for arc in both_ways if arc.head != source and arc.tail != sink)
        arcs = list(dict.fromkeys([*onward, *self._home_arcs(link)]))
        if not _fewest_hops(arcs, source, sink):
            own = self.problem.links[link]
            why = "is pinned to a route that breaks" if self.limits.pinned[link] else "has no route within"
            raise InfeasibleError(f"Link {own.id}, from {own.a} to {own.b}, {why} the plant and its limits.")
        flow = dict(zip(arcs, self.variables(len(arcs), high=1, integer=True), strict=True))
        outflow: dict[int, dict[int, float]] = defaultdict(dict)
        for arc, number in flow.items():
            outflow[arc.tail][number] = 1.0
            outflow[arc.head][number] = -1.0
        for site, terms in outflow.items():
            supply = (site == source) - (site == sink)
            self.require(Row(terms, supply, supply))
        return flow

    def _limit_channels(self) -> None:
        for fiber in np.flatnonzero(self.limits.free < len(self.links)).tolist():
            self.check_time()
            self.require(self.lost(fiber, self.links) <= float(self.limits.free[fiber]))

    def _limit_lengths(self) -> None:
        km = self.limits.km.tolist()
        for link in np.flatnonzero(np.isfinite(self.limits.reach)).tolist():
            flow = self.flow[link]
            length = Linear(
                {number: km[arc.fiber] for arc, number in flow.items() if km[arc.fiber] < math.inf}
            )
            self.require(length <= float(self.limits.reach[link]) + KM_TOLERANCE)
            for arc in self._home_arcs(link):
                if km[arc.fiber] == math.inf:
                    self.require(Linear({flow[arc]: 1.0}) <= self._stays(link))

    def _limit_changes(self) -> None:
        if (most := self.problem.constraints.max_changes) is not None:
            working = [link for link in self.links if self.limits.home[link]]
            staying = total(self._stays(link) for link in working if self.limits.may_stay[link])
            self.require(staying >= len(working) - most)

    def _stays(self, link: int) -> Linear:
        if link not in self.stays:
            self.stays[link] = self.binary()
            for arc in self._home_arcs(link):
                self.require(self.stays[link] <= Linear({self.flow[link][arc]: 1.0}))
        return self.stays[link]


def _fewest_hops(arcs: Iterable[Arc], source: int, sink: int) -> list[Arc]:
    """A shortest path over these arcs, which is empty if there is none."""
    leaving = defaultdict(list)
    for arc in arcs:
        leaving[arc.tail].append(arc)
    path_to: dict[int, list[Arc]] = {source: []}
    queue = [source]
    for site in queue:
        for arc in leaving[site]:
            if arc.head not in path_to:
                path_to[arc.head] = [*path_to[site], arc]
                queue.append(arc.head)
    return path_to.get(sink, [])
