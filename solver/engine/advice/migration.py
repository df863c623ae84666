"""The states between two routings, and what holds in each.

A state is the set of moves that are done, as the bits of an integer.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solver.engine.audit import moved
from solver.engine.metrics.cuts import CutFinder, parts, web_of
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.traffic.simulator import Impact, Simulator


class Slot(NamedTuple):
    """What a lightpath takes up on a fiber: any one channel, or a particular wavelength."""

    fiber: str
    wavelength: int | None


class Migration:
    """The moves that turn `before` into `after`. A move takes one lightpath down, then sets it up anew."""

    def __init__(self, problem: Problem, before: Routing, after: Routing) -> None:
        self.problem, self.before, self.after = problem, before, after
        changed = {*moved(before, after), *(after.routes.keys() - before.routes.keys())}
        #: The link of each move.
        self.links = [link for link in problem.links if link.id in changed]
        #: The state in which every move is done.
        self.finished = (1 << len(self.links)) - 1
        self._bit = {link.id: 1 << move for move, link in enumerate(self.links)}
        routes = {*map(tuple, before.routes.values()), *map(tuple, after.routes.values())}
        self._risks = {route: problem.route_risks(route) for route in routes}
        # For each slot: how many lightpaths stay on it, and the moves that hold it before and after.
        self._stayers = Counter(
            slot for link in before.routes if link not in changed for slot in _slots(before, link)
        )
        self._old: dict[Slot, int] = defaultdict(int)
        self._new: dict[Slot, int] = defaultdict(int)
        for link, bit in self._bit.items():
            for holders, routing in ((self._old, before), (self._new, after)):
                for slot in _slots(routing, link):
                    holders[slot] |= bit
        self._needs = [
            [(slot, room) for slot in _slots(after, link.id) if (room := self._room(slot)) is not None]
            for link in self.links
        ]
        #: The moves that add or remove a link. Only these change which links the routers hang on.
        self._reshaping = sum(self._bit[link] for link in before.routes.keys() ^ after.routes.keys())
        self._splits: dict[tuple[int, int], bool] = {}
        self._overloads: dict[tuple[int, int], bool] = {}
        self._simulator = Simulator(problem) if problem.demands else None

    def _room(self, slot: Slot) -> int | None:
        """How many of the lightpaths that move fit on the slot at a time; None for any number."""
        fiber = self.problem.fibers[self.problem.fiber_number[slot.fiber]]
        if slot.wavelength is None:
            if fiber.channels is None:
                return None
            return fiber.channels - fiber.channels_in_use - self._stayers[slot]
        exists = fiber.channels is None or slot.wavelength <= fiber.channels
        return int(exists and slot.wavelength not in fiber.wavelengths_in_use) - self._stayers[slot]

    def pending(self, state: int) -> list[int]:
        return [move for move in range(len(self.links)) if not state >> move & 1]

    def routing(self, state: int, down: int | None = None) -> Routing:
        """The routes in this state, without that of the move `down`."""
        routes = {}
        for link in self.problem.links:
            source = self.after if state & self._bit.get(link.id, 0) else self.before
            if link.id in source.routes:
                routes[link.id] = tuple(source.routes[link.id])
        if down is not None:
            routes.pop(self.links[down].id, None)
        return Routing(routes)

    def finder(self, routing: Routing) -> CutFinder:
        """The cuts of one of the routings on the way."""
        problem, links = self.problem, self.problem.working(routing)
        risks = [
            self._risks[routing.routes[k.id]] if k.needs_route else problem.own_risks[k.id] for k in links
        ]
        return CutFinder.over(problem, web_of(problem, links, risks), merge=True)

    def taken(self, state: int, move: int) -> list[Slot]:
        """The slots that the move needs and that are not free in this state."""
        return [
            slot
            for slot, room in self._needs[move]
            if ((self._old[slot] & ~state | self._new[slot] & state) & ~(1 << move)).bit_count() >= room
        ]

    def splits(self, state: int, move: int) -> bool:
        """Whether routers that are joined in this state are apart while the move's lightpath is down."""
        key = state & self._reshaping, move
        if key not in self._splits:
            link = self.links[move]
            self._splits[key] = link.id in self.before.routes and not any(
                {*link.routers} <= {*part} for part in parts(self.problem, self.routing(state, move), ())
            )
        return self._splits[key]

    def traffic(self, state: int, move: int) -> tuple[Impact, tuple[str, ...]] | None:
        """The traffic while the move's lightpath is down, and the links that this overloads, or overloads more.

        A new lightpath is never down, so for that it is the traffic once it is up. None without demands.
        """
        if self._simulator is None:
            return None
        link, dark = self.links[move].id, set(self.problem.down(self.routing(state)))
        before, during = self._simulator.impact(dark), self._simulator.impact(dark ^ {link})
        return during, tuple(
            k for k, share in during.overloaded.items() if share > before.overloaded.get(k, 1)
        )

    def overloads(self, state: int, move: int) -> bool:
        key = state & self._reshaping, move
        if key not in self._overloads:
            self._overloads[key] = bool((found := self.traffic(state, move)) and found[1])
        return self._overloads[key]

    def always_at_risk(self) -> int:
        """The moves that split the network, overload it or find a slot taken, wherever they are in the order."""
        additions = sum(bit for link, bit in self._bit.items() if link not in self.before.routes)
        return sum(
            1 << move
            for move in range(len(self.links))
            if self.splits(additions, move)
            or not self._could_fit(self.finished, move)
            or (not self._reshaping and self.overloads(0, move))
        )

    def deadlocked(self) -> bool:
        """Whether some moves wait for one another's slots, even if all others have made way."""
        gone = 0
        while free := [move for move in self.pending(gone) if self._could_fit(gone, move)]:
            gone |= sum(1 << move for move in free)
        return gone != self.finished

    def _could_fit(self, gone: int, move: int) -> bool:
        """Whether the move fits once those in `gone` have given up what they can, and taken nothing."""
        return all(
            (self._old[slot] & (~gone | self._new[slot]) & ~(1 << move)).bit_count() < room
            for slot, room in self._needs[move]
        )


def _slots(routing: Routing, link: str) -> Iterator[Slot]:
    for fiber in routing.routes.get(link, ()):
        yield Slot(fiber, None)
        if link in routing.wavelengths:
            yield Slot(fiber, routing.wavelengths[link])
