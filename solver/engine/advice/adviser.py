"""Why MCLC is no higher, and what to add."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from solver.engine import loading
from solver.engine.advice.additions import NO_COORDINATES, Coordinates, Surveyor
from solver.engine.advice.reasons import Limit, explain
from solver.engine.advice.replanning import Trial
from solver.engine.advice.sequence import Campaign
from solver.engine.advice.suggestions import Planner, Suggestion, suggest
from solver.engine.advice.timetable import Timetable
from solver.engine.clock import Clock, run
from solver.engine.errors import OptionError
from solver.engine.problem import Problem
from solver.engine.results import Progress

#: How long the first routing may still be measured once the limit has passed or a stop has come.
_GRACE_SECONDS = 0.5
_CLIMB_ROUNDS = 8
#: The sweeps and the heat of each pass of the descent on the problem as it is.
_DESCENT = ((12, 0.3), (24, 1.0), (24, 1.0))


@dataclass(frozen=True)
class Advice:
    #: The figures of the best routing found. `min_cuts` is None if they could not be counted.
    mclc: int
    min_cuts: int | None
    #: No routing that meets the constraints has a higher MCLC than this, by proof.
    upper_bound: int
    optimal: bool
    reason: str
    limit: Limit
    #: Alternatives, best first. Each improves on the figures above by itself.
    suggestions: tuple[Suggestion, ...]
    target: int | None
    #: Additions towards the target, each with the figures of all up to it; empty without a target.
    sequence: tuple[Suggestion, ...]
    #: Whether the target is reached, with the sequence or already; None without a target.
    reached: bool | None
    seconds: float
    #: Advice that ends as "finished" is the same again for the same seed.
    ended: Literal["finished", "time_limit", "interrupted"]
    #: Whether it is proved that no routing of this MCLC has fewer minimum cuts.
    min_cuts_optimal: bool = False


def advise(
    problem: Problem,
    *,
    target: int | None = None,
    time_limit: float | None,
    seed: int = 0,
    coordinates: Coordinates = NO_COORDINATES,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Advice:
    """Plan the problem, name what limits its MCLC, and find the links and fibers that would help.

    At the time limit, when `stop` is set or at Ctrl-C, what is known by then is returned.
    `progress` is called from the calling thread.

    >>> from solver.engine import Fiber, Link, Problem
    >>> ring = [Fiber("AB", "A", "B"), Fiber("BC", "B", "C"), Fiber("CA", "C", "A")]
    >>> advice = advise(Problem(ring, [Link("L1", "A", "B")]), time_limit=None)
    >>> advice.reason
    'Routers A and B have only 1 link each, so no routing has an MCLC above 1.'
    >>> advice.suggestions
    (Suggestion(add='link', a='A', b='B', km=None, mclc=2, min_cuts=2),)
    """
    if target is not None and target < 1:
        raise OptionError(f"The target must be an MCLC of 1 or more, not {target}.")
    loading.to_search()
    job = _Consultation(problem, target, seed, Surveyor(problem, coordinates))
    return run(job.advise, time_limit, stop, (lambda: progress(job.progress())) if progress else None)


class _Consultation:
    def __init__(self, problem: Problem, target: int | None, seed: int, surveyor: Surveyor) -> None:
        self._problem, self._target, self._seed, self._surveyor = problem, target, seed, surveyor
        self._timetable, self._clock = Timetable("routing"), Clock()
        self._base: Trial | None = None

    def progress(self) -> Progress:
        stage, seconds, base = self._timetable.current, self._clock.elapsed, self._base
        return (
            Progress(stage, seconds, base.mclc, base.min_cuts, base.bound)
            if base
            else Progress(stage, seconds)
        )

    def advise(self, clock: Clock) -> Advice:
        self._clock, timetable, target = clock, self._timetable, self._target
        base, exact = self._plan(clock)
        with timetable.stage("looking for the reason", 0.25, clock) as explaining:
            limit, reason = explain(base, self._seed, explaining)
        planner = Planner(self._problem, self._surveyor, self._seed, exact=exact)
        wanting = target is not None and base.mclc < target
        with timetable.stage("trying new links and fibers", 0.4 if wanting else 1.0, clock) as suggesting:
            suggestions = suggest(planner, base, timetable, suggesting)
        sequence: tuple[Suggestion, ...] = ()
        if target is not None:
            with timetable.stage(f"adding up to MCLC {target}", 1.0, clock) as adding:
                sequence = Campaign(planner, base, target, adding).run()
        return Advice(
            mclc=base.mclc,
            min_cuts=base.min_cuts,
            upper_bound=base.bound,
            optimal=base.mclc == base.bound,
            reason=reason,
            limit=limit,
            suggestions=suggestions,
            target=target,
            sequence=sequence,
            reached=None if target is None else (sequence[-1].mclc if sequence else base.mclc) >= target,
            seconds=clock.elapsed,
            ended="interrupted" if clock.interrupted else "time_limit" if timetable.cut_short else "finished",
            min_cuts_optimal=base.mclc == base.bound and (exact or base.min_cuts == 1),
        )

    def _plan(self, clock: Clock) -> tuple[Trial, bool]:
        """The problem as it is, and whether its single cuts are proved to be the fewest."""
        with clock.overtime(_GRACE_SECONDS) as grace:
            base = self._base = Trial(self._problem, f"{self._seed} base", grace)
        with self._timetable.stage("raising MCLC", 0.5, clock) as climbing:
            base.climb(climbing, _CLIMB_ROUNDS)
        with self._timetable.stage("removing weak spots", 0.3, clock) as descending:
            for sweeps, heat in _DESCENT:
                base.descend(descending, sweeps, heat)
            return base, base.settle_single_cuts(descending)
