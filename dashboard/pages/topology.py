"""One topology: its figures, the map, and what happens if something fails."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard import session, widgets
from dashboard.figures import style
from dashboard.figures.plant_map import FAILING, PlantMap
from dashboard.navigation import Page, View, href, param
from dashboard.pages import choices, panels, traffic
from dashboard.pages.scene import Scene, scene_of, what_changed
from planner import formats
from planner.naming import Names
from planner.phrases import counted, named
from solver import advising
from solver.errors import REFUSALS
from solver.models import Point
from solver.standing import activity, doubts, sentences
from solver.standing.overview import Standing

_WHAT_IF_SECONDS = 3


def page(view: View, number: int) -> Page:
    standing = choices.standing(number)
    topology, scene = standing.topology, scene_of(view, standing)
    measured = scene.evaluation and (scene.evaluation.pk, scene.evaluation.exposure is not None)
    shown = Page(
        topology.name,
        repr((view.text("at"), scene.routing, topology.revision_id, topology.network.revision_id, measured)),
    )
    shown.waiting = activity.is_busy(topology)
    shown.frame += str(shown.waiting and not (measured and measured[1]))

    canvas = PlantMap(scene.case.plant, scene.routed.links, clicks=FAILING if scene.routing else None)
    outcome, lost = _what_if(view, scene, canvas)
    up = [link for link in scene.routed.links if link.id not in lost | scene.routed.down.keys()]
    if view.text("tab") == "traffic" and scene.traffic is not None:
        up = []  # that tab draws them
    canvas.links("Link", (link.id for link in up if not link.leased), style.BLUE, 1.6)
    canvas.links("Leased link", (link.id for link in up if link.leased), style.BLUE, 1.6, "dash")
    canvas.links(
        "Link down",
        [*lost, *scene.routed.down] if scene.routing else scene.routed.down,
        style.VERMILION,
        1.8,
        "dot",
    )
    lightpath = _lightpath(view, scene, canvas)
    tabs = panels.tabs(shown, view, scene, canvas)

    failing = dmc.MultiSelect(
        id=param("fail"), value=view.all("fail"), data=_risk_options(scene.case.names, view.all("fail")),
        label="What if these fail?", placeholder="Pick here, or click the map", searchable=True, clearable=True,
        limit=60, disabled=scene.routing is None,
    )  # fmt: skip
    links = dmc.Select(
        id=param("link"), value=view.text("link"),
        data=[{"value": link.id, "label": scene.case.names("link", link.id)} for link in scene.routed.links],
        label="Show the lightpath of", placeholder="A link", searchable=True, clearable=True,
    )  # fmt: skip
    side = [
        widgets.card(
            None,
            failing,
            shown.live(dmc.Box(outcome, id="outcome", **{"aria-live": "polite"}), "children"),
            links,
            shown.live(dmc.Box(lightpath, id="lightpath"), "children"),
        ),
        tabs,
    ]
    picture = shown.live(widgets.graph("map", canvas.figure(), "min(680px, 125vw)", zoom=True), "figure")
    columns = [
        dmc.GridCol(dmc.Paper(picture, withBorder=True, p=6), span={"base": 12, "md": 7}),
        dmc.GridCol(dmc.Stack(side), span={"base": 12, "md": 5}),
    ]
    shown.content = [_heading(standing, scene), *_verdict(standing, scene, shown.waiting), dmc.Grid(columns)]
    if scene.evaluation and scene.evaluation.downtime_basis:
        shown.content.append(
            widgets.note(f"Downtime and shares of outages: {scene.evaluation.downtime_basis}")
        )
    return shown


def _heading(standing: Standing, scene: Scene) -> Any:
    topology, routing, number = standing.topology, scene.routing, standing.topology.pk
    base = f"/api/v1/routings/{routing.pk}" if routing else f"/api/v1/topologies/{number}"
    files = [
        dmc.MenuItem(f, href=href(f"{base}/export/", format=f), refresh=True)
        for f in formats.EXPORT_FORMATS
        if routing or f != "gnpy"
    ]
    actions = [
        widgets.link_button(
            "Network", href(f"/networks/{topology.network_id}", table="links", of=topology.name)
        ),
        widgets.link_button("History", href("/history", topology=number)),
        widgets.link_button("Nightly settings", f"/topologies/{number}/nightly"),
        dmc.Menu([dmc.MenuTarget(dmc.Button("Export ▾", variant="default")), dmc.MenuDropdown(files)])
        if scene.point is None
        else None,
    ]
    if session.can_plan():
        planning = href("/runs", topology=number, kind="tradeoff")
        actions.append(widgets.link_button("Optimize", href("/runs", topology=number)))
        actions.append(widgets.link_button("Plan moves", planning, primary=not standing.proposal))
    if standing.proposal:
        address = href("/compare", topology=number, b=standing.proposal.routing_id)
        actions.append(widgets.link_button("Review the proposal", address, primary=True))
    routers = scene.case.names.site_of
    links, fibers = counted(len(scene.routed.links), "link"), counted(len(scene.case.plant.fibers), "fiber")
    size = f"{counted(len(routers), 'router')} and {links} on {fibers}."
    if routing is not None and scene.point is None:
        state = "in service" if routing == topology.in_service else "NOT in service"
        size += f" Routing {routing.pk} ({routing.algorithm}) is {state}."
    return widgets.heading(widgets.topology_title(topology), size, actions)


def _verdict(standing: Standing, scene: Scene, waiting: bool) -> list[Any]:
    evaluation, point, parts = scene.evaluation, scene.point, []
    if scene.routing is None:
        advice = "Optimize it to get one" if session.can_plan() else "A planner can optimize it"
        return [
            widgets.alert(
                "info", "This topology has no routing yet", f"{advice}, or import it with its routes."
            )
        ]
    measure = panels.start_button("Measure it", "measure", scene)
    if evaluation is None:
        advice = "A worker is measuring it." if waiting else "It has not been measured on today's inventory."
        return [widgets.alert("info", "No figures yet", advice, None if waiting else measure)]
    if point is not None:
        what = "in service" if point.series == Point.IN_SERVICE else f"from {point.series}"
        back = dmc.Anchor("Back to today", href=f"/topologies/{standing.topology.pk}", size="sm")
        title = f"Routing {evaluation.routing_id}, {what}, on the plant as it was at {widgets.when(point.at)}"
        parts.append(widgets.alert("info", title, *what_changed(point), back))
    if evaluation.down:
        reasons = [
            f"{scene.case.names('link', link)}: {why}." for link, why in list(evaluation.down.items())[:5]
        ]
        parts.append(
            widgets.alert("bad", f"{counted(len(evaluation.down), 'link')} counted as down", *reasons)
        )

    figures, tone = widgets.figures_of(evaluation), widgets.tone_of(evaluation.mclc, standing.target_mclc)
    best, about = None if point else standing.achievable, widgets.EXPLANATIONS["mclc"]
    if best and best[0] > evaluation.mclc:
        about = f"Another routing reaches {best[0]}. {about}"
    elif evaluation.mclc >= (best[1] if best else evaluation.upper_bound):
        about = f"{standing.proof.capitalize() if best else 'Proved the best'}. {about}"
    if evaluation.mclc < (standing.target_mclc or 0):
        about = f"The target is {standing.target_mclc}. {about}"
    noun = "failure" if evaluation.site_failures else "cut"
    words = html.Span(widgets.SIGNS[tone] + sentences.verdict(evaluation, noun), className=f"tone-{tone}")
    mclc = html.Span(f"MCLC {evaluation.mclc}", className="tag")
    tiles = [dmc.GridCol(widgets.tile("Survivability", [words, mclc], about), span={"base": 12, "md": 4})]
    small = {
        name: widgets.tile(*figures[name], widgets.EXPLANATIONS[name])
        for name in ("min_cuts", "downtime", "wlf", "km")
    }
    if (found := scene.traffic) is not None:  # it matters more to a planner than the load factor
        small["wlf"] = traffic.tile(found)
    tiles += [dmc.GridCol(tile, span={"base": 6, "md": 2}) for tile in small.values()]
    if evaluation.exposure is None and not waiting and point is None and measure:
        parts.append(
            widgets.alert(
                "plain", None, "The slower metrics have not been measured for this routing.", measure
            )
        )
    return [
        *parts,
        dmc.Grid(tiles, align="stretch"),
        widgets.assumptions(doubts.assumptions(scene.case, scene.routing)),
    ]


def _risk_options(names: Names, chosen: list[str]) -> list[dict[str, str]]:
    labels = {
        key: names.risk(key) + f" ({kind})" * (kind not in ("fiber", "link"))
        for key, (kind, _) in names.failures.items()
    }
    return [
        {"value": value, "label": label} for value, label in ({key: key for key in chosen} | labels).items()
    ]


def _what_if(view: View, scene: Scene, canvas: PlantMap) -> tuple[Any, set[str]]:
    """Mark what is failed, or else a weakest cut. Returns the outcome in words, and the links that are lost."""
    failed, weakest = view.all("fail"), scene.evaluation.weakest if scene.evaluation else []
    if scene.routing is None:
        return None, set()
    if not failed:
        if weakest and view.text("tab") != "traffic":  # there its color means a full link
            canvas.risks("Weakest cut", weakest[0]["risks"], style.ORANGE)
            canvas.routers("It would cut off", weakest[0]["isolated"], style.ORANGE, "circle-open")
        return None, set()
    try:
        answer = advising.what_if(scene.case, scene.routing, failed, _WHAT_IF_SECONDS)
    except REFUSALS as error:
        return widgets.refusal(error), set()
    if answer["margin"] and answer["weakest"] and view.text("tab") != "traffic":
        canvas.risks("Weakest cut left", answer["weakest"][0]["risks"], style.ORANGE)
    canvas.risks("Failed", answer["failed"], style.VERMILION)
    canvas.routers("Cut off", answer["cut_off"], style.VERMILION, "circle-open")
    tone: widgets.Tone = "bad" if not answer["margin"] else "warn" if answer["margin"] == 1 else "good"
    title = {"bad": "The network is split", "warn": "No margin left", "good": "The network holds"}[tone]
    if answer["margin"] is None:
        title = "No other site is left"
    elif answer["margin"] and answer["traffic"] and answer["traffic"]["overloaded"]:
        tone, title = "bad", "The traffic does not fit"
    return widgets.alert(
        tone,
        title,
        answer["sentence"],
        sentences.losses(answer, scene.case.names),
        *answer.get("traffic_notes", ()),
    ), set(answer["links_lost"])


def _lightpath(view: View, scene: Scene, canvas: PlantMap) -> Any:
    link = next((link for link in scene.routed.links if link.id == view.text("link")), None)
    if link is None:
        return None
    names = scene.case.names
    canvas.fibers(f"Lightpath of {names('link', link.id)}", link.route, style.PURPLE, 6)
    canvas.links(f"Link {names('link', link.id)}", [link.id], style.BLUE, 4)
    lengths = [names.fibers[fiber].km for fiber in link.route]
    if link.id in scene.routed.down:
        course = f"counts as down: {scene.routed.down[link.id]}"
    elif link.leased:
        course = "is leased, on a path that is not known" + f"; in {named(link.risk_groups)}" * bool(
            link.risk_groups
        )
    else:
        course = f"runs {names.route(link.a, link.route)}" if link.route else "stays within its site"
    facts: list[Any] = [
        lengths and None not in lengths and f"{sum(filter(None, lengths)):,.0f} km",
        link.gbps and f"{link.gbps:,g} Gb/s",
        link.wavelength and f"wavelength {link.wavelength}",
        link.pinned and "pinned",
    ]
    return dmc.Text("; ".join([f"{names.ends(link)} {course}", *filter(None, facts)]) + ".", size="sm")
