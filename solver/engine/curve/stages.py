"""Measures the routings of a curve as history would, and picks the one to recommend."""

import math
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
ENOUGH = 0.9
#: Measuring that took less than this share of its time was not cut short anywhere.
UNHURRIED = 0.5
#: A downtime whose error is more than this share of it is only a rough one.
ROUGH = 0.25


def stage_of(
    problem: Problem,
    routing: Routing,
    witness: tuple[int, ...],
    estimate: float | None,
    failures: FailureRates,
    clock: Clock,
) -> Stage:
    """`witness` is the routing's smallest cut, and `estimate` the search's probability of an outage.

    If the clock runs out, counts are left out and the error grows.
    """
    with clock.portion(clock.remaining * UNHURRIED) as part:
        survivability = measure(problem, routing, part, witness)
    down = outage(problem, routing, failures, clock)
    probability = down.probability
    if estimate is not None and down.standard_error > probability * ROUGH:
        # A few samples miss the rare cuts that matter most, and would make it look far too safe.
        probability = min(max(estimate, down.bounds.low), down.bounds.high)
    return Stage(
        routing=routing,
        survivability=survivability,
        moved=audit.moved(problem.in_service, routing),
        downtime_minutes=probability * HOURS_A_YEAR * 60,
        downtime_error=down.standard_error * HOURS_A_YEAR * 60,
    )


def improving(stages: Sequence[Stage], rival: Stage | None) -> list[Stage]:
    """Those that beat `rival` and all before them, on MCLC and then on downtime beyond its error."""
    kept = []
    for stage in stages:
        if rival is None or _beats(stage, rival):
            kept.append(rival := stage)
    return kept


def _beats(stage: Stage, rival: Stage) -> bool:
    if stage.survivability.mclc != rival.survivability.mclc:
        return stage.survivability.mclc > rival.survivability.mclc
    error = math.hypot(stage.downtime_error, rival.downtime_error)
    return stage.downtime_minutes + error < rival.downtime_minutes


def recommend(plans: Sequence[tuple[int, float]], today: float) -> int:
    """The first of these MCLCs and downtimes with the last one's MCLC and most of its drop from `today`."""
    best, least = plans[-1]
    enough = today - ENOUGH * (today - least) if least < today else math.inf
    return next(n for n, (mclc, downtime) in enumerate(plans) if mclc == best and downtime <= enough)


def warnings_of(problem: Problem, today: Stage | None, plans: Sequence[Stage]) -> tuple[str, ...]:
    """What a planner should know about these plans, or about the routing in service if there are none."""
    routings = [plan.routing for plan in plans] or [problem.in_service]
    notes = [note for routing in routings for note in audit.warnings(problem, routing)]
    if any(stage.downtime_error > ROUGH * stage.downtime_minutes for stage in filter(None, [today, *plans])):
        notes.append("Some of the downtimes are rough estimates. A longer time limit may sharpen them.")
    return tuple(dict.fromkeys(notes))
