"""Searches for the order of a migration's moves that has the fewest steps at risk.

Whether a step is at risk depends only on the set of moves before it. So this is a depth-first search
over those sets, which remembers the dead ends and tries first the moves that gain the most: in MCLC,
then in downtime.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from solver.engine.advice.migration import Migration
from solver.engine.advice.worth import Worth
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.metrics.cuts import WORK_PER_SECOND, dark_fibers, parts

#: Up to this many moves, only the clock stops the search short of trying everything.
_EXHAUSTIVE_MOVES = 14
#: Beyond that, each search for a better order looks at about this many states, divided by the links.
_BACKTRACKING = 60_000
#: How many moves a long search measures side by side when there is MCLC to gain, and when all are at risk.
_LOOKAHEAD, _LOOKAHEAD_AT_RISK = 4, 10
_CUTS_TO_MEND = 40
_LISTING_WORK = WORK_PER_SECOND // 50


@dataclass(frozen=True)
class Order:
    moves: list[int]
    #: Whether it is proved that every order has a step at risk.
    none_safe: bool


class _Standing(NamedTuple):
    #: The MCLC of a state, or the ceiling if that is less.
    level: int
    #: Below the ceiling: at least how many minimum cuts it has, and some of them as risk numbers.
    min_cuts: int = 0
    cuts: tuple[tuple[int, ...], ...] = ()


class _Choice(NamedTuple):
    at_risk: bool
    move: int


class OrderSearch:
    """A step is at risk if it leaves an MCLC below `floor`. Gains count up to `ceiling`."""

    def __init__(self, migration: Migration, floor: int, ceiling: int, clock: Clock) -> None:
        self._migration, self._floor, self._ceiling, self._clock = migration, floor, ceiling, clock
        self._always_at_risk = migration.always_at_risk()
        self._standings: dict[int, _Standing] = {}
        #: For each move, a cut that it last led to. As long as that cut would return, no search is needed.
        self._setbacks: dict[int, tuple[int, ...]] = {}
        #: For a state, the most steps at risk with which the end is known to be out of reach.
        self._dead_ends: dict[int, float] = {}
        self._effort = 0
        self._worth = Worth(migration, clock)
        #: Whether there is time to compare many moves at each step.
        self._choosy = True

    def run(self) -> Order:
        migration = self._migration
        best = self._search(math.inf, math.inf)
        assert best is not None, "with any number of steps at risk, the first descent reaches the end"
        exhaustive = len(migration.links) <= _EXHAUSTIVE_MOVES
        self._choosy = exhaustive
        effort = math.inf if exhaustive else _BACKTRACKING // len(migration.problem.links)
        none_safe = migration.deadlocked() or self._fewest_at_risk(0) > 0
        if not none_safe and _at_risk(best):
            with suppress(OutOfTimeError):
                safe = self._search(0, effort)
                best, none_safe = safe or best, safe is None
        if _at_risk(best) > 1:
            best = self._with_safe_ending(best)
        with suppress(OutOfTimeError):
            while _at_risk(best) > 1 and (better := self._search(_at_risk(best) - 1, effort)):
                best = better
        return Order([choice.move for choice in best], none_safe)

    def _search(self, allowed: float, effort: float) -> list[_Choice] | None:
        """An order with at most `allowed` steps at risk, or None if there is none.

        Raises OutOfTimeError when effort or time runs out, unless any number is allowed: the moves
        that are then left are ordered without regard to MCLC.
        """
        state, limit = 0, self._effort + effort
        path: list[_Choice] = []
        options = [self._choices(state)]
        while state != self._migration.finished:
            choice = next(options[-1], None)
            if allowed < math.inf and (self._effort > limit or self._clock.expired):
                raise OutOfTimeError("The search for an order was given up.")
            if choice is None or choice.at_risk > allowed:  # the safe choices come first
                self._dead_ends[state] = allowed
                if not path:
                    return None
                options.pop()
                undone = path.pop()
                state, allowed = state ^ 1 << undone.move, allowed + undone.at_risk
                continue
            following, left = state | 1 << choice.move, allowed - choice.at_risk
            if left >= self._fewest_at_risk(following) and left > self._dead_ends.get(following, -1):
                state, allowed = following, left
                path.append(choice)
                options.append(self._choices(state))
        return path

    def _with_safe_ending(self, order: list[_Choice]) -> list[_Choice]:
        """Shorten a long stretch below the floor from its far end, which backtracking never gets to.

        Working back from the finish, put last each move that the routing can do without until then.
        """
        first = next(place for place, choice in enumerate(order) if choice.at_risk)
        middle = [choice.move for choice in order[first:]]
        state, ending = self._migration.finished, list[int]()
        for move in middle[::-1]:
            earlier = state ^ 1 << move
            if not self._obstructed(earlier, move) and self._standing(earlier).level >= self._floor:
                middle.remove(move)
                state, ending = earlier, [move, *ending]
        changed, state = order[:first], sum(1 << choice.move for choice in order[:first])
        for move in middle + ending:
            low = self._standing(state | 1 << move).level < self._floor
            changed.append(_Choice(low or self._obstructed(state, move), move))
            state |= 1 << move
        return order if self._clock.expired else min(order, changed, key=_at_risk)

    def _obstructed(self, state: int, move: int) -> bool:
        migration = self._migration
        return (
            bool(migration.taken(state, move))
            or migration.splits(state, move)
            or migration.overloads(state, move)
        )

    def _fewest_at_risk(self, state: int) -> int:
        """A lower bound on the steps at risk from here on."""
        finished = self._migration.finished
        ends_low = state != finished and self._standing(finished).level < self._floor
        return max((self._always_at_risk & ~state).bit_count(), ends_low)

    def _choices(self, state: int) -> Iterator[_Choice]:
        """The pending moves, measured only as they are asked for.

        First come the safe ones that keep what has been gained, then the other safe ones, then the rest.
        """
        migration, now = self._migration, self._standing(state)
        self._effort += 1
        mended = self._mended(state, now)
        left = sorted(migration.pending(state), key=lambda move: (-mended[move], self._worth.leaves[move]))
        at_a_time = _LOOKAHEAD if now.level < self._ceiling else 1
        if self._choosy and self._worth.affordable(now.level):
            at_a_time = self._worth.compared if state else len(left)
        for wanted in sorted({max(now.level, self._floor), self._floor}, reverse=True):
            hopeful = (
                move
                for move in list(left)
                if (now.level >= wanted or mended[move] == len(now.cuts))
                and not self._obstructed(state, move)
                and not self._sets_back(state, move, wanted)
            )
            for move in self._best_first(state, hopeful, at_a_time):
                then = self._standing(state | 1 << move)
                if then.level < wanted:
                    self._setbacks[move] = then.cuts[0]
                else:
                    left.remove(move)
                    yield _Choice(False, move)
        # A move that is at risk anyway costs nothing now, and may free what the others wait for.
        for anyway in (True, False):
            moves = [move for move in left if bool(self._always_at_risk >> move & 1) == anyway]
            yield from (_Choice(True, move) for move in self._best_first(state, moves, _LOOKAHEAD_AT_RISK))

    def _best_first(self, state: int, moves: Iterable[int], at_a_time: int) -> Iterator[int]:
        def merit(move: int) -> tuple[int, float, int]:
            then = self._standing(state | 1 << move)
            return -then.level, self._worth.after(state, level, move, then.level), then.min_cuts

        waiting, level = iter(moves), self._standing(state).level
        while batch := list(islice(waiting, at_a_time)):
            yield from sorted(batch, key=merit)

    def _standing(self, state: int) -> _Standing:
        """Once time has run out, a state that was not measured is taken to be at the ceiling."""
        if state not in self._standings and not self._clock.expired:
            self._effort += 1
            with suppress(OutOfTimeError):
                self._standings[state] = self._measure(state)
        return self._standings.get(state, _Standing(self._ceiling))

    def _measure(self, state: int) -> _Standing:
        finder = self._migration.finder(self._migration.routing(state))
        witness = finder.smallest(0, self._ceiling - 1, self._clock) if self._ceiling else None
        if witness is None:
            return _Standing(self._ceiling)
        found = finder.listing(len(witness), self._clock, rows=_CUTS_TO_MEND, work=_LISTING_WORK)
        cuts = tuple(tuple(finder.classes[number][0] for number in row) for row in found.sets.tolist())
        return _Standing(len(witness), found.count, cuts or (witness,))

    def _mended(self, state: int, now: _Standing) -> Counter[int]:
        """For each move, how many of the known minimum cuts its new lightpath would cross and survive."""
        migration, mended = self._migration, Counter[int]()
        routing, pending = migration.routing(state), migration.pending(state)
        for cut in now.cuts:
            dark = dark_fibers(migration.problem, cut)
            part_of = {r: n for n, part in enumerate(parts(migration.problem, routing, cut)) for r in part}
            for move in pending:
                link = migration.links[move]
                route = migration.after.routes.get(link.id)
                if route and dark.isdisjoint(route) and len({part_of[end] for end in link.routers}) > 1:
                    mended[move] += 1
        return mended

    def _sets_back(self, state: int, move: int, wanted: int) -> bool:
        """Whether a cut that the move led to before shows that it would leave an MCLC below `wanted`."""
        cut = self._setbacks.get(move)
        if cut is None or len(cut) >= wanted or self._clock.expired:
            return False
        return len(parts(self._migration.problem, self._migration.routing(state | 1 << move), cut)) > 1


def _at_risk(choices: list[_Choice]) -> int:
    return sum(choice.at_risk for choice in choices)
