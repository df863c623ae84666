"""The tabs beside the map. Each draws on the map what it says."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, callback, ctx, set_props

from dashboard import session, widgets
from dashboard.figures import style
from dashboard.figures.plant_map import PlantMap
from dashboard.navigation import Page, View, href, param
from dashboard.pages import choices, traffic
from dashboard.pages.scene import Scene
from dashboard.widgets import cell
from planner.naming import Names
from planner.phrases import named
from solver.models import NightlySettings, Run
from solver.options import Options
from solver.standing import activity, loads, sentences, terms
from solver.starting import enqueue

_MOST_DRAWN = 5
_MOST_RISKS = 500


def tabs(shown: Page, view: View, scene: Scene, canvas: PlantMap) -> Any:
    panels = {"cuts": ("Weakest cuts", _cuts), "risks": ("Risks", _risks)}
    if scene.case.problem.demands:
        panels |= {"traffic": ("Traffic", _traffic)}
    if scene.point is None:
        panels |= {"advice": ("Advice", _advice), "pair": ("Two routers", _pair)}
    chosen = tab if (tab := view.text("tab")) in panels else "cuts"
    titles = {name: title for name, (title, _) in panels.items()}
    return widgets.tabs(shown, titles, chosen, panels[chosen][1](view, scene, canvas))


def start_button(label: str, question: str, scene: Scene) -> Any:
    """A button that queues a run about the scene; nothing for a viewer."""
    name = {
        "ask": question,
        "topology": scene.case.topology.pk,
        "routing": scene.routing.pk if scene.routing else 0,
    }
    return dmc.Group(dmc.Button(label, id=name, size="xs")) if session.can_plan() else None


@callback(Input({"ask": ALL, "topology": ALL, "routing": ALL}, "n_clicks"), State("url", "search"))
def ask(_: list[int | None], search: str) -> None:
    if not ctx.triggered_id:  # a page without such buttons, as every page of a viewer's is
        return
    by, button, view = session.planner(ctx.triggered[0]["value"]), ctx.triggered_id, View("", search or "")
    topology = choices.topology(int(button["topology"]))
    settings = NightlySettings.of(topology)
    if button["ask"] == "tradeoff":
        enqueue(topology, Run.Kind.TRADEOFF, terms.options_of(topology, settings), by)
    elif button["ask"] == "advise":
        options = replace(
            terms.options_of(topology, settings), objective="cuts", target=view.number("target")
        )
        enqueue(topology, Run.Kind.ADVISE, options, by)
    else:
        pair = view.all("pair")[:2] if button["ask"] == "pair" else ()
        options = Options(routing=int(button["routing"]), site_failures=settings.site_failures, pair=pair)
        enqueue(topology, Run.Kind.EVALUATE, options, by)
    set_props("poll", {"n_intervals": 0, "disabled": False})


def _unfinished(run: Run | None) -> Any:
    """What to show in place of a run's result, if it has none."""
    if run is None or (run.finished and run.result is not None):
        return None
    if run.finished:
        return widgets.alert("bad", "The run did not finish", run.error or "It was canceled.")
    state = (
        run.progress.get("text", "Waiting for a worker") if activity.workers_alive() else sentences.NO_WORKER
    )
    return dmc.Group(
        [dmc.Loader(size="xs"), dmc.Anchor(state, href=f"/runs/{run.pk}", size="sm")], wrap="nowrap"
    )


def _today(scene: Scene, kind: str, **filters: Any) -> Run | None:
    """The latest such run, unless it was about an earlier inventory."""
    topology = scene.case.topology
    run = topology.runs.filter(kind=kind, **filters).first()
    inventory = (
        run
        and run.result
        and run.topology_revision
        and (run.network_revision_id, run.topology_revision.basis.pk)
    )
    return (
        run
        if not inventory or inventory == (topology.network.revision_id, topology.current.basis.pk)
        else None
    )


def _cuts(view: View, scene: Scene, canvas: PlantMap) -> list[Any]:
    if scene.evaluation is None:
        return [widgets.note("They are listed here once a routing has been measured.")]
    names, weakest = scene.case.names, scene.evaluation.weakest
    if scene.evaluation.mclc == 0:
        apart = named(names.routers(weakest[0]["isolated"]))
        return [widgets.note(f"Not joined to the others by what is known to work: {apart}.")]
    rows = [
        [
            cell(
                sentences.cut(cut, names), "unavoidable" * cut["unavoidable"], to=view.but(fail=cut["risks"])
            ),
            cell(named(names.routers(cut["isolated"]), 3), order=len(cut["isolated"])),
        ]
        for cut in sentences.distinct_cuts(weakest)
    ]
    total = sentences.cut_count(scene.evaluation.min_cuts, scene.evaluation.min_cuts_at_least)
    return [
        widgets.grid("cuts", {"Failing together": 260, "Cuts off": 130}, rows, most=5),
        widgets.note(
            f"{total} in all, the worst first. Consecutive spans that drop the same links are one row. Click one to "
            "fail it on the map. An unavoidable cut splits the plant itself, so that no routing survives it."
        ),
    ]


def _fullest_after(scene: Scene) -> dict[str, str]:
    """By risk, what its failure does to the traffic; nothing without demands."""
    found = scene.traffic
    return {
        risk: f"fullest link {loads.percent(scenario['max_utilization'])}"
        for scenario in (found["worst_scenarios"] if found else ())
        for risk in scenario["alike"][0]
    }


def _risks(view: View, scene: Scene, canvas: PlantMap) -> list[Any]:
    if scene.evaluation is None or not scene.evaluation.exposure:
        return [widgets.note("They are ranked here once a worker has measured the routing.")]
    fullest = _fullest_after(scene)
    ranked, about = (
        sentences.by_stretch(scene.evaluation.exposure)[:_MOST_RISKS],
        "≈ " * bool(scene.evaluation.downtime_error),
    )
    rows = [
        [
            cell(
                scene.case.names.stretch(risk["stretch"]),
                risk["kind"] + ", unavoidable" * bool(risk["unavoidable"]),
                to=view.but(fail=risk["risk"]),
            ),
            cell(
                sentences.links_and_rate(risk),
                f"cuts off {named(scene.case.names.routers(risk['cut_off']), 2)}"
                if risk["cut_off"]
                else fullest.get(risk["risk"], ""),
                tone="bad" if risk["cut_off"] else "plain",
                order=len(risk["links_lost"]),
            ),
            cell(None if (share := risk["min_cut_share"]) is None else f"{share:.0%}", order=share or 0),
            cell(f"{about}{risk['outage_share']:.0%}", order=risk["outage_share"]),
        ]
        for risk in ranked
    ]
    return [
        widgets.grid(
            "risks",
            {"Risk": 170, "Alone it drops": 130, "Of min. cuts": 70, "Of outages": 80},
            rows,
            most=5,
        ),
        widgets.note(
            "The share of the minimum cuts that a risk is in, and of the outage time during which it is down."
        ),
    ]


def _traffic(view: View, scene: Scene, canvas: PlantMap) -> list[Any]:
    address = href("/runs", topology=scene.case.topology.pk, kind="upgrade")
    more = dmc.Group(widgets.link_button("Find the capacity to add", address)) if session.can_plan() else None
    return [*traffic.tab(view, scene, canvas), more]


def _advice(view: View, scene: Scene, canvas: PlantMap) -> list[Any]:
    run = _today(scene, Run.Kind.ADVISE)
    target = dmc.NumberInput(
        id=param("target"),
        value=view.number("target") or "",
        min=1,
        max=99,
        size="xs",
        w=110,
        placeholder="Target MCLC",
        debounce=300,
        **{"aria-label": "Target MCLC"},
    )
    controls = (
        dmc.Group([target, start_button("Ask again" if run else "Find out", "advise", scene)])
        if session.can_plan()
        else None
    )
    if run is None:
        who = "" if session.can_plan() else " A planner can ask for it."
        return [
            dmc.Text(f"Why is MCLC no higher, and which new link or fiber would help?{who}", size="sm"),
            controls,
        ]
    if (result := run.result) is None or not run.finished:
        return [_unfinished(run), controls if run.finished else None]
    limit, chosen = result["limit"], (result["sequence"] or result["suggestions"])[:_MOST_DRAWN]
    canvas.risks("The limit", limit["risks"], style.INK)
    canvas.links("Links in the limit", limit["links"], style.INK, 3)
    canvas.routers("Routers in the limit", limit["routers"], style.INK, "diamond-open")
    canvas.additions(chosen)
    return [*advice_words(result, scene.case.names), controls]


def advice_words(result: dict[str, Any], names: Names) -> list[Any]:
    parts = [
        dmc.Text(sentences.of_advice(result, names), size="sm", fw=600),
        dmc.Text(result["reason"], size="sm"),
    ]
    if result["target"] is not None:
        parts.append(dmc.Text(sentences.of_target(result), size="sm"))
    steps = result["sequence"] or result["suggestions"]
    rows = [(n, sentences.addition(s, names), s["mclc"], s["min_cuts"]) for n, s in enumerate(steps, start=1)]
    if not rows:
        return [*parts, widgets.note("No single new link or fiber was found that helps.")]
    table = widgets.table(
        ("#", "Add in turn" if result["sequence"] else "Add one of", "MCLC", "Minimum cuts"), rows
    )
    return [
        *parts,
        table,
        widgets.note("Each figure was reached by planning again with the addition in place."),
    ]


def _pair(view: View, scene: Scene, canvas: PlantMap) -> list[Any]:
    pair, names = view.all("pair")[:2], scene.case.names
    picker = dmc.MultiSelect(
        id=param("pair"),
        value=pair,
        data=[{"value": r, "label": names("router", r)} for r in sorted({*names.site_of, *pair})],
        maxValues=2,
        searchable=True,
        label="Between",
    )
    if len(pair) < 2 or scene.routing is None:
        return [picker, widgets.note("Choose two routers to see how many separate ways join them.")]
    run = _today(scene, Run.Kind.EVALUATE, options__pair__contains=pair, options__routing=scene.routing.pk)
    if run is None or run.result is None:
        button = start_button("Measure this pair", "pair", scene) or widgets.note(
            "A planner can have this pair measured."
        )
        return [picker, _unfinished(run), button if run is None or run.finished else None]
    found = run.result["pair"]
    canvas.links(
        "Paths that share no risk",
        (link for path in found["disjoint_paths"] for link in path),
        style.GREEN,
        4,
    )
    canvas.risks("Separates the pair", found["cut"], style.INK)
    return [picker, pair_words(found, scene.case.names)]


def pair_words(pair: dict[str, Any], names: Names) -> Any:
    rows = [
        ([name, widgets.note(shown_by)], value) for name, value, shown_by in sentences.pair_rows(pair, names)
    ]
    return widgets.table((f"Between {' and '.join(names.routers([pair['a'], pair['b']]))}", "Value"), rows)
