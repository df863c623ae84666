"""Finds the lightpaths that serve an aim best: first the highest MCLC, then rounds of local search at it."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import count, takewhile

from solver.engine import audit
from solver.engine.algorithms import feasible
from solver.engine.algorithms.descent import Descent
from solver.engine.algorithms.ranking import Candidate, score
from solver.engine.algorithms.search import Search
from solver.engine.algorithms.workbench import Draft, Workbench
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.limits import Limits
from solver.engine.metrics.bound import upper_bound
from solver.engine.metrics.survivability import smallest_cut
from solver.engine.records import Routing
from solver.engine.results import Progress
from solver.engine.traffic.aims import Aim
from solver.engine.traffic.mover import Mover
from solver.engine.traffic.passes import press, tidy

#: The share of the time that may go to an MCLC which is neither reached nor refuted.
_CLIMBING = 0.6
#: The share of the remaining time that is kept for dropping idle moves.
_CLOSING = 0.1
_PRESS_STEPS_A_LINK, _TIDY_STEPS_A_LINK, _FEWEST_LINKS = 6, 8, 10
_SWEEPS, _WORK_A_DESCENT = 10, 300_000_000
#: The rounds end after this many in a row that gain less than this share.
_PATIENCE, _SMALL_GAIN = 3, 0.005
_A_MINIMUM_CUT = 1e6
#: Where cuts are not counted, the annealing is warm enough to try a move more.
_A_MOVE_HEAT = 0.05


@dataclass(frozen=True)
class Choice:
    candidate: Candidate
    value: tuple[float, float]
    rank: tuple[float, ...]

    @property
    def draft(self) -> Draft:
        return self.candidate.draft

    @property
    def mclc(self) -> int:
        return self.candidate.mclc

    def beats(self, other: "Choice") -> bool:
        """A count of cuts, and any after it, decides only where both sides have it."""
        pairs = list(zip(self.rank, other.rank, strict=True))
        counted = takewhile(lambda pair: math.inf not in pair, pairs[:-2])
        return next((mine < theirs for mine, theirs in (*counted, *pairs[-2:]) if mine != theirs), False)


def draft_of(limits: Limits, routing: Routing) -> Draft | None:
    """None if the routing leaves a link down or breaks a limit."""
    problem = limits.problem
    if problem.down(routing) or audit.violations(problem, routing):
        return None
    tuned = routing.wavelengths if problem.constraints.continuity else {}
    if any(wavelength > limits.wavelengths for wavelength in tuned.values()):
        return None
    return Draft(
        tuple(tuple(problem.fiber_number[f] for f in routing.routes.get(k.id, ())) for k in problem.links),
        tuple(tuned.get(link.id, 0) for link in problem.links),
    )


class Rounds:
    """One run. `grace` outlasts `clock`, so that what was found by then can still be measured."""

    def __init__(
        self, aim: Aim, seed: int, clock: Clock, grace: Clock, report: Callable[[Progress], None]
    ) -> None:
        self._aim, self._seed, self.clock, self.grace, self._report = aim, seed, clock, grace, report
        self.limits = Limits(aim.simulator.problem)
        #: No routing has a higher MCLC.
        self.bound = upper_bound(self.limits.problem, clock)
        if self.bound == 0:
            feasible.refuse_unjoined(self.limits.problem)
        self.mover = Mover(self.limits, self.bound, aim, f"{seed} traffic")
        self.seconds_to_mclc = 0.0
        #: Whether the clock ended any part, so that the same seed may not give the same routing.
        self.hurried = False
        self._best: Choice

    def climb(self) -> Draft:
        """A routing with the highest MCLC, near the one in service: the default search, up to its descent."""
        own, arrived = threading.current_thread(), False
        with self.clock.portion(self.clock.remaining * _CLIMBING) as part:

            def watch(progress: Progress) -> None:
                nonlocal arrived
                self._report(progress)
                # Its other threads report at moments that no seed decides.
                if progress.mclc == progress.upper_bound and threading.current_thread() is own:
                    arrived = arrived or not part.expired
                    part.expire()

            try:
                found = Search(self.limits.problem, self.bound, self._seed, part, self.grace, watch).run()
            except OutOfTimeError:  # any routing at all is worth the rest of the time
                self.hurried = True
                return feasible.start(self.mover, self.clock)
            self.hurried |= part.expired and not arrived
        self.bound, self.seconds_to_mclc = (
            found.upper_bound,
            found.seconds_to_mclc + self.clock.elapsed - part.elapsed,
        )
        return found.best.draft

    def judge(self, draft: Draft, rival: Choice | None = None, *, counting: Clock | None = None) -> Choice:
        """Measure a draft. Its cuts are counted only on a `counting` clock, and if they could rank it above `rival`."""
        self.mover.take(draft)
        value, candidate = self._aim.value(self.mover.effects(self.grace)), None
        if counting and self._aim.counts_cuts and (rival is None or value <= rival.value):
            tied = rival.candidate if rival and value == rival.value else None
            with suppress(OutOfTimeError):
                candidate = score(self.limits, draft, self.bound, tied, counting, deep=True)
        if candidate is None:
            witness = smallest_cut(self.limits.problem, draft.named(self.limits), self.grace)
            length = self.mover.length_of(self.mover.lightpaths)
            candidate = Candidate(draft, witness, moves=self.mover.moves, length=length)
        return Choice(candidate, value, self._aim.rank(candidate, value))

    def improve(self, starts: list[Draft], share: float = 1.0) -> Choice:
        """The best routing that grows from any of `starts` within that share of the time left."""
        with self.clock.portion(self.clock.remaining * share) as clock:
            with clock.portion(clock.remaining * _CLOSING) as counting:
                choices = [self.judge(draft, counting=counting) for draft in dict.fromkeys(starts)]
                self.hurried |= counting.expired
            self._best = reduce(lambda best, choice: choice if choice.beats(best) else best, choices)
            with suppress(OutOfTimeError):
                with clock.portion(clock.remaining * (1 - _CLOSING)) as working:
                    self._work([each for each in choices if each.rank[0] == self._best.rank[0]], working)
                    self.hurried |= working.expired
                self._drop_moves(clock)
            self.hurried |= clock.expired
        return self._best

    def _work(self, starts: list[Choice], clock: Clock) -> None:
        links, stalls = max(len(self.mover.movable), _FEWEST_LINKS), 0
        for turn in count():
            before, effort = self._best, min(turn + 1, 3)
            self.announce("easing the worst failures", self._best)
            for draft in (
                [self._best.draft, *self._afresh(turn, clock)] if turn else [s.draft for s in starts]
            ):
                self._offer(
                    press(self.mover, draft, self._level, effort * _PRESS_STEPS_A_LINK * links, clock), clock
                )
            self.announce("removing weak spots and moves", self._best)
            self._drop_moves(clock)
            self._tidy(effort * _TIDY_STEPS_A_LINK * links, turn, clock)
            stalls = 0 if _gained(before, self._best) else stalls + 1
            if clock.expired or stalls >= _PATIENCE:
                return

    @property
    def _level(self) -> int:
        return int(-self._best.rank[0])

    def announce(self, stage: str, choice: Choice) -> None:
        best = choice.candidate
        min_cuts = int(best.min_cuts) if best.min_cuts < math.inf else None
        self._report(Progress(stage, self.clock.elapsed, best.mclc, min_cuts, self.bound))

    def _offer(self, draft: Draft, clock: Clock) -> None:
        if draft != self._best.draft:
            choice = self.judge(draft, self._best, counting=clock)
            if choice.mclc > self._best.mclc:
                self.seconds_to_mclc = self.clock.elapsed
            # Counts that time has cut short must not leave the decision to moves and km.
            if choice.beats(self._best) and (choice.rank[:3] < self._best.rank[:3] or not clock.expired):
                self._best = choice

    def _afresh(self, turn: int, clock: Clock) -> list[Draft]:
        """Another place to start from, with few cuts: those routings tend to spread the links well."""
        with suppress(OutOfTimeError):
            best = score(self.limits, self._best.draft, self.bound, None, clock, deep=False)
            if best.mclc and best.min_cuts < math.inf and best.work * _SWEEPS < _WORK_A_DESCENT:
                bench = Workbench(self.limits, best.mclc + 1, f"{self._seed} afresh {turn}")
                descent = Descent(bench, self.bound, clock, lambda _: None)
                return [descent.fewer_min_cuts(best, _SWEEPS, 0.3, afresh=turn > 1).draft]
        return []

    def _tidy(self, steps: int, turn: int, clock: Clock) -> None:
        best, links = self._best.candidate, len(self.limits.home)
        counted = self._aim.counts_cuts and best.mclc > 0 and best.min_cuts < math.inf
        heat = 0.3 * max(best.min_cuts / links, 1.0) if counted else _A_MOVE_HEAT
        self._offer(
            tidy(self.mover, best.draft, self._level, [1.0] * counted, steps, heat * bool(turn), clock), clock
        )
        if counted and self._best.candidate.next_cuts < math.inf:
            worth, heat = [_A_MINIMUM_CUT, 1.0], float(turn % 2)
            self._offer(
                tidy(self.mover, self._best.draft, self._level, worth, steps // 2, heat, clock), clock
            )

    def _drop_moves(self, clock: Clock) -> None:
        """Send home, one by one, the lightpaths whose move buys nothing."""
        mover, before = self.mover, None
        if self.hurried and self._best.candidate.min_cuts == math.inf and not clock.expired:
            self._best = self.judge(self._best.draft, counting=clock)
        while before is not self._best:
            before = self._best
            mover.take(before.draft)
            for link in mover.moved:
                if clock.expired:
                    return
                old, best = mover.lightpaths[link], self._best
                if mover.send_home(link) and self._aim.value(mover.effects(self.grace)) <= best.value:
                    self._offer(mover.draft(), clock)
                if self._best is best:
                    mover.place({link: old})


def _gained(before: Choice, after: Choice) -> bool:
    """Whether the first figure that differs, km aside, has improved by more than a little."""
    for old, new in zip(before.rank[:-1], after.rank[:-1], strict=True):
        if new != old:
            return old == math.inf or new < old - abs(old) * _SMALL_GAIN
    return False
