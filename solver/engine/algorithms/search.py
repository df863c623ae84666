"""The default algorithm: raise MCLC as far as it goes, prove that, then leave the fewest weak spots.

It works in rounds whose size is counted in steps and never in seconds, so that the same seed gives
the same routing on any machine, unless the clock ends the run.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from solver.engine.algorithms import feasible
from solver.engine.algorithms.descent import Descent
from solver.engine.algorithms.proof import CLIMB_STEPS_A_LINK, MOST_DOUBLINGS, PROOF_EFFORT, Question
from solver.engine.algorithms.ranking import Candidate, score
from solver.engine.algorithms.workbench import Draft, Workbench
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.limits import Limits
from solver.engine.metrics.survivability import FINDING_WORK, measure, smallest_cut
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.results import Progress

#: In links times the bound.
_LARGEST_LEAP = 200
_FEW_CUTS = 2_000
#: A sweep is one step for each link. The first round has at least this many, and more if they are cheap.
_FEWEST_SWEEPS, _FIRST_ROUND_WORK = 10, 8_000_000
#: About what a step costs besides finding cuts.
_WORK_A_STEP = 15_000
#: The descent ends after this many rounds in a row that gain less than this share of the cuts.
_PATIENCE, _SMALL_GAIN = 3, 0.005


@dataclass(frozen=True)
class Outcome:
    routing: Routing
    best: Candidate
    upper_bound: int
    min_cuts_optimal: bool
    seconds_to_mclc: float


class Search:
    """One run. `bound` is an upper bound on MCLC, and `grace` may outlast `clock` to measure the start."""

    def __init__(
        self,
        problem: Problem,
        bound: int,
        seed: int,
        clock: Clock,
        grace: Clock,
        report: Callable[[Progress], None],
    ) -> None:
        self._limits = Limits(problem)
        self._bound, self._seed, self._clock, self._report = bound, seed, clock, report
        self._bench = Workbench(self._limits, bound + 1, f"{seed} climb")
        self._start = feasible.start(self._bench, clock)
        self._best = Candidate(self._start, self._witness(0, grace))
        self._start_mclc, self._seconds_to_mclc = self._best.mclc, clock.elapsed
        self._question: Question | None = None
        self._single_cuts = Question(self._bench, 2, counting=True)
        #: The MCLC at which `_best` was last counted, and the cuts of that size that no routing avoids.
        self._counted = -1
        self._unavoidable: int | None = None
        self._descents: list[Descent] = []
        self._rounds = self._stalls = 0

    def run(self) -> Outcome:
        with suppress(OutOfTimeError), ThreadPoolExecutor(2) as threads:
            self._leap()
            for doublings in count():
                effort = 2 ** min(doublings, MOST_DOUBLINGS)
                self._raise_mclc(effort)
                if self._counted != self._best.mclc:
                    self._count_best()
                if self._stalls < _PATIENCE:
                    self._count_unavoidable()
                    self._descend(threads)
                if self._best.mclc == self._bound == 1 and not self._min_cuts_optimal:
                    self._prove_single_cuts(effort)
                if self._clock.expired or self._settled:
                    break
        best = self._best
        return Outcome(
            best.draft.named(self._limits), best, self._bound, self._min_cuts_optimal, self._seconds_to_mclc
        )

    @property
    def _min_cuts_optimal(self) -> bool:
        return self._best.mclc == self._bound and (
            self._single_cuts.refuted or self._best.min_cuts <= (self._unavoidable or 1)
        )

    @property
    def _settled(self) -> bool:
        """Whether all that can be proved is, and the descent has run dry."""
        if self._best.mclc < self._bound:
            return self._stalls >= _PATIENCE and self._question is not None and self._question.too_large
        single_cuts_open = self._bound == 1 and not self._min_cuts_optimal and not self._single_cuts.too_large
        return self._stalls >= _PATIENCE and not single_cuts_open

    def _announce(self, stage: str, latest: Candidate | None = None) -> None:
        best = min(self._best, latest or self._best, key=lambda candidate: candidate.rank)
        min_cuts = int(best.min_cuts) if best.min_cuts < math.inf else None
        self._report(Progress(stage, self._clock.elapsed, best.mclc, min_cuts, self._bound))

    def _witness(self, at_least: int, clock: Clock) -> tuple[int, ...]:
        """The smallest cut of the routing on the bench."""
        with suppress(OutOfTimeError):
            for size in range(at_least, self._bound + 1):
                if (cut := self._bench.cut(size, clock, FINDING_WORK // 10)) is not None:
                    return cut
        return smallest_cut(self._limits.problem, self._bench.draft().named(self._limits), clock)

    def _offer(self, candidate: Candidate) -> None:
        if candidate.mclc > self._best.mclc:
            self._seconds_to_mclc = self._clock.elapsed
        if candidate.rank < self._best.rank:
            self._best = candidate

    def _offer_draft(self, draft: Draft) -> None:
        self._offer(score(self._limits, draft, self._bound, self._best, self._clock, deep=True))

    def _leap(self) -> None:
        """A small problem usually reaches its bound at once, and the levels between would double the time."""
        links = len(self._limits.home)
        if self._best.mclc + 1 < self._bound and links * self._bound <= _LARGEST_LEAP:
            if self._bench.climb(self._bound, CLIMB_STEPS_A_LINK * links // 10, self._clock):
                self._offer(Candidate(self._bench.draft(), self._witness(self._bound, self._clock)))
            else:
                self._bench.forget_conflicts()
                self._bench.load(self._start)

    def _raise_mclc(self, effort: int) -> None:
        """Climb one level after another. Where that stalls, ask CP-SAT whether the level can be reached."""
        bench, clock = self._bench, self._clock
        while self._best.mclc < self._bound and not clock.expired:
            target = self._best.mclc + 1
            self._announce(f"looking for MCLC {target}")
            if not bench.climb(target, effort * CLIMB_STEPS_A_LINK * len(self._limits.home), clock):
                if self._question is None or self._question.target != target:
                    self._question = Question(bench, target)
                self._announce(f"proving whether MCLC {target} can be reached")
                if not self._question.work(effort * PROOF_EFFORT, clock):
                    if self._question.refuted:
                        self._bound = target - 1
                    return
            self._offer(Candidate(bench.draft(), self._witness(target, clock)))

    def _count_best(self) -> None:
        """Begin the descent at a new MCLC."""
        self._announce("counting minimum cuts")
        best = self._best
        self._offer_draft(best.draft)
        if best.mclc == self._start_mclc and best.draft != self._start:
            self._offer_draft(self._start)
        self._counted, self._rounds = best.mclc, 0
        self._stalls = 0 if self._best.min_cuts < math.inf and best.mclc > 0 else _PATIENCE
        self._unavoidable = None
        self._descents = [
            Descent(
                Workbench(self._limits, best.mclc + 1, f"{self._seed} descent {thread}"),
                self._bound,
                self._clock,
                lambda latest: self._announce("removing weak spots", latest),
            )
            for thread in range(2)
        ]

    def _count_unavoidable(self) -> None:
        """They are among the minimum cuts of every routing, so it is done once those are few."""
        best = self._best
        if self._unavoidable is None and best.min_cuts < _FEW_CUTS:
            routing = best.draft.named(self._limits)
            found = measure(self._limits.problem, routing, self._clock, best.witness, next_size=False)
            self._unavoidable = found.unavoidable_cuts

    def _descend(self, threads: ThreadPoolExecutor) -> None:
        """One round on both threads: one refines the best routing, the other tries a fresh start."""
        self._announce("removing weak spots")
        before, (near, far) = self._best, self._descents
        problem = self._limits.problem
        affordable = _FIRST_ROUND_WORK // (len(problem.links) * (before.work + _WORK_A_STEP))
        sweeps = max(_FEWEST_SWEEPS, min(affordable, 2 * len(problem.fibers))) << min(self._rounds, 3)
        heat = 1.0 if self._rounds else 0.1  # a large problem gets one round only, and must gain at once
        if not self._min_cuts_optimal:
            passes = [
                threads.submit(near.fewer_min_cuts, before, sweeps, heat, afresh=False),
                threads.submit(
                    far.fewer_min_cuts,
                    before,
                    sweeps,
                    heat * (1 + 2 * (self._rounds % 2)),
                    afresh=self._rounds > 0,
                ),
            ]
            for found in sorted((each.result() for each in passes), key=lambda candidate: candidate.rank):
                self._offer_shallow(found)
        if self._best.rank[:2] == before.rank[:2] and self._best.next_cuts < math.inf:
            passes = [
                threads.submit(near.fewer_next_cuts, self._best, sweeps, heat / 3),
                threads.submit(far.fewer_next_cuts, self._best, sweeps, heat * 2),
            ]
            for each in passes:
                self._offer(each.result())
        self._rounds += 1
        self._stalls = 0 if _gained(before, self._best) else self._stalls + 1

    def _offer_shallow(self, candidate: Candidate) -> None:
        """Offer a candidate whose next size is not counted yet, and count it if that could matter."""
        if candidate.rank[:2] <= self._best.rank[:2] and candidate.draft != self._best.draft:
            self._offer(candidate)
            with suppress(OutOfTimeError):
                self._offer_draft(candidate.draft)

    def _prove_single_cuts(self, effort: int) -> None:
        """Ask for one single cut fewer, until that is refuted or undecided."""
        self._announce("proving the fewest single cuts")
        while not self._min_cuts_optimal and self._best.min_cuts < math.inf:
            self._bench.load(self._best.draft)
            if not self._single_cuts.work(
                4 * effort * PROOF_EFFORT, self._clock, int(self._best.min_cuts) - 1
            ):
                return
            self._offer_draft(self._bench.draft())
            self._stalls = 0


def _gained(before: Candidate, after: Candidate) -> bool:
    if after.mclc > before.mclc:
        return True
    for old, new in ((before.min_cuts, after.min_cuts), (before.next_cuts, after.next_cuts)):
        if new != old:
            return new < old * (1 - _SMALL_GAIN)
    return after.moves < before.moves
