"""The routing algorithms of Lee, Modiano and Lee, "Cross-Layer Survivability in WDM-Based Networks"."""

import random
from contextlib import suppress
from dataclasses import replace

from solver.engine.algorithms.paper.flows import FlowModel
from solver.engine.algorithms.paper.formulations import FORMULATIONS
from solver.engine.algorithms.paper.rounding import round_flow
from solver.engine.algorithms.paper.solving import Solver
from solver.engine.clock import Clock
from solver.engine.errors import OptionError, OutOfTimeError, listing
from solver.engine.problem import Problem
from solver.engine.records import Routing

ALGORITHMS = tuple(FORMULATIONS)
DEFAULT_ROUNDS = 10

#: How long the flow that the time limit found may still be rounded.
_GRACE_SECONDS = 0.2


def route(
    problem: Problem, algorithm: str, *, rounds: int | None, exact: bool, seed: int, clock: Clock
) -> Routing:
    """Route every link by one of `ALGORITHMS`, within all the limits of the problem.

    With `exact` the result is an optimum of the integer program, and otherwise the best by MCLC of
    `rounds` draws from its relaxation. When the clock expires it is the best routing met so far.
    Raises InfeasibleError if the program has no solution, and OutOfTimeError if none was met.
    """
    if algorithm not in FORMULATIONS:
        raise OptionError(f"The paper has no algorithm {algorithm}. Choose {listing(ALGORITHMS, last='or')}.")
    if exact and rounds is not None:
        raise OptionError("Choose rounds or exact, not both: the integer program is not rounded.")
    if rounds is not None and rounds < 1:
        raise OptionError(f"The number of rounds must be 1 or more, not {rounds}.")

    rng = random.Random(seed)
    flows = FlowModel(_between_sites(problem), clock)
    formulation = FORMULATIONS[algorithm](flows)
    solver = Solver(flows, formulation, clock)
    if (relaxed := solver.relax(rng)) is None:
        raise OutOfTimeError(
            f"Time ran out before the relaxation of {algorithm} was solved. Allow more time."
        )
    with clock.overtime(_GRACE_SECONDS) as grace:
        best = round_flow(flows, relaxed, rounds or DEFAULT_ROUNDS, rng, grace)

    with suppress(OutOfTimeError):
        if not exact:
            solver.within_limits(best)
        elif (optimum := solver.optimum(best)) is not None:
            return optimum
    if best.routing is None or (exact and best.mclc < formulation.promise):
        raise OutOfTimeError(
            f"Time ran out before {algorithm} had a routing that it allows. Allow more time."
        )
    return best.routing


def _between_sites(problem: Problem) -> Problem:
    """The problem with one router for each group that links within a site join. It has the same cuts."""
    first = {router: node[0] for node in problem.nodes for router in node}
    links = [
        replace(link, a_router=first[link.routers[0]], b_router=first[link.routers[1]])
        for link in problem.links
        if link.a != link.b
    ]
    if len({router for link in links for router in link.routers}) < len(problem.nodes):
        stranded = set(problem.routers) - {
            r for link in problem.links if link.a != link.b for r in link.routers
        }
        apart = [router for node in problem.nodes if stranded.issuperset(node) for router in node]
        raise OptionError(
            f"No link joins {problem.called('router', apart)} to another site, which the paper's algorithms "
            "need. Use search."
        )
    return replace(problem, links=links, demands=())
