"""The typed face of the search kernels: one routing in arrays, and what can be done to it."""

import random
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

import numpy as np

from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.kernels import anneal, board, repair
from solver.engine.kernels.branching import ABANDONED, BUDGET, WORK, new_walk
from solver.engine.kernels.compiler import Floats, Ints, int_table, ints
from solver.engine.kernels.cuts import SETS, count_cuts, find_cuts
from solver.engine.kernels.graphs import Lists, graph_of, pack
from solver.engine.limits import KM_TOLERANCE, Limits
from solver.engine.metrics.cuts import UNLIMITED, layer_of, web_of
from solver.engine.records import Routing


@dataclass(frozen=True)
class Draft:
    """A routing by link and fiber numbers. Wavelengths are 0 without continuity."""

    routes: tuple[tuple[int, ...], ...]
    wavelengths: tuple[int, ...]

    def named(self, limits: Limits) -> Routing:
        problem = limits.problem
        routes, wavelengths = {}, {}
        for link, route, home, wavelength in zip(
            problem.links, self.routes, limits.home, self.wavelengths, strict=True
        ):
            if not link.needs_route:
                continue
            routes[link.id] = tuple(problem.fibers[fiber].id for fiber in route)
            # A lightpath that stays keeps its wavelength, whether or not the run assigns them.
            if wavelength := wavelength or (route == home and problem.in_service.wavelengths.get(link.id, 0)):
                wavelengths[link.id] = wavelength
        return Routing(routes, wavelengths)


@dataclass(frozen=True)
class Conflict:
    """Unless one of `links` avoids all of `risks`, those failures disconnect the routers."""

    risks: tuple[int, ...]
    links: tuple[int, ...]


@dataclass(frozen=True)
class Schedule:
    """One pass of annealing: at each of `heats`, up to `steps` steps or that much `work`."""

    mclc: int
    #: What a cut costs, from size `mclc` up.
    worth: list[float]
    heats: list[float]
    steps: int
    work: int
    work_a_yield: int
    #: About how much one lightpath adds to the cost.
    a_link: float
    #: Whether each step is scored by a full count.
    recount: bool


def _ground_of(limits: Limits) -> board.Ground:
    problem, rules = limits.problem, limits.problem.constraints
    tuned = problem.in_service.wavelengths if rules.continuity else {}
    return board.Ground(
        plant=graph_of(len(problem.sites), limits.fiber_ends),
        risks_of=pack(problem.fiber_risks),
        length=limits.length,
        km=limits.km,
        free=limits.free * limits.usable,
        ends=np.array(limits.link_ends, dtype=np.int64),
        nodes=np.array([problem.nodes_of(link) for link in problem.links], dtype=np.int64),
        own_risks=pack(list(problem.own_risks.values())),
        reach=limits.reach + KM_TOLERANCE / 2,
        to_go=limits.to_go,
        capped=limits.capped,
        guessed=limits.guessed,
        home=pack(limits.home),
        home_wavelength=np.array([tuned.get(link.id, board.UNLIT) for link in problem.links], dtype=np.int64),
        may_stay=np.array(limits.may_stay, dtype=np.bool_),
        pinned=np.array(limits.pinned, dtype=np.bool_),
        most_moves=UNLIMITED if rules.max_changes is None else min(rules.max_changes, UNLIMITED),
    )


def _empty_board(limits: Limits, seed: int) -> board.Board:
    problem = limits.problem
    links, sites, fibers, risks = map(len, (problem.links, problem.sites, problem.fibers, problem.risks))
    lit = np.zeros((fibers, limits.wavelengths + 1 if problem.constraints.continuity else 0), dtype=np.bool_)
    for row, fiber in zip(lit, problem.fibers, strict=True) if lit.size else ():
        row[[wavelength for wavelength in fiber.wavelengths_in_use if wavelength < len(row)]] = True
        if fiber.channels is not None:
            row[fiber.channels + 1 :] = True
    state = ints(3)
    state[board.RANDOM] = seed
    return board.Board(
        state=state,
        route=int_table(links, sites),
        hops=ints(links),
        wavelength=ints(links),
        moved=np.zeros(links, dtype=np.bool_),
        load=ints(fibers),
        lit=lit,
        price=np.zeros(risks),
        mark=ints(risks),
        path=ints(sites),
        cost_to=np.zeros(sites),
        km_to=np.zeros(sites),
        before=ints(sites),
        via=ints(sites),
        heap_cost=np.zeros(2 * fibers + 2),
        heap_site=ints(2 * fibers + 2),
    )


def _draft(route: np.ndarray, hops: np.ndarray, wavelength: np.ndarray) -> Draft:
    routes = tuple(tuple(row[:count].tolist()) for row, count in zip(route, hops.tolist(), strict=True))
    return Draft(routes, tuple(wavelength.tolist()))


class Workbench:
    """One thread's room to work on a routing, looking at cuts of up to `deepest` failures."""

    def __init__(self, limits: Limits, deepest: int, seed: str) -> None:
        problem = limits.problem
        self.limits = limits
        self.random = random.Random(seed)
        self._links = range(len(problem.links))
        self._ground = _ground_of(limits)
        self._board = _empty_board(limits, self.random.getrandbits(62))
        layer = layer_of(web_of(problem, problem.links, [()] * len(problem.links)), range(len(problem.risks)))
        room = len(problem.links) * len(problem.risks)
        self._layer = layer._replace(
            risks_of=Lists(layer.risks_of.start, np.empty(room, dtype=np.int64)),
            links_of=Lists(layer.links_of.start, np.empty(room, dtype=np.int64)),
        )
        self._walk = new_walk(layer, deepest)
        self._pool = repair.new_pool(len(problem.links), len(problem.nodes), len(problem.sites), deepest)
        self._a_fiber = float(limits.length.mean() if problem.fibers else 0) or 1.0

    @property
    def work(self) -> int:
        """All the work done so far on finding cuts."""
        return int(self._walk.state[WORK])

    @property
    def load_by_fiber(self) -> Ints:
        return self._board.load

    @property
    def moves(self) -> int:
        return int(self._board.state[board.MOVES])

    @property
    def most_moves(self) -> int:
        return self._ground.most_moves

    def moving_at_most(self, moves: int) -> AbstractContextManager[None]:
        """Inside the block, a tighter limit on changes holds."""
        return self._on(self._ground._replace(most_moves=min(moves, self.most_moves)))

    def moving_only(self, links: Collection[int]) -> AbstractContextManager[None]:
        """Inside the block, other links stay as they lie. The caller sees to the limit on changes."""
        pinned = self._ground.pinned | np.isin(self._links, list(links), invert=True)
        return self._on(self._ground._replace(pinned=pinned, most_moves=UNLIMITED))

    @contextmanager
    def _on(self, ground: board.Ground) -> Iterator[None]:
        usual, self._ground = self._ground, ground
        try:
            yield
        finally:
            self._ground = usual

    def draft(self) -> Draft:
        return _draft(self._board.route, self._board.hops, self._board.wavelength)

    def clear(self) -> None:
        for link in np.flatnonzero(self._board.hops).tolist():
            self.lift(link)

    def load(self, draft: Draft) -> None:
        now = self.draft()
        changed = [
            link
            for link in self._links
            if (now.routes[link], now.wavelengths[link]) != (draft.routes[link], draft.wavelengths[link])
        ]
        for link in changed:
            self.lift(link)
        for link in changed:
            self.lay(link, draft)

    def lift(self, link: int) -> None:
        board.lift(self._board, link)

    def lay(self, link: int, draft: Draft) -> None:
        route = np.array(draft.routes[link], dtype=np.int64)
        board.lay(self._ground, self._board, link, route, draft.wavelengths[link])

    def try_lay(self, link: int, fibers: tuple[int, ...]) -> bool:
        """Put a lifted link on a route that keeps its own limits, if there is room and a wavelength."""
        route = np.array(fibers, dtype=np.int64)
        wavelength = board.wavelength_for(self._ground, self._board, link, route)
        if wavelength != board.NO_ROOM:
            board.lay(self._ground, self._board, link, route, wavelength)
        return wavelength != board.NO_ROOM

    def charge(self, prices: Floats) -> None:
        """From now on, "shortest" goes by these prices of the fibers and not by their lengths."""
        self._ground = self._ground._replace(length=prices)

    def lay_at_home(self, link: int) -> bool:
        return board.lay_at_home(self._ground, self._board, link)

    def lay_shortest(self, link: int, noise: float = 0.0) -> bool:
        return board.lay_shortest(self._ground, self._board, link, noise)

    def _prepare(self, work: int) -> None:
        board.weave(self._ground, self._board, self._layer)
        self._walk.state[BUDGET] = self.work + work

    def cut(self, size: int, clock: Clock, work: int = UNLIMITED) -> tuple[int, ...] | None:
        """A cut of at most `size` failures, or None. Raises OutOfTimeError if it cannot tell."""
        self._prepare(work)
        found = int_table(1, size + 1)
        count = find_cuts(self._layer, self._walk, size, 1, found, clock.flag)
        if count == ABANDONED:
            raise OutOfTimeError("Time ran out while looking for cuts.")
        return tuple(risk for risk in found[0].tolist() if risk >= 0) if count else None

    def count(self, size: int, clock: Clock, work: int) -> int | None:
        """How many sets of `size` failures disconnect, or None if that takes too long."""
        self._prepare(work)
        totals, copies = np.zeros(3), np.ones(len(self._board.price))
        complete = count_cuts(self._layer, self._walk, size, copies, int_table(0, size), totals, clock.flag)
        return int(totals[SETS]) if complete else None

    def climb(self, target: int, steps: int, clock: Clock) -> bool:
        """Try for an MCLC of at least `target`. The conflicts met are kept for later climbs."""
        for link in self._links if self._pool.state[repair.CONFLICTS] else ():
            repair.recount(self._ground, self._board, self._pool, link)
        self._prepare(UNLIMITED)
        tools = self._ground, self._board, self._pool, self._layer, self._walk
        # Short paths have fewer ways to fail, so an average fiber costs as much as a few new conflicts.
        return repair.climb(*tools, target, steps, 2 / self._a_fiber, clock.flag)

    def forget_conflicts(self) -> None:
        """Needed before a climb to a lower target, which the larger conflicts do not concern."""
        self._pool.state[:] = 0
        self._pool.first_entry[:] = -1

    def heaviest_conflicts(self, most: int) -> list[Conflict]:
        weights = self._pool.weight[: self._pool.state[repair.CONFLICTS]]
        return [self._conflict(self._pool, number) for number in np.argsort(-weights, kind="stable")[:most]]

    def conflicts(self, size: int, most: int, clock: Clock) -> list[Conflict]:
        """Up to `most` conflicts of at most `size` failures that this routing violates; none if it has none."""
        self._prepare(UNLIMITED)
        found, routers = int_table(most, size + 1), len(self._layer.order)
        each = most if size == 1 else max(2, most // routers)
        count = find_cuts(self._layer, self._walk, size, each, found, clock.flag)
        if count == ABANDONED:
            raise OutOfTimeError("Time ran out while looking for cuts.")
        scratch = repair.new_pool(len(self._links), routers, 0, size + 1)
        for cut in found[:count]:
            repair.add_conflict(self._ground, scratch, self._layer, self._walk, cut)
        return [self._conflict(scratch, number) for number in range(scratch.state[repair.CONFLICTS])]

    @staticmethod
    def _conflict(pool: repair.Pool, number: int) -> Conflict:
        risks = sorted(risk for risk in pool.risks[number].tolist() if risk >= 0)
        return Conflict(tuple(risks), tuple(pool.link[pool.start[number] : pool.start[number + 1]].tolist()))

    def anneal(self, schedule: Schedule, clock: Clock) -> Iterator[Draft]:
        """Work through the schedule, and now and then yield the best routing met, by an estimate."""
        worth = np.array([np.inf] * schedule.mclc + schedule.worth)
        run = anneal.new_annealing(self._board, worth, schedule.mclc, schedule.recount)
        tools, per_km = (
            (self._ground, self._board, self._layer, self._walk, run),
            schedule.a_link / self._a_fiber,
        )
        unseen, last_yield = False, self.work
        for heat in schedule.heats:
            steps, until = schedule.steps, self.work + schedule.work
            while steps and self.work < until and not clock.expired:
                self._prepare(UNLIMITED)
                work = min(schedule.work_a_yield, until - self.work)
                done, improved = anneal.anneal(*tools, steps, work, heat, per_km, clock.flag)
                steps, unseen = steps - done, unseen or improved
                if unseen and self.work - last_yield >= schedule.work_a_yield:
                    unseen, last_yield = False, self.work
                    yield _draft(run.best_route, run.best_hops, run.best_wavelength)
        if unseen:
            yield _draft(run.best_route, run.best_hops, run.best_wavelength)
