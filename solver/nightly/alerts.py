"""What a night has to say of the routing in service."""

from django.db.models import QuerySet

from planner.phrases import counted, named
from solver.cases import Case
from solver.engine.metrics.weakest import single_points, stretches
from solver.models import Evaluation, NightlySettings, Point, Run
from solver.standing import evaluations, loads, sentences

_MOST_NAMED = 5


def of(case: Case, settings: NightlySettings, live: Evaluation | None) -> list[str]:
    if live is None:
        return []
    alerts, points = [], _since_last_night(case, live)
    # Evaluations during the day must not hide a drop.
    if (before := max(points.values_list("evaluation__mclc", flat=True), default=live.mclc)) > live.mclc:
        alerts.append(f"MCLC in service dropped from {before} to {live.mclc}.")
    elif live.mclc == 1 and (first := points.filter(evaluation__mclc=1).first()):
        alerts += _new_single_points(case, first.evaluation, live)
    alerts += sentences.lasting_alerts(live, settings.target_mclc)
    if settings.target_utilization and case.problem.demands:
        worst, target = loads.worst(case, case.problem.in_service).utilization, settings.target_utilization
        if worst is None:
            alerts.append("The target utilization cannot be checked, because no link has a capacity (gbps).")
        elif worst > target:
            what = f"The {'estimated ' * case.estimated_demands}worst utilization after a failure"
            alerts.append(f"{what} is {loads.percent(worst)}, above the target of {loads.percent(target)}.")
    return alerts + evaluations.broken_limits(case, case.problem.in_service)[:3]


def _since_last_night(case: Case, live: Evaluation) -> QuerySet[Point]:
    points = case.topology.points.filter(
        series=Point.IN_SERVICE, evaluation__site_failures=live.site_failures
    )
    reported = points.filter(
        run__kind=Run.Kind.NIGHTLY, run__status__in=[Run.Status.SUCCEEDED, Run.Status.FAILED]
    )
    return points.filter(at__gte=last_night.at) if (last_night := reported.last()) else points


def _new_single_points(case: Case, earlier: Evaluation, live: Evaluation) -> list[str]:
    """A spur holds MCLC at 1 for good, so what got worse shows only in which failures split the network."""
    if earlier == live:
        return []
    then, problem = Case.as_of(earlier).problem, case.problem
    old, now = single_points(then, then.in_service), single_points(problem, problem.in_service)
    new = sorted((risk for risk, lost in now.items() if lost > old.get(risk, 0)), key=lambda risk: -now[risk])
    stretch_of, alerts = stretches(problem, problem.in_service), []
    for risks, what in (
        ([risk for risk in new if risk not in old], "New single point of failure"),
        ([risk for risk in new if risk in old], "A single point of failure that now cuts off more routers"),
    ):
        parts = dict.fromkeys(tuple(each for each in stretch_of[risk] if each in risks) for risk in risks)
        words = [
            f"{case.names.stretch(part)}, which cuts off {counted(now[part[0]], 'router')}" for part in parts
        ]
        alerts += [f"{what}: {named(words, _MOST_NAMED)}."] * bool(words)
    return alerts
