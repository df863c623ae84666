import itertools
import random
from dataclasses import replace

import networkx as nx
import pytest

from solver.engine.algorithms import paper
from solver.engine.algorithms.paper import ALGORITHMS
from solver.engine.algorithms.paper.flows import FlowModel
from solver.engine.audit import violations
from solver.engine.clock import Clock
from solver.engine.errors import InfeasibleError, OptionError, OutOfTimeError
from solver.engine.problem import Problem
from solver.engine.records import Constraints, Fiber, Link, Routing
from tests.solver.engine import oracle, paper_oracle


def route(problem, algorithm, *, exact=False, rounds=None, seed=0, clock=None):
    return paper.route(problem, algorithm, rounds=rounds, exact=exact, seed=seed, clock=clock or Clock())


def objective(problem, routing, algorithm):
    """The formulation's value for a routing, or None if it does not allow the routing."""
    if algorithm == "survive":
        return None if oracle.cuts(problem, routing, 1) else sum(map(len, routing.routes.values()))
    if algorithm == "lf":
        return paper_oracle.worst_share(problem, routing)
    weights = (
        paper_oracle.mincut_weights(problem) if algorithm == "mincut" else dict.fromkeys(routing.routes, 1)
    )
    return paper_oracle.worst_load(problem, routing, weights)


def allowed_routings(problem):
    """Every routing within the limits, each with one choice of wavelengths that works."""
    ids = [link.id for link in problem.links]
    choices = [{}]
    if problem.constraints.continuity:
        choices = [dict(zip(ids, each, strict=True)) for each in itertools.product([1, 2], repeat=len(ids))]
    for routes in itertools.product(*(oracle.paths(problem, link) for link in problem.links)):
        lit = (Routing(dict(zip(ids, routes, strict=True)), choice) for choice in choices)
        yield from itertools.islice((routing for routing in lit if not violations(problem, routing)), 1)


def limited(seed):
    """A tiny problem with a random mix of limits, which often leave no routing at all."""
    rng = random.Random(seed)
    problem = oracle.random_problem(seed, sites=5, fibers=7, routers=3, links=4, site_failures=seed % 5 == 0)
    continuity = seed % 4 == 1
    fibers = [
        replace(fiber, channels=2 if continuity else rng.choice([None, 2, 2])) for fiber in problem.fibers
    ]
    if continuity:
        fibers[0] = replace(fibers[0], channels_in_use=1, wavelengths_in_use=frozenset([1]))
    if seed % 4 == 2:
        fibers[1] = replace(fibers[1], km=None)
    links = [
        replace(link, pinned=rng.random() < 0.15, max_km=rng.choice([None, None, 32]))
        for link in problem.links
    ]
    routes = oracle.random_routing(problem, seed).routes
    wavelengths = {link.id: 1 + number % 2 for number, link in enumerate(links[:2])} if continuity else {}
    rules = Constraints(
        max_stretch=None if seed % 4 == 2 else rng.choice([None, 3]),
        avoid=rng.choice([(), (), ("F6",)]),
        max_changes=rng.choice([None, None, 2, 3]),
        continuity=continuity,
    )
    return replace(
        problem, fibers=fibers, links=links, in_service=Routing(routes, wavelengths), constraints=rules
    )


def unlimited(seed):
    return oracle.random_problem(seed, sites=5, fibers=7, routers=3, links=4, site_failures=seed % 3 == 0)


@pytest.mark.parametrize("problem", [*map(unlimited, range(8)), *map(limited, range(24))])
def test_integer_programs_reach_the_optimum_and_roundings_keep_the_limits(problem):
    routings = list(allowed_routings(problem))
    for algorithm in ALGORITHMS:
        values = [value for each in routings if (value := objective(problem, each, algorithm)) is not None]
        if values:
            for exact in (False, True):
                routing = route(problem, algorithm, exact=exact)
                assert len(routing.routes) == len(problem.links)
                assert violations(problem, routing) == []
            assert objective(problem, routing, algorithm) == min(values)
            continue
        for exact in (True,) if routings else (True, False):
            with pytest.raises(InfeasibleError):
                route(problem, algorithm, exact=exact)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_seed_repeats_and_more_rounds_do_no_harm(algorithm):
    problem = oracle.random_problem(5, sites=8, fibers=22, routers=6, links=15, groups=0)
    one, many = (route(problem, algorithm, rounds=rounds, seed=4) for rounds in (1, 50))
    assert many == route(problem, algorithm, rounds=50, seed=4)
    assert oracle.mclc(problem, many) >= oracle.mclc(problem, one)


def test_lf_generates_cuts_that_surround_no_single_router():
    # Two cliques are joined by two links, whose shortest paths share the one direct fiber between them.
    cliques = [(f"{side}{a}", f"{side}{b}") for side in "ab" for a, b in nx.complete_graph(4).edges]
    plant = [*cliques, ("a0", "x"), ("a1", "x"), ("x", "y"), ("y", "b0"), ("y", "b1")]
    plant += itertools.pairwise(["a2", "p", "q", "r", "s", "b2"])
    fibers = [Fiber(f"F{n}", a, b) for n, (a, b) in enumerate(plant)]
    links = [Link(f"L{n}", a, b) for n, (a, b) in enumerate([*cliques, ("a0", "b0"), ("a1", "b1")])]
    problem = Problem(fibers, links)
    for algorithm in ("lf", "survive"):
        assert oracle.mclc(problem, route(problem, algorithm, exact=True)) == 2


@pytest.mark.parametrize("exact", [False, True])
def test_continuity_can_forbid_what_the_channels_allow(exact):
    # On a star, the three lightpaths meet in pairs: two channels carry them, but on three wavelengths.
    links = [Link(a + b, a, b) for a, b in itertools.combinations("ABC", 2)]

    def star(channels, continuity):
        fibers = [Fiber(f"F{end}", "hub", end, channels=channels) for end in "ABC"]
        return Problem(fibers, links, constraints=Constraints(continuity=continuity))

    assert route(star(2, False), "identity", exact=exact).wavelengths == {}
    assert sorted(route(star(3, True), "identity", exact=exact).wavelengths.values()) == [1, 2, 3]
    with pytest.raises(InfeasibleError, match="wavelength continuity"):
        route(star(2, True), "identity", exact=exact)


def test_infeasible_programs_name_the_cause():
    twins = [Link("L1", "A", "B"), Link("L2", "A", "B")]
    with pytest.raises(InfeasibleError, match="survives every single failure"):
        route(Problem([Fiber("F1", "A", "B")], twins), "survive")
    with pytest.raises(InfeasibleError, match="free channels of F1"):
        route(Problem([Fiber("F1", "A", "B", channels=1)], twins), "lf")
    with pytest.raises(InfeasibleError, match="Link L1, from A to B, has no route"):
        route(Problem([Fiber("F1", "A", "C")], twins), "mincut")


def test_no_time_gives_no_routing():
    with pytest.raises(OutOfTimeError):
        route(unlimited(1), "lf", clock=Clock(0))


@pytest.mark.parametrize("exact", [False, True])
def test_an_expiry_after_the_relaxation_gives_the_best_so_far(exact, monkeypatch):
    def relax_then_expire(flows, clock, relax=FlowModel.relax):
        solution = relax(flows, clock)
        clock.expire()
        return solution

    monkeypatch.setattr(FlowModel, "relax", relax_then_expire)
    problem = unlimited(1)
    assert len(route(problem, "mincut", exact=exact).routes) == len(problem.links)


@pytest.mark.parametrize(
    ("algorithm", "options"), [("best", {}), ("lf", {"rounds": 0}), ("lf", {"rounds": 3, "exact": True})]
)
def test_options_that_make_no_sense_are_refused(algorithm, options):
    with pytest.raises(OptionError):
        route(unlimited(1), algorithm, **options)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("seed", range(14))
def test_routers_and_leased_links_are_routed_around(algorithm, seed):
    plain = oracle.random_problem(seed, sites=4, fibers=6, routers=3, links=5, site_failures=seed % 4 == 0)
    problem = oracle.operated(plain, seed)
    names = [link.id for link in oracle.routed(problem)]
    choices = itertools.product(*(oracle.paths(problem, link) for link in oracle.routed(problem)))
    routings = [Routing(dict(zip(names, choice, strict=True))) for choice in choices]
    if oracle.mclc(problem, routings[0]) == 0:
        return
    if algorithm == "survive" and all(oracle.cuts(problem, routing, 1) for routing in routings):
        with pytest.raises(InfeasibleError):
            route(problem, algorithm, exact=True)
        return

    def worst_load(routing):
        spared = ((risk, oracle.surviving(problem, routing, [risk])) for risk in oracle.risks(problem))
        return max(sum(k not in up and risk not in (k.a, k.b) for k in problem.links) for risk, up in spared)

    exact = route(problem, algorithm, exact=True)
    assert exact in routings
    assert route(problem, algorithm, rounds=3) in routings
    assert algorithm != "survive" or oracle.mclc(problem, exact) >= 2
    assert algorithm != "identity" or worst_load(exact) == min(map(worst_load, routings))
