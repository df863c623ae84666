"""One topology's night: measure what is in service, search from it, and propose only what is better."""

from django.db import transaction

from planner import routings
from planner.phrases import named
from solver import adopting, engine
from solver.conversion import routing_of
from solver.engine import audit
from solver.models import Evaluation, NightlySettings, Point, Run
from solver.planning import Conclusion, Job
from solver.runs.reconnecting import persistently
from solver.standing import evaluations, results, sentences


def replan(job: Job) -> Conclusion:
    case, settings = job.case, persistently(lambda: NightlySettings.of(job.case.topology))
    live = job.measure_in_service(_measuring_seconds(job), recount=True)
    alerts = persistently(lambda: _alerts(job, settings, live))
    # The alerts must reach the planner even if the search then fails.
    persistently(
        lambda: Run.objects.filter(pk=job.run.pk, status=Run.Status.RUNNING).update(result={"alerts": alerts})
    )
    if live is not None:
        evaluations.enrich(case, live, job.monitor.stop)
    warnings = [problem for algorithm in settings.compare if (problem := _compare(job, algorithm))]
    if gone := [name for name in settings.avoid if name not in job.options.avoid]:
        warnings.append(f"The settings avoid {named(gone)}, which the plant no longer has.")
    waiting = persistently(lambda: _waiting_proposal(job, live))
    plan = job.plan("search")
    found = plan.survivability
    is_new = job.is_improvement(found, live) and (
        not waiting or found.safer_than(evaluations.survivability_of(waiting))
    )

    def conclude(run: Run) -> None:
        best = (
            evaluations.store(case, case.store(plan.routing, "search"), found) if is_new else waiting or live
        )
        assert best is not None, "without a routing in service every plan is an improvement"
        evaluations.record(case, "search", best, run, plan.upper_bound)
        run.routing, run.improves = best.routing, best is not live
        missed = []
        if settings.target_mclc and live is None and best.mclc < settings.target_mclc:
            missed.append(
                f"The best routing found has MCLC {best.mclc}, below the target of {settings.target_mclc}."
            )
        run.result = {
            **results.subject(case),
            "outcome": "proposed" if is_new else "unchanged",
            "routing": best.routing_id if run.improves else None,
            "mclc": best.mclc,
            "min_cuts": best.min_cuts,
            "upper_bound": plan.upper_bound,
            "optimal": best.mclc >= plan.upper_bound,
            "in_service_mclc": None if live is None else live.mclc,
            "summary": sentences.of_plan(case, best, plan.upper_bound, live),
            "alerts": alerts + missed,
            "warnings": [*warnings, *plan.warnings],
        }

    return conclude


def _measuring_seconds(job: Job) -> float:
    """A short limit for the search is no reason to go without the night's figures."""
    return max(job.options.time_limit, 10.0)


def _alerts(job: Job, settings: NightlySettings, live: Evaluation | None) -> list[str]:
    if live is None:
        return []
    alerts = []
    if (before := _mclc_before(job, live)) > live.mclc:
        alerts.append(f"MCLC in service dropped from {before} to {live.mclc}.")
    alerts += sentences.lasting_alerts(live, settings.target_mclc)
    return alerts + evaluations.broken_limits(job.case, job.case.problem.in_service)[:3]


def _mclc_before(job: Job, live: Evaluation) -> int:
    """The highest MCLC in service from the last night on. Evaluations during the day must not hide a drop."""
    points = job.case.topology.points.filter(
        series=Point.IN_SERVICE, evaluation__site_failures=live.site_failures
    )
    reported = points.filter(
        run__kind=Run.Kind.NIGHTLY, run__status__in=[Run.Status.SUCCEEDED, Run.Status.FAILED]
    )
    if last_night := reported.last():
        points = points.filter(at__gte=last_night.at)
    return max(points.values_list("evaluation__mclc", flat=True), default=live.mclc)


def _waiting_proposal(job: Job, live: Evaluation | None) -> Evaluation | None:
    """The latest proposal, if it could be adopted today and would still be an improvement."""
    case = job.case
    run = case.topology.runs.filter(improves=True, baseline=case.topology.in_service).first()
    if run is None or run.routing is None or adopting.objections(case, run.routing):
        return None
    if audit.violations(case.problem, routing_of(case.routed(run.routing).links)):
        return None
    evaluation = evaluations.evaluate(case, run.routing, _measuring_seconds(job))
    return evaluation if job.is_improvement(evaluations.survivability_of(evaluation), live) else None


def _compare(job: Job, algorithm: str) -> str | None:
    """Record what another algorithm reaches. Returns a warning if it has no answer."""
    case = job.case
    try:
        plan = job.plan(algorithm)
    except engine.EngineError as error:
        return f"{algorithm}: {error}"

    @transaction.atomic
    def store() -> Evaluation:
        same = case.topology.routings.filter(
            network_revision=case.topology.network.current,
            topology_revision=case.topology.current,
            algorithm=algorithm,
            digest=routings.routes_digest(case.links_on(plan.routing)),
        )
        evaluation = evaluations.store(
            case, same.first() or case.store(plan.routing, algorithm), plan.survivability
        )
        evaluations.record(case, algorithm, evaluation, job.run)
        return evaluation

    evaluations.enrich(case, persistently(store), job.monitor.stop)
    return None
