"""Measures stored routings, once for each state of the inventory, and records history."""

import threading
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from typing import Any

from planner.models import Routing
from solver import engine
from solver.cases import Case
from solver.conversion import routing_of
from solver.engine import advice, audit, loading
from solver.engine.clock import Clock, run
from solver.engine.metrics.bound import upper_bound
from solver.engine.metrics.failures import HOURS_A_YEAR, FailureRates
from solver.engine.metrics.load import weighted_load_factor
from solver.engine.metrics.outage import outage
from solver.models import Evaluation, NightlySettings, Point, Run
from solver.runs.reconnecting import persistently
from solver.standing import loads, terms

#: For each of the slower metrics that history shows.
_ENRICHING_SECONDS = 2.0
_DOWNTIME = ["downtime_minutes", "downtime_error", "downtime_basis"]


def _key(case: Case, routing: Routing) -> dict[str, Any]:
    return {
        "routing": routing,
        "network_revision": case.topology.network.current,
        "topology_revision": case.topology.current.basis,
        "site_failures": case.problem.site_failures,
    }


def evaluate(
    case: Case,
    routing: Routing,
    time_limit: float,
    stop: threading.Event | None = None,
    *,
    recount: bool = False,
) -> Evaluation:
    """The routing's evaluation on the case's inventory. With `recount`, one that lacks something is redone."""
    known = stored(case, routing)
    if known is not None and not (
        recount and (known.min_cuts is None or "stretches" not in known.weakest[0])
    ):
        return known
    routed = case.routed(routing)
    found = engine.evaluate(case.problem, routing_of(routed.links), time_limit=time_limit, stop=stop)
    return persistently(lambda: store(case, routing, figures(case, found, routed.down)))


def stored(case: Case, routing: Routing) -> Evaluation | None:
    """The routing's evaluation on the case's inventory, if it has been made."""
    return Evaluation.objects.filter(**_key(case, routing)).first()


def figures(case: Case, found: engine.Survivability, down: Mapping[str, str] | None = None) -> Evaluation:
    """An evaluation that is not stored, and has no routing yet."""
    values = asdict(found) | {"witness": list(found.witness), "down": dict(down or {})}
    bound = upper_bound(case.problem, Clock())
    return Evaluation(**values, upper_bound=bound, site_failures=case.problem.site_failures)


def store(case: Case, routing: Routing, evaluation: Evaluation) -> Evaluation:
    """Store `figures` as the routing's."""
    names = [field.name for field in fields(engine.Survivability)] + ["upper_bound"]
    names += _DOWNTIME * (evaluation.downtime_minutes is not None)
    values = {name: getattr(evaluation, name) for name in names}
    return Evaluation.objects.update_or_create(**_key(case, routing), defaults=values)[0]


def add_downtime(
    case: Case, evaluation: Evaluation, routes: engine.Routing, known: engine.Stage | None = None
) -> Evaluation:
    """Measure the downtime, unless it is there or a trade-off has just done so."""
    if evaluation.downtime_minutes is None:
        rates, evaluation.downtime_basis = usual_rates(case.problem)
        if known is not None:
            evaluation.downtime_minutes, evaluation.downtime_error = (
                known.downtime_minutes,
                known.downtime_error,
            )
        else:
            loading.to_measure()
            down = run(lambda clock: outage(case.problem, routes, rates, clock), _ENRICHING_SECONDS)
            evaluation.downtime_minutes = down.downtime_minutes
            evaluation.downtime_error = down.standard_error * HOURS_A_YEAR * 60
        if evaluation.pk:
            persistently(lambda: evaluation.save(update_fields=_DOWNTIME))
    return evaluation


def survivability_of(evaluation: Evaluation) -> engine.Survivability:
    values = {field.name: getattr(evaluation, field.name) for field in fields(engine.Survivability)}
    weakest = tuple(
        engine.Cut(tuple(c["risks"]), tuple(c["isolated"]), c["unavoidable"]) for c in evaluation.weakest
    )
    return engine.Survivability(
        **values | {"witness": tuple(evaluation.witness), "down": tuple(evaluation.down), "weakest": weakest}
    )


def broken_limits(case: Case, routing: engine.Routing) -> list[str]:
    """The inventory's own limits that a routing breaks, whatever a run's options add."""
    return audit.violations(replace(case.problem, constraints=engine.Constraints()), routing)


def usual_rates(problem: engine.Problem) -> tuple[FailureRates, str]:
    """The failure rates behind the downtime in history, and a sentence that states them."""
    rates = FailureRates.usual(problem)
    if all(fiber.km is None and fiber.failure_probability is None for fiber in problem.fibers):
        return (
            rates,
            "No fiber has a length, so a risk without a probability is taken to be down 1% of the time.",
        )
    leases = " A leased link counts as the plant's shortest path between its ends." * bool(problem.leases)
    return rates, (
        f"Fibers are cut {rates.cuts_per_1000_km:g} times a year per 1,000 km and repaired in "
        f"{rates.repair_hours:g} hours, unless the inventory gives a probability.{leases} Other risks count as a "
        "median fiber."
    )


def enrich(case: Case, evaluation: Evaluation, stop: threading.Event | None = None) -> None:
    """Add the slower metrics that the dashboard shows, unless they are there."""
    if evaluation.exposure is not None or (stop is not None and stop.is_set()):
        return
    problem, routing = case.problem, routing_of(case.routed(evaluation.routing).links)
    add_downtime(case, evaluation, routing)
    rates = FailureRates.usual(problem)
    loading.to_solve()
    if not problem.site_failures:
        wlf = run(
            lambda clock: weighted_load_factor(problem, routing, clock, evaluation.mclc), _ENRICHING_SECONDS
        )
        evaluation.wlf_low, evaluation.wlf_high = wlf.factor.low, wlf.factor.high
    try:
        ranked = advice.exposure(
            replace(problem, demands=()), routing, failures=rates, time_limit=_ENRICHING_SECONDS
        ).risks
    except engine.OutOfTimeError:
        ranked = ()
    evaluation.exposure = [asdict(risk) for risk in ranked if risk.links_lost]
    persistently(lambda: evaluation.save(update_fields=["wlf_low", "wlf_high", "exposure"]))


def record(
    case: Case, series: str, evaluation: Evaluation, run: Run | None, proved_bound: int | None = None
) -> None:
    """Add a point to the topology's history, which keeps to the failure model of its nightly settings."""
    settings = NightlySettings.of(case.topology)
    if evaluation.site_failures != settings.site_failures:
        return
    bound, proved_on = evaluation.upper_bound, ""
    if proved_bound is not None and proved_bound < bound:
        # A bound that was proved on other terms than the topology's own says nothing of the topology.
        proved_on = terms.fingerprint(case)
        if not case.problem.has_limits or proved_on == terms.fingerprint(
            terms.under_settings(terms.today(case.topology))
        ):
            bound = proved_bound
    values: dict[str, Any] = {
        "topology": case.topology,
        "evaluation": evaluation,
        "upper_bound": bound,
        "limited": case.is_limited(bound, evaluation),
        "terms": proved_on,
    }
    if case.problem.demands:
        worst = loads.worst(case, routing_of(case.routed(evaluation.routing).links))
        values |= {"worst_utilization": worst.utilization, "worst_lost_gbps": worst.lost_gbps}
        values["estimated_demands"] = case.estimated_demands
    if run is None:
        Point.objects.create(series=series, **values)
    else:
        Point.objects.update_or_create(run=run, series=series, defaults=values)
