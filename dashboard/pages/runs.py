"""Start a run, watch it, cancel it, and read what came of it. Workers do the solving."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, set_props
from django.db.models.fields.json import KT

from dashboard import session, widgets
from dashboard.navigation import Page, View, go, href, param
from dashboard.pages import choices, forms, panels, plans, traffic
from dashboard.widgets import cell
from planner import revisions
from planner.errors import ConflictError, NotFoundError
from planner.models import Topology
from planner.naming import Names
from solver import starting
from solver.errors import REFUSALS
from solver.inputs import STARTED_BY_USERS, NewRunSerializer
from solver.kinds import KINDS
from solver.models import NightlySettings, Run
from solver.options import Options
from solver.standing import activity, sentences, terms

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
    kind = asked if (asked := view.text("kind")) in STARTED_BY_USERS else STARTED_BY_USERS[0]
    rows = list(
        (topology.runs if topology else Run.objects.filter(topology__archived_at=None))
        .select_related("topology__network")
        .annotate(summary=KT("result__summary"), reason=KT("result__reason"))
        .defer("result")[:_LISTED]
    )
    shown = Page("Runs", repr((number, kind)), waiting=any(not run.finished for run in rows))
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
        if shown.waiting and not activity.workers_alive()
        else None
    )
    shown.content = [
        widgets.heading("Runs", f"The latest {_LISTED}, newest first.", [picker, night]),
        shown.live(dmc.Box(stalled, id="stalled"), "children"),
        _form(topology, kind) if session.can_plan() else None,
        shown.live(widgets.grid("runs", _COLUMNS, map(_row, rows), most=15), "rowData", "dashGridOptions"),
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


def _form(topology: Topology | None, kind: str) -> Any:
    if topology is None:
        return widgets.note("Choose a topology above to optimize it.")
    has_demands = topology.current.matrix_id is not None
    kinds = [
        {"value": name, "label": KINDS[name].title}
        for name in STARTED_BY_USERS
        if has_demands or name != "upgrade"
    ]
    values = terms.options_of(topology, NightlySettings.of(topology))
    return widgets.card(
        f"A run on {topology}",
        dmc.Group(dmc.SegmentedControl(id=param("kind", STARTED_BY_USERS[0]), value=kind, data=kinds)),
        *forms.controls(topology, KINDS[kind].options, values),
        dmc.Group(dmc.Button("Start", id="start")),
        dmc.Box(id="not-started"),
        dcc.Store(id="subject", data={"topology": topology.pk, "kind": kind}),
        about="The result is only a proposal. Nothing goes into service until a planner adopts it.",
    )


@callback(
    Output("not-started", "children"),
    Input("start", "n_clicks"),
    *forms.STATES,
    State("subject", "data"),
    prevent_initial_call=True,
)
def start(clicks: int | None, fields: Any, switches: Any, subject: dict[str, Any]) -> Any:
    by = session.planner(clicks)
    try:
        given = {name: value for name, value in forms.entered().items() if value is not None}
        values = forms.validated(NewRunSerializer, given | subject)
        run = starting.enqueue(
            choices.topology(values.pop("topology")), values.pop("kind"), Options(**values), by
        )
    except REFUSALS as error:
        return widgets.refusal(error)
    go(f"/runs/{run.pk}")
    return None


@callback(Input("start-night", "n_clicks"), prevent_initial_call=True)
def start_night(clicks: int | None) -> None:
    starting.start_night(session.planner(clicks))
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
                "It starts when a worker is free." if activity.workers_alive() else sentences.NO_WORKER,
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
        parts.append(widgets.card("Advice", *panels.advice_words(result, _names(run))))
    elif "summary" in result:
        parts.append(widgets.card(result["summary"], *_findings(run, result)))
    parts.append(widgets.assumptions([*result.get("assumptions", ()), *result.get("traffic_notes", ())]))
    if result.get("warnings"):
        parts.append(widgets.alert("warn", "Warnings", *result["warnings"][:20]))
    return parts


def _names(run: Run) -> Names:
    topology = run.topology
    return revisions.names_of(
        run.network_revision or topology.network.current, run.topology_revision or topology.current
    )


def _findings(run: Run, result: dict[str, Any]) -> list[Any]:
    lines = sentences.of_cuts(result, _names(run)) if "weakest" in result else []
    if "plans" in result:
        lines.append(
            sentences.fewest_moves(result) if result["plans"] else "No move was found that gains anything."
        )
    if "effect" in result:
        lines.append(f"{result['effect']}.")
    if "moved" in result and not run.improves:
        lines.append(sentences.LESS_SAFE if result.get("change") == "weaker" else sentences.NO_GAIN)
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
        panels.pair_words(result["pair"], _names(run)) if "pair" in result else None,
        *(traffic.upgrade_words(result, _names(run)) if "add" in result else ()),
        plans.table(run, result) if result.get("plans") else None,
        dmc.Group(actions, gap="xs"),
    ]


@callback(Input("cancel", "n_clicks"), State("run", "data"), prevent_initial_call=True)
def cancel(clicks: int | None, number: int) -> None:
    session.planner(clicks)
    with suppress(ConflictError):  # it finished just now, which the page is about to show
        starting.cancel(_find(int(number)))
