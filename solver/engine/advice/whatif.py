"""What some failures take down, as in a maintenance window, and the margin that is left meanwhile."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

from solver.engine import loading
from solver.engine.advice.losses import Loss, loss, traffic_sentence
from solver.engine.advice.phrases import counted, did_you_mean, named_risks, named_stretches
from solver.engine.clock import Clock, run
from solver.engine.errors import OptionError
from solver.engine.metrics.cuts import dark_fibers
from solver.engine.metrics.survivability import measure
from solver.engine.problem import Problem, claim
from solver.engine.records import Routing
from solver.engine.results import Cut
from solver.engine.traffic.simulator import Impact, Simulator


@dataclass(frozen=True)
class WhatIf(Loss):
    """The loss from some failures, and how many more the routers that are left would survive."""

    failed: tuple[str, ...]
    #: The fewest further failures that disconnect the routers that are left; always exact.
    #: 0 if they are apart already, and None if no cut can part those that are left.
    margin: int | None
    #: How many such sets there are; None without a margin, or if they were not all counted.
    next_cuts: int | None
    #: Some of them, the worst first. One is `unavoidable` if no routing over the fibers that are left survives it.
    weakest: tuple[Cut, ...]
    sentence: str
    #: What becomes of the demands meanwhile; None without any.
    traffic: Impact | None = None


def what_if(
    problem: Problem,
    routing: Routing,
    failed: Sequence[str],
    *,
    time_limit: float | None,
    stop: threading.Event | None = None,
) -> WhatIf:
    """Fail these fibers, risk groups, sites, leased links and routers.

    One that has the id of an earlier kind in that list is "site:ID", "link:ID" or "router:ID".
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
    chosen = _chosen(with_sites, failed)
    risks = [what for what in chosen.values() if isinstance(what, int)]
    loading.to_measure()
    if problem.demands:
        loading.to_simulate()

    def answer(clock: Clock) -> WhatIf:
        lost = loss(with_sites, routing, risks, [what for what in chosen.values() if isinstance(what, str)])
        margin: int | None = 0 if lost.cut_off else None
        count, weakest = None, tuple[Cut, ...]()
        standing = {site for router, site in problem.site_of.items() if router not in lost.routers_down}
        if not lost.cut_off and len(standing) > 1:
            margin, count, weakest = _margin(problem, routing, dark_fibers(with_sites, risks), lost, clock)
        opening = "During this work" if chosen else "As things stand"
        sentence, traffic = f"{opening}, {_outlook(with_sites, lost, margin, count, weakest)}.", None
        if problem.demands:
            traffic = Simulator(problem, routing).impact(lost.links_lost, lost.routers_down)
            sentence += f" {traffic_sentence(problem, traffic)}"
        return WhatIf(
            **vars(lost),
            failed=tuple(chosen),
            margin=margin,
            next_cuts=count,
            weakest=weakest,
            sentence=sentence,
            traffic=traffic,
        )

    return run(answer, time_limit, stop)


def _chosen(with_sites: Problem, names: Sequence[str]) -> dict[str, int | str]:
    """By its proper name, each thing that fails: the number of a risk, or the id of a router."""
    taken = set(with_sites.risks)
    proper: dict[int | str, str] = dict(enumerate(with_sites.risks))
    proper |= {router: claim("router", router, taken) for router in with_sites.routers}
    known: dict[str, int | str] = {f"router:{router}": router for router in with_sites.routers}
    for risk in range(len(with_sites.fibers) + len(with_sites.risk_groups), len(with_sites.risks)):
        kind, key = with_sites.risk_record(risk)
        known[f"{kind.removeprefix('leased ')}:{key}"] = risk
    known |= {name: what for what, name in proper.items()}
    for name in names:
        if name not in known:
            hint = did_you_mean(name, proper.values())
            raise OptionError(f'There is no fiber, risk group, leased link, router or site "{name}".{hint}')
    return {proper[known[name]]: known[name] for name in names}


def _margin(
    problem: Problem, routing: Routing, dark: set[str], lost: Loss, clock: Clock
) -> tuple[int, int | None, tuple[Cut, ...]]:
    """Measure what is left as a problem of its own. The routers that are left must still be joined."""
    links = [link for link in problem.working(routing) if link.id not in lost.links_lost]
    left = Problem(
        [fiber for fiber in problem.fibers if fiber.id not in dark],
        links,
        [replace(group, fibers=[f for f in group.fibers if f not in dark]) for group in problem.risk_groups],
        problem.site_failures,
    )
    routes = {link.id: routing.routes[link.id] for link in links if link.needs_route}
    found = measure(left, Routing(routes), clock, next_size=False)
    # A site is still "site:ID" when the fiber with its id is among those that are gone.
    by_record = {problem.risk_record(risk): name for risk, name in enumerate(problem.risks)}
    names = {name: by_record[left.risk_record(risk)] for risk, name in enumerate(left.risks)}

    def renamed(risks: Sequence[str]) -> tuple[str, ...]:
        return tuple(names[risk] for risk in risks)

    weakest = (
        replace(c, risks=renamed(c.risks), stretches=tuple(map(renamed, c.stretches))) for c in found.weakest
    )
    return found.mclc, found.min_cuts, tuple(weakest)


def _outlook(
    with_sites: Problem, lost: Loss, margin: int | None, count: int | None, weakest: tuple[Cut, ...]
) -> str:
    if margin is None:
        standing = [router for router in with_sites.routers if router not in lost.routers_down]
        only = "are the only routers" if standing[1:] else "is the only router"
        return f"{with_sites.called('router', standing)} {only} left" if standing else "no router is left"
    if margin == 0:
        return f"{with_sites.called('router', lost.cut_off)} {'are' if lost.cut_off[1:] else 'is'} cut off"
    worst = weakest[0]
    isolated = with_sites.called("router", worst.isolated)
    if margin > 1:
        ways = "" if count is None else f", in {counted(count, 'way')}"
        return (
            f"it takes {margin} more failures to disconnect the routers{ways}: "
            f"losing {named_risks(with_sites, worst.risks)} isolates {isolated}"
        )
    stretches = {cut.stretches[0] for cut in weakest if cut.isolated == worst.isolated}
    alike = [name for stretch in stretches for name in stretch]
    event = "cut, on" if all(name in with_sites.fiber_number for name in alike) else "failure, of"
    clause = f"one more {event} {named_stretches(with_sites, stretches, 'or')}, isolates {isolated}"
    if count is None:
        return f"{clause}; there was no time to look for all such failures"
    if others := count - len(alike):
        return f"{clause}; {counted(others, 'other single failure')} would also disconnect routers"
    return clause
