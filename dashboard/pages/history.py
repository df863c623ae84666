"""The metrics over time: in service against proposed against the bound."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime, time
from itertools import cycle
from typing import Any

import dash_mantine_components as dmc
from django.db.models import QuerySet
from django.utils import timezone

from dashboard import widgets
from dashboard.figures import style
from dashboard.figures.timelines import Event, Line, Stroke, downtime_axis, timeline
from dashboard.navigation import Page, View, href, param
from dashboard.pages import choices
from planner.models import Adoption, NetworkRevision, Topology, TopologyRevision
from solver.models import Point
from solver.standing import loads, overview, sentences

_SYMBOLS = ("circle", "square-open", "triangle-up", "cross", "star-open", "x")
_MOST_TOPOLOGIES = len(_SYMBOLS)
_DASHES = ("dash", "dashdot", "longdash", "longdashdot", "2px,5px")
#: Each chart's field of an evaluation, and its axis.
_CHARTS: dict[str, tuple[str, dict[str, Any]]] = {
    "mclc": ("mclc", {}),
    "min_cuts": ("min_cuts", {}),
    "downtime": ("downtime_minutes", {}),
    "wlf": ("wlf_low", {}),
    "km": ("total_km", {"ticksuffix": " km", "tickformat": ",d"}),
}


def page(view: View) -> Page:
    options = choices.topology_options()
    if not options:
        return choices.nothing_stored("History")
    default = [] if view.numbers("topology") else [choices.by_urgency()[0].topology.pk]
    topologies = [
        choices.topology(number) for number in (view.numbers("topology") or default)[:_MOST_TOPOLOGIES]
    ]
    since, until = _day(view.text("since"), time.min), _day(view.text("until"), time.max)
    points = _between(overview.light_points().filter(topology__in=topologies), "at", since, until)
    by_series: dict[tuple[int, str], list[Point]] = defaultdict(list)
    for point in points:
        by_series[point.topology_id, point.series].append(point)
    every = sorted({series for _, series in by_series} | set(view.all("series")), key=_series_order)
    chosen = {key: own for key, own in by_series.items() if key[1] in (view.all("series") or every)}

    shown = Page("History", repr(default))
    series = [{"value": name, "label": _series_name(name)} for name in every]
    controls = [
        dmc.MultiSelect(
            id=param("topology", default),
            value=[str(t.pk) for t in topologies],
            data=options,
            label="Topologies",
            searchable=True,
            maxValues=_MOST_TOPOLOGIES,
        ),
        shown.live(
            dmc.MultiSelect(
                id=param("series"),
                value=view.all("series"),
                data=series,
                label="Routings",
                placeholder="All",
                clearable=True,
            ),
            "data",
        ),
        *(
            dmc.TextInput(
                id=param(name), value=view.text(name) or "", label=label, inputProps={"type": "date"}
            )
            for name, label in (("since", "From"), ("until", "To"))
        ),
    ]
    if chosen:
        body = _charts(topologies, chosen, _events(topologies, since, until))
    else:
        body = [
            widgets.empty(
                "No history here", "Every night and every run adds a point. Widen the dates, or start a run."
            )
        ]
    sample = " This is sample data." * any(topology.network.is_sample for topology in topologies)
    shown.content = [
        widgets.heading("History", "Click a point to open that routing on the plant as it was then."),
        dmc.SimpleGrid(controls, cols={"base": 2, "md": 4}),
        shown.live(
            dmc.Stack(
                [*body, widgets.note(f"Times are in {timezone.get_current_timezone_name()}.{sample}")],
                id="charts",
            ),
            "children",
        ),
    ]
    return shown


def _day(text: str | None, edge: time) -> datetime | None:
    try:
        day = date.fromisoformat((text or "")[:10])
    except ValueError:
        return None
    return timezone.make_aware(datetime.combine(day, edge)) if 1970 < day.year < 9000 else None


def _between(
    rows: QuerySet[Any], field: str, since: datetime | None, until: datetime | None
) -> QuerySet[Any]:
    bounds = {f"{field}__gte": since, f"{field}__lte": until}
    return rows.filter(**{name: moment for name, moment in bounds.items() if moment})


def _series_order(series: str) -> tuple[bool, bool, str]:
    return series != Point.IN_SERVICE, series != "search", series


def _series_name(series: str) -> str:
    return {Point.IN_SERVICE: "In service", "search": "Proposed"}.get(series, series)


def _events(topologies: list[Topology], since: datetime | None, until: datetime | None) -> list[Event]:
    plants = NetworkRevision.objects.filter(network__in=[t.network for t in topologies], number__gt=1)
    links = TopologyRevision.objects.filter(topology__in=topologies, number__gt=1)
    adoptions = Adoption.objects.filter(routing__topology__in=topologies)
    changes = [row for rows in (plants, links) for row in _between(rows, "created_at", since, until)]
    return [Event(row.created_at, False, " ".join(row.changes)) for row in changes] + [
        Event(row.created_at, True, f"Routing {row.routing_id} put in service by {row.created_by}.")
        for row in _between(adoptions, "created_at", since, until)
    ]


def _charts(
    topologies: list[Topology], chosen: dict[tuple[int, str], list[Point]], events: list[Event]
) -> list[Any]:
    evaluations = {point.evaluation_id: point.evaluation for own in chosen.values() for point in own}
    words = {number: widgets.figures_of(evaluation) for number, evaluation in evaluations.items()}
    names, several = sorted({series for _, series in chosen}, key=_series_order), len(topologies) > 1
    dashes = dict(zip((name for name in names if name != Point.IN_SERVICE), cycle(_DASHES)))
    lines, cuts = defaultdict[str, list[Line]](list), defaultdict[int, list[Line]](list)
    for place, topology in enumerate(topologies):
        prefix, symbol = f"{topology}: " * several, _SYMBOLS[place]
        # MCLC is a whole number, so lines would often hide each other.
        shift = 0.06 * (place - (len(topologies) - 1) / 2)
        own = [(series, chosen[topology.pk, series]) for series in names if (topology.pk, series) in chosen]
        if own:
            bounded = chosen.get((topology.pk, "search")) or own[0][1]
            times, bounds = [p.at for p in bounded], [p.upper_bound + shift for p in bounded]
            stroke = Stroke(style.SERIES[place] if several else style.GRAY, "dot", 1.5, symbol)
            lines["mclc"].append(Line(f"{prefix}Upper bound", stroke, times, bounds))
        for series, points in own:
            color = style.SERIES[(place if several else names.index(series)) % len(style.SERIES)]
            stroke = Stroke(
                color, dashes.get(series, "solid"), 3.5 if series == Point.IN_SERVICE else 1.5, symbol
            )
            times, stamps = [point.at for point in points], [widgets.when(point.at) for point in points]
            addresses = [href(f"/topologies/{topology.pk}", at=point.pk) for point in points]
            if any(shares := [point.worst_utilization for point in points]):
                said = [
                    f"{stamp}: {loads.percent(p.worst_utilization)}{', estimated' * p.estimated_demands}"
                    for stamp, p in zip(stamps, points, strict=True)
                ]
                lines["utilization"].append(
                    Line(prefix + _series_name(series), stroke, times, shares, said, addresses)
                )
            for metric, (field, _) in _CHARTS.items():
                values = [getattr(point.evaluation, field) for point in points]
                values = [value + shift for value in values] if metric == "mclc" else values
                labels = [
                    f"{stamp}: {words[p.evaluation_id][metric][1]}"
                    for stamp, p in zip(stamps, points, strict=True)
                ]
                line = Line(prefix + _series_name(series), stroke, times, values, labels, addresses)
                lines[metric].append(line)
                # Cuts of different sizes cannot be compared by their number, so each MCLC gets a chart.
                for mclc in {point.evaluation.mclc for point in points} - {0} if metric == "min_cuts" else ():
                    at_level = [
                        v if p.evaluation.mclc == mclc else None for v, p in zip(values, points, strict=True)
                    ]
                    cuts[mclc].append(replace(line, values=at_level))

    titles = {metric: title for metric, (title, _) in next(iter(words.values())).items()}
    first, *others = (_chart(m, titles[m], lines[m], events) for m in _CHARTS if m != "min_cuts")
    others[1:1] = [_chart("min_cuts", widgets.cuts_title(k), cuts[k], events, f"-{k}") for k in sorted(cuts)]
    if lines["utilization"]:
        estimated = any(point.estimated_demands for own in chosen.values() for point in own)
        title = "Worst utilization" + ", in part from estimated demands" * estimated
        others.insert(1, _chart("utilization", title, lines["utilization"], events))
    return [first, dmc.SimpleGrid(others, cols={"base": 1, "md": 2})]


def _chart(metric: str, title: str, lines: list[Line], events: list[Event], suffix: str = "") -> Any:
    values, axis, about = (
        [v for line in lines for v in line.values if v],
        _CHARTS[metric][1] if metric in _CHARTS else {"tickformat": ".0%"},
        widgets.EXPLANATIONS[metric],
    )
    if metric == "mclc":
        title, top = "Cuts survived, with MCLC in brackets", round(max(values, default=1))
        ticks = list(range(0, top + 1, top // 8 + 1))
        text = [
            f"{sentences.survives(k).removeprefix('Survives ').lower() if k > 1 else ('split', 'none')[k]} ({k})"
            for k in ticks
        ]
        axis = {"tickvals": ticks, "ticktext": text, "range": [-0.2, top + 0.6]}
    elif not values:
        return widgets.card(title, widgets.note("Not known for these routings."), about=about)
    elif metric == "downtime":
        about += " An estimate, on a log scale."
        axis = downtime_axis(values)
    else:  # with room above for the marks of events
        axis = axis | {"range": [0, 1.2 * max(values)]}
        if metric == "min_cuts" and max(values) < 8:  # or a count would get ticks at halves
            axis = axis | {"dtick": 1}
        about += " Where it is not settled, the proved lower end is drawn." * (metric == "wlf")
    figure = timeline(lines, events, axis, legend=metric == "mclc")
    return widgets.card(
        title,
        widgets.graph(metric + suffix, figure, 280 + 10 * len(lines) if metric == "mclc" else 210),
        about=about,
    )
