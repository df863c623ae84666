"""Two of the engine's entry points: measure a routing, and find one."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

from solver.engine import audit, loading
from solver.engine.algorithms import feasible, paper, shortest
from solver.engine.algorithms.search import Search
from solver.engine.clock import Clock, run
from solver.engine.errors import OptionError, listing
from solver.engine.metrics.bound import upper_bound
from solver.engine.metrics.survivability import measure
from solver.engine.problem import Problem
from solver.engine.progress import Relay
from solver.engine.records import Routing
from solver.engine.results import Plan, Progress, Survivability

ALGORITHMS = ("search", "shortest", *paper.ALGORITHMS)
DEFAULT_TIME_LIMIT = 20.0

#: How long the last routing may still be measured once the limit has passed or a stop has come.
GRACE_SECONDS = 0.5


def evaluate(
    problem: Problem,
    routing: Routing,
    *,
    time_limit: float | None = None,
    stop: threading.Event | None = None,
) -> Survivability:
    """Measure a routing. MCLC is exact or OutOfTimeError is raised; counts may be left out."""
    problem.check_paths(routing)
    loading.to_measure()
    return run(lambda clock: measure(problem, routing, clock), time_limit, stop)


def check_options(algorithm: str, rounds: int | None, exact: bool) -> None:
    """Refuse an option that the algorithm would not use."""
    if algorithm not in ALGORITHMS:
        raise OptionError(f'There is no algorithm "{algorithm}". Choose {listing(ALGORITHMS, last="or")}.')
    if algorithm not in paper.ALGORITHMS and (exact or rounds is not None):
        option = "exact" if exact else "rounds"
        raise OptionError(
            f'The option "{option}" is for {listing(paper.ALGORITHMS)}, not for {algorithm}.', option
        )
    if exact and rounds is not None:
        raise OptionError('Choose "rounds" or "exact", not both.', "rounds")
    if rounds is not None and rounds < 1:
        raise OptionError(f"rounds must be at least 1, not {rounds}.")


def optimize(
    problem: Problem,
    algorithm: str = "search",
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    rounds: int | None = None,
    exact: bool = False,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Find a routing that keeps the problem's limits.

    At the time limit, when `stop` is set or at Ctrl-C, the best routing so far is returned.
    `progress` is called from the calling thread.

    >>> from solver.engine import Fiber, Link, Problem, optimize
    >>> ring = [Fiber("AB", "A", "B"), Fiber("BC", "B", "C"), Fiber("CA", "C", "A")]
    >>> plan = optimize(Problem(ring, [Link("east", "A", "B"), Link("west", "A", "B")]))
    >>> plan.survivability.mclc, plan.optimal, sorted(plan.routing.routes.values())
    (2, True, [('AB',), ('CA', 'BC')])
    """
    check_options(algorithm, rounds, exact)
    audit.refuse_clashes(problem)
    loading.to_search(problem.constraints.max_changes)
    relay = Relay(progress)
    return run(_Job(problem, algorithm, seed, rounds, exact, relay).plan, time_limit, stop, relay.tick)


class _Job:
    def __init__(
        self, problem: Problem, algorithm: str, seed: int, rounds: int | None, exact: bool, relay: Relay
    ) -> None:
        self._problem, self._algorithm, self._relay = problem, algorithm, relay
        self._seed, self._rounds, self._exact = seed, rounds, exact

    def plan(self, clock: Clock) -> Plan:
        problem = self._problem
        with clock.overtime(GRACE_SECONDS) as grace:
            bound = upper_bound(problem, clock)
            if bound == 0:
                feasible.refuse_unjoined(problem)
            if self._algorithm == "search":
                outcome = Search(problem, bound, self._seed, clock, grace, self._relay.report).run()
                routing, bound, reached = outcome.routing, outcome.upper_bound, outcome.seconds_to_mclc
                found = measure(problem, routing, grace, outcome.best.witness)
                if found.min_cuts is None and outcome.best.min_cuts < math.inf:
                    counted = int(outcome.best.min_cuts)
                    found = replace(found, min_cuts=counted, min_cuts_at_least=counted)
                fewest = outcome.min_cuts_optimal
            else:
                routing = self._route(clock)
                reached, fewest = clock.elapsed, False
                found = measure(problem, routing, grace)
        audit.insist(problem, routing, self._algorithm)
        return Plan(
            routing=routing,
            survivability=found,
            upper_bound=bound,
            min_cuts_optimal=fewest
            or (found.mclc == bound and found.min_cuts == (found.unavoidable_cuts or 1)),
            moved=audit.moved(problem.in_service, routing),
            seconds=clock.elapsed,
            seconds_to_mclc=reached,
            ended="interrupted" if clock.interrupted else "time_limit" if clock.expired else "finished",
            warnings=audit.warnings(problem, routing),
        )

    def _route(self, clock: Clock) -> Routing:
        if self._algorithm == "shortest":
            return shortest.route(self._problem, clock)
        return paper.route(
            self._problem,
            self._algorithm,
            rounds=self._rounds,
            exact=self._exact,
            seed=self._seed,
            clock=clock,
        )
