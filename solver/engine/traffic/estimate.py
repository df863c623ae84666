"""A traffic matrix for those who have only a total."""

import math
from collections.abc import Mapping
from itertools import permutations

from solver.engine.errors import OptionError, listing
from solver.engine.problem import Problem
from solver.engine.records import Demand


def gravity(
    problem: Problem, total_gbps: float, weights: Mapping[str, float] | None = None
) -> tuple[Demand, ...]:
    """Share a total among all ordered pairs of routers, by the product of their weights.

    A router that `weights` leaves out has none. By default a router weighs the capacity of its links to
    other sites, and all weigh the same if that is not known for every such link.

    >>> from solver.engine.records import Link
    >>> problem = Problem([], [Link("L1", "A", "B", gbps=100), Link("L2", "B", "C", gbps=100)])
    >>> [(demand.target, demand.gbps) for demand in gravity(problem, 100) if demand.source == "A"]
    [('B', 20.0), ('C', 10.0)]
    """
    if not 0 < total_gbps < math.inf:
        raise OptionError(
            f"The total traffic must be a number of Gb/s above 0, not {total_gbps:g}.", "gravity"
        )
    weights = _attached_capacity(problem) if weights is None else weights
    if odd := [
        key for key, weight in weights.items() if key not in problem.site_of or not 0 <= weight < math.inf
    ]:
        raise OptionError(f"Weights are numbers of 0 or more, for routers. Check {listing(odd)}.")
    heaviest = max(weights.values(), default=0)
    weighed = [(router, weights[router] / heaviest) for router in problem.routers if weights.get(router)]
    pulls = [(source, target, one * other) for (source, one), (target, other) in permutations(weighed, 2)]
    if not pulls:
        raise OptionError("At least two routers need a weight above 0.")
    whole = math.fsum(pull for _, _, pull in pulls)
    return tuple(
        Demand(source, target, float(f"{total_gbps * pull / whole:.9g}")) for source, target, pull in pulls
    )


def _attached_capacity(problem: Problem) -> dict[str, float]:
    between_sites = [link for link in problem.links if link.a != link.b]
    if not all(link.gbps for link in between_sites):
        return dict.fromkeys(problem.routers, 1.0)
    weights = dict.fromkeys(problem.routers, 0.0)
    for link in between_sites:
        for router in link.routers:
            weights[router] += link.gbps or 0
    return weights
