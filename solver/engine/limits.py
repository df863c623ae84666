"""A problem's constraints as arrays, by link and fiber number."""

import math
from functools import cached_property

import numpy as np

from solver.engine.errors import OptionError, listing
from solver.engine.kernels.compiler import Bools, BoolTable, Floats, FloatTable, Ints
from solver.engine.libraries import nx
from solver.engine.problem import Problem

#: Sums of the same lengths in another order differ by less than this.
KM_TOLERANCE = 1e-6


class Limits:
    """What each lightpath may use.

    A length limit cannot be checked over a fiber that has no length. So a link with a limit never
    moves onto such a fiber, though its lightpath in service may stay on one.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        fibers, rules, number = problem.fibers, problem.constraints, problem.site_number
        self.fiber_ends = [(number[fiber.a], number[fiber.b]) for fiber in fibers]
        self.link_ends = [(number[link.a], number[link.b]) for link in problem.links]
        #: The links that need a lightpath. The others have an empty route, and are never moved.
        self.routed = [number for number, link in enumerate(problem.links) if link.needs_route]
        groups = [name for group in problem.risk_groups if group.id in rules.avoid for name in group.fibers]
        avoided = {*rules.avoid, *groups}
        #: Whether the fiber is free of planned works.
        self.usable: Bools = np.array([fiber.id not in avoided for fiber in fibers], dtype=np.bool_)
        #: How many of this topology's lightpaths the fiber has room for.
        self.free: Ints = np.array(
            [
                len(problem.links) if f.channels is None else max(f.channels - f.channels_in_use, 0)
                for f in fibers
            ],
            dtype=np.int64,
        )
        known = [fiber.km for fiber in fibers if fiber.km is not None]
        typical = (sum(known) / len(known) if known else 0) or 1.0
        #: The length by which routings are ranked: a fiber without one counts as the average.
        self.length: Floats = np.array([typical if f.km is None else f.km for f in fibers], dtype=np.float64)
        #: The length that limits are held against: infinite where it is not known.
        self.km: Floats = np.array([math.inf if f.km is None else f.km for f in fibers], dtype=np.float64)
        #: Each link's lightpath in service as fiber numbers; empty when it has none.
        self.home = [
            tuple(problem.fiber_number[name] for name in problem.in_service.routes.get(link.id, ()))
            for link in problem.links
        ]
        self.pinned = [
            (link.pinned and bool(home)) or not link.needs_route
            for link, home in zip(problem.links, self.home, strict=True)
        ]
        #: No link that is `capped`, by a `max_km`, may use a fiber whose length is `guessed`.
        self.capped: Bools = np.array([link.max_km is not None for link in problem.links], dtype=np.bool_)
        self.guessed: Bools = np.array([fiber.planned for fiber in fibers], dtype=np.bool_)
        #: The longest that each lightpath may be, by `max_km` and by `max_stretch`.
        self.reach: Floats = np.array(
            [k.max_km if k.max_km is not None and k.needs_route else math.inf for k in problem.links], float
        )
        if rules.max_stretch is not None:
            self._limit_stretch(rules.max_stretch)

    def _limit_stretch(self, stretch: float) -> None:
        if unmeasured := [fiber.id for fiber in self.problem.fibers if fiber.km is None]:
            if len(unmeasured) < len(self.km) or np.isfinite(self.reach).any():
                raise OptionError(
                    f"Max stretch needs the length of every fiber, and there is none for {listing(unmeasured)}."
                )
            self.km = self.length  # a plant without any lengths is measured in fibers
        shortest = self.distances(self.km, np.ones_like(self.usable))
        self.reach = np.minimum(self.reach, [stretch * shortest[a, b] for a, b in self.link_ends])

    def distances(self, lengths: Floats, among: Bools) -> FloatTable:
        """From each router's site to each site, over the fibers marked in `among`."""
        plant: nx.MultiGraph[int] = nx.MultiGraph()
        plant.add_nodes_from(range(len(self.problem.sites)))
        for fiber in np.flatnonzero(among & np.isfinite(lengths)):
            plant.add_edge(*self.fiber_ends[fiber], weight=float(lengths[fiber]))
        table = np.full((len(self.problem.router_sites), len(plant)), math.inf)
        for site, row in enumerate(table):
            reached = nx.single_source_dijkstra_path_length(plant, site)
            row[list(reached)] = list(reached.values())
        return table

    @cached_property
    def to_go(self) -> FloatTable:
        """The km from each router's site to each site over fibers with room; 0 when no link has a limit."""
        if np.isfinite(self.reach).any():
            return self.distances(self.km, self.usable & (self.free > 0))
        return np.zeros((len(self.problem.router_sites), len(self.problem.sites)))

    def too_long(self, link: int, route: tuple[int, ...]) -> bool:
        """Whether the route's known length passes the link's limit."""
        known = sum(self.km[fiber] for fiber in route if self.km[fiber] < math.inf)
        return bool(known > self.reach[link] + KM_TOLERANCE)

    @cached_property
    def may_stay(self) -> list[bool]:
        """Whether each link has a lightpath in service that keeps its own limits."""
        return [
            bool(home) and all(self.usable[fiber] for fiber in home) and not self.too_long(link, home)
            for link, home in enumerate(self.home)
        ]

    @cached_property
    def allowed(self) -> BoolTable:
        """Whether a link, by row, can be moved onto a fiber, by column. See also `may_stay`."""
        table = np.tile(self.usable & (self.free > 0), (len(self.link_ends), 1))
        near, far = np.array(self.fiber_ends, dtype=np.int64).reshape(-1, 2).T
        for link in np.flatnonzero(np.isfinite(self.reach)):
            a, b = (self.to_go[end] for end in self.link_ends[link])
            through = self.km + np.minimum(a[near] + b[far], a[far] + b[near])
            table[link] &= through <= self.reach[link] + KM_TOLERANCE
        table[np.ix_(self.capped, self.guessed)] = False
        table[self.pinned] = False
        return table

    @cached_property
    def wavelengths(self) -> int:
        """How many wavelengths, from 1 up, are worth considering; 0 without continuity."""
        problem = self.problem
        if not problem.constraints.continuity:
            return 0
        taken = {
            *problem.in_service.wavelengths.values(),
            *(w for f in problem.fibers for w in f.wavelengths_in_use),
        }
        enough = max([len(taken) + len(problem.links), *problem.in_service.wavelengths.values()])
        return min(
            enough, max((enough if f.channels is None else f.channels for f in problem.fibers), default=0)
        )
