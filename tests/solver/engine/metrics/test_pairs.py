import math
import threading
from itertools import combinations, count

import pytest

from solver.engine.clock import Clock
from solver.engine.errors import OptionError
from solver.engine.metrics import pairs
from solver.engine.metrics.pairs import pair_metrics
from solver.engine.records import Routing
from tests.solver.engine import paper_oracle


def values(problem, routing, a="s", b="t"):
    found = pair_metrics(problem, routing, a, b, time_limit=None)
    sps = found.min_sps and found.min_sps.value
    return found.max_flow.value, found.max_flow_relaxed.value, found.min_cut.value, sps


def test_three_lightpaths_that_share_in_pairs():
    assert values(*paper_oracle.sharing(3, [{0, 1}, {1, 2}, {0, 2}])) == (1, 1.5, 2, 3)


@pytest.mark.parametrize("n", [4, 5, 7])
def test_the_gap_between_max_flow_and_its_relaxation(n):
    assert values(*paper_oracle.sharing(n, list(combinations(range(n), 2))))[:2] == (1, n / 2)


@pytest.mark.parametrize("k", [4, 5, 6])
def test_the_gap_between_min_cut_and_its_relaxation(k):
    subsets = list(combinations(range(k), k // 2 + 1))
    family = [{link for link, subset in enumerate(subsets) if fiber in subset} for fiber in range(k)]
    _, relaxed, cut, _ = values(*paper_oracle.sharing(len(subsets), family))
    assert (relaxed, cut) == (pytest.approx(k / (k // 2 + 1)), math.ceil(k / 2))


def check_witnesses(found, paths):
    assert len(found.disjoint_paths) == found.max_flow.low
    assert all(paths[p].isdisjoint(paths[q]) for p, q in combinations(found.disjoint_paths, 2))
    assert sum(flow.amount for flow in found.flows) == pytest.approx(found.max_flow_relaxed.low)
    for risk in set().union(*paths.values()):
        assert sum(flow.amount for flow in found.flows if risk in paths[flow.links]) <= 1 + 1e-9
    assert len(found.cut) == found.min_cut.high
    assert all(risks.intersection(found.cut) for risks in paths.values())
    assert len(found.survivable_paths) == (found.min_sps.high if found.min_sps else 0)
    for chosen in filter(None, (found.survivable_paths, found.greedy_paths)):
        assert not set.intersection(*(paths[path] for path in chosen))


@pytest.mark.parametrize("seed", range(45))
def test_pairs_match_enumeration_and_observation_1_and_theorem_2(seed):
    problem, routing = paper_oracle.routed(seed, sites=8, fibers=13, links=10, site_failures=seed % 3 == 0)
    a, b = problem.routers[0], problem.routers[-1]
    paths = paper_oracle.logical_paths(problem, routing, a, b)
    risks = sorted(set().union(*paths.values()))
    found = pair_metrics(problem, routing, a, b, time_limit=None)
    check_witnesses(found, paths)

    flow, relaxed, cut = found.max_flow.value, found.max_flow_relaxed.value, found.min_cut.value
    assert flow <= relaxed <= cut
    assert relaxed == pytest.approx(paper_oracle.relaxed_flow(paths))
    for chosen in combinations(paths.values(), flow + 1):
        assert sum(map(len, chosen)) > len(set().union(*chosen))
    assert not any(all(own.intersection(c) for own in paths.values()) for c in combinations(risks, cut - 1))
    if cut == 1:
        assert found.min_sps is found.greedy_sps is None
    else:
        fewest = next(
            size
            for size in count(1)
            if any(not set.intersection(*c) for c in combinations(paths.values(), size))
        )
        assert found.min_sps.value == fewest <= found.greedy_sps
        assert found.greedy_sps <= math.floor(math.log(len(problem.risks), relaxed) + 1e-9) + 1
        fatal = set(risks)
        for path in found.greedy_paths:
            assert len(fatal & paths[path]) == min(len(fatal & own) for own in paths.values())
            fatal &= paths[path]


def test_the_exact_path_set_can_beat_the_greedy_one():
    # L0 runs the fewest risks, so greedy takes it first, but it meets both of the disjoint L1 and L2.
    problem, routing = paper_oracle.sharing(5, [{0, 1, 3, 4}, {0, 2, 3, 4}, {1, 3}, {1, 4}, {2, 3}, {2, 4}])
    found = pair_metrics(problem, routing, "s", "t", time_limit=None)
    assert (found.min_sps.value, found.greedy_sps) == (2, 3)


def test_without_time_the_bounds_and_witnesses_still_hold(monkeypatch):
    monkeypatch.setattr(pairs, "run", lambda work, *_: work(Clock(0)))
    problem, routing = paper_oracle.sharing(5, list(combinations(range(5), 2)))
    found = pair_metrics(problem, routing, "s", "t", time_limit=1, stop=threading.Event())
    check_witnesses(found, paper_oracle.logical_paths(problem, routing, "s", "t"))
    for bounds, truth in ((found.max_flow, 1), (found.max_flow_relaxed, 2.5), (found.min_cut, 3)):
        assert bounds.low <= truth <= bounds.high
        assert bounds.value is None


def test_a_pair_that_is_apart():
    problem, _ = paper_oracle.single_layer([("s", "m"), ("m", "t")])
    assert values(problem, Routing({"LF0": ("F0",)})) == (0, 0, 0, None)


@pytest.mark.parametrize(
    ("a", "b", "message"), [("s", "s", '"s" twice'), ("s", "y0", '"y0" is not a router')]
)
def test_a_pair_is_two_different_routers(a, b, message):
    with pytest.raises(OptionError, match=message):
        values(*paper_oracle.sharing(2, [{0, 1}]), a, b)
