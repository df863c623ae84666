"""The entry point: the best plan for each number of moves."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from solver.engine import audit, loading
from solver.engine.algorithms import feasible
from solver.engine.algorithms.scales import Point
from solver.engine.clock import Clock, run
from solver.engine.curve.stages import UNHURRIED, improving, recommend, stage_of, warnings_of
from solver.engine.curve.tracing import Tracing
from solver.engine.limits import Limits
from solver.engine.metrics.bound import upper_bound
from solver.engine.metrics.failures import FailureRates
from solver.engine.metrics.survivability import smallest_cut
from solver.engine.optimizer import DEFAULT_TIME_LIMIT, GRACE_SECONDS
from solver.engine.problem import Problem
from solver.engine.progress import Relay
from solver.engine.records import Routing
from solver.engine.results import Progress, Stage, Tradeoff

#: The share of the time limit in which to find the plans. The rest is for measuring them.
_TRACING_SHARE = 0.7
#: In less time than this, a plan's downtime would be little more than a guess.
_SHORTEST_MEASURING = 0.25
_THREADS = 2


def tradeoff(
    problem: Problem,
    *,
    failures: FailureRates | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Tradeoff:
    """Find the best plan for each number of moves, by MCLC and then by downtime, within the problem's limits.

    `failures` is `FailureRates.usual` by default. At the time limit, when `stop` is set or at Ctrl-C, the
    best curve so far is returned. `progress` is called from the calling thread.

    >>> from solver.engine import Fiber, Link, Problem, Routing, tradeoff
    >>> ring = [Fiber("AB", "A", "B", 100), Fiber("BC", "B", "C", 80), Fiber("CA", "C", "A", 60)]
    >>> links = [Link("east", "A", "B", pinned=True), Link("west", "A", "B")]
    >>> curve = tradeoff(Problem(ring, links, in_service=Routing({"east": ("AB",), "west": ("AB",)})))
    >>> plan = curve.plans[curve.recommended]
    >>> plan.moved, plan.survivability.mclc, round(curve.in_service.downtime_minutes), curve.fewest_moves_proved
    (('west',), 2, 144, True)
    """
    audit.refuse_clashes(problem)
    loading.to_trace()
    relay = Relay(progress)
    job = _Job(problem, failures or FailureRates.usual(problem), seed, relay)
    return run(job.curve, time_limit, stop, relay.tick)


class _Job:
    def __init__(self, problem: Problem, failures: FailureRates, seed: int, relay: Relay) -> None:
        self._problem, self._failures, self._seed = problem, failures, seed
        self._limits = Limits(problem)
        # A plan may use any risk, so all need a probability.
        self._chances = failures.probabilities(problem, range(len(problem.risks)))
        self._relay, self._clock = relay, Clock()
        #: Whether the clock may have had a say in the result.
        self._hurried = False

    def curve(self, clock: Clock) -> Tradeoff:
        self._clock, problem, live = clock, self._problem, self._problem.in_service
        sound = bool(live.routes) and not problem.down(live) and not audit.violations(problem, live)
        with clock.overtime(GRACE_SECONDS) as grace, ThreadPoolExecutor(_THREADS) as threads:
            measuring = threads.submit(self._in_service, grace)
            tracing, began = self._trace(clock, grace)
            points = tracing.frontier.curve()
            # Without a lightpath to route, the one routing there is leaves nothing to plan.
            points = points[1:] if sound or not self._limits.routed else points
            today = measuring.result()
            stages = self._measure(points, tracing, threads, grace)
        plans = improving(stages, today if sound else None)
        for plan in plans:
            audit.insist(problem, plan.routing, "tradeoff")
        figures = [(plan.survivability.mclc, plan.downtime_minutes) for plan in plans]
        best = tracing.frontier.best.mclc
        first = tracing.seconds_to_gain if sound else began
        hurried = self._hurried or clock.expired
        return Tradeoff(
            in_service=today,
            plans=tuple(plans),
            recommended=recommend(figures, today.downtime_minutes if today else 0.0) if plans else None,
            upper_bound=tracing.bound,
            fewest_moves=tracing.frontier.fewest(best).moves,
            fewest_moves_proved=tracing.is_fewest(best),
            seconds=clock.elapsed,
            seconds_to_first_plan=first if plans else None,
            ended="interrupted" if clock.interrupted else "time_limit" if hurried else "finished",
            warnings=warnings_of(problem, today, plans),
        )

    def _trace(self, clock: Clock, grace: Clock) -> tuple[Tracing, float]:
        """The finished search, and when it had a routing within the limits."""
        bound = upper_bound(self._problem, clock)
        if bound == 0:
            feasible.refuse_unjoined(self._problem)
        with clock.portion(clock.remaining * _TRACING_SHARE) as part:
            tracing = Tracing(self._limits, bound, self._chances, self._seed, part, grace, self._relay.report)
            began = clock.elapsed
            tracing.run()
            self._hurried |= part.expired
        return tracing, began

    def _in_service(self, grace: Clock) -> Stage | None:
        live = self._problem.in_service
        if not live.routes:
            return None
        return self._stage(live, smallest_cut(self._problem, live, grace), None, grace)

    def _stage(
        self, routing: Routing, witness: tuple[int, ...], estimate: float | None, grace: Clock
    ) -> Stage:
        seconds = max(self._clock.remaining / _THREADS, _SHORTEST_MEASURING)
        with (Clock() if grace.expired else grace).portion(seconds) as own:
            stage = stage_of(self._problem, routing, witness, estimate, self._failures, own)
            if own.elapsed >= seconds * UNHURRIED:
                self._hurried = True
        return stage

    def _measure(
        self, points: list[Point], tracing: Tracing, threads: ThreadPoolExecutor, grace: Clock
    ) -> list[Stage]:
        """Measure the plans that matter most first. If time runs out, the others are left out."""
        if not points:
            return []
        self._relay.report(replace(self._relay.latest, stage="measuring the plans"))
        frontier, estimates = tracing.frontier, [(point.mclc, point.chance) for point in points]
        likely = points[recommend(estimates, frontier.curve()[0].chance)]
        key = [likely, frontier.fewest(points[-1].mclc), points[0], points[-1]]
        queue = sorted(points, key=lambda point: key.index(point) if point in key else len(key))

        def measured(point: Point) -> Stage | None:
            if grace.expired and point not in key:
                return None
            estimate = point.chance if point.chance < 1 else None
            return self._stage(point.draft.named(self._limits), point.witness, estimate, grace)

        stages = filter(None, threads.map(measured, queue))
        return sorted(stages, key=lambda stage: len(stage.moved))
