"""One thread's share of lowering the number of cuts at a fixed MCLC."""

import math
from collections.abc import Callable
from contextlib import suppress

from solver.engine.algorithms import feasible
from solver.engine.algorithms.ranking import Candidate, score
from solver.engine.algorithms.workbench import Schedule, Workbench
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.metrics.cuts import WORK_PER_SECOND

#: Temperatures, as shares of the cuts that one lightpath adds. The last only settles moves and km.
_COOLING = (1.0, 0.6, 0.3, 0.12, 0.0)
_RESTART_STEPS_A_LINK = 300
#: Small problems get the steps of one this large: they cost little, and should come out best.
_FEWEST_LINKS = 16
_CHEAP_COUNT = 40_000
_A_MINIMUM_CUT = 1e6
_NEXT_SIZE_WORK_A_SWEEP = WORK_PER_SECOND // 200


class Descent:
    """Anneals on its own bench, and tells `report` of each routing that it has measured."""

    def __init__(
        self, bench: Workbench, bound: int, clock: Clock, report: Callable[[Candidate], None]
    ) -> None:
        self._bench, self._bound, self._clock, self._report = bench, bound, clock, report
        self._links = len(bench.limits.home)

    def fewer_min_cuts(self, best: Candidate, sweeps: int, heat: float, *, afresh: bool) -> Candidate:
        """Anneal on the minimum cuts, from `best` or from a new routing with the same MCLC."""
        if not (afresh and self._restart(best.mclc)):
            self._bench.load(best.draft)
        return self._anneal(best, [1.0], best.min_cuts, sweeps, heat, math.inf)

    def fewer_next_cuts(self, best: Candidate, sweeps: int, heat: float) -> Candidate:
        """Anneal on the cuts of the next size, without adding a minimum cut."""
        self._bench.load(best.draft)
        # Most of them are a minimum cut and any one failure more, and no move changes those.
        own = best.next_cuts - best.min_cuts * (len(self._bench.limits.problem.risks) - best.mclc)
        own = max(own, best.next_cuts / 20)
        return self._anneal(best, [_A_MINIMUM_CUT, 1.0], own, sweeps, heat, sweeps * _NEXT_SIZE_WORK_A_SWEEP)

    def _restart(self, mclc: int) -> bool:
        bench = self._bench
        keep = bench.limits.problem.constraints.max_changes is not None
        steps = _RESTART_STEPS_A_LINK * self._links
        return feasible.fill(bench, keep=keep, noise=2.0) and all(
            bench.climb(target, steps, self._clock) for target in range(2, mclc + 1)
        )

    def _anneal(
        self, best: Candidate, worth: list[float], cuts: float, sweeps: int, heat: float, work: float
    ) -> Candidate:
        bench, a_link, deep = self._bench, max(cuts / self._links, 1.0), len(worth) > 1
        sizes = range(best.mclc, best.mclc + len(worth))
        schedule = Schedule(
            mclc=best.mclc,
            worth=worth,
            heats=[heat * a_link * share for share in _COOLING],
            steps=sweeps * max(self._links, _FEWEST_LINKS) // len(_COOLING),
            work=int(min(work / len(_COOLING), 2**60)),
            work_a_yield=max(WORK_PER_SECOND // 5, best.work),
            a_link=a_link,
            recount=all(bench.count(size, self._clock, _CHEAP_COUNT) is not None for size in sizes),
        )
        found = None
        with suppress(OutOfTimeError):
            for draft in bench.anneal(schedule, self._clock):
                candidate = score(bench.limits, draft, self._bound, best, self._clock, deep)
                self._report(candidate)
                if found is None or candidate.rank < found.rank:
                    found = candidate
                if candidate.mclc > best.mclc:
                    break
        return found or best
