"""The best routing for the traffic at each number of moves."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from solver.engine.algorithms import feasible
from solver.engine.algorithms.workbench import Draft
from solver.engine.errors import OutOfTimeError
from solver.engine.optimizer import DEFAULT_TIME_LIMIT
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.results import Progress
from solver.engine.traffic.aims import Relief
from solver.engine.traffic.passes import press
from solver.engine.traffic.rerouting import audited, best_choice, in_rounds
from solver.engine.traffic.rounds import Choice, Rounds, draft_of
from solver.engine.traffic.simulator import Simulator

#: The share of the time that goes to the plan with any number of moves.
_TOP_SHARE = 0.35
#: How many steps in a row may gain nothing, in each sweep over the numbers of moves.
_SWEEPS = (10, 40, 120, 240)
_CLIMB_STEPS, _REPAIR_TRIES = 10, 30


def curve(
    problem: Problem,
    *,
    starts: Sequence[Routing] = (),
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> tuple[list[Routing], bool]:
    """Routings within the limits by strictly rising moves, each strictly better than the one before.

    Better is by MCLC, then the worst lost traffic, then the worst utilization. The routing in service is
    left out, and if it keeps the limits the first is better than it. `starts` are routings to build
    on, such as those known to reach each MCLC in the fewest moves. The flag tells whether time cut any part short.
    """

    def answer(rounds: Rounds) -> tuple[list[Routing], bool]:
        plans = _Curve(rounds)
        plans.add(feasible.start(rounds.mover, rounds.clock))
        plans.add(best_choice(rounds, _TOP_SHARE).draft)
        with suppress(OutOfTimeError):
            for routing in (problem.in_service, *starts):
                if draft := draft_of(rounds.limits, routing):
                    plans.add(draft)
            plans.shorten_repair()
            for patience in _SWEEPS:
                plans.sweep(patience)
        live = draft_of(rounds.limits, problem.in_service)
        found = [audited(rounds, choice) for choice in plans.choices if choice.draft != live]
        return found, rounds.hurried or rounds.clock.expired

    return in_rounds(answer, Relief(Simulator(problem)), time_limit, seed, stop, progress)


class _Curve:
    def __init__(self, rounds: Rounds) -> None:
        self._rounds, self._mover, self._clock = rounds, rounds.mover, rounds.clock
        #: By rising moves, each better than the one before.
        self.choices: list[Choice] = []

    def add(self, draft: Draft) -> Choice:
        choice = self._rounds.judge(draft)
        ordered = sorted([*self.choices, choice], key=lambda each: (each.candidate.moves, each.rank))
        self.choices = ordered[:1]
        for each in ordered:
            if each.rank[:3] < self.choices[-1].rank[:3]:
                self.choices.append(each)
        return choice

    def shorten_repair(self) -> None:
        """Where the routing in service breaks a limit, try to keep the limits with fewer moves."""
        for attempt in range(_REPAIR_TRIES):
            if (moves := int(self.choices[0].candidate.moves)) and not self._clock.expired:
                with self._mover.moving_at_most(moves - 1):
                    if feasible.fill(self._mover, keep=True, noise=0.1 * (1 + attempt)):
                        self.add(self._mover.draft())

    def sweep(self, patience: int) -> None:
        """Build each plan from the one with a move fewer, and then from the one with a move more."""
        moves = int(self.choices[0].candidate.moves)
        while moves <= self.choices[-1].candidate.moves and not self._clock.expired:
            self._rounds.announce(f"looking for the best plan of {moves} moves", self.choices[-1])
            self._press(self._within(moves), moves, patience)
            moves += 1
        choice = self.choices[-1]
        while not self._clock.expired and (fewer := self._without_a_move(choice)):
            moves = int(fewer.candidate.moves)
            choice = min(self._press(fewer, moves, patience), self._within(moves), key=lambda each: each.rank)

    def _within(self, moves: int) -> Choice:
        return [choice for choice in self.choices if choice.candidate.moves <= moves][-1]

    def _press(self, start: Choice, moves: int, patience: int) -> Choice:
        mover = self._mover
        with mover.moving_at_most(moves):
            if start.mclc < self.choices[-1].mclc:
                mover.take(start.draft)
                mover.forget_conflicts()
                if mover.climb(start.mclc + 1, _CLIMB_STEPS * patience, self._clock):
                    start = self.add(mover.draft())
            return self.add(press(mover, start.draft, start.mclc, patience, self._clock))

    def _without_a_move(self, choice: Choice) -> Choice | None:
        """The best routing that sends one of this one's lightpaths home."""
        mover, options = self._mover, []
        mover.take(choice.draft)
        for link in mover.moved:
            old = mover.lightpaths[link]
            if mover.send_home(link) and mover.moves < choice.candidate.moves:
                weaker = choice.mclc > 0 and mover.cut(choice.mclc - 1, self._clock) is not None
                options.append((weaker, mover.aim.value(mover.effects(self._clock)), link, mover.draft()))
            mover.place({link: old})
        return self.add(min(options)[-1]) if options else None
