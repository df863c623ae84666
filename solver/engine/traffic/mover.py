"""A workbench that knows which links each risk takes, and moves lightpaths by what that does to the traffic."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from solver.engine.algorithms.workbench import Draft, Workbench
from solver.engine.clock import Clock
from solver.engine.kernels import board, priced
from solver.engine.kernels.branching import BUDGET
from solver.engine.kernels.compiler import Floats
from solver.engine.kernels.tolls import new_tolls
from solver.engine.limits import Limits
from solver.engine.metrics.cuts import UNLIMITED
from solver.engine.traffic.aims import Aim, Effects

#: A route by fiber numbers, and its wavelength.
Lightpath = tuple[tuple[int, ...], int]
_MOST_LIFTED = 4
#: A simulation takes about the links times the routers. This much is as cheap as another search for a path.
_CHEAP_SIMULATING = 100_000
#: How often a path is sought before its unpriced risks are left to the judgment of the whole step.
_TRIES = 6


@dataclass(frozen=True)
class Prices:
    """What a lightpath pays besides its tolls in cuts."""

    #: By row of the effects. A risk's price is what the lightpath would add to it.
    strain: Callable[[Effects], Floats]
    a_fiber: float
    a_move: float
    noise: float


class Mover(Workbench):
    """Use `take` and `place` for `load` and `lay`, which do not keep track of the riders."""

    def __init__(self, limits: Limits, bound: int, aim: Aim, seed: str) -> None:
        super().__init__(limits, bound + 1, seed)
        problem, self.aim = limits.problem, aim
        self.movable = [link for link in limits.routed if not limits.pinned[link]]
        self.lightpaths: list[Lightpath] = [((), 0)] * len(problem.links)
        self._own = [list(problem.own_risks[link.id]) for link in problem.links]
        #: For each row of the effects, its links as the bits of a number.
        self._riders = [0] * (len(problem.risks) + 1)
        self._runs: list[set[int]] = [set() for _ in problem.links]
        for link, risks in enumerate(self._own):
            for risk in risks:
                self._riders[risk] |= 1 << link
        self._fibers_at: list[list[int]] = [[] for _ in problem.sites]
        for fiber, ends in enumerate(limits.fiber_ends):
            for site in ends:
                self._fibers_at[site].append(fiber)
        self._cheap_sets = _CHEAP_SIMULATING // (len(problem.links) * len(problem.routers))
        self.protect(1)

    def protect(self, mclc: int, worth: Sequence[float] = ()) -> None:
        """From now on no move lowers MCLC below this. Cuts of that size and up cost their `worth`."""
        self._tolls = new_tolls(np.array([np.inf] * mclc + [*worth] or [0.0]), mclc, len(self._board.price))

    @property
    def moved(self) -> list[int]:
        return list(np.flatnonzero(self._board.moved).tolist())

    def length_of(self, lightpaths: Iterable[Lightpath]) -> float:
        return float(self.limits.length[[fiber for route, _ in lightpaths for fiber in route]].sum())

    def effects(self, clock: Clock) -> Effects:
        return self.aim.effects(self._riders, clock)

    def take(self, draft: Draft) -> None:
        self.place(dict(enumerate(zip(draft.routes, draft.wavelengths, strict=True))))

    def place(self, lightpaths: dict[int, Lightpath]) -> None:
        self._lift_all(lightpaths)
        for link, lightpath in lightpaths.items():
            self._put(link, lightpath)

    def _put(self, link: int, lightpath: Lightpath) -> None:
        board.lay(self._ground, self._board, link, np.array(lightpath[0], dtype=np.int64), lightpath[1])
        self._note(link)

    def _lift_all(self, links: Iterable[int]) -> None:
        for link in links:
            self.lift(link)
            for risk in self._runs[link]:
                self._riders[risk] ^= 1 << link
            self._runs[link] = set()

    def _note(self, link: int) -> None:
        route, risks_of = (
            self._board.route[link, : self._board.hops[link]].tolist(),
            self.limits.problem.fiber_risks,
        )
        self.lightpaths[link] = tuple(route), int(self._board.wavelength[link])
        self._runs[link] = {risk for fiber in route for risk in risks_of[fiber]}.difference(self._own[link])
        for risk in self._runs[link]:
            self._riders[risk] |= 1 << link

    def send_home(self, link: int) -> bool:
        """Put a link back on its lightpath in service if the limits allow, whatever that does to MCLC."""
        old = self.lightpaths[link]
        self._lift_all([link])
        if self.lay_at_home(link):
            self._note(link)
        else:
            self._put(link, old)
        return self.lightpaths[link] != old

    def move(self, links: list[int], prices: Prices, clock: Clock) -> float | None:
        """Lift these links and lay them in turn, and return their tolls. None if that left all as it was."""
        old, tolls = {link: self.lightpaths[link] for link in links}, 0.0
        self._lift_all(links)
        self._walk.state[BUDGET] = UNLIMITED
        for link in links:
            tolls += self._lay(link, prices, len(links) > 1, clock)
            if tolls == math.inf:
                self.place(old)
                return None
        return tolls if any(self.lightpaths[link] != old[link] for link in links) else None

    def _lay(self, link: int, prices: Prices, in_company: bool, clock: Clock) -> float:
        """Lay a lifted link cheaply and return its toll, which is infinite if it stays lifted.

        Most risks are far from any path that it would take. So where simulating is dear, a risk is taken
        to be free until a path runs it, and that path is then priced and sought again.
        """
        aim, without = self.aim, list(self._riders)
        joined, strain = [riders | 1 << link for riders in without], prices.strain(self.effects(clock))
        unknown = set(aim.unknown(joined))
        # Now and then a link goes home at any price, since it is blind to those still to be laid.
        a_move = 1e300 if in_company and self.random.random() < 0.1 else prices.a_move
        tools = self._ground, self._board, self._layer, self._walk, self._tolls
        for left in reversed(range(_TRIES)):
            if len({joined[risk] for risk in unknown}) <= self._cheap_sets:
                unknown = set()
            guess = list(joined)
            for risk in unknown:
                guess[risk] = without[risk]
            added = np.maximum(prices.strain(aim.effects(guess, clock)) - strain, 0)[:-1]
            added[self._own[link]] = 0
            per_km = prices.a_fiber / self._a_fiber
            toll = priced.lay_priced(*tools, link, added, per_km, a_move, prices.noise, clock.flag)
            if toll == math.inf:
                break
            self._note(link)
            if not (left and (met := {joined[risk] for risk in unknown & self._runs[link]})):
                break
            unknown = {risk for risk in unknown if joined[risk] not in met}
            self._lift_all([link])
        return toll

    def place_for_tolls(self, lightpaths: dict[int, Lightpath], clock: Clock) -> float:
        """Like `place`, and return the tolls as `move` sums them. They are infinite if MCLC is not kept."""
        self._lift_all(lightpaths)
        self._walk.state[BUDGET], tolls = UNLIMITED, 0.0
        for link, lightpath in lightpaths.items():
            tools = self._ground, self._board, self._layer, self._walk, self._tolls
            tolls += priced.path_toll(*tools, link, np.array(lightpath[0], dtype=np.int64), clock.flag)
            self._put(link, lightpath)
        return tolls

    def riders_of(self, risk: int) -> list[int]:
        """The links that could move off a risk."""
        return [link for link in self.movable if risk in self._runs[link]]

    def around(self, link: int) -> list[int]:
        """The link and a few that may be in its way, on a fiber at its ends or beside its path, in random order."""
        rng, links = self.random, [link]
        for _ in range(rng.randrange(_MOST_LIFTED)):
            anchor = rng.choice(links)
            beside = self.limits.fiber_ends[rng.choice(self.lightpaths[anchor][0])]
            site = rng.choice(self.limits.link_ends[anchor] if rng.random() < 0.5 else beside)
            links += (
                [rng.choice(riders)] if (riders := self.riders_of(rng.choice(self._fibers_at[site]))) else []
            )
        rng.shuffle(links)
        if self.moves >= self.most_moves > 0:  # only one that goes home makes room for another move
            links.insert(0, rng.choice(self.moved))
        return list(dict.fromkeys(links))
