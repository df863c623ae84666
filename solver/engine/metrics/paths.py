"""The logical paths between two routers, searched by the risks that they run and never listed."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Set
from itertools import count, pairwise

import numpy as np

from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.mathopt import Linear, Program, Solution, total
from solver.engine.metrics.exposure import Exposure

#: Link numbers, from the pair's first router to its second.
Path = tuple[int, ...]

_PRICE_STEPS = 2**32


class Pair:
    """Two routers of a routing. Their own sites are no risks: the question is asked of two that stand."""

    def __init__(self, exposure: Exposure, source: int, sink: int) -> None:
        self.exposure, self.source, self.sink = exposure, source, sink
        own = (exposure.problem.node_risks[source], exposure.problem.node_risks[sink])
        #: The risks of each link.
        self.link_risks = [frozenset(np.flatnonzero(row).tolist()) - set(own) for row in exposure.drops.T]
        #: The risks that programs need a variable or a row for.
        self.principal = frozenset(exposure.principal_risks(ignoring=own).tolist())
        #: For each router, its links and the routers at their far ends.
        self.leaving: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for link, (a, b) in enumerate(exposure.topology.ends):
            self.leaving[a].append((link, b))
            self.leaving[b].append((link, a))

    def risks(self, path: Collection[int]) -> frozenset[int]:
        """L(p), the risks that drop the path."""
        return frozenset().union(*(self.link_risks[link] for link in path))

    def surviving(self, failed: Collection[int]) -> Path | None:
        """A path of fewest links that survives these failures."""
        return self._over([link for link, risks in enumerate(self.link_risks) if risks.isdisjoint(failed)])

    def cheapest(
        self, prices: Mapping[int, float], clock: Clock, labels: float = math.inf
    ) -> Iterator[tuple[float, Path]]:
        """The path whose risks cost least, each paid for once, with its cost; then some others, by cost.

        This is NP-hard. It is Dijkstra's search with several labels to a router: one is dropped when an
        earlier one ran only some of its shared risks, and paid no more for those of a single link. A
        limit on the `labels` of a router makes it quick, and no longer sure to find the cheapest.
        """
        is_shared = self.exposure.drops.sum(axis=1) > 1
        priced = [risks & prices.keys() for risks in self.link_risks]
        shared = [frozenset(risk for risk in risks if is_shared[risk]) for risks in priced]
        toll = [sum(prices[risk] for risk in risks if not is_shared[risk]) for risks in priced]
        settled: dict[int, list[tuple[frozenset[int], float]]] = defaultdict(list)
        order = count()
        queue: list[tuple[float, int, int, Path, frozenset[int], float]]
        queue = [(0.0, next(order), self.source, (), frozenset(), 0.0)]
        while queue:
            if clock.expired:
                raise OutOfTimeError("Time ran out in the search for a logical path.")
            cost, _, router, path, run, tolls = heapq.heappop(queue)
            if router == self.sink:
                yield cost, path
                continue
            before = settled[router]
            if len(before) >= labels or any(earlier <= run and paid <= tolls for earlier, paid in before):
                continue
            before.append((run, tolls))
            for link, onward in self.leaving[router]:
                more = toll[link] + sum(prices[risk] for risk in shared[link] - run)
                label = (*path, link), run | shared[link], tolls + toll[link]
                heapq.heappush(queue, (cost + more, next(order), onward, *label))

    def cheapest_by_program(self, prices: Mapping[int, float], clock: Clock) -> tuple[float, list[Path]]:
        """A bound on the cost of any path, and the cheapest one found, if any.

        Where many long paths cost nearly the same, this ends far sooner than the search by labels.
        """
        program = Program()
        flow, runs = self._path(program, prices.keys())
        program.minimize(total(math.floor(prices[risk] * _PRICE_STEPS) * runs[risk] for risk in runs))
        solution = program.solve(clock, linearize=False)
        return solution.bound / _PRICE_STEPS, [self._read(flow, solution)] if solution.found else []

    def sharing_at_most(self, most: int, paths: int, clock: Clock) -> list[Path] | None:
        """So many paths, with no risk on more than `most` of them; None if there provably are none."""
        program = Program()
        flows, runs = zip(*(self._path(program, self.principal) for _ in range(paths)), strict=True)
        for risk in sorted(self.principal):
            program.require(total(run[risk] for run in runs) <= most)
        # The paths are interchangeable, so they are put in the order of their first links.
        firsts = [
            total(rank * flow[link] for rank, (link, _) in enumerate(self.leaving[self.source]))
            for flow in flows
        ]
        for earlier, later in pairwise(firsts):
            program.require(earlier <= later)

        solution = program.solve(clock)
        if solution.status == "infeasible":
            return None
        if not solution.found:
            raise OutOfTimeError("Time ran out in the search for a set of logical paths.")
        return [self._read(flow, solution) for flow in flows]

    def _path(self, program: Program, risks: Set[int]) -> tuple[list[Linear], dict[int, Linear]]:
        """Add a path to the program: whether it takes each link, and whether it runs each of `risks`."""
        takes, runs = [], {risk: program.binary() for risk in sorted(risks)}
        outflow: dict[int, list[Linear]] = defaultdict(list)
        for link, (a, b) in enumerate(self.exposure.topology.ends):
            arcs = []
            for tail, head in ((a, b), (b, a)):
                if head != self.source and tail != self.sink:
                    arcs.append(arc := program.binary())
                    outflow[tail].append(arc)
                    outflow[head].append(-1 * arc)
            takes.append(total(arcs))
            for risk in sorted(self.link_risks[link] & risks):
                program.require(takes[link] <= runs[risk])
        for router, terms in outflow.items():
            program.require(total(terms).equals((router == self.source) - (router == self.sink)))

        return takes, runs

    def _read(self, takes: list[Linear], solution: Solution) -> Path:
        return self._over([link for link, taken in enumerate(takes) if solution[taken] > 0.5]) or ()

    def _over(self, links: Collection[int]) -> Path | None:
        usable = set(links)
        path_to: dict[int, Path] = {self.source: ()}
        queue = [self.source]
        for router in queue:
            for link, onward in self.leaving[router]:
                if link in usable and onward not in path_to:
                    path_to[onward] = (*path_to[router], link)
                    queue.append(onward)
        return path_to.get(self.sink)
