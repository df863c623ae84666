"""The traffic on a routing, and the words for it."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

from planner.naming import Names
from planner.phrases import counted, named
from solver import engine
from solver.cases import Case
from solver.engine import traffic
from solver.engine.advice import phrases
from solver.engine.advice.phrases import rate as rate

MODEL = (
    "Traffic takes the shortest paths by IGP metric, split equally (ECMP). RSVP-TE and segment-routing policies are "
    "not modeled."
)
ESTIMATE = "The demands are an estimate from a total (a gravity model), and so is every figure of traffic."


class Worst(NamedTuple):
    """Over single failures. The utilization is None if no link has a capacity."""

    lost_gbps: float
    utilization: float | None


def require(case: Case) -> None:
    if not case.problem.demands:
        raise engine.OptionError(
            f"{case.topology} has no demands. Store some with import_demands.", "objective"
        )


def worst(case: Case, routes: engine.Routing) -> Worst:
    live = routes == case.problem.in_service
    found = case.traffic if live else traffic.simulate(case.problem, routes, time_limit=None)
    return Worst(found.worst_lost_gbps, found.worst_utilization)


def simulated(
    case: Case, routes: engine.Routing, failures: int, growth: float, seconds: float | None
) -> dict[str, Any]:
    require(case)
    found = traffic.simulate(case.problem, routes, failures=failures, growth=growth, time_limit=seconds)
    return asdict(found) | notes(case)


def notes(case: Case) -> dict[str, Any]:
    """What goes with every figure of traffic; nothing without demands."""
    if not case.problem.demands:
        return {}
    unrated = named(case.names.links(link.id for link in case.problem.links if not link.gbps))
    unknown = f"No capacity (gbps) is on record for {unrated}, so an overload there is not seen."
    said = [*[ESTIMATE] * case.estimated_demands, *case.demand_assumptions, *[unknown] * bool(unrated)]
    return {"demands_estimated": case.estimated_demands, "traffic_notes": said}


def of_down(down: Mapping[str, str], names: Names) -> list[str]:
    return [f"Counted as down, for lack of a working lightpath: {named(names.links(down), 5)}."] * bool(down)


def percent(share: float | None) -> str:
    return "not known" if share is None else phrases.percent(share)


def failure(risks: Any, names: Names) -> str:
    return " + ".join(map(names.risk, risks)) or "no failure"


def _down(risks: Any, names: Names) -> str:
    return failure(risks, names) + " down" * bool(risks)


def verdict(result: Mapping[str, Any], names: Names) -> list[str]:
    """Sentences on a simulation: whether the traffic fits, what is lost, and how much it can grow."""
    scope = "single failure" if result["failures"] == 1 else "failure or pair of failures"
    fullest, lines = result["worst_utilization"], []
    if result["worst_lost_gbps"]:
        cause = _down(result["worst_lost_failure"], names)
        lines.append(f"Up to {rate(result['worst_lost_gbps'])} has no path, with {cause}.")
    if fullest is not None:
        fits = (
            "fits" if not (lines or result["links_without_gbps"]) else "overloads no link of known capacity"
        )
        opening = "The traffic does not fit" if fullest > 1 else f"The traffic {fits} under any {scope}"
        lines.append(
            f"{opening}: {names('link', result['worst_link'])} reaches {percent(fullest)} with "
            f"{_down(result['worst_failure'], names)}."
        )
        if result["worst_failure"]:
            lines.append(f"With no failure the fullest link is at {percent(result['max_utilization'])}.")
    else:
        lines.append("No link has a capacity (gbps) on record, so it is not known whether the traffic fits.")
    if over := result["overloading_scenarios"]:
        lines.append(
            f"{over:,} of {counted(result['scenarios'], 'different failure')} overload{'s' * (over == 1)} a link."
        )
    if (room := result["max_growth"]) is not None and not result["worst_lost_gbps"]:
        change, stored = math.floor(100 * (room - 1)), " as they are stored" * (result["growth"] != 1)
        lines.append(
            f"The demands{stored} can grow by {change:,}% before a link is full after a {scope}."
            if room >= 1
            else f"The demands{stored} would have to shrink by {-change}% to fit after every {scope}."
        )
    if result["worst_gbps_at_failed_routers"]:
        lines.append(
            f"Besides, a failed site loses its own traffic: up to {rate(result['worst_gbps_at_failed_routers'])}."
        )
    return [f"Every demand is multiplied by {result['growth']:g}."] * (result["growth"] != 1) + lines


def of_upgrade(result: Mapping[str, Any]) -> list[str]:
    goal = f"to stay within {percent(result['max_utilization'])} after any single failure"
    lost = (
        f"One failure leaves up to {rate(result['worst_lost_gbps'])} without a path, which no capacity mends."
    )
    lines = [lost] * bool(result["worst_lost_gbps"])
    if result["worst_utilization"] is None:
        return [*lines, "No link has a capacity (gbps) on record."]
    if not result["add"]:
        return [*lines, f"No link of known capacity needs more {goal}."]
    lines += [f"{rate(result['total_gbps'])} more on {counted(len(result['add']), 'link')} is needed {goal}."]
    if (other := result["rerouted"]) is None:
        return [*lines, "No rerouting was found that needs less."]
    return [
        *lines,
        f"With routing {other['routing']} it is {rate(other['total_gbps'])}, which saves {rate(other['saved_gbps'])} "
        f"({other['effect']}).",
    ]


UPGRADE_HEADER = ("Link", "Has", "Add", "Add after rerouting")


def upgrade_rows(result: Mapping[str, Any], names: Names) -> list[list[str]]:
    other = result["rerouted"]
    return [
        [
            names("link", link),
            rate(result["capacity"][link]),
            rate(result["add"].get(link, 0)),
            rate(other["add"].get(link, 0)) if other else "–",
        ]
        for link in result["add"] | (other["add"] if other else {})
    ]
