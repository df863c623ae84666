"""The best routing of a tiny problem, by trying them all."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace

from solver.engine import Constraints, FailureRates, Routing
from tests.solver.engine import oracle


def tiny_problem(seed, most_routings=1500, operated=False):
    """A problem with few enough routings to try, a routing in service and a random mix of limits."""
    rng = random.Random(seed)
    while True:
        problem = oracle.random_problem(
            rng.random(), sites=rng.randint(4, 5), fibers=rng.randint(6, 8), routers=rng.randint(2, 4),
            links=rng.randint(3, 5), groups=1, site_failures=rng.random() < 0.25,
        )  # fmt: skip
        problem = oracle.operated(problem, seed) if operated else problem
        if math.prod(len(oracle.paths(problem, link)) for link in oracle.routed(problem)) <= most_routings:
            break

    def sometimes(value, share=0.3):
        return value if rng.random() < share else None

    live = {k: v for k, v in oracle.random_routing(problem, seed).routes.items() if rng.random() < 0.85}
    fibers, continuity = problem.fibers, rng.random() < 0.25
    if continuity or rng.random() < 0.3:
        taken = [frozenset([rng.randint(1, 2)] if rng.random() < 0.25 else []) for _ in fibers]
        fibers = [
            replace(f, channels=rng.randint(2, 3), channels_in_use=len(used), wavelengths_in_use=used)
            for f, used in zip(fibers, taken, strict=True)
        ]
    tuned = {name: rng.randint(1, 2) for name in live if continuity and rng.random() < 0.4}
    links = [
        replace(
            link, pinned=link.id in live and rng.random() < 0.1, max_km=sometimes(rng.randint(15, 40), 0.15)
        )
        for link in problem.links
    ]
    rules = Constraints(
        max_stretch=sometimes(rng.choice([1.5, 2.5, 4]), 0.2),
        avoid=sometimes([rng.choice([*fibers, *problem.risk_groups]).id], 0.2) or (),
        max_changes=sometimes(rng.randint(0, 2)),
        continuity=continuity,
    )
    return replace(problem, fibers=fibers, links=links, in_service=Routing(live, tuned), constraints=rules)


def km(problem, route):
    return sum(fiber.km for fiber in problem.fibers if fiber.id in route)


def allowed_paths(problem, link):
    rules, every = problem.constraints, oracle.paths(problem, link)
    closed = set().union(*(oracle.risks(problem)[name] for name in rules.avoid))
    reach = min(link.max_km or math.inf, (rules.max_stretch or math.inf) * min(km(problem, p) for p in every))
    return [path for path in every if closed.isdisjoint(path) and km(problem, path) <= reach]


def moves(problem, routing):
    """How many lightpaths move, or None if the routing breaks a limit that links share."""
    fibers, live, rules = {f.id: f for f in problem.fibers}, problem.in_service, problem.constraints
    load = Counter(name for route in routing.routes.values() for name in route)
    if any(
        fibers[f].channels is not None and n + fibers[f].channels_in_use > fibers[f].channels
        for f, n in load.items()
    ):
        return None
    if rules.continuity:
        lit = [(name, routing.wavelengths[link]) for link, route in routing.routes.items() for name in route]
        if len(set(lit)) < len(lit) or any(
            w > fibers[f].channels or w in fibers[f].wavelengths_in_use for f, w in lit
        ):
            return None
    changed = {
        name
        for name, route in live.routes.items()
        if routing.routes[name] != route
        or live.wavelengths.get(name) not in (None, routing.wavelengths.get(name))
    }
    too_many = rules.max_changes is not None and len(changed) > rules.max_changes
    return None if too_many or any(k.pinned and k.id in changed for k in problem.links) else len(changed)


def rank(problem, routing, moved):
    size = oracle.mclc(problem, routing)
    counts = [len(oracle.cuts(problem, routing, size + more)) for more in (0, 1)]
    return -size, *counts, moved, sum(km(problem, route) for route in routing.routes.values())


def routings(problem):
    """Each choice of routes that can keep the limits, with the fewest moves that it takes."""
    names, colorings = [link.id for link in oracle.routed(problem)], [{}]
    if problem.constraints.continuity:
        colorings = [
            dict(zip(names, c, strict=True)) for c in itertools.product((1, 2, 3), repeat=len(names))
        ]
    for choice in itertools.product(*(allowed_paths(problem, link) for link in oracle.routed(problem))):
        routing = Routing(dict(zip(names, choice, strict=True)))
        options = [m for c in colorings if (m := moves(problem, Routing(routing.routes, c))) is not None]
        if options:
            yield routing, min(options)


def best_rank(problem):
    """The rank of the best routing that keeps the limits, or None if there is none."""
    best = None
    for routing, moved in routings(problem):
        if not (best and any(oracle.cuts(problem, routing, size) for size in range(-best[0]))):
            best = min(best or (1,), rank(problem, routing, moved))
    return best


def downtime(problem, routing, mclc):
    """Minutes a year, from the sets of up to one failure more than MCLC. Failures must be rare."""
    chances = FailureRates.usual(problem).probabilities(problem, ())
    odds = {risk: p / (1 - p) for risk, p in zip(problem.risks, chances, strict=True)}
    if mclc == 0:
        return 525_600
    apart = (cut for size in (mclc, mclc + 1) for cut in oracle.cuts(problem, routing, size))
    return 525_600 * math.prod(1 - p for p in chances) * sum(math.prod(map(odds.get, cut)) for cut in apart)


def every_routing(problem):
    """By the items of its routes, the MCLC, downtime and fewest moves of each routing that keeps the limits."""
    table = {}
    for routing, moved in routings(problem):
        mclc = oracle.mclc(problem, routing)
        table[tuple(routing.routes.items())] = mclc, downtime(problem, routing, mclc), moved
    return table
