"""MCLC by the integer program M_MCLC: the cross-check, and the way out when cuts are large."""

import math
from dataclasses import dataclass

from solver.engine.clock import Clock
from solver.engine.cpsat import solve
from solver.engine.libraries import cp_model
from solver.engine.problem import Problem
from solver.engine.records import Routing


@dataclass(frozen=True)
class MclcBounds:
    """MCLC is at least `low` and at most the size of `witness`, a cut given as risk numbers."""

    low: int
    witness: tuple[int, ...]

    @property
    def exact(self) -> bool:
        return self.low == len(self.witness)


def mclc_by_program(problem: Problem, routing: Routing, clock: Clock) -> MclcBounds:
    """Split the routers in two, and fail the fewest risks that take down every link across."""
    model = cp_model.CpModel()
    fails = [model.new_bool_var("") for _ in problem.risks]
    far = {router: model.new_bool_var("") for router in problem.routers}
    for link in problem.working(routing):
        (a, b), hit = link.routers, [fails[risk] for risk in problem.link_risks(link, routing)]
        model.add_bool_or([far[a], ~far[b], *hit])
        model.add_bool_or([~far[a], far[b], *hit])
    if problem.site_failures:
        for side in (True, False):  # each side keeps a router whose own site stands
            kept = [model.new_bool_var("") for _ in problem.routers]
            model.add_bool_or(kept)
            for number, router in enumerate(problem.routers):
                model.add(far[router] == side).only_enforce_if(kept[number])
                model.add_implication(kept[number], ~fails[problem.router_risk(router)])
    else:
        model.add(far[problem.routers[0]] == 0)
        model.add_bool_or(far.values())
    model.minimize(sum(fails))

    witness = isolating_cut(problem, routing)
    status, solver = solve(model, clock, lp=2)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return MclcBounds(0, witness)
    found = tuple(risk for risk, variable in enumerate(fails) if solver.value(variable))
    return MclcBounds(
        math.ceil(solver.best_objective_bound - 1e-6), found if len(found) < len(witness) else witness
    )


def isolating_cut(problem: Problem, routing: Routing) -> tuple[int, ...]:
    """A cut that is quick to find: for the site where they are fewest, the fibers and leases that leave it."""
    exits: dict[str, set[int]] = {site: set() for site in problem.router_sites}
    for link in problem.links:
        if route := routing.routes.get(link.id):
            exits[link.a].add(problem.fiber_number[route[0]])
            exits[link.b].add(problem.fiber_number[route[-1]])
    for risk, link in enumerate(problem.leases, start=len(problem.fibers) + len(problem.risk_groups)):
        exits[link.a].add(risk)
        exits[link.b].add(risk)
    fewest = min(exits.values(), key=len)
    return tuple(sorted(fewest))
