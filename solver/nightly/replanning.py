"""One topology's night: measure what is in service, search from it, and propose only what is better."""

from dataclasses import replace

from django.db import transaction

from planner import routings
from planner.phrases import listing, named
from solver import engine
from solver.cases import Case
from solver.conversion import routing_of
from solver.jobs import Conclusion, Job, OvertakenError
from solver.models import Evaluation, NightlySettings, Run
from solver.nightly import alerts, choosing, promises
from solver.runs.reconnecting import persistently
from solver.standing import doubts, evaluations, loads, results, sentences


def replan(job: Job) -> Conclusion:
    settings = NightlySettings.of(job.case.topology)
    live = job.measure_in_service(_measuring_seconds(job), recount=True)
    trenches, new_trenches = persistently(lambda: alerts.of_trenches(job.case))
    raised = persistently(lambda: alerts.of(job.case, settings, live)) + new_trenches
    # The alerts must reach the planner even if the search then fails.
    persistently(
        lambda: Run.objects.filter(pk=job.run.pk, status=Run.Status.RUNNING).update(
            result={"alerts": raised, "trenches": trenches}
        )
    )
    if live is not None:
        evaluations.enrich(job.case, live, job.monitor.stop)
    warnings = [problem for algorithm in settings.compare if (problem := _compare(job, algorithm))]
    if gone := [name for name in settings.avoid if name not in job.options.avoid]:
        warnings.append(f"The settings avoid {named(gone)}, which the plant no longer has.")
    if settings.objective != job.options.objective:
        warnings.append("The settings plan for traffic, but there are no demands. It was planned for cuts.")

    case, holders = persistently(lambda: promises.kept(job.case))
    promised = f"The channels that the proposal for {listing(holders)} needs are left free."
    warnings += [promised] * bool(holders)
    choose = choosing.safest if settings.propose == "safest" else choosing.recommended
    try:
        choice = choose(replace(job, case=case), live, _measuring_seconds(job))
    except engine.InfeasibleError as error:
        raise engine.InfeasibleError(f"{error} {promised}" if holders else str(error)) from None
    offer = choice.offer

    def conclude(run: Run) -> None:
        offered, more = choice.store()
        best = offered or live
        assert best is not None, "without a routing in service every plan is an improvement"
        if offer:
            _refuse_if_promised(job.case, best)
        bound = best.upper_bound if holders else choice.upper_bound  # a promise is no limit of the topology's
        evaluations.record(job.case, "search", best, run, bound)
        run.routing, run.improves = best.routing, offer is not None
        missed = []
        if settings.target_mclc and live is None and best.mclc < settings.target_mclc:
            missed.append(
                f"The best routing found has MCLC {best.mclc}, below the target of {settings.target_mclc}."
            )
        run.result = {
            **results.subject(case),
            **(results.of_judgment(offer) if offer else {}),
            **more,
            **loads.notes(case),
            "outcome": "proposed" if choice.is_new else "unchanged",
            "routing": best.routing_id if offer else None,
            "mclc": best.mclc,
            "min_cuts": best.min_cuts,
            "upper_bound": bound,
            "optimal": best.mclc >= bound,
            "in_service_mclc": None if live is None else live.mclc,
            "summary": sentences.of_plan(job.case, best, bound, live),
            "assumptions": doubts.assumptions(case, best.routing),
            "trenches": trenches,
            "alerts": raised + missed,
            "warnings": [*warnings, *dict.fromkeys([*choice.warnings, *(offer.caveats if offer else ())])],
        }

    return conclude


def _measuring_seconds(job: Job) -> float:
    """A short limit for the search is no reason to go without the night's figures."""
    return max(job.options.time_limit, 10.0)


def _refuse_if_promised(case: Case, offer: Evaluation) -> None:
    """Nights run side by side, so another may have been quicker to a channel. They take turns to look."""
    routings.lock(case.topology.network)
    now = Case.load(case.topology, case.problem.site_failures)
    made_on = offer.network_revision_id, offer.topology_revision_id
    if made_on != (now.topology.network.revision_id, now.topology.current.basis.pk):
        return  # on another inventory it is not offered anyway
    now, _ = promises.kept(replace(now, problem=replace(now.problem, constraints=case.problem.constraints)))
    if broken := evaluations.broken_limits(now, routing_of(now.routed(offer.routing).links)):
        raise OvertakenError(f"Other topologies keep taking the channels that it needs. {broken[0]}")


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
            topology_revision=case.topology.current.basis,
            algorithm=algorithm,
            digest=routings.routes_digest(case.links_on(plan.routing)),
        )
        evaluation = evaluations.store(
            case,
            same.first() or case.store(plan.routing, algorithm),
            evaluations.figures(case, plan.survivability),
        )
        evaluations.record(case, algorithm, evaluation, job.run)
        return evaluation

    evaluations.enrich(case, persistently(store), job.monitor.stop)
    return None
