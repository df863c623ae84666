"""Which risks take down which links: all that the paper's metrics need to know of a routing."""

import numpy as np
from numpy.typing import NDArray

from solver.engine.metrics.logical import Topology
from solver.engine.problem import Problem
from solver.engine.records import Routing


class Exposure:
    """The links of a routing that work between sites, and the risks that they run."""

    def __init__(self, problem: Problem, routing: Routing) -> None:
        problem.check_paths(routing)
        self.problem = problem
        self.topology = Topology(problem, [link for link in problem.working(routing) if link.a != link.b])
        #: `drops[risk, link]` says whether that failure takes that working link down.
        self.drops = np.zeros((len(problem.risks), len(self.topology.links)), dtype=np.bool_)
        for number, link in enumerate(self.topology.links):
            self.drops[list(problem.link_risks(link, routing)), number] = True

    def principal_risks(self, ignoring: tuple[int, ...] = ()) -> NDArray[np.intp]:
        """The risks that no other one outdoes by dropping the same links and maybe more.

        Cuts, flows and loads between routers that stay up have the same values over these alone.
        """
        kept: dict[int, int] = {}
        for risk in np.argsort(-self.drops.sum(axis=1), kind="stable").tolist():
            links = int.from_bytes(np.packbits(self.drops[risk]).tobytes())
            if links and risk not in ignoring and all(links & ~other for other in kept.values()):
                kept[risk] = links
        return np.array(sorted(kept), dtype=np.intp)
