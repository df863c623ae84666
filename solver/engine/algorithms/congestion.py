"""Fits lightpaths into scarce channels by negotiation, or proves by counting that they cannot fit.

Links take turns on their cheapest path, and a fiber that is overloaded grows dearer. The prices
double as a proof: if the cheapest paths cost more than all channels together, nothing fits.
"""

from dataclasses import replace

import numpy as np

from solver.engine.algorithms.workbench import Workbench
from solver.engine.clock import Clock
from solver.engine.kernels.compiler import Floats
from solver.engine.limits import Limits

_ROUNDS = 150
_ROUNDS_A_PROOF = 10
_COLORINGS = 30


def negotiate(bench: Workbench, clock: Clock) -> bool | None:
    """True with a routing on the bench, False if it is proved that there is none, and else None."""
    limits, problem = bench.limits, bench.limits.problem
    boundless = [
        replace(fiber, channels=None) if free else fiber
        for fiber, free in zip(problem.fibers, limits.free, strict=True)
    ]
    loose = Workbench(
        Limits(
            replace(problem, fibers=boundless, constraints=replace(problem.constraints, continuity=False))
        ),
        1,
        "",
    )
    order = list(limits.routed)
    history = np.zeros(len(problem.fibers))
    for turn in range(1, _ROUNDS + 1):
        bench.random.shuffle(order)
        for link in order:
            loose.lift(link)
            loose.charge((1 + history) * (1 + (loose.load_by_fiber >= limits.free) * (0.5 + turn / 20)))
            if not (loose.lay_shortest(link, 0.2) or loose.lay_at_home(link)):
                return None
        excess = np.maximum(loose.load_by_fiber - limits.free, 0)
        if not excess.any():
            if (blocked := _color(bench, loose.draft().routes)) is None:
                return True
            excess[list(blocked)] = 1
        history += excess
        if turn % _ROUNDS_A_PROOF == 0 and any(_overloads(limits, prices) for prices in _guesses(history)):
            return False
        if clock.expired:
            break
    return None


def _color(bench: Workbench, routes: tuple[tuple[int, ...], ...]) -> tuple[int, ...] | None:
    """Put the routes on the bench, each with a wavelength. Returns one that found none, or None if all did."""
    home = bench.limits.home
    order = sorted(bench.limits.routed, key=lambda link: (routes[link] != home[link], -len(routes[link])))
    for _ in range(_COLORINGS):
        bench.clear()
        if (stuck := next((link for link in order if not bench.try_lay(link, routes[link])), None)) is None:
            return None
        order.remove(stuck)
        order.insert(0, stuck)  # it gets the first choice next time
    return routes[order[0]]


def _guesses(history: Floats) -> list[Floats]:
    """The prices themselves, and a price of 1 on the dearest fibers: the latter finds a plain bottleneck."""
    return [history, *((history > history.max() * share).astype(np.float64) for share in (0.1, 0.3, 0.6))]


def _overloads(limits: Limits, prices: Floats) -> bool:
    room = limits.free * limits.usable
    distance = limits.distances(prices, room > 0)
    needed = sum(
        prices[list(home)].sum() if pinned else distance[a, b]
        for (a, b), home, pinned in zip(limits.link_ends, limits.home, limits.pinned, strict=True)
    )
    return bool(needed > prices @ room + 0.5)  # the prices are whole numbers
