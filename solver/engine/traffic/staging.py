"""The trade-off between moves and traffic: the curve of routings, measured, and the one to recommend."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from solver.engine import loading
from solver.engine.clock import Clock, run
from solver.engine.curve.job import tradeoff
from solver.engine.curve.stages import ENOUGH, UNHURRIED, stage_of, warnings_of
from solver.engine.metrics.failures import FailureRates
from solver.engine.metrics.survivability import smallest_cut
from solver.engine.optimizer import DEFAULT_TIME_LIMIT, GRACE_SECONDS
from solver.engine.problem import Problem
from solver.engine.results import Progress, Stage, Tradeoff
from solver.engine.traffic.simulation import simulate
from solver.engine.traffic.sweeping import curve

#: The shares of the time limit for the fewest moves to each MCLC, and for the traffic. The rest is for measuring.
_FOR_MCLC, _FOR_TRAFFIC = 0.3, 0.6
_SHORTEST_MEASURING = 0.25


def tradeoff_for_traffic(
    problem: Problem,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Tradeoff:
    """Like `tradeoff`, where a plan beats the one before on MCLC, then the worst lost traffic and utilization."""
    loading.everything()
    spent, stop = Clock(), stop or threading.Event()

    def left_of(share: float) -> float | None:
        return time_limit and max(time_limit * share - spent.elapsed, 0.01)

    def report(now: Progress) -> None:
        if progress is not None:
            progress(replace(now, seconds=spent.elapsed))

    first = tradeoff(
        problem, time_limit=time_limit and time_limit * _FOR_MCLC, seed=seed, stop=stop, progress=report
    )
    known = [plan.routing for plan in first.plans]
    seconds = left_of(_FOR_MCLC + _FOR_TRAFFIC)
    routings, cut_short = curve(
        problem, starts=known, time_limit=seconds, seed=seed, stop=stop, progress=report
    )
    hurried, failures = first.ended != "finished" or cut_short, FailureRates.usual(problem)

    def measure(clock: Clock) -> list[Stage]:
        nonlocal hurried
        stages = {number: first.plans[known.index(r)] for number, r in enumerate(routings) if r in known}
        for number, routing in enumerate(routings):
            if number not in stages:
                share = max(clock.remaining / (len(routings) - number), _SHORTEST_MEASURING)
                with clock.overtime(GRACE_SECONDS) as grace:
                    witness = smallest_cut(problem, routing, Clock() if grace.expired else grace)
                with Clock().portion(share) as own:
                    stages[number] = stage_of(problem, routing, witness, None, failures, own)
                    hurried |= own.elapsed >= share * UNHURRIED
        return [stages[number] for number in sorted(stages)]

    plans = run(measure, left_of(1), stop)
    return replace(
        first,
        plans=tuple(plans),
        recommended=_recommend(problem, plans) if plans else None,
        **_fewest(first, plans),
        seconds=spent.elapsed,
        seconds_to_first_plan=(first.seconds_to_first_plan or spent.elapsed) if plans else None,
        ended="interrupted" if stop.is_set() else "time_limit" if hurried else "finished",
        warnings=warnings_of(problem, first.in_service, plans),
    )


def _fewest(first: Tradeoff, plans: Sequence[Stage]) -> dict[str, Any]:
    """The search for traffic may reach an MCLC, or reach it in fewer moves, that the first one ran out of time for."""
    reached = max(
        (stage.survivability.mclc for stage in (first.in_service, *first.plans) if stage), default=0
    )
    best = max((plan.survivability.mclc for plan in plans), default=0)
    moves = min((len(plan.moved) for plan in plans if plan.survivability.mclc == best), default=0)
    if best > reached or (plans and best == reached and moves < first.fewest_moves):
        return {"fewest_moves": moves, "fewest_moves_proved": False}
    return {}


def _recommend(problem: Problem, plans: Sequence[Stage]) -> int:
    """The first with the last one's MCLC and lost traffic, and most of the drop in utilization that can be had."""
    today, *worst = (
        simulate(problem, routing, time_limit=None)
        for routing in (problem.in_service, *(plan.routing for plan in plans))
    )
    grades = [(plan.survivability.mclc, own.worst_lost_gbps) for plan, own in zip(plans, worst, strict=True)]
    fullest = {n: worst[n].worst_utilization or 0 for n, grade in enumerate(grades) if grade == grades[-1]}
    start, least = max(today.worst_utilization or 0, *fullest.values()), fullest[len(plans) - 1]
    return next(n for n, share in fullest.items() if share <= least + (1 - ENOUGH) * (start - least))
