import doctest
import inspect
import json
from dataclasses import asdict, replace

import pytest

from solver.engine import (
    FailureRates,
    Fiber,
    InvalidProblemError,
    Link,
    OptionError,
    OutOfTimeError,
    Problem,
    Routing,
)
from solver.engine.advice import exposure, what_if
from solver.engine.clock import Clock
from solver.engine.traffic import Demand, Simulator, gravity, optimize_traffic, simulate, simulation, upgrade
from solver.engine.traffic.scenarios import Scenarios
from tests.solver.engine import oracle
from tests.solver.engine.traffic import plain

TWINS = Problem(
    [Fiber("F1", "A", "B"), Fiber("F2", "A", "B")],
    [Link("L1", "A", "B", gbps=100), Link("L2", "A", "B", gbps=100)],
    demands=[Demand("A", "B", 120)],
)
APART = Routing({"L1": ("F1",), "L2": ("F2",)})


def close(value):
    return pytest.approx(value, abs=1e-5)


def case(seed):
    bare = oracle.random_problem(
        seed, sites=7, fibers=11, routers=5 + seed % 2, links=8, site_failures=seed % 3 == 0
    )
    problem = plain.loaded(oracle.operated(bare, seed) if seed % 4 else bare, seed)
    routes = list(oracle.random_routing(problem, seed).routes.items())
    return problem, Routing(dict(routes[seed % 5 == 0 :]))


def check_impact(problem, impact, state):
    load, lost, at_failed = state
    assert (impact.lost_gbps, impact.gbps_at_failed_routers) == close((lost, at_failed))
    assert impact.max_utilization == close(plain.fullest(problem, load))
    assert impact.overloaded == close({k: u for k, u in plain.utilizations(problem, load).items() if u > 1})
    assert list(impact.overloaded.values()) == sorted(impact.overloaded.values(), reverse=True)


@pytest.mark.parametrize("seed", range(32))
def test_every_figure_matches_the_plain_simulator(seed, monkeypatch):
    monkeypatch.setattr(simulation, "_PAIRS_KEPT", 3)
    monkeypatch.setattr("solver.engine.traffic.scenarios._BATCH", 16)
    (problem, routing), failures = case(seed), 1 + (seed % 7 < 2)
    traffic = simulate(problem, routing, failures=failures, time_limit=None)
    states = plain.states(problem, routing, failures)

    def state(risks):
        return states[tuple(sorted(risks))]

    json.dumps(asdict(traffic), allow_nan=False)
    for key, link in traffic.links.items():
        assert [link.gbps_ab, link.gbps_ba] == close(state(())[0][key])
        assert link.worst_gbps == close(max(max(load[key]) for load, _, _ in states.values()))
        assert link.worst_gbps == close(max(state(link.worst_failure)[0][key]))
        assert link.worst_utilization == close(
            plain.utilizations(problem, state(link.worst_failure)[0]).get(key)
        )
    assert traffic.worst_utilization == close(max(plain.fullest(problem, s[0]) for s in states.values()))
    assert traffic.worst_utilization == close(plain.fullest(problem, state(traffic.worst_failure)[0]))
    assert traffic.worst_lost_gbps == close(max(lost for _, lost, _ in states.values()))
    assert traffic.worst_lost_gbps == close(state(traffic.worst_lost_failure)[1])
    assert traffic.worst_gbps_at_failed_routers == close(max(gone for _, _, gone in states.values()))
    assert traffic.scenarios == len({id(each) for each in states.values()}) - 1
    assert traffic.links_without_gbps == tuple(k.id for k in problem.links if k.gbps is None)
    alone = [plain.after(problem, routing, failed)[0] for failed in [(), *([k.id] for k in problem.links)]]
    assert traffic.single_link_utilization == close(max(plain.fullest(problem, load) for load in alone))
    for scenario in traffic.worst_scenarios:
        check_impact(problem, scenario, state(scenario.risks))
        assert all(state([risk]) is state(alike[:1]) for alike in scenario.alike for risk in alike)
    order = [(s.lost_gbps, s.max_utilization) for s in traffic.worst_scenarios]
    assert order == sorted(order, reverse=True)
    assert max(traffic.max_utilization, *(fullest for _, fullest in order)) == traffic.worst_utilization
    assert sum(len(s.risks) == 2 for s in traffic.worst_scenarios) <= 6


@pytest.mark.parametrize("seed", range(12))
def test_what_if_and_exposure_show_the_traffic(seed):
    problem, routing = case(seed)
    failed = [problem.fibers[seed % 5].id, problem.routers[seed % 3]][: 1 + seed % 2]
    answer = what_if(problem, routing, failed, time_limit=None)
    check_impact(problem, answer.traffic, plain.after(replace(problem, site_failures=True), routing, failed))
    bare = what_if(replace(problem, demands=()), routing, failed, time_limit=None)
    assert bare == replace(answer, traffic=None, sentence=answer.sentence[: len(bare.sentence)])
    for risk in exposure(problem, routing, failures=FailureRates(), time_limit=None).risks:
        check_impact(problem, risk.traffic, plain.after(problem, routing, [risk.risk]))


@pytest.mark.parametrize(
    ("change", "failed", "ending"),
    [
        ({}, [], "The fullest link is at 60%."),
        ({"name_of": lambda kind, key: key.lower()}, ["F1"], "l2 is overloaded, at 120%."),
        ({"demands": [Demand("A", "B", 200.2)]}, [], "L1 and L2 are overloaded, at up to 101%."),
        ({}, ["F1", "F2"], "120 Gb/s of traffic has no path; the fullest link is at 0%."),
        ({}, ["A"], "120 Gb/s from or to the failed routers is lost; the fullest link is at 0%."),
        (
            {"links": [Link("L1", "A", "B"), Link("L2", "A", "B")]},
            [],
            "The load on L1 and L2 cannot be judged without a capacity.",
        ),
    ],
)
def test_what_if_says_whether_the_traffic_fits(change, failed, ending):
    assert what_if(replace(TWINS, **change), APART, failed, time_limit=None).sentence.endswith(f". {ending}")


def test_a_failed_router_takes_its_links():
    loads = Simulator(TWINS).loads(failed_routers=["B"])
    assert (loads.links["L1"].gbps_ab, loads.lost_gbps, loads.gbps_at_failed_routers) == (0, 0, 120)
    with pytest.raises(OptionError, match="no link L9"):
        Simulator(TWINS).loads(["L9"])


def test_the_growth_that_fits_fills_the_worst_link():
    fits = simulate(TWINS, APART, growth=3, time_limit=None).max_growth
    assert simulate(TWINS, APART, growth=fits, time_limit=None).worst_utilization == close(1)


def test_without_capacities_there_are_loads_and_no_utilization():
    problem = replace(TWINS, links=[replace(link, gbps=None) for link in TWINS.links])
    traffic = simulate(problem, APART, time_limit=None)
    assert (traffic.worst_utilization, traffic.max_growth, traffic.links["L1"].worst_gbps) == (
        None,
        None,
        120,
    )
    needs = upgrade(problem, APART, time_limit=None)
    assert (needs.add, needs.worst_utilization, needs.needed_without_gbps) == (
        {},
        None,
        {"L1": 200, "L2": 200},
    )


def test_a_simulation_cut_short_gives_no_result():
    clock = Clock()
    clock.expire()
    with pytest.raises(OutOfTimeError):
        next(Scenarios(TWINS, APART).simulate(Simulator(TWINS), 1, clock))


@pytest.mark.parametrize("seed", range(16))
def test_an_upgrade_is_enough_and_no_step_of_it_is_spare(seed):
    problem, routing = case(seed)
    needs = upgrade(problem, routing, max_utilization=0.5, step=10, time_limit=None)
    every = plain.states(problem, routing).values()
    for link in (link for link in problem.links if link.gbps):
        worst, more = max(max(load[link.id]) for load, _, _ in every), needs.add.get(link.id, 0)
        assert more % 10 == 0
        assert worst / (link.gbps + more) <= needs.worst_utilization + 1e-6 <= 0.5 + 1e-6
        assert not more or worst / (link.gbps + more - 10) > 0.5


def test_gravity_shares_the_total_by_weight():
    problem = Problem([], [Link("L1", "A", "B", gbps=100), Link("L2", "B", "C")])
    assert [demand.gbps for demand in gravity(problem, 60)] == [10] * 6
    assert gravity(problem, 60, {"A": 1, "C": 5}) == (Demand("A", "C", 30), Demand("C", "A", 30))


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda: replace(TWINS, demands=[Demand("A", "Z", 1)]), InvalidProblemError, "demands for Z"),
        (lambda: replace(TWINS, demands=[Demand("A", "A", 1)]), InvalidProblemError, "two routers"),
        (
            lambda: replace(TWINS, demands=[Demand("A", "B", float("nan"))]),
            InvalidProblemError,
            "0 Gb/s or more",
        ),
        (lambda: replace(TWINS, links=[Link("L1", "A", "B", metric=0)]), InvalidProblemError, "metric of L1"),
        (
            lambda: Simulator(
                replace(TWINS, links=[Link("L1", "A", "B", metric=1e-20), Link("L2", "A", "B")])
            ),
            InvalidProblemError,
            "L1 is too small",
        ),
        (lambda: Simulator(replace(TWINS, demands=())), InvalidProblemError, "no demands"),
        (lambda: simulate(TWINS, APART, failures=3, time_limit=None), OptionError, "1 or 2"),
        (lambda: simulate(TWINS, APART, growth=0, time_limit=None), OptionError, "growth"),
        (lambda: upgrade(TWINS, APART, step=0, time_limit=None), OptionError, "step"),
        (lambda: upgrade(TWINS, APART, max_utilization=0, time_limit=None), OptionError, "utilization"),
        (lambda: gravity(TWINS, -1), OptionError, "total"),
        (lambda: gravity(TWINS, 1, {"A": 1}), OptionError, "two routers"),
        (lambda: gravity(TWINS, 1, {"A": 1, "Z": 1}), OptionError, "Check Z"),
    ],
)
def test_nonsense_is_refused(ask, error, words):
    with pytest.raises(error, match=words):
        ask()


@pytest.mark.parametrize("documented", [Simulator, simulate, gravity, optimize_traffic])
def test_the_documented_examples_run(documented):
    failed, tried = doctest.testmod(inspect.getmodule(documented))
    assert tried > failed == 0
