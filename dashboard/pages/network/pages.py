"""The list of networks, and the page of one."""

from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import html

from dashboard import session, widgets
from dashboard.figures.plant_map import Clicks, PlantMap
from dashboard.navigation import Page, View, href
from dashboard.pages import choices
from dashboard.pages.network import drafts, housekeeping, panels, tables
from dashboard.widgets import cell
from planner import formats, listing, revisions
from planner.models import Network
from planner.phrases import counted

_COLUMNS = {
    "Network": 170, "Sites": 80, "Fibers": 80, "km": 90, "Risk groups": 90, "Topologies": 110, "Revision": 150,
}  # fmt: skip


def list_page(view: View) -> Page:
    rows = sorted(listing.networks(archived_too=True), key=lambda row: row["archived_at"] is not None)
    if not rows:
        return choices.nothing_stored("Networks")
    actions = [widgets.link_button("Import a network", "/import", primary=True)] * session.can_plan()
    content = [
        widgets.heading("Networks", "Each is a fiber plant, with the topologies that ride on it.", actions),
        widgets.grid("networks", _COLUMNS, map(_row, rows), most=25),
    ]
    return Page("Networks", repr(rows), content)


def _row(row: listing.Row) -> list[Any]:
    notes = ["sample data"] * row["is_sample"] + ["archived"] * bool(row["archived_at"])
    km = row["total_km"]
    return [
        cell(row["network"], ", ".join(notes), to=f"/networks/{row['id']}"),
        *(row[name] for name in ("sites", "fibers")),
        cell(None if km is None else f"{km:,.0f}", order=km or 0),
        *(row[name] for name in ("risk_groups", "topologies")),
        cell(row["revision"], widgets.when(row["changed_at"]), order=row["changed_at"].timestamp()),
    ]


def page(view: View, number: int) -> Page:
    network = choices.network(number)
    shown = Page(network.name, repr((network.name, network.archived_at, view.text("done"))))
    asked = shown.live(dmc.Box(housekeeping.question(view, network), id="question"), "children")
    if network.archived_at:
        said = f"It was archived at {widgets.when(network.archived_at)}. It is hidden, and is not planned at night."
        actions = housekeeping.buttons(view, network)
        shown.content = [
            widgets.heading(network.name, _size(network)),
            asked,
            widgets.empty("Archived", said, *actions),
        ]
        return shown

    plant = revisions.plant_of(network.current)
    canvas = PlantMap(plant, (), clicks=Clicks("fiber", "site") if session.can_plan() else None)
    tabs = panels.tabs(shown, view, network, canvas)
    picking = drafts.pickers(shown, view, plant, canvas) if session.can_plan() else None
    picture = shown.live(widgets.graph("plant", canvas.figure(), "min(620px, 115vw)", zoom=True), "figure")
    columns = [
        dmc.GridCol(dmc.Paper(picture, withBorder=True, p=6), span={"base": 12, "md": 7}),
        dmc.GridCol(tabs, span={"base": 12, "md": 5}),
    ]
    shown.content = [
        _heading(view, network),
        asked,
        widgets.assumptions(plant.assumptions),
        dmc.Grid(columns),
        picking,
        tables.card(view, network),
        *(drafts.summary(network) if session.can_plan() else ()),
    ]
    return shown


def _size(network: Network) -> str:
    now = network.current
    km = "" if now.total_km is None else f" ({now.total_km:,.0f} km)"
    return (
        f"{counted(now.site_count, 'site')}, {counted(now.fiber_count, 'fiber')}{km} and "
        f"{counted(now.risk_group_count, 'risk group')}. Revision {now.number}, by {now.created_by}."
    )


def _heading(view: View, network: Network) -> Any:
    address = f"/api/v1/networks/{quote(network.name, safe='')}/export/"
    files = [
        dmc.MenuItem(name, href=href(address, format=name), refresh=True)
        for name in formats.EXPORT_FORMATS
        if name != "gnpy"
    ]
    actions = [dmc.Menu([dmc.MenuTarget(dmc.Button("Export ▾", variant="default")), dmc.MenuDropdown(files)])]
    if session.can_plan():
        actions.append(widgets.link_button("Import a topology", href("/import", onto=network.name)))
    sample = html.Span("sample data", className="tag") if network.is_sample else None
    return widgets.heading(
        [network.name, sample], _size(network), [*actions, *housekeeping.buttons(view, network)]
    )
