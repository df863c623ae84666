"""What a given set of failures takes down."""

from collections.abc import Collection
from dataclasses import dataclass

from solver.engine.metrics.cuts import parts_over, surviving
from solver.engine.problem import Problem
from solver.engine.records import Routing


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
