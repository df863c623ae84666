"""Shortest-path routing: what most networks run on, and the baseline for the rest."""

from solver.engine.algorithms import feasible
from solver.engine.algorithms.workbench import Workbench
from solver.engine.clock import Clock
from solver.engine.limits import Limits
from solver.engine.problem import Problem
from solver.engine.records import Routing


def route(problem: Problem, clock: Clock) -> Routing:
    """Give each link in turn the shortest path that the limits leave it."""
    limits = Limits(problem)
    bench = Workbench(limits, 1, "")
    if not feasible.fill(bench, keep=False):
        feasible.start(bench, clock)
    for link in limits.routed:
        home, before = limits.home[link], bench.draft()
        bench.lift(link)
        if not bench.lay_shortest(link):
            bench.lay(link, before)
        # A lightpath in service is not moved for a path that is no shorter.
        chosen = bench.draft()
        if home and limits.length[list(home)].sum() <= limits.length[list(chosen.routes[link])].sum() + 1e-9:
            bench.lift(link)
            if not bench.lay_at_home(link):
                bench.lay(link, chosen)
    return bench.draft().named(limits)
