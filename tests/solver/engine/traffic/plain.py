"""Demands for the small random problems, and a simulator in exact fractions that shares no code with the engine."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

from solver.engine.traffic import Demand
from tests.solver.engine import oracle

#: Sums of the last three tie as decimals, and not as floats.
_METRICS = ([1], [1, 2, 3], [0.1, 0.2, 0.3])


def loaded(problem, seed, unrated=0.15):
    """The problem with metrics, capacities and demands, some of them repeated or 0."""
    rng = random.Random(f"{seed} loaded")
    metrics, routers = rng.choice(_METRICS), sorted(oracle.routers(problem))
    links = [
        replace(k, metric=rng.choice(metrics), gbps=None if rng.random() < unrated else rng.choice([40, 100]))
        for k in problem.links
    ]
    count = rng.randint(1, len(routers) ** 2)
    demands = [Demand(*rng.sample(routers, 2), rng.randint(0, 60) / 2) for _ in range(count)]
    return replace(problem, links=links, demands=demands)


def loads(problem, up, standing):
    """By link id the Gb/s each way, the Gb/s lost between standing routers, and that at the others."""
    hops = [
        (k.id, way, *oracle.ends(k)[:: 1 - 2 * way], Fraction(str(k.metric))) for k in up for way in (0, 1)
    ]
    load, lost, at_failed, costs = {k.id: [0.0, 0.0] for k in problem.links}, 0.0, 0.0, {}

    def costs_to(target):
        far, before = {target: 0}, None
        while far != before:
            before = dict(far)
            for _, _, start, end, metric in hops:
                if end in far:
                    far[start] = min(far.get(start, math.inf), far[end] + metric)
        return far

    def send(router, gbps, far):
        onward = [hop for hop in hops if hop[2] == router and far[hop[3]] + hop[4] == far[router]]
        for link, way, _, end, _ in onward:
            load[link][way] += gbps / len(onward)
            send(end, gbps / len(onward), far)

    for demand in problem.demands:
        far = costs[demand.target] = costs.get(demand.target) or costs_to(demand.target)
        if not {demand.source, demand.target} <= standing:
            at_failed += demand.gbps
        elif demand.source in far:
            send(demand.source, demand.gbps, far)
        else:
            lost += demand.gbps
    return load, lost, at_failed


def after(problem, routing, failed, cache=None):
    up, standing = oracle.surviving(problem, routing, failed), oracle.standing(problem, failed)
    cache, key = {} if cache is None else cache, (*(k.id for k in up), *sorted(standing))
    cache[key] = cache.get(key) or loads(problem, up, standing)
    return cache[key]


def states(problem, routing, failures=1, cache=None):
    """`loads` under each set of up to that many risks."""
    risks, cache = sorted(oracle.risks(problem)), {} if cache is None else cache
    sets = (c for size in range(failures + 1) for c in itertools.combinations(risks, size))
    return {failed: after(problem, routing, failed, cache) for failed in sets}


def utilizations(problem, load):
    return {k.id: round(max(load[k.id]) / k.gbps, 6) for k in problem.links if k.gbps}


def fullest(problem, load):
    return max(utilizations(problem, load).values(), default=None)


def harm(problem, routing, cache=None):
    """Minus MCLC, the worst lost traffic and the worst utilization. Less is better."""
    every = states(problem, routing, cache=cache).values()
    worst = max(fullest(problem, load) or 0 for load, _, _ in every)
    return -oracle.mclc(problem, routing), max(lost for _, lost, _ in every), worst
