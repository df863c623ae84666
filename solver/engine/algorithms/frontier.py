"""The best routing known for each number of moves, and the local search that improves on them.

Effort is counted in work and never in seconds, so that the same seed gives the same frontier.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable

from solver.engine.algorithms.scales import Costs, Point, Scales
from solver.engine.algorithms.workbench import Draft
from solver.engine.clock import Clock
from solver.engine.metrics.cuts import WORK_PER_SECOND

#: The work for the first moves, before anything slower is tried.
QUICK_WORK = WORK_PER_SECOND // 4
#: About what laying a link costs besides finding cuts: once, and for each fiber of the plant.
_WORK_A_RELAY, _WORK_A_FIBER = 4_000, 15
#: After this much work in one step, what a link could gain earlier is trusted to be no less now.
_WORK_A_STEP = WORK_PER_SECOND // 200
_SHEDDING_WORK = WORK_PER_SECOND // 2
_MOVES_TRIED = 2
_MOST_SWEEPS = 4
#: With more new lightpaths than this, a change is first followed up only among those near it.
_FEW_LINKS = 12


class Frontier:
    """Starts from `start`, and calls `changed` whenever it holds a better routing."""

    def __init__(
        self, bench: Scales, start: Point, clock: Clock, changed: Callable[[], None] = lambda: None
    ) -> None:
        self._bench, self._clock, self._changed = bench, clock, changed
        self._best = {start.moves: start}
        limits = bench.limits
        self.movable = [link for link in limits.routed if not limits.pinned[link]]
        self._homeless = [link for link in self.movable if not limits.home[link]]
        ends = [limits.problem.nodes_of(link) for link in limits.problem.links]
        at: dict[int, list[int]] = defaultdict(list)
        for link in self.movable:
            for node in ends[link]:
                at[node].append(link)
        #: For each end of each link, the links there that may move.
        self.beside = [[at[node] for node in pair] for pair in ends]
        #: For a routing, how much of the chance of an outage moving each link was last seen to remove.
        self._hopes: dict[Draft, dict[int, float]] = {}
        self._extended: set[Draft] = set()
        self._shortened: set[Draft] = set()
        self._relays = 0

    @property
    def work(self) -> int:
        fibers = len(self._bench.limits.length)
        return self._bench.work + self._relays * (_WORK_A_RELAY + _WORK_A_FIBER * fibers)

    def curve(self) -> list[Point]:
        """By rising moves, the routings that gain enough on the one before to be worth their extra moves."""
        points: list[Point] = []
        for _, point in sorted(self._best.items()):
            if points:
                last = points[-1]
                price = self._bench.least_gain * (point.moves - last.moves)
                if (-point.mclc, point.cost + price) >= last.rank:
                    continue
            points.append(point)
        return points

    @property
    def best(self) -> Point:
        return self.curve()[-1]

    def within(self, moves: int) -> Point | None:
        """The best routing of the curve that has no more than these moves."""
        return next((point for point in reversed(self.curve()) if point.moves <= moves), None)

    def fewest(self, mclc: int) -> Point:
        """The routing with the fewest moves that is known to reach this MCLC."""
        return next(point for point in self.curve() if point.mclc >= mclc)

    def offer(self, changed: Iterable[int] | None = None) -> Point:
        """Take in the routing on the bench, once it is rid of the moves and detours that buy nothing.

        With `changed`, it was rid of them until those links were laid anew.
        """
        point = self._bench.point(self._clock)
        try:
            for _ in range(_MOST_SWEEPS):
                before, point = point, self._polish(point, changed)
                if point is before:
                    break
                changed = None
        finally:  # when time runs out, it may be worth having as it is
            self._keep(point)
        return point

    def offer_for_mclc(self) -> None:
        """Take in the routing on the bench, less the moves that its MCLC does not need.

        That is far quicker than `offer` where cuts are large, and leaves the polishing for later.
        """
        bench = self._bench
        point = bench.point(self._clock)
        self._keep(point)
        until = bench.work + _SHEDDING_WORK
        for link in point.moved:
            if bench.work > until:
                break
            before = bench.draft()
            bench.lift(link)
            if not bench.lay_at_home(link) or (
                point.mclc and bench.cut(point.mclc - 1, self._clock) is not None
            ):
                bench.load(before)
        self._keep(bench.point(self._clock))

    def _keep(self, point: Point) -> None:
        known = self._best.get(point.moves)
        if known is None or point.rank < known.rank:
            self._best[point.moves] = point
            self._changed()

    def _polish(self, point: Point, changed: Iterable[int] | None) -> Point:
        bench, links = self._bench, self.fresh(point)
        if changed is not None and len(links) > _FEW_LINKS:
            near = self.near(point, changed)
            links = [link for link in links if link in near]
        for link in links:
            self.relay(link, point, bench.least_gain)
        after = bench.point(self._clock)
        if self._charged(after) < self._charged(point):
            return after
        bench.load(point.draft)
        return point

    def _charged(self, point: Point) -> tuple[int, float]:
        return -point.mclc, point.cost + self._bench.least_gain * point.moves

    def relay(self, link: int, like: Point, a_move: float, noise: float = 0.0) -> Costs:
        """As `Scales.relay`, and counted as work."""
        self._relays += 1
        return self._bench.relay(link, like, a_move, self._clock, noise)

    def fresh(self, point: Point) -> list[int]:
        """The links whose lightpaths are new."""
        return [*point.moved, *self._homeless]

    def near(self, point: Point, links: Iterable[int]) -> set[int]:
        """The links that share a router with one of these, or a fiber with its lightpath or that in service."""
        routes, home = point.draft.routes, self._bench.limits.home
        fibers = {fiber for link in links for fiber in (*routes[link], *home[link])}
        near = {other for link in links for end in self.beside[link] for other in end}
        return near | {link for link in self.movable if not fibers.isdisjoint(routes[link])}

    def explore(self, work: float = math.inf) -> None:
        """Try one move more and one fewer from each routing of the curve, until all are tried or `work` is."""
        until, upward = self.work + work, 0
        while self.work < until:
            curve, before = self.curve(), self.work
            low = next((point for point in curve if point.draft not in self._extended), None)
            high = next((point for point in reversed(curve) if point.draft not in self._shortened), None)
            # The two ends share the work, so that a run that is cut short has some of each.
            if low and (upward <= 0 or not high):
                self._extended.add(low.draft)
                self._extend(low)
                upward += self.work - before
            elif high:
                self._shortened.add(high.draft)
                self._shorten(high)
                upward -= self.work - before
            else:
                return

    def _extend(self, point: Point) -> None:
        bench = self._bench
        if point.moves >= bench.most_moves or point.mclc == 0:
            return
        bench.load(point.draft)
        hopes, until = dict(self._hopes.get(point.draft, {})), self.work + _WORK_A_STEP
        found: list[tuple[float, int, Draft]] = []
        staying = set(self.movable) - set(self.fresh(point))
        for link in sorted(staying, key=lambda link: (-hopes.get(link, math.inf), link)):
            if found and self.work > until and hopes.get(link, math.inf) <= max(found)[0]:
                break
            costs = self.relay(link, point, 0.0)
            hopes[link] = costs.before - costs.after
            if hopes[link] > 0:
                if hopes[link] > bench.least_gain * point.chance:
                    found.append((hopes[link], link, bench.draft()))
                bench.lift(link)
                bench.lay(link, point.draft)
        self._hopes[point.draft] = hopes
        for _, link, draft in sorted(found, reverse=True)[:_MOVES_TRIED]:
            bench.load(draft)
            self.follow(point, [link])

    def _shorten(self, point: Point) -> None:
        bench, losses, rough = self._bench, [], False
        bench.load(point.draft)
        for link in point.moved:
            costs = self.relay(link, point, 0.0)
            bench.lift(link)
            bench.lay(link, point.draft)
            if costs.at_home < math.inf:
                losses.append((costs.at_home - costs.before, link))
            rough |= costs.after < costs.before
        if rough:
            self.offer()
        for _, link in sorted(losses)[:_MOVES_TRIED]:
            bench.load(point.draft)
            bench.lift(link)
            bench.lay_at_home(link)
            self.follow(point, [link])

    def follow(self, origin: Point, changed: list[int]) -> None:
        """Offer the routing on the bench, which differs from `origin` in these links."""
        point = self.offer(changed)
        if point.mclc == origin.mclc and point.draft not in self._hopes:
            near, hopes = self.near(point, changed), self._hopes.get(origin.draft, {})
            self._hopes[point.draft] = {link: gain for link, gain in hopes.items() if link not in near}
