"""New links and fibers: how long they would be, and the problem once they are built."""

import math
import statistics
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from types import MappingProxyType
from typing import Literal

from solver.engine.advice.phrases import did_you_mean
from solver.engine.errors import OptionError
from solver.engine.libraries import nx
from solver.engine.problem import Problem
from solver.engine.records import Fiber, Link

#: The latitude and longitude, in degrees, of the sites that have them.
Coordinates = Mapping[str, tuple[float, float]]
NO_COORDINATES: Coordinates = MappingProxyType({})

_EARTH_DIAMETER_KM = 12_742.0


@dataclass(frozen=True)
class Addition:
    """A logical link between two routers, or a fiber in a trench of its own between two sites.

    An end of a link can also be a site: it is then the one router there, or else a new one.
    """

    add: Literal["link", "fiber"]
    a: str
    b: str


class Surveyor:
    """Estimates the lengths of additions to a plant."""

    def __init__(self, problem: Problem, coordinates: Coordinates) -> None:
        self._coordinates, self._site_of = coordinates, problem.site_of
        self._measured = [(f.a, f.b, f.km) for f in problem.fibers if f.km is not None]
        self._plant: nx.MultiGraph[str] = nx.MultiGraph()
        self._plant.add_nodes_from(problem.sites)
        self._plant.add_weighted_edges_from(self._measured)
        self._distances: dict[str, dict[str, float]] = {}

    def km(self, addition: Addition) -> float | None:
        """A link follows the plant's shortest path. A fiber crosses the land, winding as the plant's do.

        Each falls back on the other's estimate; None means that there is neither.
        """
        a, b = addition.a, addition.b
        if addition.add == "link":
            a, b = self._site_of.get(a, a), self._site_of.get(b, b)
        follows_plant = addition.add == "link" or self._plant.has_edge(a, b)
        ways = (self._along_plant, self._overland) if follows_plant else (self._overland, self._along_plant)
        return next((round(km, 1) for way in ways if (km := way(a, b)) is not None), None)

    def _along_plant(self, a: str, b: str) -> float | None:
        if a not in self._distances:
            self._distances[a] = nx.single_source_dijkstra_path_length(self._plant, a)
        return self._distances[a].get(b)

    def _overland(self, a: str, b: str) -> float | None:
        straight = self._straight(a, b)
        return None if straight is None else straight * self._winding

    @cached_property
    def _winding(self) -> float:
        """How much longer than the great circle a typical fiber of this plant is."""
        ratios = [km / straight for a, b, km in self._measured if (straight := self._straight(a, b))]
        return max(statistics.median(ratios or [1.0]), 1.0)

    def _straight(self, a: str, b: str) -> float | None:
        if a not in self._coordinates or b not in self._coordinates:
            return None
        chord = math.dist(_on_unit_sphere(*self._coordinates[a]), _on_unit_sphere(*self._coordinates[b]))
        return _EARTH_DIAMETER_KM * math.asin(min(chord / 2, 1.0))


def _on_unit_sphere(lat: float, lon: float) -> tuple[float, float, float]:
    lat, lon = math.radians(lat), math.radians(lon)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def with_additions(
    problem: Problem, additions: Sequence[Addition], coordinates: Coordinates = NO_COORDINATES
) -> Problem:
    """The problem with these built, after its own links and fibers. New fibers get an estimated length.

    >>> from solver.engine import Fiber, Link, Problem
    >>> problem = Problem([Fiber("F1", "A", "B", km=80)], [Link("L1", "A", "B")])
    >>> fiber = with_additions(problem, [Addition("fiber", "A", "B")]).fibers[-1]
    >>> fiber.id, fiber.km
    ('new-fiber-1', 80)
    """
    return build(problem, [_checked(problem, each) for each in additions], Surveyor(problem, coordinates))


def build(problem: Problem, additions: Sequence[Addition], surveyor: Surveyor) -> Problem:
    """Build additions that are known to be sound."""
    # Stretch is counted in fibers on a plant without lengths, which a single length would rule out.
    measured = problem.constraints.max_stretch is None or any(f.km is not None for f in problem.fibers)
    fibers, links = list(problem.fibers), list(problem.links)
    for addition in additions:
        if addition.add == "link":
            (a, a_router), (b, b_router) = (_end(problem, end) for end in (addition.a, addition.b))
            name = _fresh_id("link", {link.id for link in links})
            links.append(Link(name, a, b, a_router=a_router, b_router=b_router))
        else:
            name = _fresh_id("fiber", {*problem.risks, *problem.sites, *(fiber.id for fiber in fibers)})
            km = surveyor.km(addition) if measured else None
            fibers.append(Fiber(name, addition.a, addition.b, km, planned=True))
    return replace(problem, fibers=fibers, links=links)


def _end(problem: Problem, router: str) -> tuple[str, str]:
    site = problem.site_of.get(router, router)
    return site, "" if router == site else router


def _fresh_id(kind: str, taken: Collection[str]) -> str:
    return next(name for number in count(1) if (name := f"new-{kind}-{number}") not in taken)


def _checked(problem: Problem, addition: Addition) -> Addition:
    """The addition with routers at the ends of a link, and sites at those of a fiber."""
    if addition.add not in ("link", "fiber"):
        raise OptionError(f'What can be added is a "link" or a "fiber", not "{addition.add}".')
    a, b = (_meant(problem, addition.add, end) for end in (addition.a, addition.b))
    if a == b:
        raise OptionError(f"Cannot add a {addition.add} with both ends at {problem.name_of('site', a)}.")
    return Addition(addition.add, a, b)


def _meant(problem: Problem, kind: str, end: str) -> str:
    if kind == "link" and end in problem.site_of:
        return end
    if (site := end if end in problem.site_number else problem.site_of.get(end)) is None:
        hint = did_you_mean(end, [*problem.sites, *problem.routers])
        raise OptionError(f'Cannot add a {kind} at "{end}": no fiber of the plant reaches such a site.{hint}')
    routers = [router for router in problem.routers if kind == "link" and problem.site_of[router] == site]
    if routers[1:]:
        raise OptionError(
            f"Cannot add a link at {problem.name_of('site', site)} without saying which router: "
            f"{problem.called('router', routers, last='or')}."
        )
    return routers[0] if routers else site
