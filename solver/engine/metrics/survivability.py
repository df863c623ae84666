"""Measures a routing: its MCLC with a witness, and how many ways there are to reach it."""

from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.metrics.cuts import WORK_PER_SECOND, CutFinder
from solver.engine.metrics.mclc_program import isolating_cut, mclc_by_program
from solver.engine.metrics.weakest import MOST_SORTED, sort_cuts
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.results import Survivability

#: Budgets of work, past which MCLC is left to the integer program and the counts are given up.
FINDING_WORK = WORK_PER_SECOND
COUNTING_WORK = 20 * WORK_PER_SECOND
NEXT_SIZE_WORK = WORK_PER_SECOND // 2


def smallest_cut(problem: Problem, routing: Routing, clock: Clock) -> tuple[int, ...]:
    """The risk numbers of one smallest set of failures that disconnects the routers.

    Its size is the MCLC, exactly: when that cannot be had in time, this raises OutOfTimeError.
    """
    known = isolating_cut(problem, routing)
    try:
        smaller = CutFinder(problem, routing).smallest(0, max(len(known) - 1, 0), clock, FINDING_WORK)
    except OutOfTimeError:
        bounds = mclc_by_program(problem, routing, clock)
        if not bounds.exact:
            raise OutOfTimeError(
                f"Time ran out with MCLC known only to be between {bounds.low} and {len(bounds.witness)}. "
                "Raise the time limit."
            ) from None
        return bounds.witness
    return known if smaller is None else smaller


def measure(
    problem: Problem,
    routing: Routing,
    clock: Clock | None = None,
    witness: tuple[int, ...] | None = None,
    *,
    next_size: bool = True,
) -> Survivability:
    """Measure a routing. `witness` is its smallest cut, if the caller has found that already."""
    clock = clock or Clock()
    if witness is None:
        witness = smallest_cut(problem, routing, clock)
    finder = CutFinder(problem, routing)
    least = finder.listing(len(witness), clock, rows=MOST_SORTED, work=COUNTING_WORK)
    unavoidable, weakest = sort_cuts(problem, routing, finder, least, witness, clock)
    next_cuts = None
    if next_size and least.complete and least.work < NEXT_SIZE_WORK:
        larger = finder.listing(len(witness) + 1, clock, work=NEXT_SIZE_WORK)
        next_cuts = larger.count + least.doubled if larger.complete else None
    used = [problem.fibers[problem.fiber_number[name]] for route in routing.routes.values() for name in route]
    lengths = [fiber.km for fiber in used if fiber.km is not None]
    return Survivability(
        mclc=len(witness),
        witness=weakest[0].risks,
        min_cuts=least.count if least.complete else None,
        min_cuts_at_least=max(least.count, 1),
        unavoidable_cuts=unavoidable,
        next_cuts=next_cuts,
        weakest=weakest,
        down=problem.down(routing),
        total_km=round(sum(lengths), 3) if lengths else None,
        unmeasured_fibers=len({fiber.id for fiber in used if fiber.km is None}),
    )
