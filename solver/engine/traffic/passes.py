"""The two local searches over a mover's routing. Neither lowers its MCLC, and both count steps, not seconds."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from solver.engine.algorithms.workbench import Draft
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.kernels.compiler import Floats
from solver.engine.metrics.cuts import WORK_PER_SECOND
from solver.engine.traffic.aims import Effects, Pressure
from solver.engine.traffic.mover import Mover, Prices

#: Steps before another target is drawn, and what a step that gains nothing adds to the weight of its risk.
_STEPS_A_TARGET, _HEAVIER = 60, 0.3
#: The share of steps that ignore the prices, which cannot see that losing one link more may ease another.
_BLIND = 0.05
#: The share of steps that are kept though they add a move and gain nothing.
_ADRIFT = 0.25
_BARRED = 1e12
#: In cuts. They are small enough that a step cannot trade up the ranking.
_A_MOVE, _ALL_FIBERS = 0.15, 0.02
_CHEAP_COUNT = 20_000
_WORK_A_STEP = WORK_PER_SECOND // 1000


def _weighed(pressure: Pressure, weights: Floats, effects: Effects) -> Floats:
    return weights * pressure(effects)


def press(mover: Mover, start: Draft, mclc: int, patience: int, clock: Clock) -> Draft:
    """The best routing met for the mover's aim, once `patience` steps in a row have met none better.

    It aims a little beyond the best so far, and moves links off the risks that miss that target. A risk
    that keeps missing it grows heavier, until other failures are made worse to mend it.
    """
    aim, rng, best, idle = mover.aim, mover.random, start, 0
    mover.take(start)
    mover.protect(mclc)
    with suppress(OutOfTimeError):
        best_effects = effects = mover.effects(clock)
        record, weights = aim.value(effects), np.ones(len(effects.lost))
        strain, left = partial(_weighed, aim.hold(effects), weights), 0
        while idle < patience and mover.movable and not clock.expired:
            idle, left = idle + 1, left - 1
            if left < 0 or not (before := strain(effects)).any():
                weights **= 0.5
                strain, left = partial(_weighed, aim.beat(best_effects, rng), weights), _STEPS_A_TARGET
                before = strain(effects)
            if not before.any():
                continue
            risk = int(
                np.searchsorted(np.cumsum(before), rng.random() * before.sum()).clip(max=len(before) - 1)
            )
            prices = Prices(strain, 1e-2 * 100 ** -rng.random(), 1e-3, 3 * rng.random() ** 3)
            riders = mover.riders_of(risk)
            if rng.random() < _BLIND or not riders:
                prices, riders = Prices(strain, _BARRED**0.5, 0.0, 30.0), mover.movable
            links = mover.around(rng.choice(riders))
            old, gain = {link: mover.lightpaths[link] for link in links}, 0.0
            moves = mover.moves
            if mover.move(links, prices, clock) is not None:
                after = mover.effects(clock)
                if (value := aim.value(after)) < record:
                    best, best_effects, record, idle = mover.draft(), after, value, 0
                gain = before.sum() - strain(after).sum()
                # Steps that gain nothing are the way across a plateau, but most would leave idle moves.
                if gain > 0 or (gain == 0 and (mover.moves <= moves or rng.random() < _ADRIFT)):
                    effects = after
                else:
                    mover.place(old)
            weights[risk] += _HEAVIER * (gain <= 0)
    return best


def tidy(
    mover: Mover, start: Draft, mclc: int, worth: list[float], steps: int, heat: float, clock: Clock
) -> Draft:
    """Anneal on the cuts, moves and km among the routings that serve the aim no worse than `start`.

    Cuts from size `mclc` up cost their `worth`. The best is judged by tolls, so it is an estimate.
    """
    aim, rng, best, gap = mover.aim, mover.random, start, np.zeros(3)
    mover.take(start)
    mover.protect(mclc, worth)
    all_fibers, until = float(mover.limits.length.sum()) or 1.0, mover.work + steps * _WORK_A_STEP

    def count() -> float:
        """Tolls overcount sets that break off several parts, so a full count is used where it is cheap."""
        counts = [mover.count(mclc + more, clock, _CHEAP_COUNT) for more in range(len(worth))]
        return sum(math.inf if n is None else n * each for n, each in zip(counts, worth, strict=True))

    with suppress(OutOfTimeError):
        effects, total = mover.effects(clock), count()
        record, barred = (
            aim.value(effects),
            partial(_weighed, aim.hold(effects), np.full(len(effects.lost), _BARRED)),
        )
        for step in range(steps if mover.movable else 0):
            if (
                done := max(step / steps, 1 - (until - mover.work) / (steps * _WORK_A_STEP))
            ) >= 1 or clock.expired:
                break
            links, moves = mover.around(rng.choice(mover.movable)), mover.moves
            old = {link: mover.lightpaths[link] for link in links}
            prices = Prices(barred, max(heat, 1.0) * 1000 ** -rng.random(), _A_MOVE, 3 * rng.random() ** 3)
            if (tolls := mover.move(links, prices, clock)) is None:
                continue
            new, moves = {link: mover.lightpaths[link] for link in links}, mover.moves - moves
            if aim.value(mover.effects(clock)) > record:
                mover.place(old)
                continue
            cuts = count() - total if total < math.inf else tolls - mover.place_for_tolls(old, clock)
            change = np.array(
                [cuts, moves, (mover.length_of(new.values()) - mover.length_of(old.values())) / all_fibers]
            )
            tolerance = -heat * max(1 - done / 0.7, 0) * math.log(1 - rng.random())
            accepted = math.isfinite(cuts) and change @ (1, _A_MOVE, _ALL_FIBERS) <= tolerance
            mover.place(new if accepted else old)
            if accepted:
                total, gap = total + cuts, gap + change
                if tuple(gap) < (0, 0, -1e-12):
                    best, gap = mover.draft(), np.zeros(3)
    return best
