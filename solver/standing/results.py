"""Results as the JSON that commands print and runs store. Scripts rely on these names."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from solver import engine
from solver.cases import Case
from solver.engine.metrics.pairs import PairMetrics
from solver.engine.metrics.report import Metrics
from solver.models import Evaluation
from solver.standing import doubts, evaluations, loads, proposals, sentences
from solver.standing.proposals import Judgment

_MEASURES = (
    "mclc", "witness", "min_cuts", "min_cuts_at_least", "unavoidable_cuts", "next_cuts", "total_km",
    "unmeasured_fibers", "site_failures", "upper_bound",
)  # fmt: skip
_CUTS_LISTED = 10


def subject(case: Case) -> dict[str, Any]:
    return {"network": case.topology.network.name, "topology": case.topology.name}


def of_routing(case: Case, evaluation: Evaluation, routing: engine.Routing) -> dict[str, Any]:
    down = [f"Link {case.names('link', link)} is down: {why}." for link, why in evaluation.down.items()]
    return {
        **subject(case),
        "routing": evaluation.routing_id,
        "in_service": evaluation.routing_id == case.topology.in_service_id,
        **{name: getattr(evaluation, name) for name in _MEASURES},
        "weakest": _listed(evaluation.weakest),
        "down": list(evaluation.down),
        "routes": routing.routes,
        "wavelengths": routing.wavelengths,
        "assumptions": doubts.assumptions(case, evaluation.routing),
        "warnings": [*down, *evaluations.broken_limits(case, routing), *proposals.caveats(case, routing)],
    }


def _listed(weakest: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The first few, in which one long stretch does not take the place of other cuts."""
    leaders = sentences.distinct_cuts(weakest)
    chosen = [*leaders, *(cut for cut in weakest if cut not in leaders)][:_CUTS_LISTED]
    return [cut for cut in weakest if cut in chosen]


def of_judgment(judgment: Judgment) -> dict[str, Any]:
    """What a routing changes, against the one in service."""
    names = ("change", "moved", "routed", "added_km", "longest_km", "added_ms")
    return {name: getattr(judgment, name) for name in names} | {
        "effect": sentences.effect(judgment),
        "downtime_minutes": judgment.evaluation.downtime_minutes,
        "downtime_error": judgment.evaluation.downtime_error,
        "in_service_mclc": judgment.live and judgment.live.mclc,
        **of_traffic(judgment.new.traffic),
    }


def of_traffic(worst: loads.Worst | None) -> dict[str, Any]:
    return {"worst_utilization": worst.utilization, "worst_lost_gbps": worst.lost_gbps} if worst else {}


def of_plan(case: Case, evaluation: Evaluation, plan: engine.Plan, judgment: Judgment) -> dict[str, Any]:
    return {
        **of_routing(case, evaluation, plan.routing),
        **of_judgment(judgment),
        **loads.notes(case),
        "objective": judgment.objective,
        "improves": judgment.worthwhile,
        "warnings": list(dict.fromkeys([*plan.warnings, *judgment.caveats])),
        "algorithm": evaluation.routing.algorithm,
        "limits": case.problem.limits,
        "upper_bound": plan.upper_bound,
        "optimal": plan.optimal,
        "min_cuts_optimal": plan.min_cuts_optimal,
        "seconds": round(plan.seconds, 6),
        "seconds_to_mclc": round(plan.seconds_to_mclc, 6),
        "ended": plan.ended,
        "summary": sentences.of_plan(case, evaluation, plan.upper_bound, judgment.live),
    }


def of_curve(
    curve: engine.Tradeoff, judgments: Sequence[Judgment], stored: Sequence[Evaluation]
) -> list[dict[str, Any]]:
    return [
        {
            "routing": evaluation.routing_id,
            "moves": len(judgment.moved),
            **{name: getattr(evaluation, name) for name in ("mclc", "min_cuts", "total_km")},
            **of_judgment(judgment),
            "recommended": place == curve.recommended,
        }
        for place, (judgment, evaluation) in enumerate(zip(judgments, stored, strict=True))
    ]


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
