"""Traces the curve by estimates: quick moves first, then the best MCLC, then the fewest moves to it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count

from solver.engine.algorithms import feasible
from solver.engine.algorithms.frontier import QUICK_WORK, Frontier
from solver.engine.algorithms.proof import MOST_DOUBLINGS, Question
from solver.engine.algorithms.scales import Scales
from solver.engine.clock import Clock
from solver.engine.curve.shaking import shake
from solver.engine.errors import OutOfTimeError
from solver.engine.limits import Limits
from solver.engine.metrics.survivability import smallest_cut
from solver.engine.results import Progress

#: Rounds of doubling effort, after which the fewest moves are left without a proof.
_ROUNDS_FOR_MOVES = 3


class Tracing:
    """One run. `bound` is an upper bound on MCLC, and `grace` may outlast `clock` to measure the start."""

    def __init__(
        self,
        limits: Limits,
        bound: int,
        chances: Sequence[float],
        seed: int,
        clock: Clock,
        grace: Clock,
        report: Callable[[Progress], None],
    ) -> None:
        self.bound, self._clock, self._report = bound, clock, report
        self._bench = bench = Scales(limits, bound, chances, f"{seed} curve")
        start = feasible.start(bench, grace)
        witness = smallest_cut(limits.problem, start.named(limits), grace)
        self._start = bench.point_of(witness, 1.0)
        with suppress(OutOfTimeError):
            self._start = bench.point(clock)
        self.frontier = Frontier(bench, self._start, clock, self._note_change)
        #: When there first was a routing that beats the start.
        self.seconds_to_gain: float | None = None
        self._stage = "trying quick moves"
        #: By MCLC, a number of moves that it is proved to need.
        self._needs: dict[int, int] = {}
        self._higher: Question | None = None
        self._fewer: dict[int, Question] = {}

    def is_fewest(self, mclc: int) -> bool:
        """Whether it is proved that no routing reaches this MCLC with fewer moves than the frontier does."""
        needed = max([0, *(moves for lower, moves in self._needs.items() if lower <= mclc)])
        return self.frontier.fewest(mclc).moves <= needed

    def run(self) -> None:
        with suppress(OutOfTimeError):
            self._bench.load(self._start.draft)
            self.frontier.offer()
            self.frontier.explore(QUICK_WORK)
            gaining = True
            for rounds in count(1):
                self._work_on_proofs(
                    2 ** min(rounds - 1, MOST_DOUBLINGS), moves_too=rounds <= _ROUNDS_FOR_MOVES
                )
                if gaining:
                    self._announce("trying moves in combination")
                    gaining = shake(self.frontier, self._bench, self._clock)
                best = self.frontier.best.mclc
                mclc_open = best < self.bound and not (self._higher and self._higher.too_large)
                moves_open = rounds < _ROUNDS_FOR_MOVES and not (self.is_fewest(0) and self.is_fewest(best))
                if self._clock.expired or not (gaining or mclc_open or moves_open):
                    return

    def _work_on_proofs(self, effort: int, moves_too: bool) -> None:
        frontier = self.frontier
        self._raise_mclc(effort)
        # The fewest moves to MCLC 0 are those of the repair, where the routing in service needs one.
        for mclc in (0, frontier.best.mclc) if moves_too else ():
            self._lower_moves(mclc, effort)
        self._announce("finding the best plan for each number of moves")
        for point in dict.fromkeys([frontier.fewest(frontier.best.mclc), frontier.best]):
            self._bench.load(point.draft)
            frontier.offer()
        frontier.explore()
        for mclc in range(frontier.curve()[0].mclc + 1, frontier.best.mclc) if moves_too else ():
            self._lower_moves(mclc, effort)
        frontier.explore()

    def _note_change(self) -> None:
        if self.seconds_to_gain is None and self.frontier.best.draft != self._start.draft:
            self.seconds_to_gain = self._clock.elapsed
        self._announce(self._stage)

    def _announce(self, stage: str) -> None:
        self._stage = stage
        self._report(Progress(stage, self._clock.elapsed, self.frontier.best.mclc, None, self.bound))

    def _raise_mclc(self, effort: int) -> None:
        bench, frontier = self._bench, self.frontier
        while (target := frontier.best.mclc + 1) <= self.bound:
            self._announce(f"looking for MCLC {target}")
            if self._higher is None or self._higher.target != target:
                self._higher = Question(bench, target)
            bench.load(frontier.best.draft)
            if not self._higher.attempt(effort, self._clock):
                if self._higher.refuted:
                    self.bound = target - 1
                return
            frontier.offer_for_mclc()

    def _lower_moves(self, mclc: int, effort: int) -> None:
        """Ask for this MCLC with one move fewer, until that is refuted or undecided."""
        bench, frontier = self._bench, self.frontier
        while not self.is_fewest(mclc):
            known = frontier.fewest(mclc)
            self._announce(f"proving the fewest moves to MCLC {mclc}" if mclc else "proving the least repair")
            question = self._fewer.setdefault(mclc, Question(bench, mclc))
            bench.forget_conflicts()
            bench.load(frontier.curve()[0].draft)
            with bench.moving_at_most(known.moves - 1):
                found = question.attempt(effort, self._clock)
            if not found:
                if question.refuted:
                    self._needs[mclc] = known.moves
                return
            frontier.offer_for_mclc()
