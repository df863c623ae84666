"""What a night offers: a new plan, the one that is waiting already, or nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solver import tradeoffs
from solver.jobs import Job
from solver.models import Evaluation
from solver.runs.reconnecting import persistently
from solver.standing import evaluations, offers, proposals, results
from solver.standing.proposals import Judgment


@dataclass(frozen=True)
class Choice:
    offer: Judgment | None
    is_new: bool
    upper_bound: int
    warnings: tuple[str, ...]
    #: Stores what is new. Returns the offer's evaluation, and what the run's result should also hold.
    store: Callable[[], tuple[Evaluation | None, dict[str, Any]]]


def recommended(job: Job, live: Evaluation | None, seconds: float) -> Choice:
    """The plan that the trade-off recommends, if it is worth a maintenance window."""
    case = job.case
    waiting = persistently(lambda: _waiting(job, seconds, lambda judgment: judgment.worth_a_window))
    curve = job.trace()
    judgments = tradeoffs.weigh(job, curve, live)
    found = None if curve.recommended is None else judgments[curve.recommended]
    is_new = found is not None and found.worth_a_window and (waiting is None or _outdoes(found, waiting))
    known = waiting.evaluation if waiting else None
    charted = persistently(lambda: offers.curve(case)) is not None

    def store() -> tuple[Evaluation | None, dict[str, Any]]:
        # The other plans are kept to choose among, but not anew for every night that the same one waits.
        if not is_new and (charted or not waiting):
            return known, {}
        stored = tradeoffs.store(case, curve, judgments, known)
        more = {"plans": results.of_curve(curve, judgments, stored), "limits": case.problem.limits}
        more |= {name: getattr(curve, name) for name in ("fewest_moves", "fewest_moves_proved")}
        return stored[curve.recommended or 0] if is_new else known, more

    return Choice(found if is_new else waiting, is_new, curve.upper_bound, curve.warnings, store)


def _outdoes(new: Judgment, old: Judgment) -> bool:
    """Whether a plan should take the place of one that planners may already be looking at."""
    if proposals.is_well_ahead(new.new, old.new, new.objective):
        return True
    return new.evaluation.mclc == old.evaluation.mclc and len(new.moved) < len(old.moved)


def safest(job: Job, live: Evaluation | None, seconds: float) -> Choice:
    """What optimize finds, if it is any safer."""
    case = job.case
    waiting = persistently(lambda: _waiting(job, seconds, lambda judgment: judgment.worthwhile))
    plan = job.plan("search")
    found = proposals.weigh(
        case, plan.routing, evaluations.figures(case, plan.survivability), live, job.options.objective
    )
    is_new = found.worthwhile and (
        not waiting or proposals.compare(found.new, waiting.new, found.objective) == "safer"
    )

    def store() -> tuple[Evaluation | None, dict[str, Any]]:
        if is_new:
            return evaluations.store(
                case, case.store(plan.routing, "search", found.objective), found.evaluation
            ), {}
        return waiting.evaluation if waiting else None, {}

    return Choice(found if is_new else waiting, is_new, plan.upper_bound, plan.warnings, store)


def _waiting(job: Job, seconds: float, good: Callable[[Judgment], bool]) -> Judgment | None:
    """The latest proposal that could be adopted today, and is still good enough for what the night plans for."""
    case, for_traffic = job.case, job.options.objective == "traffic"
    suited = (
        routing
        for routing in offers.candidates(case.topology)
        if (routing.objective == "traffic") >= for_traffic
    )
    sound = (routing for routing in suited if not proposals.faults(case, routing))
    return next(filter(good, (proposals.judge(case, routing, seconds) for routing in sound)), None)
