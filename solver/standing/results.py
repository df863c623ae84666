"""Results as the JSON that commands print and runs store. Scripts rely on these names."""

from dataclasses import asdict
from typing import Any

from solver import engine
from solver.cases import Case
from solver.engine import audit
from solver.engine.metrics.pairs import PairMetrics
from solver.engine.metrics.report import Metrics
from solver.models import Evaluation
from solver.standing import evaluations, sentences

_MEASURES = (
    "mclc", "witness", "min_cuts", "min_cuts_at_least", "unavoidable_cuts", "next_cuts", "total_km",
    "unmeasured_fibers", "site_failures", "upper_bound",
)  # fmt: skip
_CUTS_LISTED = 10


def subject(case: Case) -> dict[str, Any]:
    return {"network": case.topology.network.name, "topology": case.topology.name}


def of_routing(case: Case, evaluation: Evaluation, routing: engine.Routing) -> dict[str, Any]:
    down = [f"Link {link} is down: {why}." for link, why in evaluation.down.items()]
    return {
        **subject(case),
        "routing": evaluation.routing_id,
        "in_service": evaluation.routing_id == case.topology.in_service_id,
        **{name: getattr(evaluation, name) for name in _MEASURES},
        "weakest": evaluation.weakest[:_CUTS_LISTED],
        "down": list(evaluation.down),
        "routes": routing.routes,
        "wavelengths": routing.wavelengths,
        "warnings": [*down, *evaluations.broken_limits(case, routing), *audit.caveats(case.problem, routing)],
    }


def of_plan(case: Case, evaluation: Evaluation, plan: engine.Plan, live: Evaluation | None) -> dict[str, Any]:
    return of_routing(case, evaluation, plan.routing) | {
        "warnings": plan.warnings,
        "algorithm": evaluation.routing.algorithm,
        "upper_bound": plan.upper_bound,
        "optimal": plan.optimal,
        "min_cuts_optimal": plan.min_cuts_optimal,
        "moved": plan.moved,
        "seconds": round(plan.seconds, 6),
        "seconds_to_mclc": round(plan.seconds_to_mclc, 6),
        "ended": plan.ended,
        "in_service_mclc": None if live is None else live.mclc,
        "summary": sentences.of_plan(case, evaluation, plan.upper_bound, live),
    }


def of_metrics(metrics: Metrics) -> dict[str, Any]:
    """A value that is not settled is null here, and its proved interval is under "metrics"."""
    return {
        "mclc_relaxed": metrics.mclc_relaxed and metrics.mclc_relaxed.value,
        "load_factor": metrics.load_factor and metrics.load_factor.factor.value,
        "load_bound": metrics.load_bound,
        "wlf": metrics.wlf and metrics.wlf.factor.value,
        "disconnect_probability": metrics.outage.probability,
        "disconnect_probability_exact": metrics.outage.exact,
        "disconnect_probability_error": metrics.outage.standard_error,
        "downtime_minutes": metrics.outage.downtime_minutes,
        "metrics": asdict(metrics),
    }


def of_pair(pair: PairMetrics) -> dict[str, Any]:
    """A value that is not settled is null, with its interval in `bounds`.

    For `min_sps` null means infinity, so that one is then the smallest set found.
    """
    bounds = {name: getattr(pair, name) for name in ("max_flow", "max_flow_relaxed", "min_cut", "min_sps")}
    return asdict(pair) | {
        "max_flow": pair.max_flow.value,
        "max_flow_relaxed": pair.max_flow_relaxed.value,
        "min_cut": pair.min_cut.value,
        "min_sps": pair.min_sps and pair.min_sps.high,
        "exact": all(interval is None or interval.exact for interval in bounds.values()),
        "bounds": {name: interval and asdict(interval) for name, interval in bounds.items()},
    }
