"""The paper's definitions, by enumeration, and the networks that it gives as examples."""

import itertools
import random
from fractions import Fraction

from ortools.linear_solver import pywraplp

from solver.engine.problem import Problem
from solver.engine.records import Fiber, Link, Routing
from tests.solver.engine import oracle


def routed(seed, **sizes):
    """A random problem, routed so that most cases survive a failure."""
    problem = oracle.random_problem(seed, **{"sites": 7, "fibers": 16, "routers": 5, "links": 11} | sizes)
    rng, used, routes = random.Random(seed), [], {}
    for link in problem.links:
        options = oracle.paths(problem, link)
        routes[link.id] = min(options, key=lambda r: sum(1 + 2 * used.count(f) for f in r) + 3 * rng.random())
        used += routes[link.id]
    return problem, Routing(routes)


def sharing(lightpaths, family):
    """Theorem 1: lightpaths from s to t, where just those of each set in `family` share a fiber."""
    fibers, routes = {}, {}
    for i in range(lightpaths):
        sites = ["s", f"x{i}.0"]
        for j, members in enumerate(family):
            sites += [*((f"y{j}", f"z{j}") if i in members else ()), f"x{i}.{j + 1}"]
        hops = {f"{a}-{b}": (a, b) for a, b in itertools.pairwise([*sites, "t"])}
        fibers |= hops
        routes[f"L{i}"] = tuple(hops)
    plant = [Fiber(name, a, b) for name, (a, b) in fibers.items()]
    return Problem(plant, [Link(name, "s", "t") for name in routes]), Routing(routes)


def single_layer(edges):
    """A plant and a topology that are the same graph."""
    fibers = [Fiber(f"F{n}", str(a), str(b)) for n, (a, b) in enumerate(edges)]
    links = [Link(f"L{fiber.id}", fiber.a, fiber.b) for fiber in fibers]
    return Problem(fibers, links), Routing({f"L{fiber.id}": (fiber.id,) for fiber in fibers})


def dropped(problem, routing):
    """The links that each risk takes down."""
    return {
        risk: {link for link, route in routing.routes.items() if dark.intersection(route)}
        for risk, dark in oracle.risks(problem).items()
    }


def logical_cuts(problem, without=None):
    """The links across each split of the routers, but for the router `without`."""
    first, *others = (router for router in problem.routers if router != without)
    links = [link for link in problem.links if without not in (link.a, link.b)]
    for size in range(len(others)):
        for side in itertools.combinations(others, size):
            inside = {first, *side}
            yield {link.id for link in links if (link.a in inside) != (link.b in inside)}


def worst_share(problem, routing, weights=None):
    weights = weights or dict.fromkeys(routing.routes, Fraction(1))
    return max(
        sum(weights[link] for link in cut & lost) / sum(weights[link] for link in cut)
        for risk, lost in dropped(problem, routing).items()
        for cut in logical_cuts(problem, without=risk)
        if cut
    )


def mincut_weights(problem):
    cuts = list(logical_cuts(problem))
    return {k.id: Fraction(1, min(len(cut) for cut in cuts if k.id in cut)) for k in problem.links}


def worst_load(problem, routing, weights):
    ends = {link.id: (link.a, link.b) for link in problem.links}
    return max(
        sum(weights[link] for link in lost if risk not in ends[link])
        for risk, lost in dropped(problem, routing).items()
    )


def weights_reach(problem, routing, factor):
    """Whether M_WLF, with every row written out, is feasible at this factor."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    weight = {link.id: solver.NumVar(0, solver.infinity(), "") for link in problem.links}
    lost_sets = dropped(problem, routing).values()
    for cut in logical_cuts(problem):
        whole = sum(weight[link] for link in cut)
        solver.Add(whole >= 1)
        for lost in {frozenset(cut & lost) for lost in lost_sets} - {frozenset()}:
            solver.Add(whole >= factor * sum(weight[link] for link in lost))
    return solver.Solve() == solver.OPTIMAL


def logical_paths(problem, routing, a, b):
    """Each simple logical path from `a` to `b`, with the risks that drop it."""
    topology = Problem(
        [Fiber(k.id, k.a, k.b) for k in problem.links if k.id in routing.routes], problem.links
    )
    lost = dropped(problem, routing)
    return {
        path: {risk for risk in lost if risk not in (a, b) and lost[risk].intersection(path)}
        for path in oracle.paths(topology, Link("pair", a, b))
    }


def relaxed_flow(paths):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    flow = {path: solver.NumVar(0, 1, "") for path in paths}
    for risk in set().union(*paths.values()):
        solver.Add(sum(flow[path] for path in paths if risk in paths[path]) <= 1)
    solver.Maximize(sum(flow.values()))
    solver.Solve()
    return solver.Objective().Value()
