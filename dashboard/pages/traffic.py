"""The tab of a topology's traffic. It colors the links on the map by how full they are."""

import math
from typing import Any

import dash_mantine_components as dmc

from dashboard import widgets
from dashboard.figures import style
from dashboard.figures.plant_map import PlantMap
from dashboard.navigation import View, param
from dashboard.pages.scene import Scene
from dashboard.widgets import cell
from planner.naming import Names
from solver import advising, capacity
from solver.errors import REFUSALS
from solver.standing import loads

_SECONDS = 3
#: The highest utilization of each band, its name, its color and its width. Color is never the only signal.
_BANDS = (
    (0.5, "Up to 50% full", style.SKY, 2),
    (0.8, "50% to 80%", style.BLUE, 3),
    (1.0, "80% to 100%", style.ORANGE, 4.5),
    (math.inf, "Overloaded", style.VERMILION, 6.5),
)


def tile(found: dict[str, Any]) -> Any:
    worst = found["worst_utilization"]
    tone = "bad" if found["worst_lost_gbps"] or (worst or 0) > 1 else "plain"
    value = dmc.Text(
        widgets.SIGNS[tone] + loads.percent(worst), span=True, inherit=True, className=f"tone-{tone}"
    )
    lost = f" Up to {loads.rate(found['worst_lost_gbps'])} is cut off." * bool(found["worst_lost_gbps"])
    title = "Worst utilization" + ", estimated" * found["demands_estimated"]
    return widgets.tile(title, value, widgets.EXPLANATIONS["utilization"] + lost)


def tab(view: View, scene: Scene, canvas: PlantMap) -> list[Any]:
    if (found := scene.traffic) is None:
        return [
            widgets.note("The traffic is simulated here once there is a routing, unless that takes too long.")
        ]
    names, chosen = scene.case.names, "now" if view.text("load") == "now" else "worst"
    shares = {
        k: load["utilization" if chosen == "now" else "worst_utilization"]
        for k, load in found["links"].items()
    }
    control: Any = dmc.SegmentedControl(
        id=param("load", "worst"),
        value=chosen,
        data=[{"value": "now", "label": "With no failure"}, {"value": "worst", "label": "At worst"}],
        size="xs",
    )
    columns, failing = (
        {"Link": 130, "Now": 60, "At worst": 80, "When this fails": 170},
        _under_failure(view, scene),
    )
    if failing is not None:
        shares, control = failing, widgets.note("The map shows the loads under the failure that is picked.")
        columns |= {"Picked": 70}
    _color(canvas, {link: share for link, share in shares.items() if link not in found["down"]})
    ranked = sorted(found["links"], key=lambda link: -(shares.get(link) or 0))
    rows = [
        [
            *_row(view, link, found["links"][link], names),
            *([] if failing is None else [_picked(failing, link)]),
        ]
        for link in ranked
    ]
    return [
        dmc.Text(found["summary"], size="sm"),
        control,
        widgets.grid("loads", columns, rows, most=6),
        widgets.note(" ".join(["Click a link to fail its worst cut.", *found["traffic_notes"], loads.MODEL])),
    ]


def _under_failure(view: View, scene: Scene) -> dict[str, float | None] | None:
    """The utilization of the links that survive what is picked; None if nothing is."""
    if not view.all("fail") or scene.routing is None:
        return None
    try:
        answer = advising.what_if(scene.case, scene.routing, view.all("fail"), _SECONDS)
    except REFUSALS:  # the what-if above the tabs says why
        return None
    under = capacity.loads_under(scene.case, scene.routing, answer)
    return {link: load["utilization"] for link, load in under.items() if link not in answer["links_lost"]}


def _color(canvas: PlantMap, shares: dict[str, float | None]) -> None:
    canvas.links(
        "Capacity not known", (link for link, share in shares.items() if share is None), style.GRAY, 2, "dash"
    )
    low = -1.0
    for high, name, color, width in _BANDS:
        canvas.links(
            name,
            (k for k, share in shares.items() if share is not None and low < share <= high),
            color,
            width,
        )
        low = high


def _share(share: float | None) -> dict[str, Any]:
    return cell(loads.percent(share), tone="bad" if (share or 0) > 1 else "plain", order=share or 0)


def _picked(shares: dict[str, float | None], link: str) -> dict[str, Any]:
    return _share(shares[link]) if link in shares else cell("down", order=-1)


def _row(view: View, link: str, load: dict[str, Any], names: Names) -> list[dict[str, Any]]:
    carried = loads.rate(max(load["gbps_ab"], load["gbps_ba"]))
    return [
        cell(names("link", link), carried, to=view.but(fail=load["worst_failure"])),
        _share(load["utilization"]),
        _share(load["worst_utilization"]),
        cell(loads.failure(load["worst_failure"], names)),
    ]


def upgrade_words(result: dict[str, Any], names: Names) -> list[Any]:
    rows = loads.upgrade_rows(result, names)
    return [widgets.table(loads.UPGRADE_HEADER, rows) if rows else None, widgets.note(loads.MODEL)]
