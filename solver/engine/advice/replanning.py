"""Plans a problem with the steps of the full search, but in doses small enough to try many variants.

Doses are counted in steps and never in seconds, so that a seed gives the same routing every time.
"""

import math
from contextlib import suppress

from solver.engine.algorithms import feasible
from solver.engine.algorithms.descent import Descent
from solver.engine.algorithms.proof import Question
from solver.engine.algorithms.ranking import Candidate, score
from solver.engine.algorithms.workbench import Conflict, Draft, Workbench
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.limits import Limits
from solver.engine.metrics.bound import upper_bound
from solver.engine.problem import Problem
from solver.engine.records import Routing

_GLANCE_STEPS_A_LINK, _CLIMB_STEPS_A_LINK = 20, 100
_PROOF_EFFORT = 0.25
_SINGLE_CUTS_EFFORT = 2.0
#: A descent is shortened where a sweep, one step for each link, would cost more than this.
_WORK_A_SWEEP = 3_000_000
_FEWEST_SWEEPS = 3


class Trial:
    """The best routing found so far for one problem, and the ways to improve it.

    It starts from `warm`, the routing of the problem before its last links and fibers were added, or
    else afresh. Raises InfeasibleError or OutOfTimeError if that gives no routing; after that, a
    clock that expires only stops the improving.
    """

    def __init__(self, problem: Problem, seed: str, clock: Clock, warm: Draft | None = None) -> None:
        self.problem = problem
        self.bound = upper_bound(problem, clock)
        #: Once `bound` is lowered by a proof: conflicts that no routing avoids all of.
        self.conflicts: list[Conflict] = []
        self._bench = Workbench(Limits(problem), self.bound + 1, seed)
        if warm is None or not self._extend(warm):
            feasible.start(self._bench, clock)
        self.best = self._score(clock)

    @property
    def mclc(self) -> int:
        return self.best.mclc

    @property
    def min_cuts(self) -> int | None:
        return int(self.best.min_cuts) if self.best.min_cuts < math.inf else None

    @property
    def rank(self) -> tuple[float, ...]:
        """By MCLC, then minimum cuts. Less is better."""
        return self.best.rank[:2]

    @property
    def routing(self) -> Routing:
        return self.best.draft.named(self._bench.limits)

    def _extend(self, warm: Draft) -> bool:
        """Lay the lightpaths of `warm`, and the new links beside them. Returns whether they all fit."""
        bench = self._bench
        if any(bench.limits.too_long(link, route) for link, route in enumerate(warm.routes)):
            return False  # a new fiber has shortened the paths that stretch is measured against
        for link in range(len(warm.routes)):
            bench.lay(link, warm)
        return all(bench.lay_shortest(link) for link in bench.limits.routed if link >= len(warm.routes))

    def _score(self, clock: Clock) -> Candidate:
        return score(self._bench.limits, self._bench.draft(), self.bound, None, clock, deep=False)

    def _offer(self, candidate: Candidate) -> None:
        self.best = min(self.best, candidate, key=lambda each: each.rank)

    def climb(self, clock: Clock, rounds: int, goal: float = math.inf) -> None:
        """Raise MCLC towards `goal`. At each level, search and CP-SAT take `rounds` ever longer turns.

        With no rounds there is only a short search.
        """
        with suppress(OutOfTimeError):
            while self.mclc < min(self.bound, goal) and self._reach(self.mclc + 1, rounds, clock):
                self._offer(self._score(clock))

    def _reach(self, target: int, rounds: int, clock: Clock) -> bool:
        bench, links = self._bench, len(self.problem.links)
        bench.load(self.best.draft)
        if not rounds:
            return bench.climb(target, _GLANCE_STEPS_A_LINK * links, clock)
        question = Question(bench, target)
        for effort in (2**doublings for doublings in range(rounds)):
            if bench.climb(target, effort * _CLIMB_STEPS_A_LINK * links, clock):
                return True
            if clock.expired:
                break
            if question.work(effort * _PROOF_EFFORT, clock):
                return True
            if question.refuted:
                self.bound, self.conflicts = target - 1, question.conflicts
                break
        return False

    def descend(self, clock: Clock, sweeps: int, heat: float) -> None:
        """One pass of annealing on the number of minimum cuts."""
        if self.mclc == 0 or self.min_cuts is None or clock.expired:
            return
        affordable = _WORK_A_SWEEP / (len(self.problem.links) * self.best.work + 1)
        if affordable < 1:  # too few steps to cool down again, so they must gain at once
            sweeps, heat = max(round(sweeps * affordable), _FEWEST_SWEEPS), min(heat, 0.1)
        descent = Descent(self._bench, self.bound, clock, lambda _: None)
        self._offer(descent.fewer_min_cuts(self.best, sweeps, heat, afresh=False))

    def settle_single_cuts(self, clock: Clock) -> bool:
        """At an MCLC of 1, ask CP-SAT for ever fewer cuts. Returns whether there can be no fewer."""
        question = Question(self._bench, 2, counting=True)
        with suppress(OutOfTimeError):
            while self.mclc == 1 and self.min_cuts is not None:
                if self.min_cuts == self.bound == 1:
                    return True
                self._bench.load(self.best.draft)
                # Its turns alternate between two ways of solving, and either may be the one that works.
                if not any(
                    not question.refuted and question.work(_SINGLE_CUTS_EFFORT / 2, clock, self.min_cuts - 1)
                    for _ in range(2)
                ):
                    break
                self._offer(self._score(clock))
        return question.refuted
