"""Small random problems, and brute force that shares no code with the engine."""

import itertools
import random
from dataclasses import replace

from solver.engine.problem import Problem
from solver.engine.records import Fiber, Link, RiskGroup, Routing


def random_problem(seed, *, sites=6, fibers=10, routers=4, links=6, groups=2, site_failures=False):
    """A connected plant and a connected topology, both with parallel edges now and then."""
    rng = random.Random(seed)
    names = [f"S{n}" for n in range(sites)]
    plant = [
        Fiber(f"F{n}", a, b, km=rng.randint(1, 20)) for n, (a, b) in enumerate(_edges(rng, names, fibers))
    ]
    logical = [Link(f"L{n}", a, b) for n, (a, b) in enumerate(_edges(rng, rng.sample(names, routers), links))]
    ducts = [RiskGroup(f"G{n}", [f.id for f in rng.sample(plant, 2)]) for n in range(rng.randint(0, groups))]
    return Problem(plant, logical, ducts, site_failures=site_failures)


def operated(problem, seed):
    """The problem as an operator has it: two routers at some sites, links between those, and leased links."""
    rng = random.Random(f"{seed} operated")
    doubled = [site for site in problem.router_sites if rng.random() < 0.4]
    groups = [*problem.risk_groups, RiskGroup("G-provider", [])]
    links = []
    for link in problem.links:
        a, b = (f"{end}.{rng.randint(1, 2)}" if end in doubled else "" for end in (link.a, link.b))
        leased = rng.random() < 0.25
        shared = [group.id for group in groups if leased and rng.random() < 0.4]
        links.append(replace(link, a_router=a, b_router=b, leased=leased, risk_groups=shared))
    inside = [
        Link(f"X{s}", s, s, a_router=f"{s}.1", b_router=f"{s}.2") for s in doubled if rng.random() < 0.6
    ]
    links += inside
    rng.shuffle(links)
    return replace(problem, links=links, risk_groups=groups)


def routers(problem):
    """Each router's site."""
    return {r or site: site for k in problem.links for r, site in ((k.a_router, k.a), (k.b_router, k.b))}


def ends(link):
    return link.a_router or link.a, link.b_router or link.b


def routed(problem):
    return [link for link in problem.links if link.a != link.b and not link.leased]


def _edges(rng, nodes, count):
    order = rng.sample(nodes, len(nodes))
    edges = list(itertools.pairwise(order))
    if count > len(edges) and rng.random() < 0.8:
        edges.append((order[-1], order[0]))
    return edges + [tuple(rng.sample(nodes, 2)) for _ in range(count - len(edges))]


def paths(problem, link):
    """Every simple route of a link."""

    def extend(at, seen, route):
        if at == link.b:
            yield route
            return
        for fiber in problem.fibers:
            to = fiber.b if fiber.a == at else fiber.a if fiber.b == at else None
            if to is not None and to not in seen:
                yield from extend(to, seen | {to}, (*route, fiber.id))

    return list(extend(link.a, {link.a}, ()))


def random_routing(problem, seed):
    rng = random.Random(seed)
    return Routing(
        {link.id: rng.choice(sorted(paths(problem, link), key=len)[:4]) for link in routed(problem)}
    )


def risks(problem):
    """Each risk's id, and the fibers that it takes down."""
    table = {fiber.id: {fiber.id} for fiber in problem.fibers}
    table |= {group.id: set(group.fibers) for group in problem.risk_groups}
    table |= {link.id: set() for link in problem.links if link.leased}
    if problem.site_failures:
        for site in {end for fiber in problem.fibers for end in (fiber.a, fiber.b)}:
            table[site] = {fiber.id for fiber in problem.fibers if site in (fiber.a, fiber.b)}
    return table


def joined(routers, edges):
    """Whether `edges`, pairs of sites, join all of `routers`."""
    reached, size = set(list(routers)[:1]), 0
    while size < len(reached):
        size = len(reached)
        for a, b in edges:
            if a in reached or b in reached:
                reached |= {a, b}
    return reached >= set(routers)


def surviving(problem, routing, failed, table=None):
    """The links that are up. Routers can be among the failed."""
    table = table or risks(problem)
    dark = set().union(*(table.get(risk, ()) for risk in failed))
    return [
        k
        for k in problem.links
        if (k.leased or k.a == k.b or (k.id in routing.routes and dark.isdisjoint(routing.routes[k.id])))
        and {k.id, k.a, k.b, *ends(k), *k.risk_groups}.isdisjoint(failed)
    ]


def standing(problem, failed):
    return {
        router for router, site in routers(problem).items() if router not in failed and site not in failed
    }


def disconnects(problem, routing, failed, table=None):
    return not joined(standing(problem, failed), list(map(ends, surviving(problem, routing, failed, table))))


def defeats_every_routing(problem, failed):
    """Whether the routers are apart even if each link takes any path that these failures leave it."""
    dark = set().union(*(risks(problem)[risk] for risk in failed))
    left = [(fiber.a, fiber.b) for fiber in problem.fibers if fiber.id not in dark]
    return disconnects(
        problem, Routing({k.id: () for k in routed(problem) if joined({k.a, k.b}, left)}), failed
    )


def cuts(problem, routing, size):
    """Every set of exactly `size` failures that disconnects."""
    table = risks(problem)
    return [c for c in itertools.combinations(sorted(table), size) if disconnects(problem, routing, c, table)]


def mclc(problem, routing):
    return next(size for size in itertools.count() if cuts(problem, routing, size))
