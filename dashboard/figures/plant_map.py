"""The map of both layers. A page starts from the plant, and draws on it what it has to say."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any, NamedTuple

from dashboard.figures import style
from dashboard.figures.outlines import outlines
from dashboard.figures.positions import Position, is_geographic, positions, projection
from dashboard.figures.style import plain
from planner import formats
from planner.formats.references import groups_by_fiber
from planner.naming import Names
from planner.phrases import named
from planner.trenches import Trench

Course = Sequence[Position]

_LAND, _SEA = "#fafaf8", "#e8f0f6"
_MOST_SITES_LABELED = 60
_MOST_POINTS_A_FIBER = 60
_MOST_POINTS = 30_000
_LONGEST_LABEL = 24
#: The size of a label's letters, as shares of the plant's extent.
_LETTER_WIDTH, _LINE_HEIGHT = 0.014, 0.025


def _arc(start: Position, end: Position, bend: float) -> Course:
    (x, y), dx, dy = start, end[0] - start[0], end[1] - start[1]
    steps = [step / 12 for step in range(13)] if bend else [0, 1]
    return [
        (x + t * dx - 2 * t * (1 - t) * bend * dy, y + t * dy + 2 * t * (1 - t) * bend * dx) for t in steps
    ]


def _along(course: Course, share: float) -> Position:
    place = share * (len(course) - 1)
    (x0, y0), (x1, y1), t = course[math.floor(place)], course[math.ceil(place)], place % 1
    return x0 + t * (x1 - x0), y0 + t * (y1 - y0)


class Clicks(NamedTuple):
    """The parts of the address in which a click toggles a fiber, and a site."""

    fiber: str
    site: str


FAILING = Clicks("fail", "fail")


class PlantMap:
    def __init__(
        self, plant: formats.Network, links: Sequence[formats.Link], *, clicks: Clicks | None
    ) -> None:
        self._plant, self._links, self._clicks = plant, links, clicks
        self._project, self._closed_in = projection(plant), ""
        self._geographic, self._at = is_geographic(plant), positions(plant)
        self._called = Names(plant, links)
        #: By site, the names of the routers that stand there.
        self._routers: dict[str, list[str]] = {}
        for router, site in self._called.site_of.items():
            self._routers.setdefault(site, []).append(self._called("router", router))
        self._names = {site.id: site.name or site.id for site in plant.sites}
        self._fibers, self._arcs = self._courses(plant.fibers, 0.0), self._courses(links, 0.22)
        shaped = [fiber for fiber in plant.fibers if self._geographic and len(fiber.geometry) > 2]
        most = max(min(_MOST_POINTS_A_FIBER, _MOST_POINTS // (len(shaped) or 1)), 3)
        for fiber in shaped:
            points = [*fiber.geometry[: -1 : len(fiber.geometry) // most + 1], fiber.geometry[-1]]
            self._fibers[fiber.id] = self._project(points)
        xs, ys = zip(*self._at.values(), strict=True)
        self._extent = max(max(xs) - min(xs), max(ys) - min(ys)) or 1
        self._bounds = min(xs), min(ys), max(xs), max(ys)
        self._lines: list[dict[str, Any]] = []
        self._marks: list[dict[str, Any]] = []
        used = {name for link in links for name in link.route}
        self.fibers(
            "Fiber", self._fibers.keys() - used, style.LIGHT if links else style.GRAY, 1 if links else 1.3
        )
        self.fibers("Fiber in use", used, style.GRAY, 1.8)

    def _courses(self, edges: Sequence[formats.Fiber | formats.Link], bend: float) -> dict[str, Course]:
        """Parallel edges fan out, so that each can be seen and clicked."""
        total, turn, courses = Counter(frozenset((e.a, e.b)) for e in edges), Counter[frozenset[str]](), {}
        for edge in edges:
            if edge.a == edge.b:  # a link within a site has no course
                continue
            ends = frozenset((edge.a, edge.b))
            step = min(0.2, 0.8 / total[ends])
            fan = turn[ends] * step / 2 if bend else (turn[ends] - (total[ends] - 1) / 2) * step
            turn[ends] += 1
            courses[edge.id] = _arc(self._at[min(ends)], self._at[max(ends)], bend + fan)
        return courses

    def _trace(self, points: Sequence[Position | None], **more: Any) -> dict[str, Any]:
        x, y = ([None if point is None else round(point[axis], 5) for point in points] for axis in (0, 1))
        hover = "text" if "hovertext" in more else "skip"
        return {"type": "scatter", "x": x, "y": y, "hoverinfo": hover, "showlegend": "name" in more} | more

    def _draw(
        self, name: str, courses: Iterable[Course], color: str, width: float, dash: str, **more: Any
    ) -> None:
        if points := [point for course in courses for point in (*course, None)]:
            line = {"color": color, "width": width, "dash": dash}
            self._lines.append(
                self._trace(points, name=plain(name), legendgroup=name, mode="lines", line=line, **more)
            )

    def fibers(self, name: str, ids: Iterable[str], color: str, width: float, dash: str = "solid") -> None:
        self._draw(
            name, (self._fibers[id] for id in sorted(set(ids)) if id in self._fibers), color, width, dash
        )

    def links(self, name: str, ids: Iterable[str], color: str, width: float, dash: str = "solid") -> None:
        self._draw(name, (self._arcs[id] for id in ids if id in self._arcs), color, width, dash, opacity=0.8)

    def _position(self, end: str) -> Position:
        """Of a router, or else a site."""
        return self._at[self._called.site_of.get(end, end)]

    def routers(self, name: str, ids: Iterable[str], color: str, symbol: str) -> None:
        if points := [self._position(id) for id in ids if id in self._called.site_of]:
            marker = {"symbol": symbol, "size": 22, "color": color, "line": {"width": 2.5}}
            self._marks.append(self._trace(points, name=plain(name), mode="markers", marker=marker))

    def sites(self, name: str, ids: Iterable[str], color: str, size: int) -> None:
        if points := [self._at[id] for id in ids if id in self._at]:
            marker = {"symbol": "circle-open", "size": size, "color": color, "line": {"width": 2}}
            self._marks.append(self._trace(points, name=plain(name), mode="markers", marker=marker))

    def trenches(self, name: str, found: Sequence[Trench], color: str) -> None:
        """Each has a mark to click, since a few km do not show on the map of a country."""
        if not (found and self._geographic):
            return
        courses = [[self._project(course) for course in trench.courses] for trench in found]
        self._draw(name, (course for own in courses for course in own), color, 7, "solid", opacity=0.6)
        self._marks.append(
            self._trace(
                [_along(max(own, key=len), 0.5) for own in courses],
                mode="markers",
                marker={
                    "symbol": "diamond",
                    "size": 13,
                    "color": color,
                    "line": {"color": "white", "width": 1},
                },
                legendgroup=name,
                hovertext=[
                    plain(t.who(self._called), f"{t.km:,.1f} km {t.place(self._called)}") for t in found
                ],
                customdata=[["set", "trench", trench.id] for trench in found],
            )
        )

    def close_in(self, trench: Trench) -> None:
        """Show only the surroundings of a trench, with its fibers in all their detail."""
        if not self._geographic:
            return
        for key, color in zip(trench.fibers, cycle(style.SERIES), strict=False):
            course = self._project(self._called.fibers[key].geometry)
            self._draw(self._called("fiber", key), [course], color, 2, "solid")
        xs, ys = zip(*(point for course in trench.courses for point in self._project(course)), strict=True)
        margin = max(max(xs) - min(xs), max(ys) - min(ys)) / 2
        self._closed_in = trench.id
        self._bounds = min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin

    def risks(self, name: str, ids: Sequence[str], color: str) -> None:
        """Cross out fibers and leased links, those of risk groups too, and sites and routers."""
        things = [self._called.failures[id] for id in ids if id in self._called.failures]
        groups = [group for group in self._plant.risk_groups if ("risk group", group.id) in things]
        fibers = [own for kind, own in things if kind == "fiber"] + [
            f for group in groups for f in group.fibers
        ]
        held = {name for group in groups for name in (group.id, *group.groups)}
        leases = [
            k.id for k in self._links if k.leased and (("link", k.id) in things or held & {*k.risk_groups})
        ]
        self.fibers(name, fibers, color, 4)
        if points := [
            *(_along(self._fibers[fiber], 0.5) for fiber in fibers),
            *(_along(self._arcs[link], 0.5) for link in leases),
            *(self._at[own] for kind, own in things if kind == "site"),
            *(self._position(own) for kind, own in things if kind == "router"),
        ]:
            marker = {"symbol": "x", "size": 14, "color": color, "line": {"color": "white", "width": 1}}
            label = {} if fibers else {"name": plain(name)}
            self._marks.append(self._trace(points, mode="markers", marker=marker, legendgroup=name, **label))

    def additions(self, suggestions: Sequence[dict[str, Any]]) -> None:
        """Draw suggested links and fibers, numbered as they are listed."""
        courses = [
            _arc(self._position(s["a"]), self._position(s["b"]), -0.15 if s["add"] == "link" else 0.08)
            for s in suggestions
        ]
        for kind, dash in (("link", "dot"), ("fiber", "dash")):
            own = (course for course, s in zip(courses, suggestions, strict=True) if s["add"] == kind)
            self._draw(f"Suggested {kind}", own, style.GREEN, 2.5, dash)
        numbers, middles = (
            [str(n + 1) for n in range(len(courses))],
            [_along(course, 0.5) for course in courses],
        )
        marker, font = {"size": 18, "color": "#06694f"}, {"color": "white", "size": 11}
        self._marks.append(
            self._trace(middles, mode="markers+text", text=numbers, marker=marker, textfont=font)
        )

    def _handles(self) -> dict[str, Any]:
        """Plotly answers to points and not to lines, so each line gets a few that cannot be seen."""
        riders, groups = defaultdict(list), groups_by_fiber(self._plant)
        for link in self._links:
            for name in link.route:
                riders[name].append(link.id)
        handles = []
        shares = (0.3, 0.5, 0.7) if len(self._fibers) < 300 else (0.5,)
        for f in self._plant.fibers:
            km = "" if f.km is None else f", {'about ' * f.km_estimated}{f.km:,.0f} km"
            text = plain(
                f"Fiber {self._called('fiber', f.id)}{km}",
                f"Carries {named(self._called.links(riders[f.id]), 6)}" if riders[f.id] else "",
                f"In {named(groups[f.id], 4)}" if groups[f.id] else "",
            )
            handles += [
                (_along(self._fibers[f.id], share), text, ["toggle", (self._clicks or FAILING).fiber, f.id])
                for share in shares
            ]
        for k in (link for link in self._links if link.id in self._arcs):
            text = plain(
                f"{'Leased link' if k.leased else 'Link'} {self._called('link', k.id)}: {self._called.ends(k)}"
            )
            handles += [
                (_along(self._arcs[k.id], share), text, ["set", "link", k.id]) for share in (0.4, 0.6)
            ]
        points, texts, actions = zip(*handles, strict=True) if handles else ((), (), ())
        marker = {"size": 12, "color": "rgba(0,0,0,0)"}
        return self._trace(points, mode="markers", marker=marker, hovertext=texts, **self._on_click(actions))

    def _on_click(self, actions: Iterable[list[str]]) -> dict[str, Any]:
        return {"customdata": list(actions)} if self._clicks else {}

    def _site_click(self, site: str) -> list[str]:
        clicks = self._clicks or FAILING
        return ["toggle", clicks.site, self._called.failure_keys["site", site] if clicks == FAILING else site]

    def _label(self, site: str) -> str:
        routers = len(self._routers.get(site, ()))
        return self._names[site][:_LONGEST_LABEL] + f" ×{routers}" * (routers > 1)

    def _labels(self) -> dict[str, str]:
        """Where labels go: for the routers, and on a small plant the other sites too, as far as there is room."""
        others = (
            [s for s in self._at if s not in self._routers] if len(self._at) <= _MOST_SITES_LABELED else []
        )
        places, boxes = {}, list[tuple[float, float, float]]()
        for site in (*self._routers, *others):
            x, y = (value / self._extent for value in self._at[site])
            half = len(self._label(site)) * _LETTER_WIDTH / 2
            for place, height in (("top center", y + _LINE_HEIGHT), ("bottom center", y - _LINE_HEIGHT)):
                if all(abs(x - u) > half + other or abs(height - v) > _LINE_HEIGHT for u, v, other in boxes):
                    places[site] = place
                    boxes.append((x, height, half))
                    break
        return places

    def _site_traces(self) -> Iterable[dict[str, Any]]:
        labeled = self._labels()
        unplaced = {site.id for site in self._plant.sites if site.lat is None} if self._geographic else set()
        for name, sites, marker, font in (
            ("Site", [s for s in self._at if s not in self._routers],
             {"size": 5 if len(self._at) < 300 else 3, "color": style.GRAY}, {"size": 10, "color": style.GRAY}),
            ("Router", list(self._routers),
             {"size": 11, "symbol": "square", "color": style.BLUE, "line": {"color": "white", "width": 1.5}},
             {"size": 12, "color": style.INK, "weight": 650, "shadow": "0 0 3px white, 0 0 3px white"}),
        ):  # fmt: skip
            about = (
                plain(
                    f"{'Routers at' if self._routers.get(s, ())[1:] else name} {self._names[s]}",
                    named(self._routers[s], 6)
                    if self._routers.get(s, [self._names[s]]) != [self._names[s]]
                    else "",
                    "No coordinates" * (s in unplaced),
                )
                for s in sites
            )
            yield self._trace(
                [self._at[site] for site in sites],
                name=name,
                mode="markers+text",
                marker=marker,
                text=[plain(self._label(site)) if site in labeled else "" for site in sites],
                textposition=[labeled.get(site, "top center") for site in sites],
                textfont=font,
                hovertext=list(about),
                **self._on_click(map(self._site_click, sites)),
            )

    def _land(self) -> list[dict[str, Any]]:
        left, bottom, right, top = self._bounds
        box = left - self._extent, bottom - self._extent, right + self._extent, top + self._extent
        line = {"color": "#cfd6de", "width": 1}
        return [
            self._trace(outlines(kind, box), mode="lines", line=line, fill="toself", fillcolor=color)
            for kind, color in (("countries", _LAND), ("lakes", _SEA))
        ]

    def figure(self) -> dict[str, Any]:
        left, bottom, right, top = self._bounds
        pad = 0 if self._closed_in else 0.07 * self._extent
        layout = {
            "xaxis": {"visible": False, "range": [left - pad, right + pad]},
            "yaxis": {"visible": False, "range": [bottom - pad, top + pad], "scaleanchor": "x"},
            "plot_bgcolor": _SEA if self._geographic else _LAND,
            "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
            "legend": {"orientation": "h", "y": 0, "yanchor": "top", "x": 0, "tracegroupgap": 0},
            "hoverlabel": {
                "bgcolor": "white",
                "bordercolor": style.LIGHT,
                "font": style.FONT,
                "align": "left",
            },
            "font": style.FONT,
            "dragmode": "pan",
            "hovermode": "closest",
            "uirevision": self._closed_in or "kept",
        }
        land = self._land() if self._geographic else []
        return {
            "data": [*land, *self._lines, self._handles(), *self._site_traces(), *self._marks],
            "layout": layout,
        }
