"""A workbench that weighs routings by their downtime, and lays lightpaths where they add the least to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.engine.algorithms.workbench import Draft, Workbench
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.kernels import odds
from solver.engine.kernels.branching import ABANDONED, BUDGET
from solver.engine.kernels.compiler import int_table, ints
from solver.engine.kernels.cuts import find_cuts
from solver.engine.limits import Limits
from solver.engine.metrics.cuts import UNLIMITED, WORK_PER_SECOND

#: A move must remove this share of the downtime that is left, or less where there are so many links that
#: each has little to give. The error of a measured downtime is up to 0.2%.
_LEAST_GAIN, _LEAST_GAIN_OF_ALL_LINKS = 0.005, 0.5
#: What a new lightpath as long as a usual one must remove besides, as a share of that.
_A_LENGTH = 0.1
#: Cuts one larger than MCLC are weighed too if one pass over them takes no more than this.
_NEXT_SIZE_WORK = WORK_PER_SECOND // 50
_MOST_SETS = 200_000
_PATHS_TRIED = 4


@dataclass(frozen=True)
class Point:
    """A routing that keeps the limits, with its exact MCLC and an estimate of its outage probability."""

    draft: Draft
    witness: tuple[int, ...]
    #: 1 if time ran out before it was weighed.
    chance: float
    moved: tuple[int, ...]
    #: The logarithm of the chance, plus a charge for the length of the new lightpaths.
    cost: float

    @property
    def mclc(self) -> int:
        return len(self.witness)

    @property
    def moves(self) -> int:
        return len(self.moved)

    @property
    def rank(self) -> tuple[int, float]:
        """Less is better."""
        return -self.mclc, self.cost


class Costs(NamedTuple):
    """What a link adds to the chance of an outage, with its charges; infinite where it has no such path."""

    before: float
    at_home: float
    after: float


class Scales(Workbench):
    """`chances` has the probability of each risk, and no routing has an MCLC above `bound`."""

    def __init__(self, limits: Limits, bound: int, chances: Sequence[float], seed: str) -> None:
        super().__init__(limits, bound + 1, seed)
        problem, risks = limits.problem, len(chances)
        self._odds = odds.Odds(
            chance=np.maximum(np.array(chances, dtype=np.float64), odds.LEAST_CHANCE),
            alone=np.isin(np.arange(risks), problem.node_risks),
            leader=ints(risks),
            joint=np.zeros(risks),
            hit=np.zeros(risks),
            sets=np.empty((_MOST_SETS, bound + 2), dtype=np.int64),
            rate=np.zeros(risks),
            fine=np.zeros(risks),
            fatal=np.zeros(risks, dtype=np.bool_),
            old_path=ints(len(problem.sites)),
            best_path=ints(len(problem.sites)),
        )
        #: The share of the downtime that a move must remove.
        self.least_gain = min(_LEAST_GAIN, _LEAST_GAIN_OF_ALL_LINKS / max(len(limits.routed), 1))
        own = [float(limits.length[list(home)].sum()) for home in limits.home]
        usual = sum(own) / max(sum(map(bool, own)), 1) or 3 * self._a_fiber
        self._a_km = [_A_LENGTH * self.least_gain / max(km, usual) for km in own]
        #: By MCLC, the size of the largest cuts that are weighed.
        self._depths: dict[int, int] = {}
        self._points: dict[Draft, Point] = {}

    def point(self, clock: Clock) -> Point:
        """Weigh the routing on the bench. Raises OutOfTimeError if not even its MCLC is found."""
        draft = self.draft()
        if draft not in self._points:
            odds.weave_alike(self._ground, self._board, self._layer, self._odds)
            witness = self._smallest_cut(clock)
            chance = self._weigh(len(witness), clock)
            self._points[draft] = self.point_of(witness, 1.0 if chance == ABANDONED else chance)
        return self._points[draft]

    def point_of(self, witness: tuple[int, ...], chance: float) -> Point:
        """The routing on the bench, with these figures."""
        draft, limits = self.draft(), self.limits
        moved = tuple(np.flatnonzero(self._board.moved).tolist())
        fresh = [*moved, *(link for link in limits.routed if not limits.home[link])]
        length = sum(self._a_km[k] * float(limits.length[list(draft.routes[k])].sum()) for k in fresh)
        return Point(draft, witness, chance, moved, math.log(max(chance, 1e-300)) + length)

    def _smallest_cut(self, clock: Clock) -> tuple[int, ...]:
        self._walk.state[BUDGET] = UNLIMITED
        for size in range(self._odds.sets.shape[1] - 1):
            found = int_table(1, size + 1)
            count = find_cuts(self._layer, self._walk, size, 1, found, clock.flag)
            if count == ABANDONED:
                raise OutOfTimeError("Time ran out while looking for cuts.")
            if count:
                return tuple(sorted(found[0, :size].tolist()))
        raise AssertionError("a routing beat the upper bound")

    def _weigh(self, mclc: int, clock: Clock) -> float:
        if mclc not in self._depths:
            self._walk.state[BUDGET] = self.work + _NEXT_SIZE_WORK
            chance = odds.weigh(self._layer, self._walk, self._odds.joint, mclc + 1, clock.flag)
            self._depths[mclc] = mclc + (chance != ABANDONED)
            self._walk.state[BUDGET] = UNLIMITED
            if chance != ABANDONED:
                return chance
        return odds.weigh(self._layer, self._walk, self._odds.joint, self._depths[mclc], clock.flag)

    def relay(self, link: int, like: Point, a_move: float, clock: Clock, noise: float = 0.0) -> Costs:
        """Lay a link, lifted or not, where it costs least. It stays lifted if it has nowhere to go.

        The routing is taken to be about as safe as `like`, whose MCLC is kept if it can be. `a_move` is the
        share of its downtime that the link must remove to be away from home.
        """
        chance = like.chance
        terms = odds.Terms(
            depth=self._depths.get(like.mclc, like.mclc),
            floor=like.mclc,
            fine=1e3 * chance,
            a_move=a_move * chance,
            a_km=self._a_km[link] * chance,
        )
        self._walk.state[BUDGET] = UNLIMITED
        tools = self._ground, self._board, self._layer, self._walk, self._odds
        costs = Costs(*odds.relay(*tools, terms, link, _PATHS_TRIED, noise, clock.flag))
        if clock.flag[0]:
            raise OutOfTimeError("Time ran out while looking for cuts.")
        return costs
