import doctest
import itertools
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

from solver.engine import (
    Constraints,
    Fiber,
    InfeasibleError,
    Link,
    OptionError,
    OutOfTimeError,
    Problem,
    Routing,
    evaluate,
    optimize,
    optimizer,
)
from solver.engine.algorithms import search
from tests.solver.engine import exhaustive, oracle


def ring(*sites, **fields):
    return [Fiber(a + b, a, b, **fields) for a, b in itertools.pairwise([*sites, sites[0]])]


def twins(a="A", b="B", **fields):
    return [Link("L1", a, b, **fields), Link("L2", a, b, **fields)]


def assert_keeps_the_limits(problem, plan):
    assert list(plan.routing.routes) == [link.id for link in oracle.routed(problem)]
    for link in oracle.routed(problem):
        assert plan.routing.routes[link.id] in exhaustive.allowed_paths(problem, link)
    assert exhaustive.moves(problem, plan.routing) == len(plan.moved)


@pytest.mark.parametrize("seed", range(110))
def test_search_finds_the_best_routing_by_the_whole_ranking(seed):
    problem = exhaustive.tiny_problem(seed, most_routings=400, operated=seed >= 50)
    best = exhaustive.best_rank(problem)
    if best is None:
        with pytest.raises(InfeasibleError, match="No routing keeps the limits"):
            optimize(problem)
        return
    plan = optimize(problem, seed=seed)

    assert_keeps_the_limits(problem, plan)
    assert exhaustive.rank(problem, plan.routing, len(plan.moved)) == best
    assert (plan.optimal, plan.upper_bound, plan.ended) == (True, -best[0], "finished")
    assert plan.min_cuts_optimal or plan.survivability.mclc != 1
    assert_keeps_the_limits(problem, optimize(problem, "shortest"))


@pytest.mark.parametrize("seed", range(100, 180))
def test_the_exact_models_alone_reach_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(search, "CLIMB_STEPS_A_LINK", 0)
    monkeypatch.setattr(search, "_PATIENCE", 0)
    monkeypatch.setattr("solver.engine.algorithms.feasible._GREEDY_TRIES", 0)
    if seed % 2:
        monkeypatch.setattr("solver.engine.algorithms.congestion._ROUNDS", 0)
    problem = exhaustive.tiny_problem(seed, most_routings=300, operated=seed >= 130)
    best = exhaustive.best_rank(problem)
    if best is None:
        with pytest.raises(InfeasibleError):
            optimize(problem)
        return
    plan = optimize(problem)

    assert_keeps_the_limits(problem, plan)
    assert (plan.survivability.mclc, plan.optimal) == (-best[0], True)
    assert plan.survivability.mclc > 1 or plan.survivability.min_cuts == best[1]


def test_a_ring_on_a_ring_in_the_wrong_order_is_proved_unprotectable():
    links = [Link(a + b, a, b) for a, b in ("AC", "CB", "BD", "DA")]
    plan = optimize(Problem(ring(*"ABCD"), links))
    assert (plan.survivability.mclc, plan.upper_bound, plan.min_cuts_optimal) == (1, 1, True)
    assert plan.survivability.unavoidable_cuts == 0


def test_a_budget_is_spent_on_weak_spots_before_the_next_mclc_is_tried(monkeypatch):
    def out_of_time(*_):
        raise OutOfTimeError("")

    monkeypatch.setattr(search.Search, "_raise_mclc", out_of_time)
    fibers = [Fiber(f"{a}{n}", a, b) for a, b in itertools.pairwise("ABCD") for n in range(2)]
    links = [Link(fiber.id, fiber.a, fiber.b) for fiber in fibers]
    live = Routing({link.id: (f"{link.a}0",) for link in links})
    plan = optimize(Problem(fibers, links, in_service=live, constraints=Constraints(max_changes=2)))
    assert (len(plan.moved), plan.survivability.min_cuts) == (2, 1)


def test_a_spur_does_not_stop_the_rest_from_being_protected():
    fibers = [*ring(*"ABCD"), Fiber("spur", "D", "E")]
    plan = optimize(Problem(fibers, [*twins("A", "E"), Link("L3", "A", "B"), Link("L4", "A", "B")]))
    found = plan.survivability
    assert (found.mclc, found.min_cuts, found.unavoidable_cuts, found.witness) == (1, 1, 1, ("spur",))


def test_a_routing_that_cannot_be_bettered_stays_where_it_is():
    live = Routing({"L1": ("CA", "BC"), "L2": ("AB",)})
    plan = optimize(Problem(ring(*"ABC"), twins(), in_service=live))
    assert (plan.routing, plan.moved) == (live, ())


def test_a_seed_repeats_a_run():
    problem = oracle.random_problem(5, sites=12, fibers=26, routers=6, links=11)
    first, second = (optimize(problem, seed=3, time_limit=None) for _ in range(2))
    assert first.routing == second.routing


def test_a_stop_returns_the_best_so_far_and_claims_no_proof():
    stop, seen = threading.Event(), []
    problem = oracle.random_problem(1, sites=60, fibers=200, routers=30, links=120)

    def watch(progress):
        seen.append(progress)
        if progress.mclc:
            stop.set()

    plan = optimize(problem, time_limit=None, stop=stop, progress=watch)
    assert plan.ended == "interrupted"
    assert plan.survivability.mclc == evaluate(problem, plan.routing).mclc >= seen[-1].mclc
    assert not plan.min_cuts_optimal


def test_high_connectivity_is_reached_and_proved():
    sites = [f"S{n}" for n in range(9)]
    fibers = [Fiber(a + b, a, b) for a, b in itertools.combinations(sites, 2)]
    plan = optimize(Problem(fibers, [Link(f"L{n}", "S0", "S1") for n in range(30)]), time_limit=None)
    assert (plan.survivability.mclc, plan.optimal) == (8, True)


def test_a_topology_in_two_parts_is_routed_with_mclc_0():
    plan = optimize(Problem(ring(*"ABCD"), [Link("L1", "A", "B"), Link("L2", "C", "D")]))
    assert (plan.survivability.mclc, plan.optimal, plan.routing.routes["L2"]) == (0, True, ("CD",))


def test_a_link_that_the_plant_cannot_join_is_named():
    problem = Problem([*ring(*"ABC"), Fiber("far", "X", "Y")], [Link("L1", "A", "B"), Link("L9", "A", "X")])
    with pytest.raises(InfeasibleError, match=r"no path for link L9 \(A to X\)"):
        optimize(problem)


@pytest.mark.parametrize(
    ("links", "rules", "message"),
    [
        ([Link("L3", "B", "C", max_km=5)], {}, "Link L3 cannot be routed with max_km 5 on L3."),
        (
            [],
            {"avoid": ["AB"], "max_changes": 0},
            "Link L1 cannot be routed with max changes 0 and AB avoided.",
        ),
        (
            [Link("L3", "A", "C")],
            {},
            "Links L1, L2 and L3 cannot all be routed with 1 channel on AB and 1 channel on CA.",
        ),
    ],
)
def test_limits_that_collide_are_named(links, rules, message):
    problem = Problem(
        [Fiber("AB", "A", "B", 10, 1), Fiber("BC", "B", "C", 10), Fiber("CA", "C", "A", 10, 1)],
        [*twins(), *links] if links else twins()[:1],
        in_service=Routing({"L1": ("AB",)}),
        constraints=Constraints(**rules),
    )
    with pytest.raises(InfeasibleError) as error:
        optimize(problem)
    assert str(error.value) == f"No routing keeps the limits. {message}"


def test_a_length_limit_keeps_a_link_off_fibers_of_unknown_length():
    problem = Problem([Fiber("F1", "A", "B", km=10), Fiber("F2", "A", "B")], twins(max_km=50))
    assert optimize(problem).routing.routes == {"L1": ("F1",), "L2": ("F1",)}

    plan = optimize(replace(problem, in_service=Routing({"L2": ("F2",)})))
    assert plan.survivability.mclc == 2
    assert plan.warnings[0] == "Link L2: its max_km cannot be checked, because there is no length for F2."
    assert "no link with a max_km (L1 and L2) could be moved there" in plan.warnings[1]
    with pytest.raises(OptionError, match="there is none for F2"):
        optimize(replace(problem, constraints=Constraints(max_stretch=2)))


@pytest.mark.parametrize(
    "options",
    [
        {"rounds": 3},
        {"exact": True},
        {"algorithm": "fastest"},
        {"time_limit": 0},
        {"time_limit": float("nan")},
    ],
)
def test_an_option_that_cannot_be_enforced_is_refused(options):
    with pytest.raises(OptionError):
        optimize(Problem(ring(*"ABC"), twins()), **options)


def test_the_documented_example_runs():
    assert doctest.testmod(optimizer) == (0, 4)


def retuned():
    """L1 must change its wavelength and keep its route, since another topology holds wavelength 1."""
    fiber = Fiber("F1", "A", "B", None, channels=2, channels_in_use=1, wavelengths_in_use=frozenset({1}))
    return Problem(
        [fiber], [Link("L1", "A", "B", max_km=900)], in_service=Routing({"L1": ("F1",)}, {"L1": 1})
    )


def test_the_exact_model_allows_a_new_wavelength_on_a_fiber_of_unknown_length(monkeypatch):
    monkeypatch.setattr("solver.engine.algorithms.feasible._GREEDY_TRIES", 0)
    monkeypatch.setattr("solver.engine.algorithms.congestion._ROUNDS", 0)
    plan = optimize(replace(retuned(), constraints=Constraints(continuity=True)))
    assert (plan.routing.wavelengths, plan.moved) == ({"L1": 2}, ("L1",))


def test_a_clash_of_wavelengths_in_service_is_refused_without_continuity():
    with pytest.raises(
        OptionError, match=r"wavelength 1 for both another topology and L1\. Plan with continuity"
    ):
        optimize(retuned())


_WITH_A_LIMIT_ON_CHANGES = """
import threading
from solver.engine import Constraints, Fiber, Link, Problem, Routing, optimize
from solver.engine.kernels.compiler import _Compiled

late, load = [], _Compiled._new_dispatcher

def watched(self):
    if threading.current_thread() is not threading.main_thread():
        late.append(self.__name__)
    return load(self)

_Compiled._new_dispatcher = watched
ring = [Fiber("AB", "A", "B"), Fiber("BC", "B", "C"), Fiber("CA", "C", "A")]
links, live = [Link("east", "A", "B"), Link("west", "A", "B")], Routing({"east": ("AB",), "west": ("AB",)})
plan = optimize(Problem(ring, links, in_service=live, constraints=Constraints(max_changes=1)))
print(plan.survivability.mclc, late)
"""


def test_no_kernel_is_loaded_while_the_time_runs():
    said = subprocess.check_output([sys.executable, "-c", _WITH_A_LIMIT_ON_CHANGES], text=True)
    assert said.strip() == "2 []"
