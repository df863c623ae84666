"""Downtime against the number of moves: what each plan of a trade-off buys."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from dashboard.figures import style
from dashboard.figures.style import plain
from dashboard.figures.timelines import downtime_axis

#: A downtime of 0 has no place on a log scale.
_LEAST_MINUTES = 1e-9
_SHARES = {"tickformat": ".0%", "rangemode": "tozero"}


@dataclass(frozen=True)
class Dot:
    moves: int
    mclc: int
    #: The downtime in minutes a year, or the worst utilization.
    harm: float
    #: What it says under the mouse, and the address that a click opens.
    lines: Sequence[str]
    address: str


def curve(
    dots: Sequence[Dot], live: Dot | None, recommended: Dot | None, shown: Dot | None, *, utilization: bool
) -> dict[str, Any]:
    """`dots` are the plans by rising moves. `shown` is the routing that is being compared, on the curve or not."""
    line = [dot for dot in (live, *dots) if dot is not None]
    every = [dot for dot in (*line, shown) if dot is not None]
    traces = [
        _trace(line, "Best plan for so many moves", "circle", 8, style.BLUE)
        | {"mode": "lines+markers", "line": {"color": style.BLUE, "width": 2}},
        *(
            _trace([dot], name, symbol, size, color)
            for dot, name, symbol, size, color in (
                (live, "In service", "square", 12, style.INK),
                (recommended, "Recommended", "star", 19, style.GREEN),
                (shown, "Shown below", "circle-open", 27, style.VERMILION),
            )
            if dot is not None
        ),
    ]
    steps = [*line[:1], *(dot for before, dot in pairwise(line) if dot.mclc != before.mclc)]
    most = max([1, *(dot.moves for dot in every)])
    grid = {"gridcolor": "#eceef1", "zeroline": False, "automargin": True, "fixedrange": True}
    moves = {
        "title": {"text": "Lightpaths moved"},
        "dtick": math.ceil(most / 12),
        "range": [-0.04 * most, 1.12 * most],
    }
    harm = _SHARES if utilization else downtime_axis([max(dot.harm, _LEAST_MINUTES) for dot in every])
    return {
        "data": traces,
        "layout": {
            "xaxis": grid | moves | {"showgrid": False},
            "yaxis": grid | harm,
            "shapes": [
                {"type": "line", "x0": dot.moves, "x1": dot.moves, "yref": "paper", "y0": 0, "y1": 1,
                 "line": {"color": style.LIGHT, "dash": "dash", "width": 1.5}, "layer": "below"}
                for dot in steps[1:]
            ],
            "annotations": [
                {"x": dot.moves, "yref": "paper", "y": 1, "text": f"MCLC {dot.mclc}", "showarrow": False,
                 "xanchor": "left", "yanchor": "bottom", "font": style.FONT | {"weight": 600}}
                for dot in steps
            ],
            "margin": {"l": 50, "r": 10, "t": 24, "b": 40},
            "legend": {"orientation": "h", "y": 1.12, "yanchor": "bottom", "x": 0},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "white", "font": style.FONT, "align": "left"},
            "font": style.FONT,
        },
    }  # fmt: skip


def _trace(dots: Sequence[Dot], name: str, symbol: str, size: int, color: str) -> dict[str, Any]:
    return {
        "type": "scatter",
        "name": name,
        "mode": "markers",
        "x": [dot.moves for dot in dots],
        "y": [max(dot.harm, _LEAST_MINUTES) for dot in dots],
        "marker": {
            "symbol": symbol,
            "size": size,
            "color": color,
            "line": {"width": 2 * symbol.endswith("open")},
        },
        "hovertext": [plain(*dot.lines) for dot in dots],
        "hoverinfo": "text",
        "cliponaxis": False,
        "customdata": [["open", dot.address] for dot in dots],
    }
