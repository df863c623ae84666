"""Routes traffic as an IGP does: each router splits it equally over its links on a shortest path.

Traffic is summed by destination, and routed once with nothing lost. After a loss, only the routers
that lose all their next hops need new paths, and only the change in load is passed on.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.compiler import (
    Bools,
    BoolTable,
    Flag,
    Floats,
    FloatTable,
    Ints,
    IntTable,
    hot,
    inner,
    int_table,
    ints,
    kernel,
)
from solver.engine.kernels.graphs import Graph


class Igp(NamedTuple):
    """The routers and their links. Link `e` carries arc `2e` from its first end, and `2e + 1` back."""

    graph: Graph
    ends: IntTable
    metric: Floats
    #: Costs that differ by no more than this are equal. It is below the least metric.
    slack: float
    #: The links that are down while nothing has failed.
    down: Bools
    #: The routers that traffic goes to, and in each one's row what every router sends there.
    goals: Ints
    wanted: FloatTable


class Trees(NamedTuple):
    """The paths with nothing lost: a row for each goal, and a column for each router."""

    cost: FloatTable
    next_hops: IntTable
    #: What a router sends on: its own traffic, and what reaches it from others.
    held: FloatTable
    #: The first `reached[goal]` routers of a row have a path, and the nearest come first.
    order: IntTable
    reached: Ints
    #: By arc, for all goals together.
    load: Floats


class Detour(NamedTuple):
    """Room to redo one goal's paths in."""

    cut: Ints
    cost: Floats
    next_hops: Ints
    #: The routers that have lost a next hop, and those that have lost all.
    touched: Ints
    orphans: Ints
    queue: Ints
    #: What each router has yet to send on. It is negative where less arrives than before.
    pending: Floats


def new_trees(igp: Igp) -> Trees:
    goals, routers = igp.wanted.shape
    return Trees(
        cost=np.full((goals, routers), np.inf),
        next_hops=int_table(goals, routers),
        held=igp.wanted.copy(),
        order=int_table(goals, routers),
        reached=ints(goals),
        load=np.zeros(2 * len(igp.metric)),
    )


def new_detour(igp: Igp) -> Detour:
    size = igp.wanted.shape[1]
    return Detour(
        ints(len(igp.metric)), np.zeros(size), ints(size), ints(size), ints(size), ints(size), np.zeros(size)
    )


@hot
def _leads(igp: Igp, cost: Floats, router: int, link: int, to: int) -> bool:
    """Whether the link is on a shortest path from `router`. Never between two that have no path."""
    return bool(cost[router] - cost[to] >= igp.metric[link] - igp.slack)


@hot
def _settle(igp: Igp, down: Bools, cost: Floats, queue: Ints, size: int) -> int:
    """Dijkstra's algorithm from `queue[:size]`. It leaves all that it reaches there, the nearest first.

    A backbone's frontier is a few routers, and scanning those is faster than a heap.
    """
    done = 0
    while done < size:
        nearest = done
        for place in range(done + 1, size):
            if cost[queue[place]] < cost[queue[nearest]]:
                nearest = place
        router = queue[nearest]
        queue[nearest], queue[done] = queue[done], router
        done += 1
        for slot in range(igp.graph.start[router], igp.graph.start[router + 1]):
            to, link = igp.graph.node[slot], igp.graph.edge[slot]
            if not down[link] and cost[router] + igp.metric[link] < cost[to] - igp.slack / 2:
                if cost[to] == np.inf:
                    queue[size] = to
                    size += 1
                cost[to] = cost[router] + igp.metric[link]
    return size


@hot
def _count_next_hops(igp: Igp, down: Bools, cost: Floats, router: int) -> int:
    count = 0
    for slot in range(igp.graph.start[router], igp.graph.start[router + 1]):
        link = igp.graph.edge[slot]
        count += not down[link] and _leads(igp, cost, router, link, igp.graph.node[slot])
    return count


@hot
def _send(igp: Igp, down: Bools, cost: Floats, router: int, share: float, held: Floats, load: Floats) -> None:
    """Pass `share` to each of the router's next hops."""
    for slot in range(igp.graph.start[router], igp.graph.start[router + 1]):
        to, link = igp.graph.node[slot], igp.graph.edge[slot]
        if not down[link] and _leads(igp, cost, router, link, to):
            held[to] += share
            load[2 * link + (igp.ends[link, 0] != router)] += share


@kernel
def route_all(igp: Igp, trees: Trees) -> None:
    """Fill in new trees."""
    for goal in range(len(igp.goals)):
        cost, order, held = trees.cost[goal], trees.order[goal], trees.held[goal]
        order[0], cost[igp.goals[goal]] = igp.goals[goal], 0.0
        trees.reached[goal] = _settle(igp, igp.down, cost, order, 1)
        for place in range(trees.reached[goal] - 1, 0, -1):
            router = order[place]
            trees.next_hops[goal, router] = hops = _count_next_hops(igp, igp.down, cost, router)
            _send(igp, igp.down, cost, router, held[router] / hops, held, trees.load)


@hot
def _lose_hop(detour: Detour, before: Ints, router: int, touched: int, orphans: int) -> tuple[int, int]:
    if detour.next_hops[router] == before[router]:
        detour.touched[touched] = router
        touched += 1
    detour.next_hops[router] -= 1
    if detour.next_hops[router] == 0:
        detour.orphans[orphans] = router
        orphans += 1
    return touched, orphans


@hot
def _find_orphans(
    igp: Igp, trees: Trees, detour: Detour, goal: int, down: Bools, cut: int
) -> tuple[int, int]:
    """List the routers that lose a next hop with `detour.cut[:cut]`, and those that lose all. Count both."""
    cost, before = trees.cost[goal], trees.next_hops[goal]
    for router in range(len(cost)):
        detour.next_hops[router], detour.cost[router], detour.pending[router] = (
            before[router],
            cost[router],
            0.0,
        )
    touched = orphans = done = 0
    for link in detour.cut[:cut]:
        for end in range(2):
            if _leads(igp, cost, igp.ends[link, end], link, igp.ends[link, 1 - end]):
                touched, orphans = _lose_hop(detour, before, igp.ends[link, end], touched, orphans)
    while done < orphans:
        orphan = detour.orphans[done]
        detour.cost[orphan] = np.inf
        done += 1
        for slot in range(igp.graph.start[orphan], igp.graph.start[orphan + 1]):
            router, link = igp.graph.node[slot], igp.graph.edge[slot]
            if not down[link] and _leads(igp, cost, router, link, orphan):
                touched, orphans = _lose_hop(detour, before, router, touched, orphans)
    return touched, orphans


@inner
def _reroute(igp: Igp, trees: Trees, detour: Detour, goal: int, down: Bools, cut: int, load: Floats) -> float:
    """Correct `load` for one goal, and return the traffic to it that has lost its way."""
    touched, orphans = _find_orphans(igp, trees, detour, goal, down, cut)
    cost, pending, size, lost = detour.cost, detour.pending, 0, 0.0
    for router in detour.touched[:touched]:  # each takes back all that it sent
        held = trees.held[goal, router]
        _send(igp, igp.down, trees.cost[goal], router, -held / trees.next_hops[goal, router], pending, load)
        pending[router] += held
    for router in detour.orphans[:orphans]:
        for slot in range(igp.graph.start[router], igp.graph.start[router + 1]):
            if not down[igp.graph.edge[slot]]:
                cost[router] = min(
                    cost[router], cost[igp.graph.node[slot]] + igp.metric[igp.graph.edge[slot]]
                )
        if cost[router] < np.inf:
            detour.queue[size] = router
            size += 1
    # The others keep their distance, so none of them sends to an orphan, and the orphans can go first.
    for place in range(_settle(igp, down, cost, detour.queue, size) - 1, -1, -1):
        router = detour.queue[place]
        _send(
            igp,
            down,
            cost,
            router,
            pending[router] / _count_next_hops(igp, down, cost, router),
            pending,
            load,
        )
    for place in range(trees.reached[goal] - 1, 0, -1):
        router = trees.order[goal, place]
        if pending[router] != 0 and detour.next_hops[router]:
            _send(igp, down, cost, router, pending[router] / detour.next_hops[router], pending, load)
    for router in detour.orphans[:orphans]:
        lost += igp.wanted[goal, router] if cost[router] == np.inf else 0.0
    return lost


@kernel
def route_without(
    igp: Igp, trees: Trees, detour: Detour, down: BoolTable, load: FloatTable, lost: Floats, stop: Flag
) -> bool:
    """For each row of links that are `down`, correct that row of `load` and add to the traffic `lost`.

    Rows of `down` include `igp.down`, and those of `load` start as `trees.load`. Returns whether all were done.
    """
    for row in range(len(down)):
        if stop[0]:
            return False
        cut = 0
        for link in range(len(igp.down)):
            if down[row, link] and not igp.down[link]:
                detour.cut[cut] = link
                cut += 1
        for goal in range(len(igp.goals)):
            used = False
            for link in detour.cut[:cut]:
                for end in range(2):
                    router, to = igp.ends[link, end], igp.ends[link, 1 - end]
                    used |= trees.held[goal, router] > 0 and _leads(igp, trees.cost[goal], router, link, to)
            if used:
                lost[row] += _reroute(igp, trees, detour, goal, down[row], cut, load[row])
    return True
