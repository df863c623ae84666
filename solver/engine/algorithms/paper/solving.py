"""Solves a formulation, relaxed or in integers, adding its rows as they are violated."""

import random
from functools import partial
from itertools import takewhile

from solver.engine.algorithms.paper.flows import FlowModel
from solver.engine.algorithms.paper.formulations import Formulation
from solver.engine.algorithms.paper.rounding import Best, routing_of
from solver.engine.algorithms.paper.wavelengths import Continuity, first_fit
from solver.engine.audit import violations
from solver.engine.clock import Clock
from solver.engine.errors import InfeasibleError, OptionError, listing
from solver.engine.mathopt import Linear, Solution
from solver.engine.records import Routing

#: The price of a hop in a relaxation, in units of its objective. It keeps flows short and free of cycles.
_HOP_PRICE = 1e-4
#: CP-SAT's deterministic seconds for a solve that need not reach its optimum.
_BRIEF_WORK = 0.5


class Solver:
    """One formulation on its flow model. The relaxation's rows serve the integer program too."""

    def __init__(self, flows: FlowModel, formulation: Formulation, clock: Clock) -> None:
        self._flows = flows
        self._formulation = formulation
        self._clock = clock
        self._continuity: Continuity | None = None
        self._has_cut_rows = False

    def relax(self, rng: random.Random) -> Solution | None:
        """The optimal fractional flow, or the last one that was reached in time, if any was."""
        flows, formulation = self._flows, self._formulation
        # Prices that differ a little break the ties on which the simplex method would stall.
        price = formulation.unit * _HOP_PRICE
        hops = Linear({number: price * rng.uniform(1, 1.1) for number in flows.hops().terms})
        flows.minimize(formulation.objective + hops)
        latest = None
        while (solution := self._feasible(flows.relax(self._clock))).found:
            latest = solution
            if not self._add_rows(solution, integral=False):
                break
        return latest

    def optimum(self, best: Best) -> Routing | None:
        """An optimal integer routing, with few hops; None if time runs out. `best` sees all on the way."""
        flows, objective = self._flows, self._formulation.objective
        flows.minimize(objective)
        if (first := self._integer(best)) is None:
            return None
        solution, routing = first
        if objective.terms == flows.hops().terms:
            return routing
        flows.require(objective <= round(solution[objective]))
        flows.minimize(flows.hops())
        shorter = self._integer(best, hint=solution, work=_BRIEF_WORK)
        return shorter[1] if shorter and shorter[0][flows.hops()] < solution[flows.hops()] else routing

    def within_limits(self, best: Best) -> None:
        """Offer `best` a routing that keeps the limits, for when they are too tight for any draw."""
        self._flows.minimize(self._formulation.objective)
        work = _BRIEF_WORK
        while best.routing is None and not self._clock.expired:
            self._integer(best, work=work)
            work *= 4

    def _integer(
        self, best: Best, hint: Solution | None = None, work: float | None = None
    ) -> tuple[Solution, Routing] | None:
        """A solution that violates no row, and is optimal unless `work` ran out."""
        objective = self._formulation.objective
        solve = partial(
            self._flows.solve,
            self._clock,
            hint=hint,
            work=work,
            linearize=self._formulation.tight or hint is not None,
        )
        while (solution := self._feasible(solve())).found:
            routing = self._read(solution)
            best.offer(routing, self._clock)
            if solution.status == "optimal" and hint is None:
                # More rows can only raise the optimum, so the next solve need not prove this much again.
                self._flows.require(objective >= round(solution[objective]))
            if self._add_rows(solution, integral=True):
                continue
            if self._clock.expired:
                break
            if not (broken := violations(self._flows.problem, routing)):
                return solution, routing
            if self._continuity or not self._flows.problem.constraints.continuity:
                raise OptionError(f"The paper's algorithms cannot keep this limit; use search. {broken[0]}")
            self._continuity = Continuity(self._flows)
        return None

    def _read(self, solution: Solution) -> Routing:
        flows = self._flows
        routes = [next(iter(flows.paths(link, solution))) for link in flows.links]
        wavelengths = self._continuity.read(solution) if self._continuity else first_fit(flows.limits, routes)
        return routing_of(flows.limits, routes, wavelengths)

    def _add_rows(self, solution: Solution, integral: bool) -> bool:
        rows = self._formulation.violated(solution, self._clock, integral)
        for row in takewhile(lambda _: not self._clock.expired, rows):
            self._flows.require(row)
        self._has_cut_rows |= bool(rows)
        return bool(rows)

    def _feasible(self, solution: Solution) -> Solution:
        if solution.status != "infeasible":
            return solution
        limits = listing(self._flows.problem.limits)
        if self._formulation.promise and self._has_cut_rows:
            raise InfeasibleError(
                f"No routing{f' within {limits}' if limits else ''} survives every single failure, which "
                "is what survive requires. Use search for the routing that comes closest."
            )
        raise InfeasibleError(f"No routing of all the links fits within {limits}.")
