"""Chooses lightpaths for the traffic: so that it fits after a failure, or fits with the least new capacity."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from solver.engine import audit, loading
from solver.engine.clock import Clock, run
from solver.engine.metrics.survivability import measure, smallest_cut
from solver.engine.optimizer import DEFAULT_TIME_LIMIT, GRACE_SECONDS
from solver.engine.problem import Problem
from solver.engine.progress import Relay
from solver.engine.records import Routing
from solver.engine.results import Plan, Progress
from solver.engine.traffic.aims import Aim, Relief, Thrift
from solver.engine.traffic.capacity import Sizing
from solver.engine.traffic.rounds import Choice, Rounds, draft_of
from solver.engine.traffic.simulator import Simulator

T = TypeVar("T")


def optimize_traffic(
    problem: Problem,
    *,
    growth: float = 1.0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Like `optimize`, where the worst lost traffic and then the worst utilization rank right after MCLC.

    Both are over single failures. Only MCLC is proved; the rest is the best that the search met.

    >>> from solver.engine.records import Demand, Fiber, Link
    >>> fibers = [Fiber("F1", "A", "B"), Fiber("F2", "A", "B")]
    >>> links = [Link(f"L{n}", "A", "B", gbps=100) for n in range(4)]
    >>> plan = optimize_traffic(Problem(fibers, links, demands=[Demand("A", "B", 150)]))
    >>> sorted(plan.routing.routes.values())
    [('F1',), ('F1',), ('F2',), ('F2',)]
    """

    def answer(rounds: Rounds) -> Plan:
        return _plan(rounds, best_choice(rounds))

    return in_rounds(answer, Relief(Simulator(problem, growth=growth)), time_limit, seed, stop, progress)


def best_choice(rounds: Rounds, share: float = 1.0) -> Choice:
    """The routing in service is among the starts if it keeps the limits, so the result never ranks below it."""
    live = draft_of(rounds.limits, rounds.limits.problem.in_service)
    return rounds.improve([*filter(None, [live]), rounds.climb()], share)


def reroute_to_save(
    problem: Problem,
    routing: Routing,
    *,
    max_utilization: float = 0.8,
    step: float = 100,
    growth: float = 1.0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan | None:
    """A plan within the limits for which `upgrade` adds less than for `routing`, or None if none was found.

    Its MCLC is no lower, and no failure loses more traffic under it. It has the highest MCLC that
    can be reached, unless nothing is saved there. Among equals it has the fewest moves found.
    """
    sizing = Sizing(max_utilization, step)
    problem.check_paths(routing)
    aim = Thrift(Simulator(problem, growth=growth), sizing)

    def answer(rounds: Rounds) -> Plan | None:
        today = aim.effects_of(routing, rounds.grace)
        aim.lost = today.lost
        to_beat, mclc = aim.value(today), len(smallest_cut(problem, routing, rounds.grace))
        if not to_beat[1]:
            return None
        starts = [*filter(None, [draft_of(rounds.limits, routing)]), rounds.climb()]
        highest = max(rounds.judge(draft).mclc for draft in starts)
        for aim.mclc in range(highest, mclc - 1, -1):
            best = rounds.improve(starts, 1.0 if aim.mclc == mclc else 0.7)
            if best.value < to_beat:
                unfinished = rounds.hurried and aim.mclc > mclc
                return _plan(rounds, rounds.improve([best.draft]) if unfinished else best)
            if rounds.clock.expired:
                break
        return None

    return in_rounds(answer, aim, time_limit, seed, stop, progress)


def in_rounds(
    answer: Callable[[Rounds], T],
    aim: Aim,
    time_limit: float | None,
    seed: int,
    stop: threading.Event | None,
    progress: Callable[[Progress], None] | None,
) -> T:
    """Run a search under one time limit, and call `progress` from this thread meanwhile."""
    audit.refuse_clashes(aim.simulator.problem)
    loading.to_relieve(aim.simulator.problem.constraints.max_changes)
    relay = Relay(progress)

    def work(clock: Clock) -> T:
        with clock.overtime(GRACE_SECONDS) as grace:
            return answer(Rounds(aim, seed, clock, grace, relay.report))

    return run(work, time_limit, stop, relay.tick)


def audited(rounds: Rounds, choice: Choice) -> Routing:
    routing = choice.draft.named(rounds.limits)
    audit.insist(rounds.limits.problem, routing, "The search for traffic")
    return routing


def _plan(rounds: Rounds, choice: Choice) -> Plan:
    problem, routing, clock = rounds.limits.problem, audited(rounds, choice), rounds.clock
    found = measure(problem, routing, rounds.grace, choice.candidate.witness)
    if found.min_cuts is None and (counted := choice.candidate.min_cuts) < float("inf"):
        found = replace(found, min_cuts=int(counted), min_cuts_at_least=int(counted))
    hurried = rounds.hurried or clock.expired
    return Plan(
        routing=routing,
        survivability=found,
        upper_bound=rounds.bound,
        min_cuts_optimal=found.mclc == rounds.bound and found.min_cuts == (found.unavoidable_cuts or 1),
        moved=audit.moved(problem.in_service, routing),
        seconds=clock.elapsed,
        seconds_to_mclc=rounds.seconds_to_mclc,
        ended="interrupted" if clock.interrupted else "time_limit" if hurried else "finished",
        warnings=(*audit.warnings(problem, routing), *_unrated(problem)),
    )


def _unrated(problem: Problem) -> list[str]:
    unrated = [link.id for link in problem.links if not link.gbps]
    words = f"There is no gbps for {problem.called('link', unrated)}, so the plan cannot keep "
    return [f"{words}{'them' if unrated[1:] else 'it'} from overloading."] if unrated else []
