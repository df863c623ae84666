import doctest
import itertools
import random
import threading
from dataclasses import replace

import pytest

from solver.engine import (
    Constraints,
    FailureRates,
    Fiber,
    InfeasibleError,
    Link,
    Problem,
    Routing,
    evaluate,
    optimize,
    tradeoff,
)
from solver.engine.clock import Clock
from solver.engine.curve import job
from solver.engine.metrics.outage import outage
from tests.solver.engine import exhaustive, oracle

#: A move must remove 0.5% of the downtime, and a detour a little more.
CLOSE = 1.02


def tiny(seed):
    """Mostly with every link up, and now and then with probabilities that do not follow length."""
    rng = random.Random(f"{seed} trade-off")
    problem = exhaustive.tiny_problem(seed, most_routings=300, operated=seed % 2)
    if rng.random() < 0.6:
        live = replace(problem.in_service, routes=oracle.random_routing(problem, seed).routes)
        problem = replace(problem, in_service=live)
    if rng.random() < 0.3:
        fibers = [replace(f, failure_probability=10 ** rng.uniform(-5, -3)) for f in problem.fibers]
        problem = replace(problem, fibers=fibers)
    return problem


def figures(stage):
    return -stage.survivability.mclc, stage.downtime_minutes


def assert_is_sound(problem, curve, every):
    """All that holds however poor the search is. Returns the curve with the routing in service, if that counts."""
    live = problem.in_service
    for plan in curve.plans:
        assert plan.routing != live
        assert exhaustive.moves(problem, plan.routing) == len(plan.moved)
        mclc, downtime, _ = every[tuple(plan.routing.routes.items())]
        assert (plan.survivability.mclc, plan.downtime_minutes) == (mclc, pytest.approx(downtime, rel=1e-3))
    best = max(mclc for mclc, _, _ in every.values())
    fewest = min(moves for mclc, _, moves in every.values() if mclc == best)
    assert (curve.upper_bound, curve.fewest_moves, curve.fewest_moves_proved) == (best, fewest, True)
    stays = (
        tuple(live.routes.items()) in every
        and (not curve.plans or curve.plans[0].moved)
        and (every[tuple(live.routes.items())][2] == 0)
    )
    stages = [curve.in_service] * bool(stays and live.routes) + list(curve.plans)
    for earlier, later in itertools.pairwise(stages):
        assert len(earlier.moved) < len(later.moved)
        assert figures(later) < figures(earlier)
    if stages:
        assert len(stages[0].moved) == min(moves for _, _, moves in every.values())
    return stages


@pytest.mark.parametrize("seed", range(80))
def test_the_curve_is_that_of_exhaustive_search(seed):
    problem = tiny(seed)
    every = exhaustive.every_routing(problem)
    if not every:
        with pytest.raises(InfeasibleError, match="No routing keeps the limits"):
            tradeoff(problem)
        return

    curve = tradeoff(problem, seed=seed, time_limit=None)

    stages = assert_is_sound(problem, curve, every)
    assert curve.ended == "finished"
    for mclc, downtime, moves in every.values() if stages else ():
        found = [stage for stage in stages if len(stage.moved) <= moves][-1]
        assert figures(found) <= (-mclc, downtime * CLOSE)
    for plan in curve.plans:
        assert_holds_nothing_idle(problem, plan, every)


def assert_holds_nothing_idle(problem, plan, every):
    routes = plan.routing.routes
    mclc, downtime, moves = every[tuple(routes.items())]
    for link in oracle.routed(problem):
        home = problem.in_service.routes.get(link.id)
        for path in exhaustive.allowed_paths(problem, link) if routes[link.id] != home else ():
            other = every.get(tuple({**routes, link.id: path}.items()))
            plainer = path == home or exhaustive.km(problem, path) < exhaustive.km(problem, routes[link.id])
            if other and plainer and other[2] <= moves - (path == home):
                assert (-other[0], other[1]) > (-mclc, downtime), link.id


@pytest.mark.parametrize("seed", range(120, 150))
def test_the_exact_models_alone_find_and_prove_the_fewest_moves(seed, monkeypatch):
    monkeypatch.setattr("solver.engine.algorithms.proof.CLIMB_STEPS_A_LINK", 0)
    monkeypatch.setattr("solver.engine.algorithms.frontier._MOVES_TRIED", 0)
    monkeypatch.setattr("solver.engine.algorithms.frontier._MOST_SWEEPS", 0)
    monkeypatch.setattr("solver.engine.curve.shaking._SHAKES_A_LINK", 0)
    problem = tiny(seed)
    if every := exhaustive.every_routing(problem):
        assert_is_sound(problem, tradeoff(problem, time_limit=None), every)


def bundle(*km, links=2, **fields):
    """Parallel links, all in service on the first of some parallel fibers."""
    fibers = [Fiber(f"F{n}", "A", "B", length) for n, length in enumerate(km)]
    live = Routing({f"L{n}": ("F0",) for n in range(links)})
    return Problem(fibers, [Link(name, "A", "B") for name in live.routes], in_service=live, **fields)


def backbone(seed=2):
    problem = oracle.random_problem(seed, sites=14, fibers=26, routers=7, links=12)
    return replace(problem, in_service=optimize(problem, "shortest").routing)


def test_a_gain_of_next_to_nothing_is_no_plan():
    curve = tradeoff(bundle(100, 99.9, links=1))
    assert (curve.plans, curve.recommended, curve.seconds_to_first_plan) == ((), None, None)
    assert (curve.fewest_moves, curve.fewest_moves_proved) == (0, True)
    assert [plan.moved for plan in tradeoff(bundle(100, 90, links=1)).plans] == [("L0",)]


def test_the_recommended_plan_has_the_best_mclc_and_leaves_the_last_crumbs():
    curve = tradeoff(bundle(100, 50, 50, links=3))
    assert [(len(plan.moved), plan.survivability.mclc) for plan in curve.plans] == [(1, 2), (2, 3)]
    assert curve.recommended == 1

    curve = tradeoff(bundle(100, 50, 50))
    assert [(len(plan.moved), plan.survivability.mclc) for plan in curve.plans] == [(1, 2), (2, 2)]
    assert curve.recommended == 0


def test_a_repair_is_listed_though_it_is_less_safe():
    problem = bundle(10, 10, constraints=Constraints(avoid=["F1"]))
    curve = tradeoff(replace(problem, in_service=Routing({"L0": ("F0",), "L1": ("F1",)})))
    assert [(plan.moved, plan.survivability.mclc) for plan in curve.plans] == [(("L1",), 1)]
    assert (curve.in_service.survivability.mclc, curve.recommended, curve.upper_bound) == (2, 0, 1)


def test_without_a_routing_in_service_there_is_just_the_best_plan():
    curve = tradeoff(replace(bundle(30, 10, 20), in_service=Routing()))
    (plan,) = curve.plans
    assert (curve.in_service, curve.recommended, plan.moved) == (None, 0, ())
    assert sorted(plan.routing.routes.values()) == [("F1",), ("F2",)]


def test_risks_that_never_fail_still_count_for_mclc():
    curve = tradeoff(bundle(10, 10, 5), failures=FailureRates(0))
    assert [(len(p.moved), p.survivability.mclc, p.downtime_minutes) for p in curve.plans] == [(1, 2, 0)]


def test_a_seed_repeats_a_run_and_downtime_is_that_of_history():
    problem = backbone()
    first, second = (tradeoff(problem, seed=3, time_limit=None) for _ in range(2))
    assert first.plans == second.plans
    plan = first.plans[first.recommended]
    history = outage(problem, plan.routing, FailureRates.usual(problem), Clock())
    assert (plan.downtime_minutes, plan.survivability) == (
        history.downtime_minutes,
        evaluate(problem, plan.routing),
    )


def test_a_stop_returns_the_curve_so_far_measured():
    stop, problem = threading.Event(), oracle.random_problem(1, sites=60, fibers=200, routers=30, links=120)
    problem = replace(problem, in_service=optimize(problem, "shortest").routing)
    today = evaluate(problem, problem.in_service).mclc

    def watch(progress):
        if (progress.mclc or 0) > today:
            stop.set()

    curve = tradeoff(problem, time_limit=None, stop=stop, progress=watch)

    plan = curve.plans[curve.recommended]
    assert curve.ended == "interrupted"
    assert plan.survivability.mclc == evaluate(problem, plan.routing).mclc > today


def test_the_documented_example_runs():
    assert doctest.testmod(job) == (0, 6)
