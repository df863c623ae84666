"""How much of a logical cut one failure can take: the load factor and its weighted form.

Under weights w, a routing's factor is the least w(δ) / w(δ ∩ L) over all logical cuts δ and all sets
L of links that one risk drops. Each factor is a lower bound on MCLC:

    1/ρ ≤ load factor ≤ weighted load factor ≤ MCLC

None of them is defined when sites fail, since a failed router leaves every cut.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from solver.engine.clock import Clock
from solver.engine.errors import OptionError
from solver.engine.mathopt import Floats, Linear, Program
from solver.engine.metrics.exposure import Exposure
from solver.engine.metrics.interval import PRECISION, Interval, closed
from solver.engine.metrics.logical import Mask, Topology
from solver.engine.metrics.separation import Separator
from solver.engine.problem import Problem
from solver.engine.records import Routing

#: A cut must beat the worst so far by this share, or rounding would find the same one for ever.
_MARGIN = 1e-8


@dataclass(frozen=True)
class LoadFactor:
    """The factor under equal weights. `risk` takes 1 / `factor.high` of the logical cut `links`."""

    factor: Interval[float]
    risk: str | None
    links: tuple[str, ...]


@dataclass(frozen=True)
class WeightedLoadFactor:
    """The highest factor under any weights. These `weights`, the largest being 1, reach `factor.low`."""

    factor: Interval[float]
    weights: Mapping[str, float]


def mincut_weights(topology: Topology) -> Floats:
    """For each link, one over the size of the smallest logical cut that it is in."""
    return 1 / np.array(topology.connectivity(topology.ends), dtype=np.float64)


def load_bound(problem: Problem, routing: Routing) -> float:
    """1/ρ, where ρ is the most weight that one risk carries under the min-cut weights."""
    exposure = _exposure(problem, routing)
    return _load_bound(exposure) if exposure.topology.connected else 0.0


def load_factor(problem: Problem, routing: Routing, clock: Clock) -> LoadFactor:
    """The load factor; 0 if the routers are apart already."""
    exposure = _exposure(problem, routing)
    if not exposure.topology.connected:
        return LoadFactor(Interval(0.0, 0.0), None, ())
    shares = _Shares(exposure)
    worst = shares.worst(np.ones(len(exposure.topology.links)), clock)
    high = 1 / worst.share
    return LoadFactor(
        closed(high if worst.proved else _load_bound(exposure), high),
        problem.risks[worst.risk],
        tuple(exposure.topology.links[link].id for link in np.flatnonzero(worst.cut)),
    )


def weighted_load_factor(
    problem: Problem, routing: Routing, clock: Clock, at_most: float = math.inf
) -> WeightedLoadFactor:
    """M_WLF, by bisection over linear programs whose cuts are generated; 0 if the routers are apart.

    Neither end of the interval rests on a solver's tolerance. The low end is the factor of the
    weights, checked against every cut, and the high end is worked out from dual prices. A caller
    who knows the MCLC saves time by passing it as `at_most`.
    """
    exposure = _exposure(problem, routing)
    topology = exposure.topology
    if not topology.connected:
        return WeightedLoadFactor(Interval(0.0, 0.0), {link.id: 1.0 for link in topology.links})
    shares = _Shares(exposure)
    low, best = _load_bound(exposure), mincut_weights(topology)
    high = min(at_most, float(topology.stars.sum(axis=1).min()))
    weights: Floats | None = np.ones(len(topology.links))
    states: list[tuple[float, float, int]] = []
    for step in count():
        if weights is not None:
            worst = shares.worst(weights, clock, enough=1 / low)
            if worst.proved and 1 / worst.share > low:
                low, best = 1 / worst.share, weights
        states.append((low, high, shares.rows))
        stalled = states[-3:] == [states[-1]] * 3
        if high - low <= PRECISION * high or clock.expired or stalled:
            break
        # Every other aim is just above the low end: the widest margin there leaps towards the answer,
        # and the lack of one closes the interval at once.
        target = (low + high) / 2 if step % 2 else low * (1 + PRECISION / 2)
        for guide in (best, np.ones(len(best))):  # scaling can blur the duals, so it may have to be undone
            weights, bound = shares.aim(target, guide, clock)
            high = min(high, bound)
            if weights is not None or high < target * (1 + PRECISION / 4):
                break
    ids = (link.id for link in topology.links)
    return WeightedLoadFactor(closed(low, high), dict(zip(ids, (best / best.max()).tolist(), strict=True)))


def _exposure(problem: Problem, routing: Routing) -> Exposure:
    if problem.site_failures:
        raise OptionError("Load factors are not defined with site failures. Measure them without.")
    return Exposure(problem, routing)


def _load_bound(exposure: Exposure) -> float:
    return round(1 / float((exposure.drops @ mincut_weights(exposure.topology)).max()), 12)


@dataclass(frozen=True)
class _Worst:
    share: float
    risk: int
    cut: Mask
    proved: bool = False


class _Shares:
    """The rows of M_WLF that have been generated, each a logical cut and the part that a risk drops."""

    def __init__(self, exposure: Exposure) -> None:
        self._risks = exposure.principal_risks()
        self._drops = exposure.drops[self._risks]
        self._separator = Separator(exposure.topology)
        stars = exposure.topology.stars
        self._row_risks = np.zeros(0, dtype=np.intp)
        self._cuts = self._lost = stars[:0]
        self._known: set[bytes] = set()
        self._add([(risk, stars[router]) for risk, router in np.argwhere(self._drops @ stars.T)])

    @property
    def rows(self) -> int:
        return len(self._cuts)

    def worst(self, weights: Floats, clock: Clock, enough: float = math.inf) -> _Worst:
        """The largest share of a cut's weight that one risk drops, or any share of `enough` or more.

        All weights must be above 0.
        """
        while True:
            shares = (self._lost @ weights) / (self._cuts @ weights)
            row = int(shares.argmax())
            worst = _Worst(float(shares[row]), int(self._risks[self._row_risks[row]]), self._cuts[row])
            if worst.share >= enough:
                return worst
            found = self._separator.violations(weights * (worst.share * (1 + _MARGIN) - self._drops), clock)
            if not self._add(found.cuts):
                return replace(worst, proved=found.complete and not found.cuts)

    def aim(self, factor: float, guide: Floats, clock: Clock) -> tuple[Floats | None, float]:
        """Weights that beat `factor` on the rows so far, if any do, and a bound on all weights.

        The widest margin is sought, since a margin above 0 gives every cut some weight. The best
        weights can span many orders of magnitude, so rows and columns are scaled by those of `guide`.
        """
        cut_weights = self._cuts @ guide
        units = np.where(self._cuts, cut_weights[:, None], np.inf).min(axis=0)
        slack = (self._cuts / factor - self._lost) * units / cut_weights[:, None]

        program = Program()
        links = program.variables(len(units), high=1)
        margin = program.variable(low=-math.inf)
        program.require(Linear(dict.fromkeys(links, 1.0)) >= 1)
        for row in slack:
            used = np.flatnonzero(np.abs(row) > 1e-10)
            program.require(Linear(dict(zip(used.tolist(), row[used].tolist(), strict=True))) >= margin)
        program.minimize(-1 * margin)
        solution = program.relax(clock)
        if solution.status != "optimal":
            return None, math.inf

        bound = self._bound(np.where(solution.duals[1:] > 1e-9, solution.duals[1:], 0) / cut_weights)
        if solution[margin] <= 1e-12:
            return None, bound
        # Every weight is raised above 0, by so little that nine tenths of the margin are left.
        lift = solution[margin] / 10 / max(1.0, -slack.sum(axis=1).min())
        return (solution.values[: len(units)].clip(0) + lift) * units, bound

    def _bound(self, prices: Floats) -> float:
        """What any prices on the rows prove.

        Summed at these prices, the rows say w·whole ≥ factor × w·lost. No weights w can meet that
        for a factor above every ratio whole / lost.
        """
        whole, lost = prices @ self._cuts, prices @ self._lost
        used = whole > 0
        return float((whole[used] / lost[used]).max()) if used.any() and lost[used].all() else math.inf

    def _add(self, found: list[tuple[int, Mask]]) -> bool:
        fresh = []
        for risk, cut in found:
            key = cut.tobytes() + (cut & self._drops[risk]).tobytes()
            if key not in self._known:
                self._known.add(key)
                fresh.append((risk, cut))
        if fresh:
            self._row_risks = np.append(self._row_risks, [risk for risk, _ in fresh])
            self._cuts = np.vstack([self._cuts, *(cut for _, cut in fresh)])
            self._lost = self._cuts & self._drops[self._row_risks]
        return bool(fresh)
