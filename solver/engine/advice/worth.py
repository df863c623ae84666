"""What the moves of a migration are worth in downtime, as far as that is affordable to know."""

import math

from solver.engine.advice.migration import Migration
from solver.engine.clock import Clock
from solver.engine.metrics.cuts import WORK_PER_SECOND
from solver.engine.metrics.failures import FailureRates

#: About how many states may be weighed, times the links.
_WEIGHINGS = 200_000
_WORK_A_STATE = WORK_PER_SECOND // 200
_FEWEST_COMPARED = 4


class Worth:
    """Estimates at the rates that history uses. Safety comes first, so they end when half the time is gone."""

    def __init__(self, migration: Migration, clock: Clock) -> None:
        self._migration, self._clock, problem = migration, clock, migration.problem
        self._chances = FailureRates.usual(problem).probabilities(problem, ())
        self._left = _WEIGHINGS // len(problem.links)
        #: How many moves can be compared at each step.
        self.compared = max(self._left // (len(migration.links) + 1), _FEWEST_COMPARED)
        #: For each move, the share of the downtime that it left when it was last weighed.
        self.leaves = [0.0] * len(migration.links)
        self._states: dict[int, float] = {}
        #: By MCLC, the size of the largest cuts that are weighed; less than MCLC if none are affordable.
        self._depths: dict[int, int] = {}

    def affordable(self, level: int) -> bool:
        """Whether another state of this MCLC would be weighed."""
        in_time = self._clock.elapsed < self._clock.remaining
        return in_time and self._left > 0 and self._depths.get(level, level) >= level

    def after(self, state: int, level: int, move: int, then: int) -> float:
        """The chance of an outage once the move has taken MCLC from `level` to `then`; infinite if not known."""
        before, after = self._chance(state, level), self._chance(state | 1 << move, then)
        if 0 < before < math.inf and after < math.inf:
            self.leaves[move] = after / before
        return after

    def _chance(self, state: int, level: int) -> float:
        if state not in self._states and self.affordable(level):
            self._left -= 1
            self._states[state] = self._weigh(state, level)
        return self._states.get(state, math.inf)

    def _weigh(self, state: int, level: int) -> float:
        finder = self._migration.finder(self._migration.routing(state))
        if level in self._depths:
            return finder.chance(self._chances, self._depths[level], self._clock, 4 * _WORK_A_STATE)
        for depth in (level + 1, level):
            if (chance := finder.chance(self._chances, depth, self._clock, _WORK_A_STATE)) < math.inf:
                break
        self._depths[level] = depth if chance < math.inf else -1
        return chance
