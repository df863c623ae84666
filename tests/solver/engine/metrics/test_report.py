import itertools
import json
from dataclasses import asdict

import pytest

from solver.engine.clock import Clock
from solver.engine.metrics import report
from solver.engine.metrics.pairs import pair_metrics
from solver.engine.metrics.report import all_metrics
from solver.engine.records import Routing
from tests.solver.engine import oracle, paper_oracle


def plain(value):
    """Whether the value is made of JSON's own types, with none of numpy's."""
    if isinstance(value, dict):
        return all(map(plain, [*value, *value.values()]))
    return all(map(plain, value)) if isinstance(value, tuple) else type(value).__module__ == "builtins"


@pytest.mark.parametrize("down", [0, 3, 11])
@pytest.mark.parametrize("site_failures", [False, True])
def test_metrics_are_plain_data(site_failures, down):
    problem, routing = paper_oracle.routed(1, fibers=11, site_failures=site_failures)
    routing = Routing(dict(list(routing.routes.items())[down:]))
    metrics = all_metrics(problem, routing, time_limit=None)
    assert metrics.mclc.value == oracle.mclc(problem, routing)
    assert oracle.disconnects(problem, routing, metrics.witness)
    assert (metrics.wlf is None) == site_failures == any("site failures" in note for note in metrics.notes)
    for result in (metrics, pair_metrics(problem, routing, *problem.routers[:2], time_limit=None)):
        assert plain(asdict(result))
        json.dumps(asdict(result), allow_nan=False)


def test_what_time_leaves_open_is_an_interval_with_a_note(monkeypatch):
    problem, routing = paper_oracle.routed(3)
    truth = all_metrics(problem, routing, time_limit=None)
    monkeypatch.setattr(report, "run", lambda work, *_: work(Clock(0)))
    hurried = all_metrics(problem, routing, time_limit=1)
    assert hurried.wlf.factor.value is None
    assert hurried.wlf.factor.low <= truth.wlf.factor.value <= hurried.wlf.factor.high
    assert hurried.mclc.low <= truth.mclc.value <= hurried.mclc.high
    assert any(note.startswith("The weighted load factor is not settled") for note in hurried.notes)


@pytest.mark.parametrize("seed", range(12))
def test_routers_and_leased_links_keep_the_order_of_the_metrics(seed):
    problem = oracle.operated(oracle.random_problem(seed, sites=5, fibers=9, routers=3, links=9), seed)
    routing = oracle.random_routing(problem, seed)
    found, mclc = all_metrics(problem, routing, time_limit=None), oracle.mclc(problem, routing)

    assert found.mclc.value == mclc
    chain = [found.load_bound, found.load_factor.factor.value, found.wlf.factor.low, mclc]
    assert all(low <= high + 1e-6 for low, high in itertools.pairwise(chain))
    pairs = itertools.combinations((node[0] for node in problem.nodes), 2)
    assert min(pair_metrics(problem, routing, *pair, time_limit=None).min_cut.value for pair in pairs) == mclc
