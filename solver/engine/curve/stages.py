"""Measures the routings of a curve as history would, and picks the one to recommend."""

from collections.abc import Sequence

from solver.engine import audit
from solver.engine.clock import Clock
from solver.engine.metrics.failures import HOURS_A_YEAR, FailureRates
from solver.engine.metrics.outage import outage
from solver.engine.metrics.survivability import measure
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.results import Stage

#: The recommended plan has at least this share of the drop in downtime that can be had.
_ENOUGH = 0.9


def stage_of(
    problem: Problem, routing: Routing, witness: tuple[int, ...], failures: FailureRates, clock: Clock
) -> Stage:
    """`witness` is the routing's smallest cut. If the clock runs out, counts are left out and the error grows."""
    down = outage(problem, routing, failures, clock)
    return Stage(
        routing=routing,
        survivability=measure(problem, routing, clock, witness),
        moved=audit.moved(problem.in_service, routing),
        downtime_minutes=down.downtime_minutes,
        downtime_error=down.standard_error * HOURS_A_YEAR * 60,
    )


def improving(stages: Sequence[Stage], rival: Stage | None) -> list[Stage]:
    """Those that beat `rival` and all before them, on MCLC and then on downtime."""
    kept = []
    for stage in stages:
        if rival is None or _rank(stage) < _rank(rival):
            kept.append(rival := stage)
    return kept


def _rank(stage: Stage) -> tuple[int, float]:
    return -stage.survivability.mclc, stage.downtime_minutes


def recommend(plans: Sequence[tuple[int, float]], today: float) -> int:
    """The first of these MCLCs and downtimes with the last one's MCLC and most of its drop from `today`."""
    best, least = plans[-1]
    enough = today - _ENOUGH * (today - least) if least < today else float("inf")
    return next(n for n, (mclc, downtime) in enumerate(plans) if mclc == best and downtime <= enough)
