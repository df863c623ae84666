"""Two routings side by side, the moves between them, and adoption."""

from collections.abc import Iterator
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc

from dashboard import session, widgets
from dashboard.figures import style
from dashboard.figures.plant_map import PlantMap
from dashboard.navigation import Page, View, go, href, param
from dashboard.pages import choices, panels, plans
from dashboard.pages.scene import Scene
from dashboard.widgets import cell
from planner import formats, lookup
from planner.models import Routing
from planner.naming import Names
from planner.phrases import counted
from solver import adopting
from solver.cases import Case
from solver.errors import REFUSALS
from solver.models import Run
from solver.standing import activity, doubts, loads, offers, proposals, sentences, terms
from solver.standing.overview import Standing
from solver.standing.proposals import Judgment

_MOST_OFFERED = 300
_JUDGING_SECONDS = 3
_CHANGES: dict[str, tuple[widgets.Tone, str]] = {
    "first": ("good", "The first routing"),
    "repair": ("good", "A repair of what is in service"),
    "safer": ("good", "Safer than what is in service"),
    "same": ("plain", "No safer than what is in service"),
    "weaker": ("bad", "Less safe than what is in service"),
}


def page(view: View) -> Page:
    options = choices.topology_options()
    if not options:
        return choices.nothing_stored("Compare")
    number = (
        view.number("topology") or min(choices.by_urgency(), key=lambda s: s.proposal is None).topology.pk
    )
    standing = choices.standing(number)
    topology, case = standing.topology, terms.under_settings(terms.today(standing.topology))
    recent = list(topology.routings.all()[:_MOST_OFFERED])
    picker = dmc.Select(
        id=param("topology", number),
        value=str(number),
        data=options,
        label="Topology",
        searchable=True,
        allowDeselect=False,
    )
    title = widgets.heading("Compare", "What a change of routing gains, and what it takes.")
    if not recent:
        start = [
            widgets.link_button("Optimize", href("/runs", topology=number), primary=True)
        ] * session.can_plan()
        nothing = widgets.empty("Nothing to compare yet", "This topology has no routing.", *start)
        return Page("Compare", str(number), [title, picker, nothing])

    run = offers.curve(case)
    defaults = _defaults(standing, run, recent)
    pair = [_routing(view.number(side), default) for side, default in zip("ab", defaults, strict=True)]
    judgments = [_judged(case, routing) for routing in pair]
    old, new = (
        Scene(case, routing, case.routed(routing), judgment.evaluation if judgment else None)
        for routing, judgment in zip(pair, judgments, strict=True)
    )
    state = [
        scene.evaluation and (scene.evaluation.pk, scene.evaluation.exposure is None) for scene in (old, new)
    ]
    shown = Page(
        "Compare",
        repr((number, pair, topology.in_service_id, state, run, judgments[1] and judgments[1].objections)),
        waiting=activity.is_busy(topology),
    )
    offered = [
        {"value": str(r.pk), "label": _label(r, topology.in_service_id)}
        for r in dict.fromkeys([*pair, *recent])
    ]
    pickers = [
        dmc.Select(
            id=param(side, routing.pk),
            value=str(routing.pk),
            data=offered,
            label=label,
            searchable=True,
            allowDeselect=False,
        )
        for side, label, routing in zip("ab", ("From", "To"), pair, strict=True)
    ]
    moves = [(a, b) for a, b in zip(old.routed.links, new.routed.links, strict=True) if a != b]
    picture = shown.live(
        widgets.graph("moves", _figure(case, new, moves, view.text("link")), "min(600px, 125vw)", zoom=True),
        "figure",
    )
    columns = [
        dmc.GridCol(
            dmc.Stack(
                [
                    _actions(case, judgments[1], pair[0], pair[1], len(moves)),
                    _metrics(old, new, judgments, standing.target_mclc),
                ]
            ),
            span={"base": 12, "md": 5},
        ),
        dmc.GridCol(dmc.Paper(picture, withBorder=True, p=6), span={"base": 12, "md": 7}),
    ]
    shown.content = [
        title,
        dmc.SimpleGrid([picker, *pickers], cols={"base": 1, "sm": 3}),
        plans.chart(run, new, judgments[1]),
        dmc.Grid(columns),
        widgets.assumptions(
            [*doubts.assumptions(case, pair[1]), *loads.notes(case).get("traffic_notes", ())]
        ),
    ]
    if moves:
        shown.content.append(_moves(view, case.names, moves))
    return shown


def _judged(case: Case, routing: Routing) -> Judgment | None:
    """None if the routing is too large to measure while a page waits."""
    try:
        return proposals.judge(case, routing, _JUDGING_SECONDS)
    except REFUSALS:
        return None


def _defaults(standing: Standing, curve: Run | None, recent: list[Routing]) -> tuple[Routing, Routing]:
    old = standing.topology.in_service or recent[-1]
    likely = [
        standing.proposal.routing if standing.proposal else None,
        curve.routing if curve else None,
        *recent,
    ]
    return old, next((routing for routing in likely if routing and routing != old), old)


def _routing(number: int | None, default: Routing) -> Routing:
    """After a change of topology, the address can still name the other one's routings."""
    found = default if number is None else lookup.routing(number)
    return found if found.topology_id == default.topology_id else default


def _label(routing: Routing, in_service: int | None) -> str:
    state = "in service" if routing.pk == in_service else widgets.when(routing.created_at)
    return f"Routing {routing.pk}: {routing.algorithm}, {state}"


def _metrics(old: Scene, new: Scene, judgments: list[Judgment | None], target: int | None) -> Any:
    rows: list[list[Any]] = [[dmc.Text("Verdict", size="sm", fw=600)]]
    for scene in (old, new):
        if scene.evaluation is None:
            rows[0].append(
                [
                    "Not measured on today's inventory.",
                    panels.start_button("Measure", "measure", scene)
                    if scene is new or old.routing != new.routing
                    else None,
                ]
            )
        else:
            tone = widgets.tone_of(scene.evaluation.mclc, target)
            rows[0].append(
                dmc.Text(
                    widgets.SIGNS[tone] + sentences.verdict(scene.evaluation),
                    size="sm",
                    className=f"tone-{tone}",
                )
            )
    for label, about, values in _figures(old, new, judgments):
        rows.append([[dmc.Text(label, size="sm", fw=600), widgets.note(about)], *values])
    if old.routed.down or new.routed.down:
        rows.append([dmc.Text("Links down", size="sm", fw=600), len(old.routed.down), len(new.routed.down)])
    return widgets.card(None, widgets.table(("On today's inventory", "From", "To"), rows))


def _figures(
    old: Scene, new: Scene, judgments: list[Judgment | None]
) -> Iterator[tuple[str, str, list[str]]]:
    """Each figure's name, what it means, and its value on both sides."""
    sides = [scene.evaluation for scene in (old, new)]
    words = [widgets.figures_of(side) if side else None for side in sides]
    # Only cuts of one size can be compared by their number, and the safer side has none of the smaller size.
    size = min((side.mclc for side in sides if side), default=0)
    for name, (label, _) in (words[0] or words[1] or {}).items():
        values = [known[name][1] if known else "–" for known in words]
        if name == "min_cuts" and size:
            counts = [
                "none" if side and side.mclc > size else value
                for side, value in zip(sides, values, strict=True)
            ]
            yield widgets.cuts_title(size), "Fewer is better.", counts
        elif name in ("mclc", "downtime", "km"):
            yield label, widgets.EXPLANATIONS[name], values
    if len(worst := [each.new.traffic for each in judgments if each and each.new.traffic]) == len(sides):
        yield (
            "Worst utilization",
            widgets.EXPLANATIONS["utilization"],
            [loads.percent(w.utilization) for w in worst],
        )
        yield "Worst traffic lost", "To one failure.", [loads.rate(w.lost_gbps) for w in worst]
    if all(each and each.longest_km for each in judgments):
        known = [each for each in judgments if each]
        yield "Longest lightpath", "", [f"{each.longest_km:,.0f} km" for each in known]
        delays = ["–" if each.added_ms is None else f"{each.added_ms:+.1f} ms" for each in known]
        yield "Most added delay", "One way, on any one lightpath, against what is in service.", delays


def _effect(judgment: Judgment | None) -> list[Any]:
    """What adopting buys and costs."""
    if judgment is None:
        return [widgets.alert("warn", "This routing has not been measured on today's inventory")]
    tone, title = _CHANGES[judgment.change]
    if judgment.less_safe and judgment.change == "repair":
        tone, title = "warn", "A repair, and less safe than what is in service"
    warnings = [widgets.alert("warn", None, *judgment.warnings[:5])] * bool(judgment.warnings)
    return [widgets.alert(tone, title, f"{sentences.effect(judgment)}."), *warnings]


def _actions(case: Case, judgment: Judgment | None, old: Routing, new: Routing, moves: int) -> Any:
    parts, live = [], case.topology.in_service
    if judgment and judgment.objections:
        return widgets.alert("warn", f"Routing {new.pk} cannot be adopted today", *judgment.objections[:5])
    if moves:
        address = f"/api/v1/routings/{new.pk}/work-order/"
        parts = [
            widgets.link_button(f"Work order ({f})", href(address, before=old.pk, format=f), download=True)
            for f in ("xlsx", "csv")
        ]
    if session.can_plan() and new != live:
        changed = sum(a != b for a, b in zip(case.in_service.links, case.routed(new).links, strict=True))
        question = [
            dmc.Text(
                f"This records that routing {new.pk} is what runs on {case.topology}. It differs from "
                f"what is on record in {counted(changed, 'lightpath')}. The network itself is not touched.",
                size="sm",
            ),
            *_effect(judgment),
            dmc.Box(id="adopt-outcome"),
            dmc.Group(dmc.Button("Yes, adopt it", id="adopt-confirm"), justify="flex-end"),
            dcc.Store(id="adopt-routing", data=new.pk),
        ]
        parts += [
            dmc.Button("Adopt…", id="adopt"),
            dmc.Modal(dmc.Stack(question), id="adopt-dialog", title=f"Adopt routing {new.pk}?"),
        ]
    about = "The work order lists the moves in a sequence that keeps the network connected, and flags any step at risk."
    title = f"{counted(moves, 'lightpath')} to move" if moves else "No lightpath differs"
    return widgets.card(
        title,
        *_effect(judgment) * (new != live),
        dmc.Group(parts, gap="xs"),
        about=about if moves else "Choose two different routings above.",
    )


def _figure(
    case: Case, new: Scene, moves: list[tuple[formats.Link, formats.Link]], link: str | None
) -> dict[str, Any]:
    canvas = PlantMap(case.plant, new.routed.links, clicks=None)
    drawn = [move for move in moves if move[0].id == link] or moves
    canvas.fibers("New route", (name for _, after in drawn for name in after.route), style.SKY, 7)
    canvas.fibers(
        "Old route", (name for before, _ in drawn for name in before.route), style.VERMILION, 2.5, "dash"
    )
    canvas.links("Link that moves", (before.id for before, _ in drawn), style.BLUE, 1.6)
    return canvas.figure()


def _moves(view: View, names: Names, moves: list[tuple[formats.Link, formats.Link]]) -> Any:
    def route(link: formats.Link) -> dict[str, Any]:
        kms = [names.fibers[name].km for name in link.route]
        facts = [
            kms and None not in kms and f"{sum(filter(None, kms)):,.0f} km",
            link.wavelength and f"wavelength {link.wavelength}",
        ]
        places = names.route(link.a, link.route) if link.route else "no lightpath"
        return cell(places, ", ".join(fact for fact in facts if isinstance(fact, str)))

    rows = [
        [cell(names("link", a.id), names.ends(a), to=view.but(link=a.id)), route(a), route(b)]
        for a, b in moves
    ]
    grid = widgets.grid("moved", {"Link": 150, "Old route": 300, "New route": 300}, rows, most=20)
    return widgets.card("Lightpaths that differ", grid, about="Click a link to see it alone on the map.")


@callback(Output("adopt-dialog", "opened"), Input("adopt", "n_clicks"), prevent_initial_call=True)
def confirm(clicks: int | None) -> bool:
    return bool(clicks)


@callback(
    Output("adopt-outcome", "children"),
    Input("adopt-confirm", "n_clicks"),
    State("adopt-routing", "data"),
    prevent_initial_call=True,
    running=[(Output("adopt-confirm", "loading"), True, False)],
)
def adopt(clicks: int | None, number: int) -> Any:
    by = session.planner(clicks)
    try:
        routing = lookup.routing(int(number))
        adopting.adopt(routing, by)
    except REFUSALS as error:
        return widgets.refusal(error)
    go(f"/topologies/{routing.topology_id}")
    return None
