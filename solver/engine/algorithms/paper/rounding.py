"""RANDOM_k: draw routings from a fractional flow, and keep the one with the highest MCLC."""

import math
import random
from collections.abc import Mapping, Sequence

from solver.engine.algorithms.paper.flows import FlowModel, Route
from solver.engine.algorithms.paper.wavelengths import first_fit
from solver.engine.audit import violations
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.limits import Limits
from solver.engine.mathopt import Solution
from solver.engine.metrics.cuts import CutFinder
from solver.engine.records import Routing


def routing_of(limits: Limits, routes: Sequence[Route], wavelengths: Mapping[int, int]) -> Routing:
    links, fibers = limits.problem.links, limits.problem.fibers
    return Routing(
        {
            link.id: tuple(fibers[f].id for f in route)
            for link, route in zip(links, routes, strict=True)
            if route
        },
        {links[link].id: wavelength for link, wavelength in sorted(wavelengths.items()) if routes[link]},
    )


class Best:
    """The first routing of the highest MCLC, among those offered that keep every limit."""

    def __init__(self, flows: FlowModel) -> None:
        self._problem = flows.problem
        self._ceiling = int(flows.topology.stars.sum(axis=1).min())
        self.routing: Routing | None = None
        #: The routing's MCLC is at least this; exactly this, unless time ran out.
        self.mclc = 0

    @property
    def unbeatable(self) -> bool:
        return self.mclc == self._ceiling

    def offer(self, routing: Routing, clock: Clock) -> None:
        finder = CutFinder(self._problem, routing)
        mclc = 0 if self.routing is None else self.mclc
        try:
            if self.routing is not None and finder.smallest(0, mclc, clock) is not None:
                return
            while mclc < self._ceiling and finder.smallest(mclc, mclc, clock) is None:
                mclc += 1
        except OutOfTimeError:
            pass  # what has been proved so far still counts
        if (self.routing is None or mclc > self.mclc) and not violations(self._problem, routing):
            self.routing, self.mclc = routing, mclc


def round_flow(flows: FlowModel, solution: Solution, rounds: int, rng: random.Random, clock: Clock) -> Best:
    """The best of so many draws. The first one is made however late it is."""
    limits = flows.limits
    options = [_options(flows, link, solution) for link in flows.links]
    best = Best(flows)
    seen = set()
    for _ in range(rounds):
        if (routes := _draw(limits, options, rng)) is not None and routes not in seen:
            seen.add(routes)
            best.offer(routing_of(limits, routes, first_fit(limits, routes)), clock)
        if best.unbeatable or clock.expired or len(seen) == math.prod(map(len, options)):
            break
    return best


def _options(flows: FlowModel, link: int, solution: Solution) -> dict[Route, float]:
    """The paths of a link's flow that keep its length limit, which the flow keeps only on average."""
    limits = flows.limits
    return {
        route: amount
        for route, amount in flows.paths(link, solution).items()
        if route == limits.home[link]
        or (limits.allowed[link, list(route)].all() and not limits.too_long(link, route))
    }


def _draw(
    limits: Limits, options: Sequence[Mapping[Route, float]], rng: random.Random
) -> tuple[Route, ...] | None:
    """A path for each link, as likely as its flow, among those that the earlier links left room for.

    Where no limit binds, this is the paper's independent draw. None is a dead end.
    """
    free = limits.free.tolist()
    most = limits.problem.constraints.max_changes
    changes_left = math.inf if most is None else most
    routes: list[Route] = [()] * len(options)
    for link in sorted(range(len(options)), key=lambda link: (len(options[link]) > 1, rng.random())):
        home = limits.home[link]
        frozen = bool(home) and changes_left == 0
        amounts = ({home: 1.0} if limits.may_stay[link] else {}) if frozen else options[link]
        if not (fitting := [route for route in amounts if all(free[fiber] for fiber in route)]):
            return None
        routes[link] = route = rng.choices(fitting, [amounts[route] for route in fitting])[0]
        changes_left -= bool(home) and route != home
        for fiber in route:
            free[fiber] -= 1
    return tuple(routes)
