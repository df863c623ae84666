"""The pieces that pages are made of. Text always goes in as text, never as Markdown or HTML."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, Literal

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import dcc, html, set_props
from django.utils import timezone

from dashboard.navigation import Page, param
from planner.models import Topology
from planner.reports import ImportReport
from solver.models import Evaluation
from solver.standing import sentences

Tone = Literal["good", "bad", "warn", "info", "plain"]

#: Color is never the only signal, so each tone has its sign.
SIGNS = {"good": "✓ ", "bad": "✕ ", "warn": "! ", "info": "", "plain": ""}
_COLORS = {"good": "teal", "bad": "red", "warn": "orange", "info": "blue", "plain": "gray"}
_MOST_WARNINGS = 30
#: The pixels that a card has room for on a phone.
_PHONE_WIDTH = 340

EXPLANATIONS = {
    "mclc": "MCLC (min cross-layer cut) is the fewest failures at once that split the routers.",
    "min_cuts": "The smallest sets of failures that split the routers. At equal MCLC, fewer is better.",
    "wlf": "How evenly links spread over the fibers, from 1 up to MCLC.",
    "downtime": "The expected time a year that some router is cut off.",
    "utilization": "Of the fullest link, after the worst single failure.",
    "km": "All lightpaths together. Protection costs length.",
}


def when(moment: datetime | None) -> str:
    return timezone.localtime(moment).strftime("%Y-%m-%d %H:%M") if moment else ""


def tone_of(mclc: int, target: int | None) -> Tone:
    return "bad" if mclc <= 1 else "warn" if mclc < (target or 0) else "good"


def heading(title: Any, subtitle: Any = None, actions: Sequence[Any] = ()) -> Any:
    words = dmc.Stack(
        [dmc.Title(title, order=1, size="h2"), dmc.Text(subtitle, c="dimmed", size="sm")], gap=2
    )
    return dmc.Group([words, dmc.Group(list(actions), gap="xs")], justify="space-between", align="flex-start")


def topology_title(topology: Topology) -> list[Any]:
    sample = html.Span("sample data", className="tag") if topology.network.is_sample else None
    return [f"{topology.network.name} / {topology.name}", sample]


def card(title: str | None, *children: Any, about: str | None = None, **style: Any) -> Any:
    head = dmc.Stack([dmc.Title(title, order=2, size="h5"), about and note(about)], gap=2) if title else None
    return dmc.Paper(dmc.Stack([head, *children], gap="sm"), withBorder=True, p="md", **style)


def note(text: Any) -> Any:
    return dmc.Text(text, size="xs", c="dimmed")


def alert(tone: Tone, title: str | None, *lines: Any) -> Any:
    body = [dmc.Text(line, size="sm") if isinstance(line, str) else line for line in lines if line]
    return dmc.Alert(dmc.Stack(body, gap=4), title=title and SIGNS[tone] + title, color=_COLORS[tone], p="sm")


def assumptions(stated: Sequence[str]) -> Any:
    """What a verdict rests on; nothing if it rests on the inventory alone."""
    return alert("warn", "These figures assume", *stated) if stated else None


def refusal(error: Exception, title: str = "That did not work") -> Any:
    problems = getattr(error, "problems", [str(error)])
    more = [f"… and {len(problems) - 50} more."] if problems[50:] else []
    return alert("bad", title, *problems[:50], *more)


def tell(content: Any) -> None:
    """From a callback, show something in a dialog."""
    set_props("trouble", {"opened": True, "children": content})


def import_report(report: ImportReport, *more: Any) -> list[Any]:
    """What an import, an edit or a revert has stored, or would. `more` goes under its headline."""
    parts = [alert("bad", "Is this meant?", *report.cautions)] * bool(report.cautions)
    parts.append(alert("info" if report.dry_run else "good", report.headline, *report.details, *more))
    if report.assumptions:
        parts.append(alert("warn", "Every verdict will rest on these assumptions", *report.assumptions))
    if report.warnings:
        rest = len(report.warnings) - _MOST_WARNINGS
        parts.append(
            alert("warn", "Warnings", *report.warnings[:_MOST_WARNINGS], f"… and {rest} more." * (rest > 0))
        )
    if report.lightpaths_touched:
        rows = [(touched.topology, touched.link, touched.effect) for touched in report.lightpaths_touched]
        columns = {"Topology": 120, "Link": 120, "What happens to it": 400}
        parts.append(card("Lightpaths in service that this touches", grid("touched", columns, rows, most=5)))
    return parts


def tabs(shown: Page, titles: dict[str, str], chosen: str, body: list[Any]) -> Any:
    """A card whose tab is in the address. The first is the usual one."""
    heads = dmc.TabsList([dmc.TabsTab(title, value=name) for name, title in titles.items()])
    return card(
        None,
        dmc.Tabs(heads, id=param("tab", next(iter(titles))), value=chosen),
        shown.live(dmc.Stack(body, id="panel", gap="xs"), "children"),
    )


def empty(title: str, advice: str, *actions: Any) -> Any:
    parts = [
        dmc.Title(title, order=2, size="h4"),
        dmc.Text(advice, c="dimmed", ta="center", maw=520),
        dmc.Group(list(actions)),
    ]
    return dmc.Paper(dmc.Stack(parts, align="center", gap="sm"), withBorder=True, p=48)


def link_button(label: str, address: str, *, primary: bool = False, download: bool = False) -> Any:
    style = "link-button primary" if primary else "link-button"
    return dmc.Anchor(label, href=address, refresh=download, underline="never", className=style)


def tile(label: str, value: Any, about: str) -> Any:
    parts = [
        dmc.Text(label, size="xs", fw=600, c="dimmed"),
        dmc.Text(value, size="xl", fw=650, lh=1.25),
        note(about),
    ]
    return dmc.Paper(dmc.Stack(parts, gap=2), withBorder=True, p="sm", h="100%")


def cuts_title(mclc: int) -> str:
    return "Single points of failure" if mclc == 1 else f"Sets of {mclc} failures that split it"


def figures_of(evaluation: Evaluation) -> dict[str, tuple[str, str]]:
    """Each metric's name and its value in words. What is not exact says so."""
    pending = "not measured"
    wlf = (
        None
        if evaluation.wlf_low is None
        else {"low": evaluation.wlf_low, "high": evaluation.wlf_high or 0.0}
    )
    minutes = evaluation.downtime_minutes  # it rests on assumed failure rates, so it is never shown as exact
    km = (
        "unknown"
        if evaluation.total_km is None
        else f"{'≥ ' * bool(evaluation.unmeasured_fibers)}{evaluation.total_km:,.0f} km"
    )
    return {
        "mclc": ("MCLC", str(evaluation.mclc)),
        "min_cuts": ("Minimum cuts", sentences.cut_count(evaluation.min_cuts, evaluation.min_cuts_at_least)),
        "wlf": (
            "Weighted load factor",
            sentences.interval(wlf, "not defined" if evaluation.site_failures else pending),
        ),
        "downtime": ("Downtime a year", pending if minutes is None else f"≈ {sentences.duration(minutes)}"),
        "km": ("Length", km),
    }


def cell(
    text: Any, below: str = "", *, to: str = "", tone: Tone = "plain", order: Any = None
) -> dict[str, Any]:
    """A cell of a `grid`: its text, a second line, where it leads, and what it sorts by."""
    shown = "–" if text is None else f"{SIGNS[tone]}{text}"
    return {
        "text": shown,
        "below": below,
        "href": to,
        "tone": tone,
        "order": shown if order is None else order,
    }


def grid(name: str, columns: dict[str, int], rows: Iterable[Sequence[Any]], *, most: int = 10) -> Any:
    """A sortable table. `columns` has each header's least width, and a row one value or `cell` a column.

    It shows `most` rows a page, and a row grows to show all of its text. On a phone, a wide one stacks its cells.
    """
    data = [
        {
            str(n): value if isinstance(value, dict) else cell(value, order=value)
            for n, value in enumerate(row)
        }
        for row in rows
    ]
    definitions = [
        {"field": str(n), "headerName": header, "minWidth": width, "flex": width}
        for n, (header, width) in enumerate(columns.items())
    ]
    return dag.AgGrid(
        id=name,
        className="wrapping" + " stacking" * (sum(columns.values()) > _PHONE_WIDTH),
        rowData=data,
        columnDefs=definitions,
        defaultColDef={
            "cellRenderer": "Cell",
            "cellDataType": False,
            "comparator": {"function": "byOrder"},
            "wrapHeaderText": True,
            "wrapText": True,
            "autoHeight": True,
        },
        dashGridOptions={
            "rowHeight": 34,
            "headerHeight": 42,
            "enableCellTextSelection": True,
            "animateRows": False,
            "ensureDomOrder": True,
            "suppressColumnVirtualisation": True,
            "domLayout": "autoHeight",
            "pagination": True,
            "paginationPageSize": most,
            "paginationPageSizeSelector": False,
            "suppressPaginationPanel": len(data) <= most,
        },
        eventListeners={"cellKeyDown": ["followOnEnter(params)"]},
        style={"height": None},
    )


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
    """A small table whose cells wrap."""
    head = dmc.TableThead(dmc.TableTr([dmc.TableTh(title) for title in header]))
    body = dmc.TableTbody([dmc.TableTr([dmc.TableTd(value) for value in row]) for row in rows])
    return dmc.Table([head, body], fz="sm", verticalSpacing=6)


def graph(name: str, figure: dict[str, Any], height: Any, *, zoom: bool = False) -> Any:
    config: Any = {
        "doubleClick": "reset",
        "showSendToCloud": False,
        "displaylogo": False,
        "displayModeBar": zoom,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "zoom2d", "pan2d", "autoScale2d"],
        "scrollZoom": zoom,
    }
    return dcc.Graph(
        id={"graph": name}, figure=figure, config=config, responsive=True, style={"height": height}
    )
