"""Start a run, watch it, cancel it, and read what came of it. Workers do the solving."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, set_props
from django.db.models.fields.json import KT

from dashboard import session, widgets
from dashboard.navigation import Page, View, go, href, param
from dashboard.pages import choices, forms, panels
from dashboard.widgets import cell
from planner.errors import ConflictError, NotFoundError
from planner.models import Topology
from planner.phrases import counted
from solver.api.serializers import NewRunSerializer
from solver.errors import REFUSALS
from solver.models import NightlySettings, Run
from solver.options import ALGORITHMS, Options
from solver.runs import lifecycle
from solver.standing import sentences
from solver.starting import enqueue
from solver.workers import schedule

_LISTED = 200
_COLUMNS = {"Run": 70, "Topology": 150, "Kind": 120, "Status": 110, "Outcome": 420, "Created": 150}
_TONES: dict[str, widgets.Tone] = {
    Run.Status.SUCCEEDED: "good",
    Run.Status.FAILED: "bad",
    Run.Status.CANCELED: "warn",
}


def list_page(view: View) -> Page:
    options = choices.topology_options()
    if not options:
        return choices.nothing_stored("Runs")
    number = view.number("topology")
    topology = None if number is None else choices.topology(number)
    rows = list(
        (topology.runs if topology else Run.objects)
        .select_related("topology__network")
        .annotate(summary=KT("result__summary"), reason=KT("result__reason"))
        .defer("result")[:_LISTED]
    )
    shown = Page("Runs", str(number), waiting=any(not run.finished for run in rows))
    picker = dmc.Select(
        id=param("topology"),
        value=number and str(number),
        data=options,
        placeholder="All topologies",
        searchable=True,
        clearable=True,
        **{"aria-label": "Topology"},
    )
    night = (
        dmc.Button("Run the nightly job now", id="start-night", variant="default")
        if session.can_plan()
        else None
    )
    stalled = (
        widgets.alert("warn", "Nothing is being solved", sentences.NO_WORKER)
        if shown.waiting and not lifecycle.workers_alive()
        else None
    )
    shown.content = [
        widgets.heading("Runs", f"The latest {_LISTED}, newest first.", [picker, night]),
        shown.live(dmc.Box(stalled, id="stalled"), "children"),
        _form(topology) if session.can_plan() else None,
        shown.live(widgets.grid("runs", _COLUMNS, map(_row, rows), most=14), "rowData", "style"),
    ]
    return shown


def _row(run: Any) -> list[Any]:
    return [
        cell(run.pk, to=f"/runs/{run.pk}", order=run.pk),
        cell(str(run.topology), to=f"/topologies/{run.topology_id}"),
        _kind(run),
        cell(run.status, tone=_TONES.get(run.status, "plain")),
        run.error or run.summary or run.reason or run.progress.get("text"),
        widgets.when(run.created_at),
    ]


def _kind(run: Run) -> str:
    return (
        f"{run.kind} ({run.options['algorithm']})"
        if run.options.get("algorithm", "search") != "search"
        else run.kind
    )


def _form(topology: Topology | None) -> Any:
    if topology is None:
        return widgets.note("Choose a topology above to optimize it.")
    first = [
        dmc.Select(
            id=forms.field("algorithm"),
            label="Algorithm",
            value="search",
            data=list(ALGORITHMS),
            allowDeselect=False,
            description="search finds the best, with proof",
        ),
        forms.number("seed", "Seed", 0, min=0, allowDecimal=False, description="The same seed repeats a run"),
        forms.number(
            "rounds", "Rounds", None, min=1, allowDecimal=False, description="For the paper's algorithms"
        ),
        dmc.Box(
            forms.switch("exact", "Integer program", "For the paper's algorithms, instead of rounds"), pt="lg"
        ),
    ]
    return widgets.card(
        f"Optimize {topology}",
        *forms.limits(topology, NightlySettings.of(topology)),
        forms.row(first),
        dmc.Group(dmc.Button("Start", id="start")),
        dmc.Box(id="not-started"),
        dcc.Store(id="subject", data=topology.pk),
        about="The result is only a proposal. Nothing goes into service until a planner adopts it.",
    )


@callback(
    Output("not-started", "children"),
    Input("start", "n_clicks"),
    *forms.STATES,
    State("subject", "data"),
    prevent_initial_call=True,
)
def start(clicks: int | None, fields: Any, switches: Any, number: int) -> Any:
    by = session.planner(clicks)
    try:
        given = {name: value for name, value in forms.entered().items() if value is not None}
        values = forms.validated(NewRunSerializer, given | {"topology": number})
        run = enqueue(choices.topology(values.pop("topology")), values.pop("kind"), Options(**values), by)
    except REFUSALS as error:
        return widgets.refusal(error)
    go(f"/runs/{run.pk}")
    return None


@callback(Input("start-night", "n_clicks"), prevent_initial_call=True)
def start_night(clicks: int | None) -> None:
    schedule.start_now(session.planner(clicks))
    set_props("poll", {"n_intervals": 0, "disabled": False})


def _find(number: int) -> Run:
    if (run := Run.objects.select_related("topology__network").filter(pk=number).first()) is None:
        raise NotFoundError(f"There is no run {number}.")
    return run


def run_page(view: View, number: int) -> Page:
    run = _find(number)
    shown = Page(f"Run {number}", repr((run.finished, run.cancel_requested)), waiting=not run.finished)
    actions = [widgets.link_button("Open the topology", f"/topologies/{run.topology_id}")]
    if not run.finished and session.can_plan():
        actions += [
            dmc.Button("Cancel the run", id="cancel", color="red", disabled=run.cancel_requested),
            dcc.Store(id="run", data=number),
        ]
    usual = vars(Options())
    asked = ", ".join(
        f"{name.replace('_', ' ')}: {value}"
        for name, value in run.options.items()
        if name == "time_limit" or value not in (usual[name], [])
    )
    facts = [
        ("Options", asked),
        ("Created", f"{widgets.when(run.created_at)} by {run.created_by}"),
        ("Finished", widgets.when(run.finished_at) or "–"),
        ("Attempts", run.attempts),
        ("Crosscut version", run.version or "–"),
    ]
    shown.content = [
        widgets.heading(f"Run {number}", f"{_kind(run)} on {run.topology}", actions),
        shown.live(
            dmc.Stack(
                _outcome(run) if run.finished else _progress(run), id="run-state", **{"aria-live": "polite"}
            ),
            "children",
        ),
        widgets.card(None, widgets.table(("Details", ""), facts)),
    ]
    return shown


def _progress(run: Run) -> list[Any]:
    if run.status == Run.Status.QUEUED:
        return [
            widgets.alert(
                "info",
                "Queued",
                "It starts when a worker is free." if lifecycle.workers_alive() else sentences.NO_WORKER,
            )
        ]
    seconds, limit = run.progress.get("seconds", 0), run.options["time_limit"]
    bar = dmc.Progress(
        value=min(100 * seconds / limit, 100), animated=True, size="lg", **{"aria-label": "Time used"}
    )
    about = f"{seconds:.0f} s of at most {limit:g} s. Canceling keeps the best routing so far."
    return [
        widgets.card(
            "Stopping" if run.cancel_requested else "Running",
            dmc.Text(run.progress.get("text", "starting")),
            bar,
            widgets.note(about),
        )
    ]


def _outcome(run: Run) -> list[Any]:
    result, parts = run.result or {}, []
    if run.status == Run.Status.FAILED:
        again = widgets.link_button("Try again with other options", href("/runs", topology=run.topology_id))
        parts.append(
            widgets.alert("bad", "The run failed", run.error, dmc.Box(again) if session.can_plan() else None)
        )
    elif run.status == Run.Status.CANCELED:
        parts.append(
            widgets.alert(
                "warn",
                "The run was canceled",
                "This is the best that it had found." if "mclc" in result else run.error,
            )
        )
    parts += [widgets.alert("bad", "Alert", alert) for alert in result.get("alerts", ())]
    if "reason" in result:
        parts.append(widgets.card("Advice", *panels.advice_words(result)))
    elif "summary" in result:
        parts.append(widgets.card(result["summary"], *_findings(run, result)))
    if result.get("warnings"):
        parts.append(widgets.alert("warn", "Warnings", *result["warnings"][:20]))
    return parts


def _findings(run: Run, result: dict[str, Any]) -> list[Any]:
    lines = sentences.of_cuts(result) if "weakest" in result else []
    if "moved" in result and result["in_service_mclc"] is not None:
        lines.append(
            f"It moves {counted(len(result['moved']), 'lightpath')}."
            + f" {sentences.NO_GAIN}" * (not run.improves)
        )
    actions = [
        widgets.link_button(
            "Show it on the map", href(f"/topologies/{run.topology_id}", routing=run.routing_id)
        )
    ]
    if run.routing_id != run.topology.in_service_id:
        actions.insert(
            0,
            widgets.link_button(
                "Compare and adopt" if session.can_plan() else "Compare",
                href("/compare", topology=run.topology_id, b=run.routing_id),
                primary=True,
            ),
        )
    return [
        dmc.Text(" ".join(lines), size="sm"),
        panels.pair_words(result["pair"]) if "pair" in result else None,
        dmc.Group(actions, gap="xs"),
    ]


@callback(Input("cancel", "n_clicks"), State("run", "data"), prevent_initial_call=True)
def cancel(clicks: int | None, number: int) -> None:
    session.planner(clicks)
    with suppress(ConflictError):  # it finished just now, which the page is about to show
        lifecycle.cancel(_find(int(number)))
