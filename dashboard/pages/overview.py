"""Every topology at a glance, with what got worse first."""

from typing import Any

import dash_mantine_components as dmc

from dashboard import widgets
from dashboard.navigation import Page, View, href, param
from dashboard.pages import choices
from dashboard.widgets import cell
from planner.phrases import counted
from solver.models import Run
from solver.standing import activity, loads, sentences
from solver.standing.overview import TREND_DAYS, Standing

_COLUMNS = {
    "Topology": 130, "In service": 230, "Best achievable": 190, f"Over {TREND_DAYS} days": 130, "Last night": 210,
    "Proposal": 260,
}  # fmt: skip
_OFFERS = {"first": "routing", "safer": "routing", "repair": "repair"}


def page(view: View) -> Page:
    standings = choices.by_urgency()
    if not standings:
        return choices.nothing_stored("Overview")
    shown = Page("Overview", waiting=Run.objects.filter(status__in=Run.UNFINISHED).exists())
    shown.waiting &= activity.workers_alive()
    wanted = view.text("q") or ""
    rows = [_row(each) for each in standings if wanted.casefold() in str(each.topology).casefold()]
    fragile = sum(each.in_service is not None and each.in_service.mclc <= 1 for each in standings)
    tiles = [
        (
            "Got worse",
            sum(each.trend == "worse" for each in standings),
            f"Less safe than {TREND_DAYS} days ago.",
        ),
        ("Unprotected", fragile, "One cut can split them, or they are not known to be joined."),
        (
            "With alerts",
            sum(each.troubled for each in standings),
            "A drop, a missed target or a failed run.",
        ),
        (
            "Proposals waiting",
            sum(each.proposal is not None for each in standings),
            "Safer routings and repairs, ready to review.",
        ),
    ]
    search = dmc.TextInput(
        id=param("q"), value=wanted, placeholder="Filter by name", debounce=400, **{"aria-label": "Filter"}
    )
    shown.content = [
        widgets.heading(
            "Overview",
            "Every topology. What got worse comes first.",
            [search],
        ),
        shown.live(
            dmc.SimpleGrid([widgets.tile(*t) for t in tiles], id="tiles", cols={"base": 2, "md": 4}),
            "children",
        ),
        shown.live(widgets.grid("standings", _COLUMNS, rows, most=25), "rowData", "dashGridOptions"),
        widgets.note(f"{widgets.EXPLANATIONS['mclc']} Minimum cuts: {widgets.EXPLANATIONS['min_cuts']}"),
    ]
    return shown


def _row(standing: Standing) -> list[dict[str, Any]]:
    topology, proposal = standing.topology, standing.proposal
    network = "sample data" if topology.network.is_sample else topology.network.name
    review = cell(None)
    if proposal is not None:
        address = href("/compare", topology=topology.pk, b=proposal.routing_id)
        review = cell(f"Review {_OFFERS[standing.change]} {proposal.routing_id}", standing.effect, to=address)
    return [
        cell(topology.name, network, to=f"/topologies/{topology.pk}"),
        _in_service(standing),
        _best(standing),
        _trend(standing),
        _night(standing),
        review,
    ]


def _figures(evaluation: Any) -> str:
    cuts = (
        ""
        if evaluation.min_cuts is None or not evaluation.mclc
        else f", {counted(evaluation.min_cuts, 'minimum cut')}"
    )
    return f"MCLC {evaluation.mclc}{cuts}"


def _in_service(standing: Standing) -> dict[str, Any]:
    if (live := standing.in_service) is None:
        waiting = standing.topology.in_service_id is not None
        return cell("Not measured yet" if waiting else "No routing in service", order=-1)
    down = f", {counted(len(live.down), 'link')} counted as down" if live.down else ""
    return cell(
        sentences.verdict(live),
        _figures(live)
        + down
        + f", {'estimated ' * standing.estimated_demands}worst utilization {loads.percent(standing.worst_utilization)}"
        * bool(standing.worst_utilization)
        + (f", {sentences.provided(standing.assumptions)}" if standing.assumptions and live.mclc > 1 else ""),
        tone=widgets.tone_of(live.mclc, standing.target_mclc),
        order=live.mclc,
    )


def _best(standing: Standing) -> dict[str, Any]:
    if (best := standing.achievable) is None:
        return cell("Not planned yet", "on today's inventory", order=-1)
    mclc, bound = best
    proof = standing.proof if mclc >= bound else f"up to {bound} may be possible"
    return cell(sentences.survives(mclc), f"MCLC {mclc}, {proof}", order=mclc)


def _trend(standing: Standing) -> dict[str, Any]:
    address, now, then = (
        href("/history", topology=standing.topology.pk),
        standing.in_service,
        standing.earlier,
    )
    if standing.trend is None or now is None or then is None:
        return cell(None, order=1)
    if standing.trend == "same":
        return cell("→ Same", to=address, order=1)
    change = (
        f"MCLC {then.mclc} → {now.mclc}"
        if now.mclc != then.mclc
        else f"minimum cuts {then.min_cuts} → {now.min_cuts}"
    )
    if standing.trend == "worse":
        return cell("↓ Worse", change, to=address, order=0) | {"tone": "bad"}
    return cell("↑ Better", change, to=address, order=2)


def _night(standing: Standing) -> dict[str, Any]:
    if (run := standing.last_night) is None:
        return cell("Not run yet", " ".join(standing.alerts), tone="bad" if standing.alerts else "plain")
    address = f"/runs/{run.pk}"
    if standing.night_outcome == "failed":
        return cell("Failed", run.error, to=address, tone="bad")
    if standing.alerts:
        return cell(counted(len(standing.alerts), "alert"), " ".join(standing.alerts), to=address, tone="bad")
    return cell(str(standing.night_outcome).capitalize(), widgets.when(run.finished_at), to=address)
