import math
import random
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest

from solver.engine.clock import Clock
from solver.engine.errors import OptionError
from solver.engine.metrics import outage as outage_module
from solver.engine.metrics.failures import FailureRates
from solver.engine.metrics.outage import outage
from solver.engine.records import RiskGroup, Routing
from tests.solver.engine import oracle, paper_oracle


def enumerated(problem, routing, chance):
    """The probability of disconnection, and each risk's share of it."""
    apart = {
        cut: math.prod(p if risk in cut else 1 - p for risk, p in chance.items())
        for size in range(len(chance) + 1)
        for cut in oracle.cuts(problem, routing, size)
    }
    whole = sum(apart.values())
    return whole, {risk: sum(p for cut, p in apart.items() if risk in cut) / whole for risk in chance}


def with_own_probabilities(problem, seed, choices):
    rng = random.Random(seed)
    fibers = [replace(fiber, failure_probability=rng.choice(choices)) for fiber in problem.fibers]
    groups = [replace(group, failure_probability=rng.choice(choices)) for group in problem.risk_groups]
    chance = dict.fromkeys(problem.risks, 0.02) | {r.id: r.failure_probability for r in (*fibers, *groups)}
    return replace(problem, fibers=fibers, risk_groups=groups), chance


@pytest.mark.parametrize("seed", range(16))
def test_small_networks_are_exact(seed):
    sites = seed % 4 == 0
    problem, routing = paper_oracle.routed(
        seed, sites=4, fibers=6 if sites else 9, routers=4, links=7, site_failures=sites
    )
    if seed % 3 == 0:
        routing = Routing(dict(list(routing.routes.items())[3:]))
    problem, chance = with_own_probabilities(
        problem, seed, [0, 1e-6, 0.01, 0.01, 0.3, 0.3, 1][: 6 + seed % 2]
    )
    truth, shares = enumerated(problem, routing, chance)
    found = outage(problem, routing, FailureRates(None, fallback=0.02), Clock())
    assert found.exact
    assert found.probability == pytest.approx(truth, rel=1e-9, abs=0)
    assert found.shares == pytest.approx({risk: shares[risk] for risk in found.shares}, abs=1e-9)
    assert found.downtime_minutes == pytest.approx(truth * 525_600)


@pytest.mark.parametrize("seed", range(6))
def test_sampling_is_within_its_error(seed, monkeypatch):
    monkeypatch.setattr(outage_module, "_MOST_LISTED", 0)
    problem, routing = paper_oracle.routed(seed, sites=5, fibers=10, routers=4, links=8)
    problem, chance = with_own_probabilities(problem, seed, [0.001, 0.02, 0.2])
    truth, shares = enumerated(problem, routing, chance)
    found = outage(problem, routing, FailureRates(None), Clock(), seed)
    assert not found.exact
    assert found.bounds.low <= truth <= found.bounds.high
    assert abs(found.probability - truth) < 4 * found.standard_error < 0.2 * truth
    assert found.shares == pytest.approx({risk: shares[risk] for risk in found.shares}, abs=0.05)
    assert found == outage(problem, routing, FailureRates(None), Clock(), seed)


@pytest.mark.parametrize("p", [1e-2, 1e-3, 1e-6])
def test_rare_outages_stay_accurate(p):
    # A ring of 20 doubled links is apart when two or more of the pairs are down.
    problem, routing = paper_oracle.single_layer([*nx.cycle_graph(20).edges] * 2)
    truth = sum(math.comb(20, k) * p ** (2 * k) * (1 - p**2) ** (20 - k) for k in range(2, 21))
    found = outage(problem, routing, FailureRates(p), Clock())
    assert found.probability == pytest.approx(truth, rel=0.01, abs=0)
    assert abs(found.probability - truth) <= 4 * found.standard_error + 1e-9 * truth


def test_an_expired_clock_gives_an_estimate_that_says_so():
    problem, routing = paper_oracle.single_layer(combinations(range(7), 2))
    with Clock().portion(1) as clock:
        clock.expire()
        found = outage(problem, routing, FailureRates(0.1), clock)
    assert not found.exact
    assert found.standard_error > 0
    assert (
        found.bounds.low
        <= outage(problem, routing, FailureRates(0.1), Clock()).probability
        <= found.bounds.high
    )


def test_a_probability_is_derived_from_length_or_refused_by_name():
    problem, routing = paper_oracle.single_layer([("A", "B")])
    rates = FailureRates(None, cuts_per_1000_km=4, repair_hours=10)
    with pytest.raises(OptionError, match="no failure probability for F0"):
        outage(problem, routing, rates, Clock())
    problem = replace(problem, fibers=[replace(problem.fibers[0], km=500)])
    assert outage(problem, routing, rates, Clock()).probability == pytest.approx(20 / (8760 + 20))
    with pytest.raises(OptionError, match="no failure probability for duct"):
        outage(replace(problem, risk_groups=[RiskGroup("duct", ["F0"])]), routing, rates, Clock())


def test_risks_that_never_fail():
    found = outage(*paper_oracle.single_layer([("A", "B")]), FailureRates(0), Clock())
    assert (found.probability, found.exact, found.shares) == (0, True, {})


@pytest.mark.parametrize("options", [{"uniform": 1.5}, {"fallback": math.nan}, {"repair_hours": -1}])
def test_rates_out_of_range_are_refused(options):
    with pytest.raises(OptionError):
        FailureRates(**options)
