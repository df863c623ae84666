"""The loads on the links when some of them are lost. They do not depend on where the lightpaths run."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solver.engine.clock import Clock
from solver.engine.errors import InvalidProblemError, OptionError, OutOfTimeError, listing
from solver.engine.kernels import ecmp
from solver.engine.kernels.compiler import Bools, BoolTable, Floats, FloatTable
from solver.engine.kernels.graphs import graph_of
from solver.engine.problem import Problem
from solver.engine.records import Routing

#: Gb/s and utilizations are rounded to this many decimals, so that the order of a sum decides nothing.
DECIMALS = 6
#: Path costs that differ by less than this share of all the metrics together are equal.
_TIE = 1e-13
_CACHED_LOADS = 4096


@dataclass(frozen=True)
class LinkLoad:
    gbps_ab: float
    gbps_ba: float
    #: The larger direction over the link's `gbps`; None without that.
    utilization: float | None


@dataclass(frozen=True)
class Impact:
    """What some failures do to the traffic."""

    #: Between routers that are up, and have no path.
    lost_gbps: float
    #: From or to a router that has itself failed. No routing saves it, so it is not part of `lost_gbps`.
    gbps_at_failed_routers: float
    #: Of the fullest link; None if no link has a `gbps`.
    max_utilization: float | None
    #: The utilization of each link that is over 1, the fullest first.
    overloaded: dict[str, float]


@dataclass(frozen=True)
class Loads(Impact):
    #: Every link by id. One that is down carries nothing.
    links: dict[str, LinkLoad]


class Simulator:
    """Routes a problem's demands, times `growth`, by shortest paths with ECMP. Not for two threads at once.

    With a `routing`, the links that need a route and have none there are down throughout.

    >>> from solver.engine.records import Demand, Fiber, Link
    >>> links = [Link("L1", "A", "B", gbps=100), Link("L2", "A", "B", gbps=100)]
    >>> simulator = Simulator(Problem([Fiber("F1", "A", "B")], links, demands=[Demand("A", "B", 120)]))
    >>> simulator.loads().max_utilization, simulator.loads(["L1"]).overloaded
    (0.6, {'L2': 1.2})
    """

    def __init__(self, problem: Problem, routing: Routing | None = None, *, growth: float = 1.0) -> None:
        if not problem.demands:
            raise InvalidProblemError("The topology has no demands, so there is no traffic to simulate.")
        if not 0 < growth < math.inf:
            raise OptionError(f"The growth must be a factor above 0, not {growth:g}.", "growth")
        self.problem = problem
        self._router_number = number = {router: place for place, router in enumerate(problem.routers)}
        self._link_number = {link.id: place for place, link in enumerate(problem.links)}
        #: By link; infinite where it is not known.
        self.capacity: Floats = np.array([link.gbps or math.inf for link in problem.links], dtype=np.float64)
        self._wanted = np.zeros((len(number), len(number)))
        pairs = [number[d.target] for d in problem.demands], [number[d.source] for d in problem.demands]
        np.add.at(self._wanted, pairs, [demand.gbps * growth for demand in problem.demands])
        self.total_gbps = float(self._wanted.sum())
        if self.total_gbps > 1e100:
            raise InvalidProblemError("The demands are too large to add up. Check their unit and the growth.")
        self._igp = self._igp_of(routing)
        self._trees, self._detour = ecmp.new_trees(self._igp), ecmp.new_detour(self._igp)
        ecmp.route_all(self._igp, self._trees)
        self._lost_already = float(self._igp.wanted[np.isinf(self._trees.cost)].sum())
        self._cached = lru_cache(_CACHED_LOADS)(self._route_one)

    def _igp_of(self, routing: Routing | None) -> ecmp.Igp:
        problem, number = self.problem, self._router_number
        metric = np.array([link.metric for link in problem.links], dtype=np.float64)
        slack = _TIE * float(metric.sum())
        if tiny := [link.id for link in problem.links if link.metric <= 4 * slack]:
            raise InvalidProblemError(
                f"The metric of {problem.called('link', tiny)} is too small beside the others to tell paths apart."
            )
        ends = [(number[a], number[b]) for a, b in (link.routers for link in problem.links)]
        up = {link.id for link in (problem.links if routing is None else problem.working(routing))}
        goals = np.flatnonzero(self._wanted.any(axis=1))
        return ecmp.Igp(
            graph=graph_of(len(number), ends),
            ends=np.array(ends, dtype=np.int64),
            metric=metric,
            slack=slack,
            down=np.array([link.id not in up for link in problem.links]),
            goals=goals,
            wanted=self._wanted[goals],
        )

    def loads(self, lost_links: Collection[str] = (), failed_routers: Collection[str] = ()) -> Loads:
        """The loads without these links, and without these routers and their links."""
        load, impact = self._under(lost_links, failed_routers)
        return Loads(**vars(impact), links=self.link_loads(load))

    def impact(self, lost_links: Collection[str] = (), failed_routers: Collection[str] = ()) -> Impact:
        """Like `loads`, without the figures of each link."""
        return self._under(lost_links, failed_routers)[1]

    def _under(self, links: Collection[str], routers: Collection[str]) -> tuple[Floats, Impact]:
        for kind, keys, known in ("link", links, self._link_number), ("router", routers, self._router_number):
            if unknown := [key for key in keys if key not in known]:
                raise OptionError(f"The topology has no {kind} {listing(unknown, last='or')}.")
        at_failed = np.isin(self._igp.ends, [self._router_number[router] for router in routers])
        down = at_failed[:, 0] | at_failed[:, 1]
        down[[self._link_number[link] for link in links]] = True
        load, pathless = self._cached(down.tobytes())
        return load, self.impact_of(self.utilization(load), pathless, self.gbps_at(routers))

    def _route_one(self, down: bytes) -> tuple[Floats, float]:
        load, pathless = self.route(np.frombuffer(down, dtype=np.bool_).reshape(1, -1), Clock())
        return load[0], float(pathless[0])

    def route(self, lost: BoolTable, clock: Clock) -> tuple[FloatTable, Floats]:
        """For each row of lost links, the Gb/s on each arc of `ecmp.Igp`, and the Gb/s that has no path."""
        load, pathless = np.tile(self._trees.load, (len(lost), 1)), np.full(len(lost), self._lost_already)
        down = np.ascontiguousarray(lost | self._igp.down)
        if not ecmp.route_without(self._igp, self._trees, self._detour, down, load, pathless, clock.flag):
            raise OutOfTimeError("Time ran out before every failure was simulated. Raise the time limit.")
        return np.abs(load.round(DECIMALS)), pathless  # what was taken back can leave -0.0

    @property
    def rated(self) -> Bools:
        """Whether each link's capacity is known."""
        return np.isfinite(self.capacity)

    def gbps_at(self, routers: Collection[str]) -> float:
        """The traffic from or to any of these routers."""
        if not routers:
            return 0.0
        among = np.zeros(len(self._wanted), dtype=np.bool_)
        among[[self._router_number[router] for router in routers]] = True
        return float(self._wanted[among].sum() + self._wanted[:, among][~among].sum())

    def utilization(self, load: np.ndarray) -> np.ndarray:
        """By link, from loads by arc, row by row. It is 0 where the capacity is not known."""
        return np.asarray(heavier(load) / self.capacity).round(DECIMALS)

    def impact_of(self, utilization: Floats, pathless: float, at_failed: float) -> Impact:
        over = sorted(np.flatnonzero(utilization > 1).tolist(), key=lambda link: -utilization[link])
        return Impact(
            lost_gbps=float(lost_between_standing(pathless, at_failed)),
            gbps_at_failed_routers=round(at_failed, DECIMALS),
            max_utilization=float(utilization.max()) if self.rated.any() else None,
            overloaded={self.problem.links[link].id: float(utilization[link]) for link in over},
        )

    def link_loads(self, load: Floats) -> dict[str, LinkLoad]:
        rows = zip(
            self.problem.links, load.reshape(-1, 2).tolist(), self.utilization(load).tolist(), strict=True
        )
        return {link.id: LinkLoad(ab, ba, share if link.gbps else None) for link, (ab, ba), share in rows}


def heavier(load: np.ndarray) -> np.ndarray:
    """Each link's larger direction, from loads by arc."""
    return np.asarray(np.maximum(load[..., 0::2], load[..., 1::2]))


def lost_between_standing(pathless: float | np.ndarray, at_failed: float | np.ndarray) -> np.ndarray:
    """A failed router has no links, so all of its traffic is among that which has no path."""
    return np.asarray(np.abs(np.round(pathless - at_failed, DECIMALS)))
