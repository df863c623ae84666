"""What the figures mean, in the planner's words."""

from collections.abc import Mapping
from typing import Any

from planner.phrases import counted, named
from solver.cases import Case
from solver.models import Evaluation

NO_GAIN = "No gain in safety over the routing in service was measured."
NO_WORKER = 'No worker is running. Start one with "crosscut worker", or use "crosscut serve".'
NO_SCHEDULE = 'It runs when cron calls "crosscut reoptimize", or daily once CROSSCUT_NIGHTLY_AT is set.'


def survives(mclc: int, noun: str = "cut") -> str:
    if mclc == 0:
        return "Already disconnected"
    if mclc == 1:
        return f"A single {noun} can split it"
    return f"Survives any single {noun}" if mclc == 2 else f"Survives any {mclc - 1} {noun}s"


def _noun(case: Case) -> str:
    if case.problem.site_failures:
        return "fiber, risk group or site failure" if case.problem.risk_groups else "fiber or site failure"
    return "fiber or risk group cut" if case.problem.risk_groups else "fiber cut"


def of_evaluation(case: Case, evaluation: Evaluation) -> str:
    best = ", the best possible" if evaluation.mclc >= evaluation.upper_bound else ""
    return f"{survives(evaluation.mclc, _noun(case))} (MCLC {evaluation.mclc}{best})."


def of_plan(case: Case, evaluation: Evaluation, bound: int, live: Evaluation | None) -> str:
    mclc, standing = (
        evaluation.mclc,
        f", the best possible{' within the limits' * case.is_limited(bound, evaluation)}",
    )
    if mclc < bound:
        standing = f"; up to {bound} may be possible"
    today = "" if live is None else f" In service today: {live.mclc}."
    return f"{survives(mclc, _noun(case))} (MCLC {mclc}{standing}).{today}"


def cut_count(min_cuts: int | None, at_least: int) -> str:
    return f"at least {at_least:,}" if min_cuts is None else f"{min_cuts:,}"


def of_cuts(result: Mapping[str, Any]) -> list[str]:
    """Sentences on the minimum cuts of a result of evaluate or optimize."""
    weakest, count, unavoidable = result["weakest"][0], result["min_cuts"], result["unavoidable_cuts"]
    if result["mclc"] == 0:
        return [f"Cut off as it stands: {named(weakest['isolated'])}."]
    if count is None:
        tally = f"At least {counted(result['min_cuts_at_least'], 'minimum cut')}; counting all would take too long"
    else:
        tally = counted(count, "minimum cut") + (
            ", the fewest possible" if result.get("min_cuts_optimal") else ""
        )
    if unavoidable:
        tally += f" ({unavoidable:,} unavoidable on this plant, {count - unavoidable:,} avoidable)"
    return [f"{tally}.", f"Losing {' + '.join(weakest['risks'])} cuts off {named(weakest['isolated'], 6)}."]


def length(result: Mapping[str, Any]) -> str:
    if result["total_km"] is None:
        return "length unknown"
    missing = result["unmeasured_fibers"]
    return f"{result['total_km']:,.0f} km" + (
        f" and {counted(missing, 'fiber')} of unknown length" if missing else ""
    )


def duration(minutes: float) -> str:
    for unit, size in (("days", 1440), ("hours", 60), ("minutes", 1), ("seconds", 1 / 60)):
        if minutes >= 2 * size:
            return f"{minutes / size:.{int(minutes < 10 * size)}f} {unit}"
    return f"{minutes * 60:.2g} seconds"


def interval(bounds: Mapping[str, float] | None, missing: str = "not defined") -> str:
    if bounds is None:
        return missing
    return f"{bounds['low']:.4g}" + ("" if bounds["low"] == bounds["high"] else f" to {bounds['high']:.4g}")


def pair_rows(pair: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """The metrics of a pair, each with its value and what shows it."""

    def paths(found: list[list[str]]) -> str:
        return "; ".join(" → ".join(path) for path in found)

    bounds = pair["bounds"]
    return [
        ("Paths that share no risk (max flow)", interval(bounds["max_flow"]), paths(pair["disjoint_paths"])),
        (
            "Max flow, relaxed",
            interval(bounds["max_flow_relaxed"]),
            f"over {counted(len(pair['flows']), 'path')}",
        ),
        ("Fewest failures that separate them (min cut)", interval(bounds["min_cut"]), ", ".join(pair["cut"])),
        (
            "Fewest paths of which one survives any cut",
            interval(bounds["min_sps"], "no such set"),
            paths(pair["survivable_paths"]),
        ),
        (
            "The same, by the greedy algorithm",
            str(pair["greedy_sps"] or "none found"),
            paths(pair["greedy_paths"]),
        ),
    ]


def addition(suggestion: Mapping[str, Any]) -> str:
    km = "" if suggestion["km"] is None else f", about {suggestion['km']:,.0f} km"
    return f"{suggestion['add']} {suggestion['a']} – {suggestion['b']}{km}"


def of_advice(result: Mapping[str, Any]) -> str:
    tried = " and ".join(f"a new {new['add']} from {new['a']} to {new['b']}" for new in result["tried"])
    best = f"best routing {'has' if result['optimal'] else 'found has'} MCLC {result['mclc']}"
    cuts = (
        f", with {counted(result['min_cuts'], 'minimum cut')}"
        if result["mclc"] and result["min_cuts"]
        else ""
    )
    return f"With {tried}, the {best}{cuts}." if tried else f"The {best}{cuts}."


def links_and_rate(loss: Mapping[str, Any]) -> str:
    rate = (
        f", {'at least ' if loss['links_without_gbps'] else ''}{loss['gbps_lost']:,g} Gb/s"
        if loss["gbps_lost"]
        else ""
    )
    return counted(len(loss["links_lost"]), "link") + rate


def losses(loss: Mapping[str, Any]) -> str:
    return (
        f"Lost: {links_and_rate(loss)} ({named(loss['links_lost'])})."
        if loss["links_lost"]
        else "No link is lost."
    )


def lasting_alerts(live: Evaluation, target_mclc: int | None) -> list[str]:
    """The alerts that hold for as long as this is in service."""
    alerts = [f"{counted(len(live.down), 'link')} down: {named(list(live.down))}."] if live.down else []
    if target_mclc and live.mclc < target_mclc:
        alerts.append(f"MCLC in service is {live.mclc}, below the target of {target_mclc}.")
    return alerts
