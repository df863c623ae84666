"""The difference between two routings as a list of steps, in the safest order that can be found."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate

from solver.engine import loading
from solver.engine.advice.migration import Migration
from solver.engine.advice.ordering import OrderSearch
from solver.engine.advice.phrases import percent
from solver.engine.clock import Clock, run
from solver.engine.errors import OutOfTimeError
from solver.engine.metrics.cuts import parts
from solver.engine.metrics.survivability import smallest_cut
from solver.engine.problem import Problem
from solver.engine.records import Routing

#: The share of the time in which to find the order. The rest is for measuring its steps.
_SEARCH_SHARE = 0.6


@dataclass(frozen=True)
class Step:
    """One lightpath is taken down, then set up on its new route.

    A new lightpath has an empty `old_route`, and a removed one an empty `new_route`.
    """

    link: str
    a: str
    b: str
    old_route: tuple[str, ...]
    new_route: tuple[str, ...]
    #: None unless the length of every fiber of the route is known.
    old_km: float | None
    new_km: float | None
    old_wavelength: int | None
    new_wavelength: int | None
    #: The MCLC while the lightpath is down, and once it is up again; None if time ran out.
    mclc_during: int | None
    mclc_after: int | None
    #: Why the step is at risk, as sentences; empty if it is safe.
    risks: tuple[str, ...]
    #: That of the fullest link while the lightpath is down; None without demands or capacities.
    utilization_during: float | None = None


@dataclass(frozen=True)
class WorkOrder:
    #: None if time ran out.
    start_mclc: int | None
    end_mclc: int | None
    #: Whether no step is at risk.
    safe: bool
    #: Whether that is the last word: this order is safe, or it is proved that none is.
    proved: bool
    steps: tuple[Step, ...]


def work_order(
    problem: Problem,
    before: Routing,
    after: Routing,
    *,
    time_limit: float | None,
    stop: threading.Event | None = None,
) -> WorkOrder:
    """Order the moves from `before` to `after`, the most valuable first: by MCLC, then by downtime.

    A step is safe if no routers are cut off and no link is overloaded while its lightpath is down, its
    channels and wavelength are free, and the MCLC after it is no less than at the start. The problem has the
    links of both.
    """
    problem.check_paths(before)
    problem.check_paths(after)
    loading.to_weigh()
    if problem.demands:
        loading.to_simulate()
    return run(lambda clock: _arrange(Migration(problem, before, after), clock), time_limit, stop)


def _arrange(migration: Migration, clock: Clock) -> WorkOrder:
    def mclc(state: int, down: int | None = None) -> int | None:
        if not clock.expired:
            with suppress(OutOfTimeError):
                return len(smallest_cut(migration.problem, migration.routing(state, down), clock))
        return None

    start, end = mclc(0), mclc(migration.finished)
    with clock.portion(clock.remaining * _SEARCH_SHARE) as searching:
        order = OrderSearch(migration, start or 0, max(start or 0, end or 0), searching).run()
    states = list(accumulate((1 << move for move in order.moves), initial=0))
    # The MCLC after each step says whether it is safe, so those are measured first.
    afters = [end if state == migration.finished else mclc(state) for state in states[1:]]
    steps = tuple(
        _step(migration, state, move, start, mclc(state, move), after)
        for state, move, after in zip(states[:-1], order.moves, afters, strict=True)
    )
    safe = not any(step.risks for step in steps)
    return WorkOrder(start, end, safe, safe or order.none_safe, steps)


def _step(
    migration: Migration, state: int, move: int, start: int | None, during: int | None, after: int | None
) -> Step:
    link, problem = migration.links[move], migration.problem
    old, new = (tuple(routing.routes.get(link.id, ())) for routing in (migration.before, migration.after))
    risks = list(_obstacles(migration, state, move))
    impact, overloaded = migration.traffic(state, move) or (None, ())
    if impact and overloaded:
        fullest = percent(impact.overloaded[overloaded[0]])
        risks.append(
            f"The traffic overloads {problem.called('link', overloaded, 4)} meanwhile, up to {fullest}."
        )
    if start is not None and after is not None and after < start:
        risks.append(f"MCLC is {after} after this step, below the {start} at the start.")
    if None in (start, during, after):
        risks.append("Time ran out before the MCLC of this step was checked. Raise the time limit.")
    return Step(
        link=link.id,
        a=link.a,
        b=link.b,
        old_route=old,
        new_route=new,
        old_km=_km(problem, old),
        new_km=_km(problem, new),
        old_wavelength=migration.before.wavelengths.get(link.id) if old else None,
        new_wavelength=migration.after.wavelengths.get(link.id) if new else None,
        mclc_during=during,
        mclc_after=after,
        risks=tuple(risks),
        utilization_during=impact.max_utilization if impact else None,
    )


def _obstacles(migration: Migration, state: int, move: int) -> Iterator[str]:
    link, problem = migration.links[move], migration.problem
    if migration.splits(state, move):
        left = parts(problem, migration.routing(state, move), ())
        smaller = next(part for part in reversed(left) if {*link.routers} & {*part})
        name = problem.name_of("link", link.id)
        when = f"while {name} is down" if link.id in migration.after.routes else f"without {name}"
        yield f"The network splits {when}, cutting off {problem.called('router', smaller)}."
    taken = migration.taken(state, move)
    if full := [slot.fiber for slot in taken if slot.wavelength is None]:
        yield f"No channel is free yet on {problem.called('fiber', full)}."
    if lit := [slot.fiber for slot in taken if slot.wavelength is not None]:
        yield f"Wavelength {migration.after.wavelengths[link.id]} is not free yet on {problem.called('fiber', lit)}."


def _km(problem: Problem, route: tuple[str, ...]) -> float | None:
    measured = all(problem.fibers[problem.fiber_number[name]].km is not None for name in route)
    return round(problem.route_km(route), 3) if route and measured else None
