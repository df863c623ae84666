"""Edits that have not been saved: gathered in the browser, tried on the server, and saved as one revision."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any
from uuid import uuid4

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, set_props

from dashboard import session, widgets
from dashboard.figures import style
from dashboard.figures.plant_map import PlantMap
from dashboard.navigation import Page, View, go, param, refresh
from dashboard.pages import choices
from dashboard.pages.network import cells
from planner import formats, lookup, revisions
from planner.errors import ConflictError
from planner.models import Network
from planner.naming import Names
from planner.phrases import named
from planner.reports import ImportReport
from solver import revising
from solver.errors import REFUSALS

#: The `revision` of the plant and those of the `topologies` that it was begun on, and its `changes`.
Draft = dict[str, Any]
#: By `_key`. assets/drafts.js adds what is done in the tables.
Drafts = dict[str, Draft]

_MOST_ROUTERS_PICKED = 60
_TONES: dict[str | None, widgets.Tone] = {"worse": "bad", "better": "good"}
_CONTEXT = (State("network", "data"), State("drafts", "data"), State("seen", "data"), State("url", "search"))


def _key(network: Network) -> str:
    return f"{network.pk} {session.username()}"


def _fresh(network: Network) -> Draft:
    numbers = dict(lookup.topologies().filter(network=network).values_list("name", "revision__number"))
    return {"key": _key(network), "revision": network.current.number, "topologies": numbers, "changes": []}


def own(every: Drafts | None, network: Network, seen: Draft | None = None) -> Draft:
    """The user's draft, or else an empty one on what the page has shown."""
    return (every or {}).get(_key(network)) or seen or _fresh(network)


def _keep(every: Drafts | None, network: Network, draft: Draft | None) -> None:
    others = {key: each for key, each in (every or {}).items() if key != _key(network)}
    set_props("drafts", {"data": others | ({_key(network): draft} if draft else {})})
    set_props("redraw", {"data": uuid4().hex})


def summary(network: Network) -> list[Any]:
    """What the edits would do, and a bar that stays in sight for as long as there are any."""
    bar = [
        html.A("There are unsaved edits: see what they would do", href="#effects"),
        dmc.Button("Save as one revision", id="save-edits", disabled=True),
        dmc.Button("Keep my edits, on what is there now", id="rebase", variant="default", display="none"),
        dmc.Button("Discard", id="discard", variant="default"),
    ]
    return [
        dcc.Loading(dmc.Stack(id="effects", gap="xs", **{"aria-live": "polite"}), delay_show=500),
        dmc.Paper(
            dmc.Group(bar, gap="xs"), id="pending", display="none", withBorder=True, p="xs", shadow="md"
        ),
        dcc.Store(id="seen", data=_fresh(network)),
    ]


def _tried(
    network: Network, draft: Draft, by: str, dry_run: bool
) -> tuple[ImportReport, list[dict[str, Any]]]:
    edits = cells.edits(network, draft["changes"])
    touched = {edit.topology for edit in edits}
    seen = {name: int(number) for name, number in draft["topologies"].items() if name in touched}
    return revising.edit(
        network, edits, based_on=int(draft["revision"]), topologies=seen, by=by, dry_run=dry_run
    )


@callback(
    Output("effects", "children"),
    Output("pending", "display"),
    Output("save-edits", "disabled"),
    Output("rebase", "display"),
    Input("drafts", "data"),
    Input("network", "data"),
)
def preview(every: Drafts | None, number: int) -> tuple[Any, str, bool, str]:
    by, network = session.planner(True), choices.network(int(number))
    if not (draft := own(every, network))["changes"]:
        return None, "none", True, "none"
    try:
        report, verdicts = _tried(network, draft, by, dry_run=True)
    except ConflictError as error:
        since = network.revisions.filter(number__gt=draft["revision"]).reverse()
        others = [f"{each.created_by}: {' '.join(each.changes)}" for each in since]
        return (
            widgets.alert("bad", "Somebody else was first", str(error), *others[-5:]),
            "block",
            True,
            "block",
        )
    except REFUSALS as error:
        return widgets.refusal(error, "They cannot be saved like this"), "block", True, "none"
    effects = [widgets.alert(_TONES.get(v["change"], "plain"), v["topology"], v["summary"]) for v in verdicts]
    parts = [*widgets.import_report(report), dmc.SimpleGrid(effects, cols={"base": 1, "md": 3})]
    return parts, "block", not report.changed, "none"


@callback(
    Input("save-edits", "n_clicks"), Input("rebase", "n_clicks"), Input("discard", "n_clicks"), *_CONTEXT,
    prevent_initial_call=True,
)  # fmt: skip
def settle(_: Any, __: Any, ___: Any, number: int, every: Drafts | None, seen: Draft, search: str) -> None:
    by, network = session.planner(ctx.triggered[0]["value"]), choices.network(int(number))
    draft = own(every, network, seen)
    if ctx.triggered_id == "rebase":
        now = _fresh(network)
        new = {name: 0 for name, revision in draft["topologies"].items() if not revision}
        _keep(every, network, now | {"topologies": now["topologies"] | new, "changes": draft["changes"]})
        return
    if ctx.triggered_id == "save-edits":
        try:
            _tried(network, draft, by, dry_run=False)
        except ConflictError:
            _keep(every, network, draft | {"tried": uuid4().hex})  # so that the preview says who was first
            return
    _keep(every, network, None)
    refresh(View(f"/networks/{network.pk}", search or ""))


def pickers(shown: Page, view: View, plant: formats.Network, canvas: PlantMap) -> Any:
    """Fibers for a new risk group, and sites for a new topology."""
    names = Names(plant)
    canvas.fibers("Picked fiber", view.all("fiber"), style.BLUE, 5)
    canvas.sites("Picked site", view.all("site"), style.BLUE, 18)

    def picker(kind: str, label: str, records: Iterable[formats.Site | formats.Fiber]) -> Any:
        data = [{"value": record.id, "label": names(kind, record.id)} for record in records]
        return dmc.MultiSelect(
            id=param(kind), value=view.all(kind), data=data, label=label, searchable=True, clearable=True, limit=60,
            placeholder="Pick here, or click the map",
        )  # fmt: skip

    pairs = [
        {"value": key, "label": " – ".join(names("site", s) for s in ends)}
        for key, ends in _pairs(view).items()
    ]
    links = dmc.MultiSelect(
        id="new-links", data=pairs, label="Links", searchable=True, clearable=True, limit=60,
        placeholder="None picked: a ring",
    )  # fmt: skip
    group = widgets.card(
        "A new risk group",
        picker("fiber", "Fibers that fail together", plant.fibers),
        _named("group", "Name of the group", "Add the risk group"),
    )
    topology = widgets.card(
        "A new topology",
        picker("site", "Sites with a router", plant.sites),
        shown.live(links, "data"),
        _named("topology", "Name of the topology", "Add the topology"),
    )
    return dmc.SimpleGrid([group, topology], cols={"base": 1, "md": 2})


def _named(kind: str, label: str, action: str) -> Any:
    name = dmc.TextInput(id=f"{kind}-name", label=label, flex=1, miw=160)
    return dmc.Group(
        [name, dmc.Button(action, id=f"add-{kind}", variant="default")], align="flex-end", gap="xs"
    )


def _pairs(view: View) -> dict[str, tuple[str, str]]:
    sites = list(dict.fromkeys(view.all("site")))[:_MOST_ROUTERS_PICKED]
    return {"\n".join(ends): ends for ends in combinations(sites, 2)}


def _new_row(table: str, topology: str, texts: Mapping[str, str]) -> list[cells.Change]:
    row = {"table": table, "topology": topology, "row": uuid4().hex}
    return [row | {"field": name, "text": text} for name, text in texts.items()]


@callback(Input("add-group", "n_clicks"), State("group-name", "value"), *_CONTEXT, prevent_initial_call=True)
def add_group(
    clicks: Any, name: str | None, number: int, every: Drafts | None, seen: Draft, search: str
) -> None:
    session.planner(clicks)
    network, view = choices.network(int(number)), View(f"/networks/{number}", search or "")
    if not (name and view.all("fiber")):
        raise formats.InputError("Pick the fibers, and give the group a name.")
    draft, row = (
        own(every, network, seen),
        _new_row("risk_groups", "", {"id": name, "fibers": "; ".join(view.all("fiber"))}),
    )
    _keep(every, network, draft | {"changes": [*draft["changes"], *row]})
    set_props("group-name", {"value": ""})
    go(view.but(fiber=None, table="risk_groups", q=None))


@callback(
    Input("add-topology", "n_clicks"), State("topology-name", "value"), State("new-links", "value"), *_CONTEXT,
    prevent_initial_call=True,
)  # fmt: skip
def add_topology(
    clicks: Any,
    name: str | None,
    picked: list[str] | None,
    number: int,
    every: Drafts | None,
    seen: Draft,
    search: str,
) -> None:
    session.planner(clicks)
    network, view = choices.network(int(number)), View(f"/networks/{number}", search or "")
    draft, sites, name = own(every, network, seen), view.all("site"), (name or "").strip()
    if not (name and sites[1:]):
        raise formats.InputError("Pick at least two sites, and give the topology a name.")
    formats.check_name(name)
    if name in draft["topologies"] or network.topologies.filter(name=name).exists():
        raise formats.InputError(f'{network} has a topology "{name}" already.')
    offered, ring = _pairs(view), list(zip(sites, [*sites[1:], sites[0]], strict=True))
    ends = [offered[key] for key in picked or () if key in offered] or ring
    if idle := [site for site in sites if all(site not in pair for pair in ends)]:
        names = Names(revisions.plant_of(network.current))
        raise formats.InputError(f"No link is picked for {named([names('site', site) for site in idle])}.")
    rows = (
        _new_row("links", name, {"id": f"L{n}", "a": a, "b": b}) for n, (a, b) in enumerate(ends, start=1)
    )
    changes = [*draft["changes"], *(change for row in rows for change in row)]
    _keep(every, network, draft | {"topologies": draft["topologies"] | {name: 0}, "changes": changes})
    set_props("topology-name", {"value": ""})
    set_props("new-links", {"value": []})
    go(view.but(site=None, table="links", of=name, q=None, tab="topologies"))
