import itertools
import json
from dataclasses import asdict

import pytest

from solver.engine import Routing
from solver.engine.advice import exposure, what_if
from solver.engine.metrics.failures import FailureRates
from tests.solver.engine import oracle


@pytest.mark.parametrize("seed", range(70))
def test_losses_and_cuts_against_brute_force(seed):
    problem = oracle.random_problem(seed, fibers=9, routers=3, links=7, site_failures=seed % 3 == 0)
    problem = oracle.operated(problem, seed) if seed >= 35 else problem
    routes = oracle.random_routing(problem, seed).routes
    routing = Routing(dict(list(routes.items())[: 1 if seed % 20 == 0 else 7 - seed % 2]))

    table = exposure(problem, routing, failures=FailureRates(1e-4), time_limit=None)

    json.dumps(asdict(table), allow_nan=False)
    cuts = oracle.cuts(problem, routing, oracle.mclc(problem, routing))
    assert (table.mclc, table.min_cuts) == (len(cuts[0]), len(cuts))
    assert sorted(row.risk for row in table.risks) == sorted(oracle.risks(problem))
    for row in table.risks:
        own = [cut for cut in cuts if row.risk in cut]
        alone = what_if(problem, routing, [row.risk], time_limit=None)
        assert row.kind == {"F": "fiber", "G": "risk group", "S": "site", "L": "leased link"}[row.risk[0]]
        assert (row.links_lost, row.cut_off) == (alone.links_lost, alone.cut_off)
        assert (row.min_cuts, row.min_cut_share) == (len(own), len(own) / len(cuts))
        doomed = bool(own) and all(oracle.defeats_every_routing(problem, cut) for cut in own)
        assert row.unavoidable <= doomed if seed >= 35 else row.unavoidable is doomed
    ranks = [(len(row.cut_off), row.min_cuts) for row in table.risks]
    assert ranks == sorted(ranks, reverse=True)


@pytest.mark.parametrize("seed", range(8))
def test_outage_shares_against_brute_force(seed):
    problem = oracle.random_problem(seed, sites=4, fibers=6, routers=3, links=5, site_failures=seed % 4 == 0)
    problem = oracle.operated(problem, seed) if seed % 3 == 0 else problem
    routing, count = oracle.random_routing(problem, seed), len(problem.risks)
    every = itertools.chain.from_iterable(oracle.cuts(problem, routing, size) for size in range(count + 1))
    chances = {cut: 0.1 ** len(cut) * 0.9 ** (count - len(cut)) for cut in every}

    table = exposure(problem, routing, failures=FailureRates(0.1), time_limit=None)

    assert table.outage_exact
    assert table.outage_probability == pytest.approx(sum(chances.values()))
    for row in table.risks:
        down = sum(chance for cut, chance in chances.items() if row.risk in cut)
        assert row.outage_share == pytest.approx(down / sum(chances.values()) if row.links_lost else 0)
