"""Tries additions by re-planning, and promises only what a fresh search can be counted on to reach."""

import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from solver.engine.advice.additions import Addition, Surveyor, build
from solver.engine.advice.candidates import Candidates
from solver.engine.advice.replanning import Trial
from solver.engine.advice.timetable import Timetable
from solver.engine.clock import Clock
from solver.engine.errors import InfeasibleError, OptionError, OutOfTimeError
from solver.engine.problem import Problem

_MOST_OF_A_KIND = 3
#: How many links, and how many fibers, are screened: fewer where counting the cuts is more work.
_MOST_SCREENED, _FEWEST_SCREENED, _SCREENING_WORK = 15, 3, 20_000_000
_SCREENING_SWEEPS, _SCREENING_HEAT = 4, 0.3
_FRESH_STARTS, _FRESH_ROUNDS, _FRESH_SWEEPS = 2, 3, 12


@dataclass(frozen=True)
class Suggestion(Addition):
    """An addition, with the figures of a routing that was found with it in place."""

    #: An estimate; None if neither the coordinates nor the plant give one.
    km: float | None
    mclc: int
    min_cuts: int | None


class Option(NamedTuple):
    """Additions to the problem, and a plan with all of them built."""

    additions: tuple[Addition, ...]
    trial: Trial


class Planner:
    """Re-plans one problem with various additions. `exact` says that CP-SAT settles its single cuts."""

    def __init__(self, problem: Problem, surveyor: Surveyor, seed: int, *, exact: bool) -> None:
        self._problem, self._surveyor, self._seed, self._exact = problem, surveyor, seed, exact

    def candidates(self, trial: Trial, clock: Clock) -> Candidates:
        return Candidates(trial, self._surveyor, random.Random(f"{self._seed} candidates"), clock)

    def start(self, additions: Sequence[Addition], clock: Clock, warm: Trial | None = None) -> Trial | None:
        """A first routing with these built, or None if they leave none or time has run out."""
        if not clock.expired:
            with suppress(InfeasibleError, OptionError, OutOfTimeError):
                problem = build(self._problem, additions, self._surveyor)
                return Trial(problem, f"{self._seed} trial", clock, warm.best.draft if warm else None)
        return None

    def screen(self, option: Option, choices: Sequence[Sequence[Addition]], clock: Clock) -> list[Option]:
        """A quick plan for each choice of further additions, from the routing of `option`."""
        screened = []
        for choice in choices:
            additions = (*option.additions, *choice)
            if trial := self.start(additions, clock, option.trial):
                trial.climb(clock, rounds=0)
                trial.descend(clock, _SCREENING_SWEEPS, _SCREENING_HEAT)
                screened.append(Option(additions, trial))
        return screened

    def promise(self, option: Option, clock: Clock) -> Trial | None:
        """A plan that the full search matches whatever its seed, or None if there was no time to find one.

        A warm start may have been lucky. So this is the worst of it and a few brief searches from
        scratch, unless MCLC is 1 and the full search therefore proves its way to the fewest cuts.
        """
        warm = option.trial
        warm.climb(clock, rounds=1)
        if warm.mclc == 0 or (warm.mclc == 1 and self._exact):
            warm.descend(clock, _FRESH_SWEEPS, heat=1.0)
            return warm
        plans = [warm]
        for attempt in range(_FRESH_STARTS):
            try:
                fresh = Trial(warm.problem, f"{self._seed} fresh {attempt}", clock)
            except OutOfTimeError:
                return None
            fresh.climb(clock, _FRESH_ROUNDS, goal=warm.mclc)
            fresh.descend(clock, _FRESH_SWEEPS, heat=1.0)
            if clock.expired:
                return None
            plans.append(fresh)
        return max(plans, key=lambda plan: plan.rank)

    def cost(self, addition: Addition) -> tuple[bool, float]:
        """Links are cheaper than fibers, and then shorter is cheaper."""
        return addition.add == "fiber", self._surveyor.km(addition) or 0.0

    def suggestion(self, addition: Addition, plan: Trial) -> Suggestion:
        km = self._surveyor.km(addition)
        return Suggestion(addition.add, addition.a, addition.b, km, plan.mclc, plan.min_cuts)


def worth_screening(trial: Trial) -> int:
    """How many additions of each kind to try on this routing."""
    return max(_FEWEST_SCREENED, min(_MOST_SCREENED, _SCREENING_WORK // (trial.best.work + 1)))


def suggest(planner: Planner, base: Trial, timetable: Timetable, clock: Clock) -> tuple[Suggestion, ...]:
    """The single additions that improve on `base`, best first: up to a few links and a few fibers."""
    with timetable.stage("trying new links and fibers", 0.4, clock) as screening:
        singles = planner.candidates(base, screening).singles(worth_screening(base))
        screened = planner.screen(Option((), base), [[addition] for addition in singles], screening)
    screened.sort(key=lambda option: (option.trial.rank, planner.cost(option.additions[0])))
    finalists: list[tuple[int, Option]] = []
    for kind in ("link", "fiber"):
        alike = [option for option in screened if option.additions[0].add == kind]
        finalists += enumerate(alike[:_MOST_OF_A_KIND])
    promised = []
    with timetable.stage("checking the best of them", 1.0, clock) as checking:
        for _, option in sorted(finalists, key=lambda finalist: finalist[0]):
            if (plan := planner.promise(option, checking)) and _improves(plan, base):
                promised.append((option.additions[0], plan))
    promised.sort(key=lambda each: (each[1].rank, planner.cost(each[0])))
    return tuple(planner.suggestion(addition, plan) for addition, plan in promised)


def _improves(plan: Trial, base: Trial) -> bool:
    return plan.mclc > base.mclc or (base.min_cuts is not None and plan.rank < base.rank)
