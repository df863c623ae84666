"""The trade-off use case: the best plan for each number of moves, each stored as a routing."""

from collections.abc import Iterator, Sequence
from typing import Any

from planner import routings
from solver import engine
from solver.cases import Case
from solver.jobs import Conclusion, Job
from solver.models import Evaluation, Run
from solver.standing import doubts, evaluations, loads, proposals, results, sentences
from solver.standing.proposals import Judgment

ALGORITHM = "tradeoff"


def trace(job: Job) -> Conclusion:
    case, live = job.case, job.glance_at_service()
    curve = job.trace()
    if live is None and case.topology.in_service is not None:
        live = job.measure_in_service(job.options.time_limit)
    judgments = weigh(job, curve, live)

    def conclude(run: Run) -> None:
        stored = store(case, curve, judgments)
        best = live if curve.recommended is None else stored[curve.recommended]
        assert best is not None, "without a routing in service there is a plan"
        evaluations.record(case, "search", best, run, curve.upper_bound)
        run.routing = best.routing
        run.improves = curve.recommended is not None and judgments[curve.recommended].worthwhile
        plans = results.of_curve(curve, judgments, stored)
        for plan, stage in zip(plans, curve.plans, strict=True):
            plan |= {"routes": stage.routing.routes, "wavelengths": stage.routing.wavelengths}
        run.result = {
            **results.subject(case),
            "in_service": live and _figures(case, live),
            **loads.notes(case),
            "objective": job.options.objective,
            "plans": plans,
            "routing": None if curve.recommended is None else best.routing_id,
            "improves": run.improves,
            "mclc": best.mclc,
            "optimal": best.mclc >= curve.upper_bound,
            "limits": case.problem.limits,
            "site_failures": case.problem.site_failures,
            **{name: getattr(curve, name) for name in _OF_THE_CURVE},
            "summary": sentences.of_plan(case, best, curve.upper_bound, live),
            "basis": best.downtime_basis,
            "assumptions": doubts.assumptions(case, best.routing),
            "warnings": list(dict.fromkeys([*curve.warnings, *_caveats(judgments, stored)])),
            "run": run.pk,
        }

    return conclude


_OF_THE_CURVE = (
    "upper_bound",
    "fewest_moves",
    "fewest_moves_proved",
    "seconds",
    "seconds_to_first_plan",
    "ended",
)


def _caveats(judgments: Sequence[Judgment], stored: Sequence[Evaluation]) -> Iterator[str]:
    """What holds for all plans is said once, and the rest with the plan's number."""
    for judgment, evaluation in zip(judgments, stored, strict=True):
        for caveat in judgment.caveats:
            common = all(caveat in other.caveats for other in judgments)
            yield caveat if common else f"Routing {evaluation.routing_id}: {caveat}"


def _figures(case: Case, live: Evaluation) -> dict[str, Any]:
    names = ("mclc", "min_cuts", "downtime_minutes", "downtime_error", "total_km")
    worst = loads.worst(case, case.problem.in_service) if case.problem.demands else None
    return (
        {"routing": live.routing_id}
        | {name: getattr(live, name) for name in names}
        | results.of_traffic(worst)
    )


def weigh(job: Job, curve: engine.Tradeoff, live: Evaluation | None) -> list[Judgment]:
    """Judge each plan of a curve against the routing in service."""
    case, objective = job.case, "traffic" if job.options.objective == "traffic" else "downtime"
    if live is not None:
        evaluations.add_downtime(case, live, case.problem.in_service, curve.in_service)
    judgments = []
    for stage in curve.plans:
        figures = evaluations.add_downtime(
            case, evaluations.figures(case, stage.survivability), stage.routing, stage
        )
        judgments.append(proposals.weigh(case, stage.routing, figures, live, objective))
    return judgments


def store(
    case: Case, curve: engine.Tradeoff, judgments: Sequence[Judgment], known: Evaluation | None = None
) -> list[Evaluation]:
    """Store each plan as a routing. One that has the lightpaths of the `known` routing is that one."""
    stored = []
    for stage, judgment in zip(curve.plans, judgments, strict=True):
        if known and known.routing.digest == routings.routes_digest(case.links_on(stage.routing)):
            stored.append(known)
        else:
            routing = case.store(stage.routing, ALGORITHM, judgment.objective)
            stored.append(evaluations.store(case, routing, judgment.evaluation))
    return stored
