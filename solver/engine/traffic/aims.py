"""What a search for lightpaths wants of the traffic: less overload, or less capacity to buy."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import NamedTuple

import numpy as np

from solver.engine.algorithms.ranking import Candidate
from solver.engine.clock import Clock
from solver.engine.kernels.compiler import Floats, FloatTable, Ints
from solver.engine.records import Routing
from solver.engine.traffic.capacity import Sizing
from solver.engine.traffic.scenarios import links_of, riders_by_risk, routers_by_risk
from solver.engine.traffic.simulator import DECIMALS, Simulator, heavier, lost_between_standing

#: How many sets of lost links are remembered: at most so many, and at most so many figures in all.
_MOST_SETS, _MOST_FIGURES = 400_000, 10_000_000
#: What it costs to pass a target at all, beside the share by which it is passed.
_A_MISS = 0.05
#: How many times as much it costs to lose traffic as to overload a link.
_A_LOSS = 4.0
_LEAST = 10**-DECIMALS / 2


class Effects(NamedTuple):
    """A row for each risk of a routing, and a last one for no failure."""

    lost: Floats
    #: What `Aim.digest` keeps of the loads.
    load: FloatTable


#: For each row, how far it is from a target; 0 where that is met.
Pressure = Callable[[Effects], Floats]


class Aim(ABC):
    """Judges routings by the links that each risk takes. What a set of lost links does is simulated once."""

    #: Whether the numbers of cuts decide between routings that serve the aim alike.
    counts_cuts: bool

    def __init__(self, simulator: Simulator, columns: int) -> None:
        self.simulator = simulator
        problem = simulator.problem
        self._at_failed = np.zeros(len(problem.risks) + 1)
        for risk, routers in routers_by_risk(problem).items():
            self._at_failed[risk] = simulator.gbps_at(routers)
        room = max(min(_MOST_SETS, _MOST_FIGURES // columns), len(self._at_failed))
        self._rows: dict[int, int] = {}
        self._used = 0
        self._pathless, self._load = np.empty(room), np.empty((room, columns))

    def _look_up(self, riders: list[int]) -> Ints:
        return np.fromiter(map(self._rows.get, riders, repeat(-1)), dtype=np.int64, count=len(riders))

    def unknown(self, riders: list[int]) -> list[int]:
        """The rows whose effects would have to be simulated."""
        return list(np.flatnonzero(self._look_up(riders) < 0).tolist())

    def learn(self, riders: Iterable[int], clock: Clock) -> None:
        """Simulate these sets of lost links. If they do not fit, all others are forgotten."""
        masks = list(dict.fromkeys(riders))
        load, pathless = self.simulator.route(links_of(masks, len(self.simulator.capacity)), clock)
        if self._used + len(masks) > len(self._pathless):
            self._rows, self._used = {}, 0
        first, self._used = self._used, self._used + len(masks)
        self._pathless[first : self._used], self._load[first : self._used] = pathless, self.digest(load)
        self._rows.update(zip(masks, range(first, self._used), strict=True))

    def effects(self, riders: list[int], clock: Clock) -> Effects:
        """`riders` has, for each row, the links that are lost as the bits of a number."""
        while (rows := self._look_up(riders)).min() < 0:
            self.learn((riders[row] for row in np.flatnonzero(rows < 0).tolist()), clock)
        return Effects(lost_between_standing(self._pathless[rows], self._at_failed), self._load[rows])

    def effects_of(self, routing: Routing, clock: Clock) -> Effects:
        """Those of any routing, even one that leaves links down."""
        problem = self.simulator.problem
        up = {link.id for link in problem.working(routing)}
        down = sum(1 << number for number, link in enumerate(problem.links) if link.id not in up)
        return self.effects([riders | down for riders in (*riders_by_risk(problem, routing), 0)], clock)

    @abstractmethod
    def digest(self, load: FloatTable) -> FloatTable:
        """The `columns` that the aim needs of each row of loads by arc."""

    @abstractmethod
    def value(self, effects: Effects) -> tuple[float, float]:
        """Less is better."""

    @abstractmethod
    def rank(self, candidate: Candidate, value: tuple[float, float]) -> tuple[float, ...]:
        """Less is better. The first three figures are MCLC and the value, and the last two moves and km."""

    @abstractmethod
    def hold(self, best: Effects) -> Pressure:
        """A target that `best` meets, as does no routing of a worse value."""

    @abstractmethod
    def beat(self, best: Effects, rng: random.Random) -> Pressure:
        """One of the targets that only a routing of a better value meets, if there can be one."""


def _over(figures: np.ndarray, most: float | np.ndarray, scale: float | np.ndarray) -> np.ndarray:
    return np.where(figures > most, _A_MISS + (figures - most) / scale, 0.0)


class Relief(Aim):
    """The least traffic lost at worst, and then the lowest worst utilization."""

    counts_cuts = True

    def __init__(self, simulator: Simulator) -> None:
        super().__init__(simulator, 1)

    def digest(self, load: FloatTable) -> FloatTable:
        return np.asarray(self.simulator.utilization(load).max(axis=1, keepdims=True))

    def value(self, effects: Effects) -> tuple[float, float]:
        return float(effects.lost.max()), float(effects.load.max())

    def rank(self, candidate: Candidate, value: tuple[float, float]) -> tuple[float, ...]:
        return -candidate.mclc, *value, *candidate.rank[1:]

    def hold(self, best: Effects) -> Pressure:
        return self._under(*self.value(best))

    def beat(self, best: Effects, rng: random.Random) -> Pressure:
        # A far target presses on all the bad failures at once, and a near one lets the worst go first.
        (lost, fullest), share = self.value(best), 1 - 0.4 * rng.random() ** 4
        if lost > best.lost[-1] and (fullest == best.load[-1, 0] or rng.random() < 0.5):
            return self._under(max(share * lost - _LEAST, best.lost[-1]), np.inf)
        return self._under(lost, max(share * fullest - _LEAST, best.load[-1, 0]))

    @staticmethod
    def _under(lost: float, fullest: float) -> Pressure:
        def pressure(effects: Effects) -> Floats:
            losing = _A_LOSS * _over(effects.lost, lost, lost or 1.0)
            return (
                losing if fullest == np.inf else losing + _over(effects.load[:, 0], fullest, fullest or 1.0)
            )

        return pressure


class Thrift(Aim):
    """The least capacity to add, at an MCLC of `mclc` or more.

    Dropping traffic would save capacity too, so no failure may lose more than its row of `lost`.
    """

    counts_cuts = False

    def __init__(self, simulator: Simulator, sizing: Sizing) -> None:
        super().__init__(simulator, len(simulator.capacity))
        self._sizing = sizing
        self.mclc, self.lost = 0, np.zeros(len(self._at_failed))

    def digest(self, load: FloatTable) -> FloatTable:
        return heavier(load)

    def _steps(self, effects: Effects) -> Floats:
        return self._sizing.steps(effects.load.max(axis=0), self.simulator.capacity)

    def value(self, effects: Effects) -> tuple[float, float]:
        return float(np.maximum(effects.lost - self.lost, 0).sum()), float(self._steps(effects).sum())

    def rank(self, candidate: Candidate, value: tuple[float, float]) -> tuple[float, ...]:
        return -min(candidate.mclc, self.mclc), *value, -candidate.mclc, *candidate.rank[-2:]

    def hold(self, best: Effects) -> Pressure:
        return self._within(self._steps(best))

    def beat(self, best: Effects, rng: random.Random) -> Pressure:
        steps, share = self._steps(best), rng.random()
        if bought := np.flatnonzero(steps).tolist():
            for link in rng.sample(bought, rng.choice([1, len(bought)])):
                steps[link] = np.floor(steps[link] * share)
        return self._within(steps)

    def _within(self, steps: Floats) -> Pressure:
        sizing = self._sizing
        room = (self.simulator.capacity + steps * sizing.step) * sizing.max_utilization + 2 * _LEAST
        scale = self.simulator.total_gbps / len(room) or 1.0

        def pressure(effects: Effects) -> Floats:
            spilled = np.maximum(effects.load - room, 0).sum(axis=1)
            return np.asarray(_A_LOSS * _over(effects.lost, self.lost, scale) + _over(spilled, 0, scale))

        return pressure
