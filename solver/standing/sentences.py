"""What the figures mean, in the planner's words."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from planner.naming import Names
from planner.phrases import counted, listing, named
from planner.routings import not_on_record
from solver.cases import Case
from solver.models import Evaluation
from solver.standing import doubts, loads
from solver.standing.proposals import Judgment

NO_GAIN = "No gain in safety over the routing in service was measured."
LESS_SAFE = "It is less safe than the routing in service."
ENDINGS = {"finished": "", "time_limit": ", stopped by the time limit", "interrupted": ", interrupted"}
NO_WORKER = 'No worker is running. Start one with "crosscut worker", or use "crosscut serve".'
NO_SCHEDULE = 'It runs when cron calls "crosscut reoptimize", or daily once CROSSCUT_NIGHTLY_AT is set.'


def survives(mclc: int, noun: str = "cut") -> str:
    if mclc == 0:
        return "Already disconnected"
    if mclc == 1:
        return f"A single {noun} can split it"
    return f"Survives any single {noun}" if mclc == 2 else f"Survives any {mclc - 1} {noun}s"


def verdict(evaluation: Evaluation, noun: str = "cut") -> str:
    """Like `survives`. Routers are not called apart where all that is missing is the record of a route."""
    unknown = evaluation.mclc == 0 and not_on_record(evaluation.down)
    return "Not all routes are on record" if unknown else survives(evaluation.mclc, noun)


def _noun(case: Case) -> str:
    problem = case.problem
    others = {"risk group": problem.risk_groups, "leased link": problem.leases, "site": problem.site_failures}
    kinds = listing(["fiber", *(kind for kind, some in others.items() if some)], last="or")
    return f"{kinds} {'failure' if problem.site_failures or problem.leases else 'cut'}"


def provided(assumptions: Sequence[str]) -> str:
    """The condition on a verdict: "if the leased link L3 shares no trench with the others"."""
    first, more = assumptions[0].removesuffix("."), len(assumptions) - 1
    rest = f", and {counted(more, 'more assumption')} hold{'s' * (more == 1)}" * bool(more)
    return f"if {first[0].lower()}{first[1:]}{rest}"


def assumed(result: Mapping[str, Any]) -> list[str]:
    """Lines for a result's assumptions, unless its summary has said them all, and for its notes on traffic."""
    assumptions, notes = result.get("assumptions", ()), list(result.get("traffic_notes", ()))
    if len(assumptions) == 1 and provided(assumptions) in result.get("summary", ""):
        return notes
    return [*(f"Assumed: {sentence}" for sentence in assumptions), *notes]


def _claim(case: Case, evaluation: Evaluation, standing: str) -> str:
    words = f"{verdict(evaluation, _noun(case))} (MCLC {evaluation.mclc}{standing})"
    if evaluation.mclc > 1 and (assumptions := doubts.assumptions(case, evaluation.routing)):
        words += f", {provided(assumptions)}"
    if unknown := not_on_record(evaluation.down):
        words += f". Without a route on record, {counted(len(unknown), 'link')} count{'s' * (not unknown[1:])} as down"
    return f"{words}."


def of_evaluation(case: Case, evaluation: Evaluation) -> str:
    return _claim(case, evaluation, ", the best possible" * (evaluation.mclc >= evaluation.upper_bound))


def of_plan(case: Case, evaluation: Evaluation, bound: int, live: Evaluation | None) -> str:
    limited = case.is_limited(bound, evaluation)
    standing = ", the best possible" if evaluation.mclc >= bound else f"; up to {bound} may be possible"
    limits = f" The limits: {listing(case.problem.limits)}." * limited
    today = "" if live is None else f" In service today: {live.mclc}"
    unknown = ", with routes not on record" * bool(live and not_on_record(live.down))
    return (
        _claim(case, evaluation, standing + " within the limits" * limited)
        + limits
        + (today and f"{today}{unknown}.")
    )


def effect(judgment: Judgment) -> str:
    """What a routing buys and costs, in one line."""
    new, old, km = judgment.evaluation, judgment.live, judgment.added_km
    work = [counted(len(judgment.moved), "move")] * bool(judgment.moved or not judgment.routed)
    work += [f"{counted(len(judgment.routed), 'link')} routed"] * bool(judgment.routed)
    clauses = [_gain(new, old), _downtime(new, old), *_traffic(judgment), f"{km:+,.0f} km" if km else ""]
    return f"{', '.join(work)}: {'; '.join(filter(None, clauses))}"


def cost(judgment: Judgment) -> str:
    """A sentence to append where a routing is less safe than the one in service, even as a repair; else nothing."""
    return f" It is less safe than the routing that it replaces ({effect(judgment)})." * judgment.less_safe


def _gain(new: Evaluation, old: Evaluation | None) -> str:
    if old is not None and new.mclc < old.mclc:
        return f"MCLC falls from {old.mclc} to {new.mclc}"
    if old is not None and new.mclc == old.mclc:
        if not (new.mclc and new.min_cuts and old.min_cuts) or new.min_cuts == old.min_cuts:
            return f"MCLC stays {new.mclc}"
        cuts = "single points of failure" if new.mclc == 1 else "minimum cuts"
        return f"MCLC stays {new.mclc}, {cuts} go from {old.min_cuts:,} to {new.min_cuts:,}"
    noun = "failure" if new.site_failures else "cut"
    few = ("its routers are not all joined", f"a single {noun} can split it", f"no single {noun} splits it")
    return few[new.mclc] if new.mclc < len(few) else f"no {new.mclc - 1} {noun}s split it"


def _traffic(judgment: Judgment) -> list[str]:
    new, old = judgment.new.traffic, judgment.old.traffic if judgment.old else None
    if new is None:
        return []
    clauses = []
    for what, words, after, before in (
        ("worst traffic lost", loads.rate, new.lost_gbps, old.lost_gbps if old else None),
        ("worst utilization", loads.percent, new.utilization, old.utilization if old else None),
    ):
        if after is not None and (after or before):
            was = f"{words(before)} → " if before is not None and words(before) != words(after) else ""
            clauses.append(f"{'estimated ' * judgment.estimated}{what} {was}{words(after)}")
    return clauses


def _downtime(new: Evaluation, old: Evaluation | None) -> str:
    if new.downtime_minutes is None or not new.mclc:
        return ""
    after = duration(new.downtime_minutes)
    about = "about " * any(each and each.downtime_error for each in (new, old))
    if old is None or not old.mclc or old.downtime_minutes is None or duration(old.downtime_minutes) == after:
        return f"down {about}{after} a year"
    return f"{about}{duration(old.downtime_minutes)} a year become {after}"


def fewest_moves(result: Mapping[str, Any]) -> str:
    """How few moves reach the best MCLC of a trade-off; nothing if it takes none."""
    moves, mclc = result["fewest_moves"], max(plan["mclc"] for plan in result["plans"] or [{"mclc": 0}])
    proof = (
        "proved the fewest" + _within(result)
        if result["fewest_moves_proved"]
        else "the fewest found, with no proof"
    )
    return f"{counted(moves, 'move')} reach{'es' * (moves == 1)} MCLC {mclc}: {proof}." if moves else ""


def plan_header(plan: Mapping[str, Any]) -> list[str]:
    traffic = ["Worst traffic lost", "Worst utilization"] * ("worst_lost_gbps" in plan)
    return [
        "Moves",
        "MCLC",
        "Downtime a year",
        *traffic,
        "Added length",
        "Most added delay",
        "Longest lightpath",
    ]


def plan_row(plan: Mapping[str, Any]) -> list[Any]:
    """A plan of a trade-off under `plan_header`."""

    def figure(name: str, form: str) -> str:
        return "–" if plan.get(name) is None else form.format(plan[name])

    downtime = "about " * bool(plan["downtime_error"]) + duration(plan["downtime_minutes"])
    lengths = (
        figure("added_km", "{:+,.0f} km"),
        figure("added_ms", "{:+.1f} ms"),
        figure("longest_km", "{:,.0f} km"),
    )
    traffic = (
        [loads.rate(plan["worst_lost_gbps"]), loads.percent(plan["worst_utilization"])]
        if "worst_lost_gbps" in plan
        else []
    )
    return [plan.get("moves", 0), plan["mclc"], downtime, *traffic, *lengths]


def cut_count(min_cuts: int | None, at_least: int) -> str:
    return f"at least {at_least:,}" if min_cuts is None else f"{min_cuts:,}"


def of_cuts(result: Mapping[str, Any], names: Names) -> list[str]:
    """Sentences on the minimum cuts of a result of evaluate or optimize."""
    weakest, count, unavoidable = result["weakest"][0], result["min_cuts"], result["unavoidable_cuts"]
    isolated = named(names.routers(weakest["isolated"]), 6)
    if result["mclc"] == 0:
        return [f"Not joined to the others{' by what is known to work' * bool(result['down'])}: {isolated}."]
    if count is None:
        tally = f"At least {counted(result['min_cuts_at_least'], 'minimum cut')}; counting all would take too long"
    else:
        tally = counted(count, "minimum cut")
    if result.get("min_cuts_optimal"):
        tally += ", the fewest possible" + _within(result) * (count != unavoidable)
    if unavoidable:
        tally += f" ({unavoidable:,} unavoidable on this plant)"
    return [f"{tally}.", f"Losing {cut(weakest, names)} cuts off {isolated}."]


def _within(result: Mapping[str, Any]) -> str:
    return f" within the limits ({listing(result['limits'])})" if result.get("limits") else ""


def _stretches(found: Mapping[str, Any]) -> list[Sequence[str]]:
    return list(found.get("stretches") or [[risk] for risk in found["risks"]])


def cut(found: Mapping[str, Any], names: Names) -> str:
    stretches = _stretches(found)
    several = any(stretch[1:] for stretch in stretches)
    return (", together with " if several else " + ").join(map(names.stretch, stretches))


def distinct_cuts(weakest: Iterable[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """One of each set of cuts that differ only in where along their stretches they are."""
    leaders: dict[frozenset[str], Mapping[str, Any]] = {}
    for found in weakest:
        leaders.setdefault(frozenset(stretch[0] for stretch in _stretches(found)), found)
    return list(leaders.values())


def by_stretch(risks: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Ranked risks with each stretch as one, whose shares are those of its fibers together."""
    merged: dict[str, dict[str, Any]] = {}
    for risk in risks:
        stretch = risk.get("stretch") or [risk["risk"]]
        if (row := merged.get(stretch[0])) is None:
            merged[stretch[0]] = {**risk, "stretch": stretch}
            continue
        for name in ("min_cuts", "min_cut_share", "outage_share"):
            row[name] = None if row[name] is None else row[name] + risk[name]
        row["outage_share"] = min(row["outage_share"], 1.0)
        row["unavoidable"] = row["unavoidable"] and risk["unavoidable"]
    return list(merged.values())


def length(result: Mapping[str, Any]) -> str:
    if result["total_km"] is None:
        return "of unknown length"
    missing = result["unmeasured_fibers"]
    return (
        f"{result['total_km']:,.0f} km"
        + f" and {counted(missing, 'fiber')} of unknown length" * bool(missing)
        + " in all"
    )


def duration(minutes: float) -> str:
    for unit, size in (("days", 1440), ("hours", 60), ("minutes", 1), ("seconds", 1 / 60)):
        if minutes >= 2 * size:
            return f"{minutes / size:.{int(minutes < 10 * size)}f} {unit}"
    return "under a millisecond" if 0 < minutes * 60 < 0.001 else f"{minutes * 60:.2g} seconds"


def interval(bounds: Mapping[str, float] | None, missing: str = "not defined") -> str:
    if bounds is None:
        return missing
    return f"{bounds['low']:.4g}" + ("" if bounds["low"] == bounds["high"] else f" to {bounds['high']:.4g}")


def pair_rows(pair: Mapping[str, Any], names: Names) -> list[tuple[str, str, str]]:
    """The metrics of a pair, each with its value and what shows it."""

    def paths(found: list[list[str]]) -> str:
        return "; ".join(" → ".join(names.links(path)) for path in found)

    bounds = pair["bounds"]
    return [
        ("Paths that share no risk (max flow)", interval(bounds["max_flow"]), paths(pair["disjoint_paths"])),
        (
            "Max flow, relaxed",
            interval(bounds["max_flow_relaxed"]),
            f"over {counted(len(pair['flows']), 'path')}",
        ),
        (
            "Fewest failures that separate them (min cut)",
            interval(bounds["min_cut"]),
            ", ".join(map(names.risk, pair["cut"])),
        ),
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


def _ends(new: Mapping[str, Any], names: Names) -> list[str]:
    """An end of a new link is a router, or a site that has none yet."""
    return [
        names("router" if new["add"] == "link" and end in names.site_of else "site", end)
        for end in (new["a"], new["b"])
    ]


def addition(suggestion: Mapping[str, Any], names: Names) -> str:
    km = f", about {suggestion['km']:,.0f} km" if suggestion["km"] else ""
    return f"{suggestion['add']} {' – '.join(_ends(suggestion, names))}{km}"


def of_target(advice: Mapping[str, Any]) -> str:
    if not advice["reached"]:
        return f"No way to MCLC {advice['target']} was found."
    return (
        f"{'Adding this' if advice['sequence'] else 'Rerouting alone'} would reach MCLC {advice['target']}."
    )


def of_advice(result: Mapping[str, Any], names: Names) -> str:
    tried = " and ".join(
        f"a new {new['add']} from {' to '.join(_ends(new, names))}" for new in result["tried"]
    )
    counts = result["mclc"] and result["min_cuts"]
    proved = result["optimal"] and (result.get("min_cuts_optimal") or not counts)
    claim = f"best routing{' found' * (not proved)}{_within(result)} has MCLC {result['mclc']}"
    claim += f", with {counted(result['min_cuts'], 'minimum cut')}" if counts else ""
    claim += ". It is proved that none has a higher MCLC" * (result["optimal"] and not proved)
    return f"With {tried}, the {claim}." if tried else f"The {claim}."


def links_and_rate(loss: Mapping[str, Any]) -> str:
    rate = (
        f", {'at least ' if loss['links_without_gbps'] else ''}{loss['gbps_lost']:,g} Gb/s"
        if loss["gbps_lost"]
        else ""
    )
    return counted(len(loss["links_lost"]), "link") + rate


def losses(loss: Mapping[str, Any], names: Names) -> str:
    if not loss["links_lost"]:
        return "No link is lost."
    return f"Lost: {links_and_rate(loss)} ({named(names.links(loss['links_lost']))})."


def lasting_alerts(live: Evaluation, target_mclc: int | None) -> list[str]:
    """The alerts that hold for as long as this is in service."""
    unknown = not_on_record(live.down)
    broken = [link for link in live.down if link not in unknown]
    alerts = [
        claim.format(counted(len(links), "link"))
        + f": {named(links)}" * bool(Names.readable_ids(links))
        + "."
        for claim, links in (("{} down", broken), ("No route is on record for {}", unknown))
        if links
    ]
    if target_mclc and live.mclc < target_mclc:
        alerts.append(f"MCLC in service is {live.mclc}, below the target of {target_mclc}.")
    return alerts
