"""The tabs beside a plant's map. Each draws on the map what it says."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, callback, ctx

from dashboard import session, widgets
from dashboard.figures import style
from dashboard.figures.plant_map import PlantMap
from dashboard.navigation import Page, View, refresh
from dashboard.pages import choices
from dashboard.pages.network import housekeeping
from dashboard.widgets import cell
from planner import listing, lookup, revisions, trenches, weakspots
from planner.models import Network, Topology
from planner.naming import Names
from planner.phrases import counted, named
from solver import trenching
from solver.standing import overview, sentences

_MOST_LISTED = 500
_SECONDS_A_TOPOLOGY = 2
_TRENCH_COLORS = {
    "undecided": style.VERMILION, "accepted": style.PURPLE, "declared": style.SKY, "dismissed": style.LIGHT,
}  # fmt: skip
_CHOICES: dict[str, tuple[trenching.Decision, ...]] = {
    "undecided": ("accept", "dismiss"),
    "accepted": ("dismiss",),
    "dismissed": ("accept", "reopen"),
    "declared": (),
}
_LABELS = {"accept": "Accept as a risk group", "dismiss": "Dismiss", "reopen": "Reopen"}


def tabs(shown: Page, view: View, network: Network, canvas: PlantMap) -> Any:
    panels = {"weak": ("Weak spots", _weak_spots)}
    if trenches.has_courses(revisions.plant_of(network.current)):
        panels["trenches"] = ("Trenches", _trenches)
    panels |= {"topologies": ("Topologies", _topologies), "revisions": ("Revisions", _revisions)}
    chosen = tab if (tab := view.text("tab")) in panels else "weak"
    titles = {name: title for name, (title, _) in panels.items()}
    return widgets.tabs(shown, titles, chosen, panels[chosen][1](view, network, canvas))


def _weak_spots(view: View, network: Network, canvas: PlantMap) -> list[Any]:
    plant, report = revisions.plant_of(network.current), weakspots.report(network)
    names, spots = Names(plant), report["weak_spots"]
    canvas.fibers(
        "Single point of failure", (s["id"] for s in spots if s["kind"] == "fiber"), style.ORANGE, 2.5
    )
    canvas.sites("Site that parts it", (s["id"] for s in spots if s["kind"] == "site"), style.ORANGE, 9)
    keys = [names.failure_keys[spot["kind"], spot["id"]] for spot in spots[:_MOST_LISTED]]
    canvas.risks("Failed", [key for key in view.all("spot") if key in keys], style.VERMILION)
    rows = [
        (cell(name, kind, to=view.but(spot=key)), cell(count, which, order=count))
        for key, spot in zip(keys, spots, strict=False)
        for name, kind, count, which in [weakspots.row(spot, names)]
    ]
    parts = [widgets.alert("warn" if spots or report["pieces"][1:] else "good", None, report["summary"])]
    if count := len(trenches.of(network.current).undecided):
        link = dmc.Anchor("Look at them", href=view.but(tab="trenches"), size="sm")
        parts.append(
            widgets.alert("warn", None, f"The map shows {counted(count, 'undecided trench')}.", link)
        )
    if rows:
        parts.append(widgets.grid("spots", {"Failure": 170, "Sites cut off": 170}, rows, most=6))
    return parts


def _trenches(view: View, network: Network, canvas: PlantMap) -> list[Any]:
    names = Names(revisions.plant_of(network.current))
    if (findings := trenches.of(network.current)).given_up:
        return [widgets.alert("warn", None, trenches.GIVEN_UP)]
    survey = trenching.survey(network, trenches.Reach(), _SECONDS_A_TOPOLOGY)
    found = {trench.id: trench for trench in findings.trenches}
    for status, color in _TRENCH_COLORS.items():
        own = [trench for trench in found.values() if trench.status == status]
        canvas.trenches(f"{status.capitalize()} trench", own[:_MOST_LISTED], color)
    parts = [dmc.Text(survey["summary"], size="sm")]
    for each in survey["topologies"]:
        parts += [widgets.alert("bad", each["topology"], each["summary"])] * bool(each["trenches"])
    if chosen := found.get(view.text("trench") or ""):
        canvas.close_in(chosen)
        name = {"network": network.pk, "trench": chosen.id, "seen": network.current.number}
        buttons = [
            dmc.Button(
                _LABELS[verb], id=name | {"decide": verb}, size="xs", variant="default" if place else "filled"
            )
            for place, verb in enumerate(_CHOICES[chosen.status] * session.can_plan())
        ]
        back = dmc.Anchor("Show the whole plant", href=view.but(trench=None), size="sm")
        state = f"It is {chosen.status}" + f', as the risk group "{chosen.group}"' * bool(chosen.group) + "."
        title = f"{chosen.km:,.1f} km {chosen.place(names)}"
        parts.append(
            widgets.alert(
                "info", title, f"{chosen.who(names)}.", state, dmc.Group([*buttons, back], gap="xs")
            )
        )
    rows = [
        (
            cell(
                f"{row['km']:,.1f} km {row['place']}",
                found[row["id"]].who(names),
                to=view.but(trench=row["id"]),
                order=row["km"],
            ),
            cell(
                row["status"],
                f"weakens {named(row['weakens'], 3)}" * bool(row["weakens"]),
                tone="bad" if row["weakens"] else "plain",
            ),
        )
        for row in trenching.by_urgency(survey["trenches"])[:_MOST_LISTED]
    ]
    if rows:
        parts.append(widgets.grid("trenches", {"Trench": 230, "Status": 110}, rows, most=5))
        parts.append(
            widgets.note(f"Click a trench to see it{', and to accept or dismiss it' * session.can_plan()}.")
        )
    reach = "Within {within:g} m for at least {min_km:g} km, beyond {site_radius:g} km from a site that both end at."
    return [*parts, widgets.note(reach.format(**survey))]


@callback(
    Input({"decide": ALL, "network": ALL, "trench": ALL, "seen": ALL}, "n_clicks"), State("url", "search")
)
def decide(_: list[int | None], search: str) -> None:
    if not ctx.triggered_id:
        return
    by, asked = session.planner(ctx.triggered[0]["value"]), ctx.triggered_id
    network = choices.network(int(asked["network"]))
    trenching.decide(network, asked["decide"], [asked["trench"]], trenches.Reach(), by, int(asked["seen"]))
    refresh(View(f"/networks/{network.pk}", search or ""))


def _topologies(view: View, network: Network, canvas: PlantMap) -> list[Any]:
    standings = {
        each.topology.pk: each for each in overview.standings(overview.annotated().filter(network=network))
    }
    rows = []
    for topology in lookup.topologies(archived_too=True).filter(network=network):
        standing, title = standings.get(topology.pk), dmc.Text(topology.name, fw=600, size="sm")
        state = "archived"
        if standing is not None:
            title = dmc.Anchor(topology.name, href=f"/topologies/{topology.pk}", fw=600, size="sm")
            state = "not measured yet" if topology.in_service_id else "no routing in service"
            if live := standing.in_service:
                state = f"MCLC {live.mclc}" + (
                    f", {sentences.provided(standing.assumptions)}" if standing.assumptions else ""
                )
        actions = [
            dmc.Anchor(label, href=to, size="sm")
            for label, to in housekeeping.offered(view, topology).items()
        ]
        about = widgets.note(f"{counted(topology.current.link_count, 'link')}, {state}")
        rows.append(
            dmc.Group([dmc.Box([title, about], flex=1, miw=160), *actions], gap="sm", className="entry")
        )
    advice = " Import one, or start one from sites on the map." * session.can_plan()
    if not rows:
        return [dmc.Text(f"It has no topology yet.{advice}", size="sm")]
    return [dmc.Stack(rows, gap="xs", mah=540, style={"overflowY": "auto"})]


def _revisions(view: View, network: Network, canvas: PlantMap) -> list[Any]:
    subjects: list[Network | Topology] = [network, *lookup.topologies().filter(network=network)]
    every = sorted(
        ((row, subject) for subject in subjects for row in listing.revisions(subject)),
        key=lambda each: each[0]["created_at"],
        reverse=True,
    )
    rows = []
    for row, subject in every[:_MOST_LISTED]:
        number, what = row["revision"], row.get("topology", "The plant")
        old = number != subject.current.number and session.can_plan()
        rows.append(
            (
                cell(
                    f"{what}, revision {number}",
                    f"{row['created_by']}, {widgets.when(row['created_at'])}",
                    order=row["created_at"].timestamp(),
                ),
                " ".join(row["changes"]) or "The first.",
                cell("Revert…", to=housekeeping.address(view, "revert", subject, number))
                if old
                else cell(""),
            )
        )
    return [widgets.grid("revisions", {"Revision": 105, "What changed": 135, "": 78}, rows, most=5)]
