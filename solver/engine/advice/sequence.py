"""A short sequence of additions that raises MCLC to a target."""

from collections import Counter
from collections.abc import Sequence

from solver.engine.advice.additions import Addition
from solver.engine.advice.replanning import Trial
from solver.engine.advice.suggestions import Option, Planner, Suggestion, worth_screening
from solver.engine.clock import Clock
from solver.engine.metrics.bound import plant_cuts, plant_web
from solver.engine.metrics.cuts import WORK_PER_SECOND, parts, web_of

_LONGEST = 40
_DOUBLES_SCREENED = 3


class Campaign:
    """Adds whatever brings the target nearest until it is reached, then drops what proves to be spare."""

    def __init__(self, planner: Planner, base: Trial, target: int, clock: Clock) -> None:
        self._planner, self._base, self._target, self._clock = planner, base, target, clock

    def run(self) -> tuple[Suggestion, ...]:
        """The additions, each with the figures of all up to it. They may end short of the target."""
        steps: list[Suggestion] = []
        option = Option((), self._base)
        while not self._reaches(steps) and len(steps) < _LONGEST and (following := self._next(option)):
            fresh = following.additions[len(steps) :]
            steps += self._promises(option, fresh[:-1])
            plan = self._planner.promise(following, self._clock)
            if plan is None or len(steps) + 1 < len(following.additions):
                break
            steps.append(self._planner.suggestion(fresh[-1], plan))
            # A level that a fresh search misses is not won yet, so the cuts below it still need mending.
            option = following if plan.mclc == following.trial.mclc else Option(following.additions, plan)
        if self._reaches(steps) and len(needed := self._without_spares(option.additions)) < len(steps):
            shorter = self._promises(Option((), self._base), needed)
            if self._reaches(shorter):
                return tuple(shorter)
        return tuple(steps)

    def _reaches(self, steps: Sequence[Suggestion]) -> bool:
        return (steps[-1].mclc if steps else self._base.mclc) >= self._target

    def _next(self, option: Option) -> Option | None:
        """The option with the one addition that helps most or, where none does, with a link on its own fiber."""
        planner, clock = self._planner, self._clock
        candidates, now = planner.candidates(option.trial, clock), self._distance(option.trial)
        singles = [[addition] for addition in candidates.singles(worth_screening(option.trial))]
        for choices in (singles, candidates.doubles(_DOUBLES_SCREENED)):
            screened = planner.screen(option, choices, clock)
            screened.sort(key=lambda each: planner.cost(each.additions[-1]))
            best = min(screened, key=lambda each: self._distance(each.trial), default=None)
            if best and self._distance(best.trial) < now:
                return best
        return None

    def _distance(self, trial: Trial) -> tuple[float, ...]:
        """How far a plan is from the target. What no routing can mend counts before the other cuts."""
        if trial.mclc >= self._target:
            return (-self._target,)
        problem, lacking = trial.problem, 0
        for web in (web_of(problem, problem.links, ()), plant_web(problem)[0]):
            degree = Counter(end for a, b in web.ends if a != b for end in (a, b))
            lacking += sum(max(self._target - degree[node], 0) for node in range(len(web.node_risks)))
        unavoidable = plant_cuts(problem).listing(trial.mclc, self._clock, work=WORK_PER_SECOND // 10).count
        return -trial.mclc, len(parts(problem, trial.routing, ())), lacking + unavoidable, trial.best.min_cuts

    def _promises(self, option: Option, additions: Sequence[Addition]) -> list[Suggestion]:
        """Build these one by one on top of `option`, for as long as there is a plan to promise."""
        steps = []
        for addition in additions:
            screened = self._planner.screen(option, [[addition]], self._clock)
            if not screened or not (plan := self._planner.promise(screened[0], self._clock)):
                break
            option = screened[0]
            steps.append(self._planner.suggestion(addition, plan))
        return steps

    def _without_spares(self, additions: Sequence[Addition]) -> list[Addition]:
        """Try doing without each addition but the last, the dearest first."""
        kept = dict(enumerate(additions))
        for place in sorted(
            range(len(kept) - 1), key=lambda n: self._planner.cost(additions[n]), reverse=True
        ):
            trial = self._planner.start(
                [each for n, each in kept.items() if n != place], self._clock, self._base
            )
            if trial and trial.bound >= self._target:
                trial.climb(self._clock, rounds=1, goal=self._target)
                if trial.mclc >= self._target:
                    del kept[place]
        return list(kept.values())
