"""The paper's routing programs: MCF_w under two weightings, MCF_LF and SURVIVE.

Objectives are scaled to whole numbers, which lets the integer program round its bound up.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product, takewhile

import numpy as np

from solver.engine.algorithms.paper.flows import FlowModel
from solver.engine.clock import Clock
from solver.engine.libraries import nx
from solver.engine.mathopt import TOLERANCE, Floats, Linear, Row, Solution
from solver.engine.metrics.logical import Mask, Topology
from solver.engine.metrics.separation import Separator


@dataclass(frozen=True)
class Formulation:
    """An objective on a flow model, with the rows that are too many to write out."""

    objective: Linear
    #: The objective's value for one whole lightpath or cut, against which hops are priced.
    unit: float = 1
    #: Rows that a solution violates. The flag marks an integer solution, for which none may be missed.
    violated: Callable[[Solution, Clock, bool], list[Row]] = lambda *_: []
    #: The MCLC that every integer solution has.
    promise: int = 0
    #: Whether the relaxation bounds the integer optimum closely enough to pay for solving it at every step.
    tight: bool = True


def identity(flows: FlowModel) -> Formulation:
    """MCF_w with every weight 1: the fewest lightpaths on the most loaded risk."""
    return _worst_load(flows, [1] * len(flows.links))


def mincut(flows: FlowModel) -> Formulation:
    """MCF_w where a link weighs one over the size of the smallest logical cut that it is in."""
    sizes = flows.topology.connectivity(flows.topology.ends)
    scale = math.lcm(*sizes)
    return _worst_load(flows, [scale // size for size in sizes])


def _worst_load(flows: FlowModel, weights: Sequence[int]) -> Formulation:
    worst = flows.variable(high=sum(weights), integer=True)
    for risk in flows.risks:
        flows.require(flows.load(risk, weights) <= worst)
    return Formulation(worst, unit=max(weights))


def load_factor(flows: FlowModel) -> Formulation:
    """MCF_LF: minimize γ, the largest share of a logical cut that one risk drops."""
    # Two shares of cuts differ by at least 1 / links², so γ loses nothing on a grid that fine.
    grid = len(flows.links) ** 2
    gamma = flows.variable(high=grid, integer=True)
    separator = Separator(flows.topology)

    @cache
    def allowance(size: int) -> Linear:
        """γ × size, as a variable of its own so that the integer program rounds it down."""
        most = flows.variable(high=size, integer=True)
        flows.require(grid * most <= size * gamma)
        return most

    def row(risk: int, cut: Mask) -> Row:
        links = np.flatnonzero(cut & flows.matters[risk]).tolist()
        return flows.lost(risk, links) <= allowance(len(links))

    def violated(solution: Solution, clock: Clock, integral: bool) -> list[Row]:
        costs = (solution[gamma] / grid + TOLERANCE) * flows.matters - flows.usage(solution)
        found: Iterable[tuple[int, Mask]] = separator.violations(costs, clock, prove=integral).cuts
        if integral:  # the next solution would only move the overload of these cuts to other risks
            found = product(flows.risks, {cut.tobytes(): cut for _, cut in found}.values())
        return [row(risk, cut) for risk, cut in takewhile(lambda _: not clock.expired, found)]

    return Formulation(gamma, unit=grid, violated=violated, tight=False)


def survive(flows: FlowModel) -> Formulation:
    """SURVIVE: the fewest hops such that no risk drops a whole logical cut."""
    node_risks = np.array(flows.problem.node_risks)

    def row(risk: int, cut: Mask) -> Row:
        links = np.flatnonzero(cut & flows.matters[risk]).tolist()
        return flows.lost(risk, links) <= len(links) - 1

    def violated(solution: Solution, _clock: Clock, _integral: bool) -> list[Row]:
        spared = flows.matters - flows.usage(solution)
        return [
            row(risk, cut)
            for risk in flows.risks
            for cut in _thin_cuts(flows.topology, spared[risk], node_risks == risk)
        ]

    return Formulation(flows.hops(), violated=violated, promise=2)


def _thin_cuts(topology: Topology, capacity: Floats, without: Mask) -> Iterator[Mask]:
    """Some cuts of capacity below 1, if there are any, among all routers but `without`."""
    enough = 1 - TOLERANCE
    part_of = topology.parts(capacity >= enough)
    parts = sorted({int(part) for router, part in enumerate(part_of) if not without[router]})
    if len(parts) < 2:
        return
    around = np.unique(topology.crossing(np.array(parts)[:, None] == part_of), axis=0)
    thin = around[around @ capacity < enough]
    yield from thin
    if len(thin) == 0 and len(parts) > 3:
        graph: nx.Graph[int] = nx.Graph()
        nx.add_path(graph, parts, weight=0.0)
        for (a, b), amount in zip(part_of[np.array(topology.ends)].tolist(), capacity, strict=True):
            if a != b and amount > 0:
                graph.add_edge(a, b, weight=amount + graph.get_edge_data(a, b, {"weight": 0})["weight"])
        size, (inside, _) = nx.stoer_wagner(graph)
        if size < enough:
            yield topology.crossing(np.isin(part_of, inside))


FORMULATIONS: dict[str, Callable[[FlowModel], Formulation]] = {
    "identity": identity,
    "mincut": mincut,
    "lf": load_factor,
    "survive": survive,
}
