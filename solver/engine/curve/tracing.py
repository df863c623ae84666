"""Traces the curve by estimates: quick moves first, then the best MCLC, then the fewest moves to it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count

from solver.engine.algorithms import feasible
from solver.engine.algorithms.frontier import Frontier
from solver.engine.algorithms.proof import MOST_DOUBLINGS, Question
from solver.engine.algorithms.scales import Point, Scales
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.limits import Limits
from solver.engine.metrics.cuts import WORK_PER_SECOND
from solver.engine.metrics.survivability import smallest_cut
from solver.engine.results import Progress

_QUICK_WORK = WORK_PER_SECOND // 4
_SHAKING_WORK, _SHAKES_A_LINK = WORK_PER_SECOND // 8, 15
#: Rounds of doubling effort, after which the fewest moves are left without a proof.
_ROUNDS_FOR_MOVES = 3
#: Shaking ends with a round that takes less than this share off the downtime of the average plan.
_SMALL_GAIN = 0.005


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

    def is_fewest(self, point: Point) -> bool:
        """Whether it is proved that no routing reaches this one's MCLC with fewer moves."""
        return point.moves <= max([0, *(n for mclc, n in self._needs.items() if mclc <= point.mclc)])

    def run(self) -> None:
        frontier = self.frontier
        with suppress(OutOfTimeError):
            self._bench.load(self._start.draft)
            frontier.offer()
            frontier.explore(_QUICK_WORK)
            stalled = False
            for doublings in count():
                effort = 2 ** min(doublings, MOST_DOUBLINGS)
                self._raise_mclc(effort)
                if doublings < _ROUNDS_FOR_MOVES:
                    self._lower_moves(frontier.best.mclc, effort)
                self._announce("finding the best plan for each number of moves")
                frontier.explore()
                if doublings < _ROUNDS_FOR_MOVES:
                    for mclc in range(frontier.best.mclc - 1, frontier.curve()[0].mclc, -1):
                        self._lower_moves(mclc, effort)
                    self._lower_moves(0, effort)  # the repair, where the routing in service needs one
                stalled = stalled or not self._shake()
                moves_open = doublings + 1 < _ROUNDS_FOR_MOVES and not self._moves_settled
                if self._clock.expired or (stalled and self._mclc_settled and not moves_open):
                    return

    @property
    def _mclc_settled(self) -> bool:
        return self.frontier.best.mclc == self.bound or (self._higher is not None and self._higher.too_large)

    @property
    def _moves_settled(self) -> bool:
        frontier = self.frontier
        return all(self.is_fewest(frontier.fewest(mclc)) for mclc in (0, frontier.best.mclc))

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
                self.bound -= self._higher.refuted * (self.bound - target + 1)
                return
            frontier.offer()

    def _lower_moves(self, mclc: int, effort: int) -> None:
        """Ask for this MCLC with one move fewer, until that is refuted or undecided."""
        bench, frontier = self._bench, self.frontier
        while not self.is_fewest(known := frontier.fewest(mclc)):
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
            frontier.offer()

    def _shake(self) -> bool:
        """Returns whether that gained enough to be worth another round."""
        frontier = self.frontier
        self._announce("trying moves in combination")
        before = frontier.curve()
        frontier.shake(_SHAKING_WORK, _SHAKES_A_LINK * max(len(self._bench.limits.routed), 10))
        frontier.explore()
        after, gain = frontier.curve(), 0.0
        for old in before:
            new = [point for point in after if point.moves <= old.moves][-1]
            gain += 1.0 if new.mclc > old.mclc else old.cost - new.cost
        return gain > _SMALL_GAIN * len(before)
