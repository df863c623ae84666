import itertools
import json
import random
from dataclasses import asdict, replace

import networkx as nx
import pytest

from solver.engine import Fiber, Link, OptionError, Problem, RiskGroup, Routing
from solver.engine.advice import what_if
from tests.solver.engine import oracle

RING = Problem(
    [Fiber("F1", "Oslo", "Bergen"), Fiber("F2", "Oslo", "Voss"), Fiber("F3", "Voss", "Bergen")],
    [Link("L1", "Oslo", "Bergen", gbps=400), Link("L2", "Oslo", "Bergen")],
)
APART = Routing({"L1": ("F1",), "L2": ("F2", "F3")})


def ask(problem, routing, *failed):
    return what_if(problem, routing, failed, time_limit=None)


@pytest.mark.parametrize("seed", range(200))
def test_against_brute_force(seed):
    rng = random.Random(seed)
    problem = oracle.random_problem(seed, fibers=11, links=8, site_failures=seed % 3 == 0)
    problem = oracle.operated(problem, seed) if seed % 2 else problem
    problem = replace(problem, links=[replace(k, gbps=rng.choice([None, 10, 100])) for k in problem.links])
    routes = {k: v for k, v in oracle.random_routing(problem, seed).routes.items() if rng.random() < 0.93}
    routing, table = Routing(routes), oracle.risks(replace(problem, site_failures=True))
    failed = rng.sample(sorted({*table, *problem.routers}), rng.choice([0, 1, 1, 1, 2, 3]))

    answer = ask(problem, routing, *failed)

    json.dumps(asdict(answer), allow_nan=False)
    up, standing = oracle.surviving(problem, routing, failed, table), oracle.standing(problem, failed)
    lost = [link for link in oracle.surviving(problem, routing, ()) if link not in up]
    assert answer.failed == tuple(failed)
    assert answer.links_lost == tuple(link.id for link in lost)
    assert answer.gbps_lost == (sum(link.gbps or 0 for link in lost) or None)
    assert answer.links_without_gbps == tuple(link.id for link in lost if link.gbps is None)
    assert set(answer.routers_down) == set(problem.routers) - standing
    left = nx.Graph(list(map(oracle.ends, up)))
    left.add_nodes_from(standing)
    largest = max(map(len, nx.connected_components(left)), default=0)
    assert len(answer.cut_off) == len(left) - largest
    if len({oracle.routers(problem)[router] for router in left}) < 2 and not answer.cut_off:
        assert answer.margin is None
        return
    assert set(left) - set(answer.cut_off) in list(nx.connected_components(left))
    for size in itertools.count():
        further = itertools.combinations(sorted(oracle.risks(problem).keys() - set(failed)), size)
        if cuts := [set(c) for c in further if oracle.disconnects(problem, routing, [*failed, *c], table)]:
            break
    assert (answer.margin, answer.next_cuts) == (size, len(cuts) if size else None)
    assert len(answer.weakest) == (min(len(cuts), 50) if size else 0)
    for cut in answer.weakest:
        assert set(cut.risks) in cuts
        assert cut.isolated == ask(problem, routing, *failed, *cut.risks).cut_off


@pytest.mark.parametrize(
    ("failed", "sentence"),
    [
        (["F1"], "During this work, one more cut, on F2 or F3, isolates Oslo."),
        (["Voss"], "During this work, one more cut, on F1, isolates Oslo."),
        (["F1", "F3"], "During this work, Oslo is cut off."),
        (["Oslo"], "During this work, Bergen is the only router left."),
        (["Oslo", "site:Bergen"], "During this work, no router is left."),
    ],
)
def test_sentences(failed, sentence):
    assert ask(RING, APART, *failed).sentence == sentence


def test_a_wider_margin_comes_with_an_example():
    sentence = ask(RING, APART).sentence
    assert sentence.startswith(
        "As things stand, it takes 2 more failures to disconnect the routers, in 2 ways"
    )


def test_groups_and_sites_are_called_so():
    problem = replace(RING, risk_groups=[RiskGroup("duct", ["F2"])], site_failures=True)
    assert "failure, of F2, F3, risk group duct or site Voss," in ask(problem, APART, "F1").sentence


def test_a_site_keeps_its_prefix_when_the_fiber_of_that_id_is_gone():
    problem = Problem([replace(RING.fibers[0], id="Voss"), *RING.fibers[1:]], RING.links, site_failures=True)
    routing = Routing({"L1": ("Voss",), "L2": ("F2", "F3")})

    assert {cut.risks for cut in ask(problem, routing, "Voss").weakest} == {("F2",), ("F3",), ("site:Voss",)}
    assert ask(problem, routing, "site:Voss").links_lost == ("L2",)


def test_an_unknown_name_is_refused_with_a_hint():
    with pytest.raises(OptionError, match=r'site "bergn"\. Did you mean "Bergen"\?'):
        ask(RING, APART, "bergn")


def test_a_router_with_the_id_of_its_site_can_fail_alone():
    links = [*RING.links, Link("L3", "Oslo", "Voss"), Link("L4", "Bergen", "Voss")]
    routing = Routing({"L1": ("F1",), "L2": ("F2", "F3"), "L3": ("F2",), "L4": ("F3",)})
    answer = ask(replace(RING, links=links), routing, "router:Voss")
    assert (answer.failed, answer.links_lost, answer.margin) == (("router:Voss",), ("L3", "L4"), 2)


def test_a_long_stretch_is_told_by_its_ends():
    spans = [Fiber(f"S{n}", f"X{n}", f"X{n + 1}") for n in range(4)]
    answer = ask(Problem(spans, [Link("L1", "X0", "X4")]), Routing({"L1": tuple(f.id for f in spans)}))
    assert (
        answer.sentence == "As things stand, one more cut, on any of the 4 spans from S0 to S3, isolates X4."
    )
