import itertools

import networkx as nx
import numpy as np
import pytest

from solver.engine.clock import Clock
from solver.engine.errors import OptionError
from solver.engine.metrics import separation
from solver.engine.metrics.load import load_bound, load_factor, weighted_load_factor
from solver.engine.metrics.logical import Topology
from solver.engine.metrics.relaxation import relaxed_mclc
from solver.engine.records import Routing
from tests.solver.engine import oracle, paper_oracle


@pytest.mark.parametrize("seed", range(25))
def test_factors_match_enumeration_and_theorems_7_8_and_9(seed):
    problem, routing = paper_oracle.routed(seed)
    bound = load_bound(problem, routing)
    unweighted = load_factor(problem, routing, Clock())
    weighted = weighted_load_factor(problem, routing, Clock())
    factor, wlf = unweighted.factor.value, weighted.factor.value

    rho = paper_oracle.worst_load(problem, routing, paper_oracle.mincut_weights(problem))
    assert bound == pytest.approx(1 / rho)
    assert factor == pytest.approx(1 / paper_oracle.worst_share(problem, routing))
    lost = paper_oracle.dropped(problem, routing)[unweighted.risk].intersection(unweighted.links)
    assert set(unweighted.links) in list(paper_oracle.logical_cuts(problem))
    assert factor == pytest.approx(len(unweighted.links) / len(lost))
    assert 1 / paper_oracle.worst_share(problem, routing, weighted.weights) == pytest.approx(wlf, rel=2e-6)
    assert not paper_oracle.weights_reach(problem, routing, wlf * 1.001)

    assert bound <= factor + 1e-9
    assert factor <= wlf <= oracle.mclc(problem, routing)
    assert relaxed_mclc(problem, routing, Clock()).value <= wlf + 1e-5


@pytest.mark.parametrize("seed", range(8))
def test_one_layer_gives_the_edge_connectivity(seed):
    graph = nx.connected_watts_strogatz_graph(9, 4, 0.5, seed=seed)
    problem, routing = paper_oracle.single_layer(graph.edges)
    wlf = weighted_load_factor(problem, routing, Clock()).factor.value
    assert wlf == nx.edge_connectivity(graph) == oracle.mclc(problem, routing)


def test_parallel_links_count():
    problem, routing = paper_oracle.single_layer([*nx.cycle_graph(4).edges] * 2)
    assert load_bound(problem, routing) == load_factor(problem, routing, Clock()).factor.value == 4


def test_the_relaxation_depends_on_the_first_router():
    from_the_end = paper_oracle.single_layer([(0, 1), (1, 2)])
    from_the_middle = paper_oracle.single_layer([(1, 0), (1, 2)])
    assert relaxed_mclc(*from_the_end, Clock()).value == 0.5
    assert relaxed_mclc(*from_the_middle, Clock()).value == 1


def test_routers_that_are_apart_have_factors_of_zero():
    problem, _ = paper_oracle.single_layer([(0, 1), (1, 2)])
    routing = Routing({"LF0": ("F0",)})
    assert load_bound(problem, routing) == relaxed_mclc(problem, routing, Clock()).value == 0
    assert weighted_load_factor(problem, routing, Clock()).factor.value == 0


def test_an_expired_clock_gives_bounds_that_hold():
    problem, routing = paper_oracle.routed(3)
    for metric in (load_factor, weighted_load_factor):
        bounds = metric(problem, routing, Clock(0)).factor
        assert bounds.low <= metric(problem, routing, Clock()).factor.value <= bounds.high
        assert not bounds.exact


def test_site_failures_are_refused():
    with pytest.raises(OptionError, match="site failures"):
        weighted_load_factor(*paper_oracle.routed(0, site_failures=True), Clock())


@pytest.mark.parametrize("widest", [1, 20], ids=["by program", "by elimination"])
@pytest.mark.parametrize("seed", range(4))
def test_separation_finds_a_negative_cut_just_when_there_is_one(seed, widest, monkeypatch):
    monkeypatch.setattr(separation, "WIDEST", widest)
    monkeypatch.setattr(separation, "_GREEDY_STEPS", 2)
    problem = oracle.random_problem(seed, sites=9, routers=9, links=18)
    topology = Topology(problem, problem.links)
    separator = separation.Separator(topology)
    cuts = topology.crossing(np.array(list(itertools.product([False, True], repeat=9))))
    for costs in np.random.default_rng(seed).normal(1, 0.9, (40, 1, 18)):
        found = separator.violations(costs, Clock())
        assert bool(found.cuts) == ((cuts @ costs[0]).min() < 0)
        assert found.cuts or found.complete
        assert all(costs[0] @ cut < 0 and (cuts == cut).all(axis=1).any() for _, cut in found.cuts)
