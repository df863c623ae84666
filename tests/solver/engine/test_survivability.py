import networkx as nx
import pytest

from solver.engine.clock import Clock
from solver.engine.errors import InvalidProblemError
from solver.engine.metrics import survivability
from solver.engine.metrics.bound import upper_bound
from solver.engine.metrics.mclc_program import mclc_by_program
from solver.engine.metrics.survivability import measure
from solver.engine.problem import Problem
from solver.engine.records import Fiber, Link, RiskGroup, Routing
from tests.solver.engine import oracle


def routed(seed):
    problem = oracle.random_problem(
        seed, sites=5 + seed % 3, fibers=9 + seed % 7, routers=2 + seed % 4, links=5 + seed % 8,
        site_failures=seed % 5 < 2,
    )  # fmt: skip
    problem = oracle.operated(problem, seed) if seed % 2 else problem
    routes = dict(oracle.random_routing(problem, seed).routes)
    if seed % 11 == 0:
        routes.pop("L1", None)
    return problem, Routing(routes)


def separates_the_plant(problem, cut):
    dark = set().union(*(oracle.risks(problem)[risk] for risk in cut))
    standing = [(fiber.a, fiber.b) for fiber in problem.fibers if fiber.id not in dark]
    return not oracle.joined(set(problem.routers) - set(cut), standing)


def isolated(problem, routing, cut):
    left = nx.Graph(list(map(oracle.ends, oracle.surviving(problem, routing, cut))))
    left.add_nodes_from(oracle.standing(problem, cut))
    return len(left) - max(map(len, nx.connected_components(left)))


@pytest.mark.parametrize("seed", range(300))
def test_measure_agrees_with_brute_force(seed):
    problem, routing = routed(seed)
    found = measure(problem, routing)
    least = oracle.cuts(problem, routing, found.mclc)

    assert found.mclc == oracle.mclc(problem, routing)
    assert tuple(sorted(found.witness)) in least
    assert found.min_cuts == len(least)
    assert found.next_cuts == len(oracle.cuts(problem, routing, found.mclc + 1))
    doomed = [cut for cut in least if oracle.defeats_every_routing(problem, cut)]
    assert all(tuple(sorted(cut.risks)) in doomed for cut in found.weakest if cut.unavoidable)
    if seed % 2:  # with several routers a site, only what splits the plant itself is called unavoidable
        assert found.unavoidable_cuts <= len(doomed)
    else:
        doomed = [cut for cut in least if separates_the_plant(problem, cut)]
        assert found.unavoidable_cuts == len(doomed)
        assert all(cut.unavoidable == (tuple(sorted(cut.risks)) in doomed) for cut in found.weakest)
    sizes = [len(cut.isolated) for cut in found.weakest]
    assert (
        sizes
        == sorted((isolated(problem, routing, cut) for cut in least), reverse=True)[:1]
        + sorted(sizes[1:])[::-1]
    )
    assert found.mclc <= upper_bound(problem, Clock())


@pytest.mark.parametrize("seed", range(80))
def test_the_integer_program_agrees_with_brute_force(seed):
    problem, routing = routed(seed)
    bounds = mclc_by_program(problem, routing, Clock())

    assert bounds.exact
    assert bounds.low == oracle.mclc(problem, routing)
    assert oracle.disconnects(problem, routing, [problem.risks[risk] for risk in bounds.witness])


def parallel(count, groups=()):
    fibers = [Fiber(f"F{n}", "A", "B") for n in range(count)]
    problem = Problem(fibers, [Link(f"L{n}", "A", "B") for n in range(count)], groups)
    return problem, Routing({f"L{n}": (f"F{n}",) for n in range(count)})


def test_dozens_of_parallel_links_are_measured():
    found = measure(*parallel(48))
    assert (found.mclc, found.min_cuts, found.total_km) == (48, 1, None)


def test_a_shared_duct_lowers_the_bound():
    problem, _ = parallel(4, [RiskGroup("duct", ["F0", "F1", "F2"])])
    assert upper_bound(problem, Clock()) == 2


def test_past_its_budget_mclc_stays_exact_and_counts_are_withheld(monkeypatch):
    monkeypatch.setattr(survivability, "FINDING_WORK", 0)
    monkeypatch.setattr(survivability, "COUNTING_WORK", 0)
    found = measure(*parallel(5, [RiskGroup("duct", ["F0", "F1"])]))
    assert (found.mclc, found.min_cuts, found.next_cuts, found.unavoidable_cuts) == (4, None, None, None)
    assert found.min_cuts_at_least == 1


def test_a_topology_in_two_parts_has_mclc_0():
    fibers = [Fiber("F1", "A", "B"), Fiber("F2", "B", "C"), Fiber("F3", "C", "D")]
    problem = Problem(fibers, [Link("L1", "A", "B"), Link("L2", "C", "D")])
    found = measure(problem, Routing({"L1": ("F1",), "L2": ("F3",)}))
    assert (found.mclc, found.witness, found.weakest[0].isolated) == (0, (), ("C", "D"))


def test_a_long_stretch_does_not_crowd_out_the_other_cuts():
    spans = [Fiber(f"S{n}", f"X{n}", f"X{n + 1}") for n in range(60)]
    fibers = [*spans, Fiber("spur", "X0", "Y"), Fiber("trunk", "X0", "P"), Fiber("PQ", "P", "Q")]
    links = [Link("far", "X0", "X60"), Link("y", "X0", "Y"), Link("p", "X0", "P"), Link("q", "P", "Q")]
    routes = {"far": tuple(f.id for f in spans), "y": ("spur",), "p": ("trunk",), "q": ("PQ",)}

    found = measure(Problem(fibers, links), Routing(routes))

    assert (found.min_cuts, found.witness, found.weakest[0].isolated) == (63, ("trunk",), ("P", "Q"))
    assert {cut.stretches for cut in found.weakest} == {(routes[name],) for name in routes}


@pytest.mark.parametrize(
    ("link", "message"),
    [
        (Link("L2", "B", "A", a_router="a1"), "Router a1 stands at both"),
        (Link("L2", "A", "A", a_router="a1", b_router="a2", leased=True), "cannot be leased"),
        (Link("L2", "A", "B", risk_groups=["duct"]), "is not leased"),
        (Link("L2", "A", "B", leased=True, risk_groups=["duct"]), "no risk group of the plant"),
    ],
)
def test_links_that_contradict_the_model_are_refused(link, message):
    with pytest.raises(InvalidProblemError, match=message):
        Problem([Fiber("F1", "A", "B")], [Link("L1", "A", "B", a_router="a1"), link])


def test_a_leased_link_with_the_id_of_a_site_gets_a_prefix():
    found = measure(Problem([], [Link("A", "A", "B", leased=True)]), Routing())
    assert (found.mclc, found.witness, found.down) == (1, ("link:A",), ())
