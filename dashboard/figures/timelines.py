"""One metric over time."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.utils import timezone

from dashboard.figures import style
from dashboard.figures.style import plain

_MOST_LARGE_MARKS = 90
_MINUTES = {
    "1 ms": 1 / 60_000, "10 ms": 1 / 6000, "0.1 s": 1 / 600, "1 s": 1 / 60, "10 s": 1 / 6, "1 min": 1, "10 min": 10,
    "1 h": 60, "10 h": 600, "4 days": 5760, "1 month": 43_800, "1 year": 525_600,
}  # fmt: skip


@dataclass(frozen=True)
class Stroke:
    color: str
    dash: str
    width: float
    symbol: str


@dataclass(frozen=True)
class Line:
    name: str
    stroke: Stroke
    times: Sequence[datetime]
    values: Sequence[float | None]
    #: For each point, its value in words and the address that a click opens.
    labels: Sequence[str] = ()
    addresses: Sequence[str] = ()


@dataclass(frozen=True)
class Event:
    at: datetime
    is_adoption: bool
    text: str


def downtime_axis(minutes: Sequence[float]) -> dict[str, Any]:
    """A log scale in units that people use, for values above 0."""
    span = [math.log10(min(minutes)) - 0.6, math.log10(max(minutes)) + 0.6]
    return {"type": "log", "tickvals": list(_MINUTES.values()), "ticktext": list(_MINUTES), "range": span}


def _local(moment: datetime) -> str:
    return timezone.localtime(moment).strftime("%Y-%m-%d %H:%M:%S")


def timeline(
    lines: Sequence[Line], events: Sequence[Event], axis: dict[str, Any], *, legend: bool
) -> dict[str, Any]:
    data: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "name": plain(line.name),
            "mode": "lines+markers" if line.addresses else "lines",
            "x": [_local(moment) for moment in line.times],
            "y": list(line.values),
            "line": {
                "color": line.stroke.color,
                "dash": line.stroke.dash,
                "width": line.stroke.width,
                "shape": "hv",
            },
            "marker": {"size": 2 + 2 * line.stroke.width, "symbol": line.stroke.symbol}
            | ({"size": 3} if len(line.times) > _MOST_LARGE_MARKS else {}),
            "hovertext": [plain(line.name, label) for label in line.labels],
            "hoverinfo": "text" if line.addresses else "skip",
            "cliponaxis": False,
            "customdata": [["open", address] for address in line.addresses],
        }
        for line in lines
    ]
    for is_adoption, name, symbol in (
        (False, "Inventory change", "diamond"),
        (True, "Adoption", "triangle-down"),
    ):
        if own := [event for event in events if event.is_adoption == is_adoption]:
            data.append(
                {
                    "type": "scatter",
                    "name": name,
                    "mode": "markers",
                    "x": [_local(event.at) for event in own],
                    "y": [1] * len(own),
                    "yaxis": "y2",
                    "cliponaxis": False,
                    "marker": {"symbol": symbol, "size": 10, "color": style.INK if is_adoption else style.GRAY},
                    "error_y": {"type": "constant", "symmetric": False, "value": 0, "valueminus": 1, "width": 0,
                                "thickness": 1, "color": "rgba(107,116,128,0.3)"},
                    "hovertext": [plain(_local(e.at)[:16], *textwrap.wrap(e.text, 60, max_lines=6)) for e in own],
                    "hoverinfo": "text",
                }
            )  # fmt: skip
    grid = {"gridcolor": "#eceef1", "zeroline": False, "automargin": True, "fixedrange": True}
    return {
        "data": data,
        "layout": {
            "xaxis": grid | {"type": "date", "showgrid": False, "ticklabelstandoff": 8},
            "yaxis": grid | axis,
            "yaxis2": {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
            "margin": {"l": 45, "r": 10, "t": 14, "b": 30},
            "showlegend": legend,
            "legend": {"orientation": "h", "y": 1.05, "yanchor": "bottom", "x": 0},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "white", "font": style.FONT, "align": "left"},
            "font": style.FONT,
        },
    }
