"""Drop files, see what they would change, and confirm."""

import base64
import hashlib
from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc
from django.conf import settings

from dashboard import session, widgets
from dashboard.figures import style
from dashboard.figures.plant_map import PlantMap
from dashboard.navigation import Page, View, href
from dashboard.pages import choices
from planner import formats, importing, lookup, reading, weakspots
from planner.importing import ImportReport
from planner.models import Network
from solver import capacity
from solver.errors import REFUSALS

_OPTIONS = ("name", "onto", "demands_for", "gravity", *reading.OPTIONS)


def page(view: View) -> Page:
    if not session.can_plan():
        return Page(
            "Import", "", widgets.empty("Only planners can import", "Ask an admin for the planner role.")
        )
    prompt = [
        dmc.Text("Drop files here", fw=600),
        dmc.Button("Choose files", variant="default"),
        widgets.note(
            "Spreadsheets (CSV, XLSX, XLS), Crosscut's network file, GML, GraphML, node-link JSON, SNDlib, "
            "GNPy, Net2Plan or OFDS, and maps: KML, KMZ, GeoJSON, GeoPackage or a zipped shapefile. A list of fibers "
            "with From and To is enough. "
            f"Up to {settings.MAX_UPLOAD_BYTES // 2**20} MB."
        ),
    ]
    networks = list(Network.objects.filter(archived_at=None).values_list("name", flat=True))
    usual = [
        dmc.TextInput(
            id="name",
            label="Name",
            placeholder="From the file",
            description="A stored name makes a new revision",
            debounce=True,
        ),
        dmc.Select(
            id="onto",
            value=view.text("onto") if view.text("onto") in networks else None,
            label="Add the links to a stored network",
            data=networks,
            placeholder="No: the files hold a plant",
            description="If the files hold a topology and no fibers",
            clearable=True,
        ),
    ]
    usual += [
        dmc.Select(
            id="demands_for",
            label="Replace the demands of",
            data=choices.topology_options(),
            placeholder="No: the files hold a plant or links",
            description="If the file holds a traffic matrix, or a list of demands",
            searchable=True,
            clearable=True,
        ),
        dmc.NumberInput(
            id="gravity",
            label="Or estimate them from a total",
            description="In place of a file: all the traffic, in Gb/s",
            min=0,
            debounce=400,
        ),
    ]
    rare = [
        dmc.TagsInput(id="columns", label="Columns", placeholder="Header=field, then Enter", splitChars=[]),
        dmc.TextInput(id="encoding", label="Encoding", placeholder="Detected", debounce=True),
        dmc.Select(
            id="decimal", label="Decimal mark", data=[".", ","], placeholder="Detected", clearable=True
        ),
        dmc.Select(
            id="unit",
            label="Unit of lengths",
            data=["km", "mi", "m"],
            placeholder="As the file says",
            clearable=True,
        ),
        dmc.NumberInput(
            id="snap",
            label="A map's lines meet within",
            placeholder="100 m",
            suffix=" m",
            min=0,
            debounce=400,
        ),
        dmc.TagsInput(id="status", label="Also in service", placeholder="A status, such as planned"),
        dmc.TagsInput(
            id="where", label="Only rows where", placeholder="Header=value, then Enter", splitChars=[]
        ),
        dmc.Select(
            id="mirrored",
            label="A row and its reverse",
            data=[{"value": "merge", "label": "Are one"}, {"value": "keep", "label": "Are two"}],
            placeholder="Detected",
            clearable=True,
        ),
        *(
            dmc.TagsInput(id=name, label=f"NetBox: {label}", placeholder=example, splitChars=[])
            for name, label, example in (
                ("circuit_types", "types of fiber", "Dark Fiber"),
                ("risk_fields", "fields with risks", "A custom field"),
                ("risk_tags", "tags with risks", "How they begin"),
                ("risk_circuit_groups", "groups that are risks", "Duct *"),
            )
        ),
    ]
    more = dmc.AccordionItem(
        [
            dmc.AccordionControl("If a file is not read as you meant it"),
            dmc.AccordionPanel(dmc.SimpleGrid(rare, cols={"base": 1, "sm": 4})),
        ],
        value="more",
    )
    template = widgets.link_button("Download a template workbook", "/import/template.xlsx", download=True)
    content = [
        widgets.heading(
            "Import", "Nothing is stored until you confirm, and then all of it or nothing.", [template]
        ),
        widgets.card(
            None,
            dcc.Upload(
                dmc.Stack(prompt, align="center", gap="xs"),
                id="files",
                multiple=True,
                className="drop",
                style={},
            ),
            dmc.SimpleGrid(usual, cols={"base": 1, "sm": 2}),
            dmc.Accordion(more, variant="contained"),
        ),
        dcc.Loading(dmc.Stack(id="preview", mih=60, **{"aria-live": "polite"}), delay_show=300),
        dcc.Store(id="previewed"),
        dmc.Group(dmc.Button("Confirm the import", id="confirm", disabled=True)),
    ]
    return Page("Import", repr(view.text("onto")), content)


@callback(
    Output("preview", "children"),
    Output("confirm", "disabled"),
    Output("previewed", "data"),
    Input("confirm", "n_clicks"),
    State("previewed", "data"),
    Input("files", "contents"),
    State("files", "filename"),
    *(Input(name, "value") for name in _OPTIONS),
    prevent_initial_call=True,
)
def read(
    _: int | None, previewed: str | None, contents: list[str], names: list[str], *values: Any
) -> tuple[Any, bool, str | None]:
    options = {
        name: None if value in ("", []) else value for name, value in zip(_OPTIONS, values, strict=True)
    }
    by, contents, names = session.planner(contents or options["gravity"]), contents or [], names or []
    data = [base64.b64decode(text.partition(",")[2]) for text in contents]
    try:
        importing.refuse_large_upload(sum(map(len, data)))
        store, plant = _use_case(
            [formats.Source(*file) for file in zip(names, data, strict=True)], options, by
        )
        report = store(dry_run=True)
        # Only what was shown is stored. If an option or the inventory has changed since, it is shown again.
        seen = hashlib.sha256(repr(report).encode()).hexdigest()
        if ctx.triggered_id == "confirm" and seen == previewed:
            report = store()
    except REFUSALS as error:
        return (
            [widgets.refusal(error), widgets.note("Nothing was stored. Mend the file, and drop it again.")],
            True,
            None,
        )
    return _report(report, names, plant), not (report.dry_run and report.changed), seen


def _use_case(
    sources: list[formats.Source], options: dict[str, Any], by: str
) -> tuple[Callable[..., ImportReport], formats.Network | None]:
    """What stores the files, and the plant if they hold one."""
    how = reading.read_options(options)
    if not (options["demands_for"] or options["gravity"]):
        onto = lookup.network(options["onto"]) if options["onto"] else None
        document = reading.document(sources, how, onto, options["name"] and options["name"].strip())
        store = partial(importing.store, document, by=by, based_on=onto.current.number if onto else None)
        return store, None if onto else document
    if not options["demands_for"] or options["onto"] or options["name"]:
        raise formats.InputError(
            "For demands, choose their topology, and leave the name and the network empty."
        )
    topology, total = (
        choices.topology(int(options["demands_for"])),
        options["gravity"] and float(options["gravity"]),
    )
    return partial(capacity.import_demands, topology, sources, how, gravity=total, by=by), None


def _report(report: ImportReport, names: list[str], plant: formats.Network | None) -> list[Any]:
    more: list[Any] = [names and f"From {', '.join(names)}."]
    if not report.dry_run:
        network = lookup.network(report.network)
        stored = lookup.topologies().filter(network=network)[:12]
        buttons = [
            *(widgets.link_button(f"Open {t.name}", f"/topologies/{t.pk}") for t in stored),
            widgets.link_button("Open the network", f"/networks/{network.pk}", primary=not stored),
            widgets.link_button("Add a topology", href("/import", onto=report.network)),
        ]
        more.append(dmc.Group(buttons, gap="xs"))
    return [*widgets.import_report(report, *more), *([_drawn(plant)] if plant and report.dry_run else [])]


def _drawn(plant: formats.Network) -> Any:
    canvas, (main, *_) = PlantMap(plant, (), clicks=None), weakspots.pieces(plant)
    canvas.fibers(
        "Not joined to the rest", (f.id for f in plant.fibers if f.a not in main), style.VERMILION, 2
    )
    canvas.sites("Loose end", weakspots.loose_ends(plant), style.ORANGE, 11)
    return dmc.Paper(
        widgets.graph("preview", canvas.figure(), "min(520px, 110vw)", zoom=True), withBorder=True, p=6
    )
