"""What a night has to say of the routing in service."""

from django.db.models import QuerySet

from planner import revisions
from planner.phrases import counted, named
from solver.cases import Case
from solver.engine.metrics.weakest import single_points, stretches
from solver.models import Evaluation, NightlySettings, Point, Run
from solver.standing import doubts, evaluations, loads, sentences

_MOST_NAMED = 5
_REPORTED = (Run.Status.SUCCEEDED, Run.Status.FAILED)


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
    alerts += _of_traffic(case, settings.target_utilization) if settings.target_utilization else []
    return alerts + evaluations.broken_limits(case, case.problem.in_service)[:3]


def _of_traffic(case: Case, target: float) -> list[str]:
    unknown = "The target utilization cannot be checked, because"
    if not case.problem.demands:
        return [f"{unknown} there are no demands."]
    (lost, worst), about = loads.worst(case, case.problem.in_service), "estimated " * case.estimated_demands
    # Traffic that is lost fills no link, and must not pass for traffic that fits.
    alerts = [f"One failure leaves up to {about}{loads.rate(lost)} without a path."] * bool(lost)
    if worst is None:
        alerts.append(f"{unknown} no link has a capacity (gbps).")
    elif worst > target:
        what = f"The {about}worst utilization after a failure"
        alerts.append(f"{what} is {loads.percent(worst)}, above the target of {loads.percent(target)}.")
    return alerts


def of_trenches(case: Case) -> tuple[list[str], list[str]]:
    """The ids of the undecided trenches that would lower the verdict, and an alert if the last night lacked any."""
    if not (found := doubts.culprits(case, case.topology.in_service)):
        return [], []
    nights = case.topology.runs.filter(
        kind=Run.Kind.NIGHTLY, status__in=_REPORTED, result__has_key="trenches"
    )
    known = nights.values_list("result__trenches", flat=True).first() or ()
    new = [trench.claim(case.names) for trench in found if trench.id not in known]
    alert = (
        f"It is less safe than it looks if {named(new, _MOST_NAMED)}. Accept or dismiss that with trenches."
    )
    return [trench.id for trench in found], [alert] * bool(new)


def _since_last_night(case: Case, live: Evaluation) -> QuerySet[Point]:
    points = case.topology.points.filter(
        series=Point.IN_SERVICE, evaluation__site_failures=live.site_failures
    )
    reported = points.filter(run__kind=Run.Kind.NIGHTLY, run__status__in=_REPORTED)
    return points.filter(at__gte=last_night.at) if (last_night := reported.last()) else points


def _new_single_points(case: Case, earlier: Evaluation, live: Evaluation) -> list[str]:
    """A spur holds MCLC at 1 for good, so what got worse shows only in which failures split the network."""
    if earlier == live:
        return []
    then, problem = Case.as_of(earlier).problem, case.problem
    ids = revisions.succession(case.topology.network_id, pk__gt=earlier.network_revision_id)
    old, now = dict[str, int](), single_points(problem, problem.in_service)
    for risk, lost in single_points(then, then.in_service).items():
        old |= dict.fromkeys(ids.follow([risk]) if risk in then.fiber_number else [ids.site(risk)], lost)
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
