"""What some failures take down, as in a maintenance window, and the margin that is left meanwhile."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

from solver.engine.advice.losses import Loss, dark_fibers, loss
from solver.engine.advice.phrases import counted, did_you_mean, named_risks
from solver.engine.clock import Clock, run
from solver.engine.errors import OptionError, listing
from solver.engine.kernels.compiler import ready
from solver.engine.metrics.survivability import measure
from solver.engine.problem import Problem, Routing
from solver.engine.results import Cut


@dataclass(frozen=True)
class WhatIf(Loss):
    """The loss from some failures, and how many more the routers that are left would survive."""

    failed: tuple[str, ...]
    #: The fewest further failures that disconnect the routers that are left; always exact.
    #: 0 if they are apart already, and None if fewer than two are left.
    margin: int | None
    #: How many such sets there are; None without a margin, or if they were not all counted.
    next_cuts: int | None
    #: Some of them, the worst first. One is `unavoidable` if no routing over the fibers that are left survives it.
    weakest: tuple[Cut, ...]
    sentence: str


def what_if(
    problem: Problem,
    routing: Routing,
    failed: Sequence[str],
    *,
    time_limit: float | None,
    stop: threading.Event | None = None,
) -> WhatIf:
    """Fail these fibers, risk groups and sites. A site with the id of one of the others is "site:ID".

    A site can be named in any case: `problem.site_failures` only says whether more of them can fail.
    The margin is exact or OutOfTimeError is raised.

    >>> from solver.engine import Fiber, Link, Problem, Routing
    >>> ring = [Fiber("F1", "Oslo", "Bergen"), Fiber("F2", "Oslo", "Voss"), Fiber("F3", "Voss", "Bergen")]
    >>> problem = Problem(ring, [Link("L1", "Oslo", "Bergen"), Link("L2", "Oslo", "Bergen")])
    >>> what_if(problem, Routing({"L1": ("F1",), "L2": ("F2", "F3")}), ["F1"], time_limit=5).sentence
    'During this work, one more cut, on F2 or F3, isolates Oslo.'
    """
    problem.check_paths(routing)
    with_sites = replace(problem, site_failures=True)
    risks = _risk_numbers(with_sites, failed)
    ready()

    def answer(clock: Clock) -> WhatIf:
        lost = loss(with_sites, routing, risks)
        margin: int | None = 0 if lost.cut_off else None
        count, weakest = None, tuple[Cut, ...]()
        if not lost.cut_off and len(problem.routers) - len(lost.routers_down) > 1:
            margin, count, weakest = _margin(problem, with_sites, routing, risks, clock)
        opening = "During this work" if risks else "As things stand"
        return WhatIf(
            **vars(lost),
            failed=tuple(with_sites.risks[risk] for risk in risks),
            margin=margin,
            next_cuts=count,
            weakest=weakest,
            sentence=f"{opening}, {_outlook(with_sites, lost, margin, count, weakest)}.",
        )

    return run(answer, time_limit, stop)


def _risk_numbers(with_sites: Problem, names: Sequence[str]) -> list[int]:
    known = {f"site:{site}": with_sites.site_risk(number) for site, number in with_sites.site_number.items()}
    known |= {name: risk for risk, name in enumerate(with_sites.risks)}
    for name in names:
        if name not in known:
            hint = did_you_mean(name, with_sites.risks)
            raise OptionError(f'The plant has no fiber, risk group or site "{name}".{hint}')
    return list(dict.fromkeys(known[name] for name in names))


def _margin(
    problem: Problem, with_sites: Problem, routing: Routing, failed: list[int], clock: Clock
) -> tuple[int, int | None, tuple[Cut, ...]]:
    """Measure what is left as a problem of its own. The routers that are left must still be joined."""
    dark = dark_fibers(with_sites, failed)
    routes = {link: route for link, route in routing.routes.items() if dark.isdisjoint(route)}
    left = Problem(
        [fiber for fiber in problem.fibers if fiber.id not in dark],
        [link for link in problem.links if link.id in routes],
        [replace(group, fibers=[f for f in group.fibers if f not in dark]) for group in problem.risk_groups],
        problem.site_failures,
    )
    found = measure(left, Routing(routes), clock, next_size=False)
    # A site is still "site:ID" when the fiber with its id is among those that are gone.
    names = {
        left.risks[left.site_risk(number)]: problem.risks[problem.site_risk(problem.site_number[site])]
        for number, site in enumerate(left.sites if problem.site_failures else ())
    }
    weakest = (
        replace(cut, risks=tuple(names.get(risk, risk) for risk in cut.risks)) for cut in found.weakest
    )
    return found.mclc, found.min_cuts, tuple(sorted(weakest, key=lambda cut: -len(cut.isolated)))


def _outlook(
    with_sites: Problem, lost: Loss, margin: int | None, count: int | None, weakest: tuple[Cut, ...]
) -> str:
    if margin is None:
        standing = [router for router in with_sites.routers if router not in lost.routers_down]
        return f"{standing[0]} is the only router left" if standing else "no router is left"
    if margin == 0:
        return f"{listing(lost.cut_off)} {'are' if lost.cut_off[1:] else 'is'} cut off"
    worst = weakest[0]
    isolated = listing(worst.isolated)
    if margin > 1:
        ways = "" if count is None else f", in {counted(count, 'way')}"
        return (
            f"it takes {margin} more failures to disconnect the routers{ways}: "
            f"losing {named_risks(with_sites, worst.risks)} isolates {isolated}"
        )
    alike = [cut.risks[0] for cut in weakest if cut.isolated == worst.isolated]
    event = "cut, on" if all(name in with_sites.fiber_number for name in alike) else "failure, of"
    clause = f"one more {event} {named_risks(with_sites, alike, 'or')}, isolates {isolated}"
    if count is None:
        return f"{clause}; there was no time to look for all such failures"
    if others := count - len(alike):
        return f"{clause}; {counted(others, 'other single failure')} would also disconnect routers"
    return clause
