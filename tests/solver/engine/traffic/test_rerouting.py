import threading
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from solver.engine import Fiber, InfeasibleError, Link, Problem, Routing, audit
from solver.engine.traffic import (
    Demand,
    aims,
    mover,
    optimize_traffic,
    reroute_to_save,
    tradeoff_for_traffic,
    upgrade,
)
from tests.solver.engine import exhaustive, oracle
from tests.solver.engine.traffic import plain

#: Three links ride one of two fibers, and the fourth cannot carry all when that is cut.
LOPSIDED = Problem(
    [Fiber("F1", "A", "B", 10), Fiber("F2", "A", "B", 20)],
    [Link(f"L{n}", "A", "B", gbps=100) for n in range(4)],
    in_service=Routing({"L0": ("F1",), "L1": ("F1",), "L2": ("F1",), "L3": ("F2",)}),
    demands=[Demand("A", "B", 150)],
)


@cache
def tiny(seed):
    """A problem, and each routing within its limits with its moves and its harm."""
    problem, loads = plain.loaded(exhaustive.tiny_problem(seed, 150, operated=seed % 2), seed), {}
    return problem, [(r, moves, plain.harm(problem, r, loads)) for r, moves in exhaustive.routings(problem)]


def rank(problem, routing, moves):
    return *plain.harm(problem, routing), *exhaustive.rank(problem, routing, moves)[1:]


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_best_of_all_routings(seed):
    problem, every = tiny(seed)
    if not every:
        with pytest.raises(InfeasibleError):
            optimize_traffic(problem, time_limit=None)
        return
    plan, least = optimize_traffic(problem, time_limit=None), min(harm for _, _, harm in every)
    best = min(rank(problem, routing, moves) for routing, moves, harm in every if harm == least)
    assert rank(problem, plan.routing, exhaustive.moves(problem, plan.routing)) == best
    assert (plan.ended, plan.optimal, plan.survivability.mclc) == ("finished", True, -best[0])
    if plan.min_cuts_optimal:
        rivals = (len(oracle.cuts(problem, r, -harm[0])) for r, _, harm in every if harm[0] == least[0])
        assert plan.survivability.min_cuts == min(rivals)


@pytest.mark.parametrize("seed", [1, 2, 3, 10])
def test_the_curve_has_the_best_routing_for_each_number_of_moves(seed):
    problem, every = tiny(seed)
    if not every:
        return
    routings = [plan.routing for plan in tradeoff_for_traffic(problem, time_limit=None).plans]
    assert problem.in_service not in routings
    if not audit.violations(problem, problem.in_service) and len(problem.in_service.routes) == len(
        every[0][0].routes
    ):
        routings.insert(0, problem.in_service)
    found = [(exhaustive.moves(problem, routing), plain.harm(problem, routing)) for routing in routings]
    assert all(fewer < more and worse > better for (fewer, worse), (more, better) in pairwise(found))
    for _, moves, harm in every:
        assert min(own for count, own in found if count <= moves) <= harm


@pytest.mark.parametrize("seed", range(7))
def test_a_rerouting_saves_capacity_if_any_does_and_never_by_dropping_traffic(seed):
    problem, every = tiny(seed)
    if not every:
        return
    sizing = {"max_utilization": 0.2, "step": 10, "time_limit": None}
    given, _, (level, _, _) = every[seed % len(every)]
    loads = {}
    today, needed = plain.states(problem, given, cache=loads), upgrade(problem, given, **sizing).total_gbps

    def saves(routing):
        states = plain.states(problem, routing, cache=loads)
        safe = all(states[failed][1] <= lost for failed, (_, lost, _) in today.items())
        return (
            safe
            and -oracle.mclc(problem, routing) <= level
            and upgrade(problem, routing, **sizing).total_gbps < needed
        )

    plan = reroute_to_save(problem, given, **sizing)
    assert saves(plan.routing) if plan else not any(saves(routing) for routing, _, _ in every)


def test_one_move_mends_the_overload_and_saves_the_upgrade():
    plan = optimize_traffic(LOPSIDED, time_limit=None)
    assert (len(plan.moved), plain.harm(LOPSIDED, plan.routing)) == (1, (-2, 0, 0.75))
    assert upgrade(LOPSIDED, LOPSIDED.in_service, time_limit=None).add == {"L3": 100}
    saving = reroute_to_save(LOPSIDED, LOPSIDED.in_service, time_limit=None)
    assert (len(saving.moved), upgrade(LOPSIDED, saving.routing, time_limit=None).add) == (1, {})


def test_a_seed_gives_the_same_plan_however_little_is_remembered(monkeypatch):
    problem = plain.loaded(oracle.random_problem(3, sites=7, fibers=12, routers=5, links=8), 3)
    first = optimize_traffic(problem, time_limit=None, seed=5)
    monkeypatch.setattr(aims, "_MOST_SETS", 60)
    assert optimize_traffic(problem, time_limit=None, seed=5).routing == first.routing


@pytest.mark.parametrize("seed", range(1, 3))
def test_pricing_only_the_risks_that_are_met_finds_the_least_harm_too(seed, monkeypatch):
    monkeypatch.setattr(mover, "_CHEAP_SIMULATING", 0)
    problem, every = tiny(seed)
    if every:
        plan = optimize_traffic(problem, time_limit=None)
        assert plain.harm(problem, plan.routing) == min(harm for _, _, harm in every)


def test_a_stop_keeps_the_best_so_far():
    bare = oracle.random_problem(1, sites=12, fibers=22, routers=9, links=18)
    problem, stop = (
        replace(plain.loaded(bare, 1), in_service=oracle.random_routing(bare, 1)),
        threading.Event(),
    )
    plan = optimize_traffic(problem, time_limit=None, stop=stop, progress=lambda _: stop.set())
    assert plan.ended == "interrupted"
    assert plain.harm(problem, plan.routing) <= plain.harm(problem, problem.in_service)


def test_links_without_a_capacity_are_named():
    problem = replace(LOPSIDED, links=[replace(LOPSIDED.links[0], gbps=None), *LOPSIDED.links[1:]])
    assert "no gbps for L0" in optimize_traffic(problem, time_limit=None).warnings[-1]
