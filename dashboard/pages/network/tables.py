"""The searchable tables of a network. For a planner their cells can be typed into."""

from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc

from dashboard import session, widgets
from dashboard.navigation import View, param
from dashboard.pages import choices
from dashboard.pages.network import cells, drafts
from planner import editing, lookup
from planner.models import Network
from planner.phrases import counted
from solver.standing import loads

_MOST_ROWS = 3000


def card(view: View, network: Network) -> Any:
    kinds = [{"value": name, "label": name.replace("_", " ").capitalize()} for name in cells.COLUMNS]
    tabs = dmc.TabsList([dmc.TabsTab(kind["label"], value=kind["value"]) for kind in kinds])
    controls = [
        dmc.TextInput(
            id=param("q"),
            value=view.text("q") or "",
            placeholder="Search",
            debounce=400,
            **{"aria-label": "Search"},
        ),
        dmc.Select(
            id=param("of"), value=view.text("of"), data=[], display="none", **{"aria-label": "Topology"}
        ),
    ]
    if session.can_plan():
        controls += [
            dmc.Button("Add a row", id="add-row", variant="default"),
            dmc.Button("Remove the ticked rows", id="remove-rows", variant="default"),
        ]
    options: dict[str, Any] = {
        "rowHeight": 34,
        "headerHeight": 42,
        "animateRows": False,
        "singleClickEdit": True,
        "stopEditingWhenCellsLoseFocus": True,
        "suppressFieldDotNotation": True,
        "enableCellTextSelection": True,
        "tooltipShowMode": "whenTruncated",
        "tooltipShowDelay": 300,
    }
    if session.can_plan():
        options["rowSelection"] = {"mode": "multiRow"}
    grid = dag.AgGrid(
        id="records",
        getRowId="params.data._row",
        rowClassRules={"edited": "params.data._edited"},
        defaultColDef={"cellDataType": False, "wrapHeaderText": True},
        dashGridOptions=options,
        style={"height": 430},
    )
    return widgets.card(
        None,
        dmc.Tabs(tabs, id=param("table", "fibers"), value=_table(view)),
        dmc.Group(controls, gap="xs"),
        grid,
        dmc.Text(id="records-note", size="xs", c="dimmed"),
        dcc.Store(id="network", data=network.pk),
        dcc.Store(id="records-shown"),
        dcc.Store(id="redraw"),
    )


def _table(view: View) -> str:
    return table if (table := view.text("table")) in cells.COLUMNS else "fibers"


@callback(
    Output("records", "columnDefs"),
    Output("records", "rowData"),
    Output("records-note", "children"),
    Output("records-shown", "data"),
    Output(param("of"), "data"),
    Output(param("of"), "placeholder"),
    Output(param("of"), "display"),
    Input("url", "search"),
    Input("redraw", "data"),
    State("network", "data"),
    State("drafts", "data"),
)
def fill(search: str | None, _: Any, number: int, every: drafts.Drafts | None) -> tuple[Any, ...]:
    view, network = View("", search or ""), choices.network(int(number))
    table, draft = _table(view), drafts.own(every, network)
    stored = {topology.name: topology for topology in lookup.topologies().filter(network=network)}
    known, topology = list(dict.fromkeys([*stored, *draft["topologies"]])), ""
    if of_topology := table in editing.OF_TOPOLOGIES:
        topology = name if (name := view.text("of") or "") in known else next(iter(known), "")
    rows, wanted = cells.rows(network, table, topology, draft["changes"]), (view.text("q") or "").casefold()
    found = [row for row in rows if row.get("_edited") or wanted in _text(row)]
    notes = [f"{len(found):,} of " * bool(wanted) + counted(len(rows), "row") + "."]
    notes += [f"The first {_MOST_ROWS:,} are shown: search for the others."] * (len(found) > _MOST_ROWS)
    if (
        table == "demands"
        and topology in stored
        and (matrix := stored[topology].current.matrix)
        and matrix.estimated
    ):
        notes.append(loads.ESTIMATE)
    if of_topology and not topology:
        notes = ["There is no topology yet."]
    elif session.can_plan():
        notes.append("Click a cell to change it. A list has a semicolon between its items.")
    columns = [
        {
            "field": name,
            "tooltipField": name,
            "headerName": header,
            "minWidth": width,
            "flex": width,
            "editable": session.can_plan() and name[0] != "_",
            "cellClass": "derived" if name[0] == "_" else "",
        }
        for name, (header, width) in cells.COLUMNS[table].items()
    ]
    place = {"table": table, "topology": topology} if topology or not of_topology else None
    return (
        columns,
        found[:_MOST_ROWS],
        " ".join(notes),
        place,
        known,
        topology,
        "block" if topology else "none",
    )


def _text(row: cells.Row) -> str:
    return "\n".join(
        str(value) for name, value in row.items() if name != "_row" and value is not None
    ).casefold()


_DRAFT = (State("records-shown", "data"), State("seen", "data"), State("drafts", "data"))
_IN_THE_BROWSER: dict[str, list[Any]] = {
    "noteCells": [Input("records", "cellValueChanged")],
    "addRow": [Input("add-row", "n_clicks")],
    "removeRows": [Input("remove-rows", "n_clicks"), State("records", "selectedRows")],
}
for _name, _arguments in _IN_THE_BROWSER.items():
    clientside_callback(ClientsideFunction("drafts", _name), *_arguments, *_DRAFT, prevent_initial_call=True)
