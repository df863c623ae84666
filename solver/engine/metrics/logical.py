"""The logical topology as a graph of numbered routers and links, parallel links included."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.engine.libraries import max_flow, nx
from solver.engine.problem import Problem
from solver.engine.records import Link

Mask = NDArray[np.bool_]


class Topology:
    """All the routers of a problem, joined by some of its links. A cut is a mask over those links.

    Routers that links within a site join count as one, and those links must not be among these.
    """

    def __init__(self, problem: Problem, links: Sequence[Link]) -> None:
        self.routers = problem.nodes
        self.links = tuple(links)
        self.ends = [problem.nodes_of(link) for link in links]
        self._a, self._b = np.array(self.ends, dtype=np.intp).reshape(-1, 2).T

    def crossing(self, inside: Mask) -> Mask:
        """The cut δ(S) of the routers `inside`; one cut a row, if `inside` has rows."""
        return np.asarray(inside[..., self._a] != inside[..., self._b])

    @cached_property
    def stars(self) -> Mask:
        """For each router, the cut around it alone."""
        return self.crossing(np.eye(len(self.routers), dtype=np.bool_))

    def parts(self, usable: Mask | None = None) -> NDArray[np.intp]:
        """For each router, the lowest router that it reaches over the `usable` links; by default all."""
        leader = list(range(len(self.routers)))

        def find(router: int) -> int:
            while leader[router] != router:
                router = leader[router]
            return router

        links: Iterable[int] = range(len(self.ends)) if usable is None else np.flatnonzero(usable).tolist()
        for link in links:
            a, b = map(find, self.ends[link])
            leader[max(a, b)] = min(a, b)
        return np.array([find(router) for router in range(len(leader))], dtype=np.intp)

    @property
    def connected(self) -> bool:
        return not self.parts().any()

    def connectivity(self, pairs: Iterable[tuple[int, int]]) -> list[int]:
        """For each pair of routers, the fewest links that separate the two."""
        network = max_flow.SimpleMaxFlow()
        for a, b in self.ends:
            network.add_arc_with_capacity(a, b, 1)
            network.add_arc_with_capacity(b, a, 1)
        sizes = []
        for a, b in pairs:
            network.solve(a, b)
            sizes.append(int(network.optimal_flow()))
        return sizes


def in_series(problem: Problem, link: int) -> tuple[int, ...]:
    """This link and all that make a cut of two with it, by number. Without bridges, any two of them are a cut."""
    rest: nx.MultiGraph[int] = nx.MultiGraph()
    for number, other in enumerate(problem.links):
        if number != link and other.a != other.b:
            rest.add_edge(*problem.nodes_of(other), key=number)
    bridges: Any = nx.bridges(rest)  # its stubs take the edges for nodes
    return tuple(sorted([link, *(int(number) for a, b in bridges for number in rest[a][b])]))
