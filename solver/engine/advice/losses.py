"""What a given set of failures takes down."""

from collections.abc import Collection
from dataclasses import dataclass

from solver.engine.advice.phrases import percent, rate
from solver.engine.metrics.cuts import parts_over, surviving
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.traffic.simulator import Impact


@dataclass(frozen=True)
class Loss:
    #: The links that go down. A link that had no route is not among them.
    links_lost: tuple[str, ...]
    #: The summed rate of those whose rate is known; None if none is.
    gbps_lost: float | None
    #: The lost links that are missing from `gbps_lost`.
    links_without_gbps: tuple[str, ...]
    #: The routers that have failed, or whose site has.
    routers_down: tuple[str, ...]
    #: The other routers that are outside the largest part that is left.
    cut_off: tuple[str, ...]


def loss(problem: Problem, routing: Routing, failed: Collection[int], routers: Collection[str] = ()) -> Loss:
    """What is lost when these risks, given by number, and these routers fail together."""
    down = {
        router for router in problem.routers if router in routers or problem.router_risk(router) in failed
    }
    up = {link.id: link for link in surviving(problem, routing, failed) if down.isdisjoint(link.routers)}
    lost = [link for link in problem.working(routing) if link.id not in up]
    rates = [link.gbps for link in lost if link.gbps is not None]
    parts = parts_over((router for router in problem.routers if router not in down), up.values())
    return Loss(
        links_lost=tuple(link.id for link in lost),
        gbps_lost=round(sum(rates), 6) if rates else None,
        links_without_gbps=tuple(link.id for link in lost if link.gbps is None),
        routers_down=tuple(sorted(down)),
        cut_off=tuple(sorted(router for part in parts[1:] for router in part)),
    )


def traffic_sentence(problem: Problem, impact: Impact) -> str:
    """Whether the traffic fits: "L2 is overloaded, at 120%." It says so where a capacity is not known."""
    clauses = []
    if impact.lost_gbps:
        clauses.append(f"{rate(impact.lost_gbps)} of traffic has no path")
    if impact.gbps_at_failed_routers:
        clauses.append(f"{rate(impact.gbps_at_failed_routers)} from or to the failed routers is lost")
    if impact.max_utilization is not None:
        fullest = percent(impact.max_utilization)
        verb = "are overloaded, at up to" if len(impact.overloaded) > 1 else "is overloaded, at"
        over = f"{problem.called('link', impact.overloaded, 4)} {verb} {fullest}"
        opening = "the fullest link is at" if clauses else "The fullest link is at"
        clauses.append(over if impact.overloaded else f"{opening} {fullest}")
    if unrated := [link.id for link in problem.links if not link.gbps]:
        opening = "the load" if clauses else "The load"
        clauses.append(
            f"{opening} on {problem.called('link', unrated, 4)} cannot be judged without a capacity"
        )
    return f"{'; '.join(clauses)}."
