"""Finds and counts the sets of failures that disconnect a whole topology.

Every such set cuts some router off from all that come before it, so one walk a router meets them all.
"""

from solver.engine.kernels.branching import (
    ABANDONED,
    STAMP,
    Layer,
    Walk,
    begin,
    explore,
    first_apart,
    is_alive,
    next_cut,
    set_failed,
)
from solver.engine.kernels.compiler import Bools, Flag, Floats, Ints, IntTable, kernel
from solver.engine.kernels.graphs import Graph

# Slots of the totals of `count_cuts`.
LISTED, SETS, DOUBLED = range(3)


@kernel
def order_routers(graph: Graph, order: Ints, ties: Ints) -> None:
    """Fill `order` so that each router has the most links to those before it; the walks then end soonest."""
    ties[:] = 0
    for place in range(len(order)):
        router = 0
        for other in range(len(order)):
            if ties[other] > ties[router]:
                router = other
        order[place], ties[router] = router, -len(graph.edge) - 1
        for slot in range(graph.start[router], graph.start[router + 1]):
            ties[graph.node[slot]] += 1


@kernel
def find_cuts(layer: Layer, walk: Walk, limit: int, each: int, found: IntTable, stop: Flag) -> int:
    """Fill rows of `found` with cuts of at most `limit` failures, at most `each` for one router.

    Rows are padded with -1. Returns how many there are, or ABANDONED with none found.
    """
    count = 0
    walk.goal[:] = False
    for place in range(1, len(layer.order)):
        walk.goal[layer.order[place - 1]] = True
        begin(layer, walk, layer.order[place], -1, limit)
        for _ in range(each):
            size = next_cut(layer, walk, False, stop)
            if size == ABANDONED:
                return count if count else ABANDONED
            if size < 0:
                break
            for column in range(found.shape[1]):
                found[count, column] = walk.chosen[column] if column < size else -1
            count += 1
            if count == len(found):
                return count
    return count


@kernel
def count_cuts(
    layer: Layer, walk: Walk, size: int, copies: Floats, found: IntTable, totals: Floats, stop: Flag
) -> bool:
    """Count the sets of exactly `size` failures that disconnect, and list as many as `found` holds.

    Risk `r` stands for `copies[r]` alike ones. `totals` gets how many sets were met, how many sets
    of real risks they stand for, and how many one larger, with two copies of one risk. Returns
    whether the count is complete.
    """
    totals[:] = 0
    walk.goal[:] = False
    for place in range(1, len(layer.order)):
        walk.goal[layer.order[place - 1]] = True
        begin(layer, walk, layer.order[place], -1, size)
        while True:
            depth = next_cut(layer, walk, True, stop)
            if depth == ABANDONED:
                return False
            if depth < 0:
                break
            # A set that cuts off several routers counts for the first of them alone.
            if depth < size or first_apart(layer, walk) != place:
                continue
            row, sets, doubles = int(totals[LISTED]), 1.0, 0.0
            for column in range(size):
                sets *= copies[walk.chosen[column]]
                doubles += (copies[walk.chosen[column]] - 1) / 2
                if row < len(found):
                    found[row, column] = walk.chosen[column]
            totals[LISTED] += 1
            totals[SETS] += sets
            totals[DOUBLED] += sets * doubles
    return True


@kernel
def mark_cuts(layer: Layer, walk: Walk, sets: IntTable, disconnects: Bools, stop: Flag) -> bool:
    """Mark which rows of `sets` disconnect the layer. Returns whether it got through them all."""
    begin(layer, walk, 0, -1, 0)
    for row in range(len(sets)):
        if stop[0]:
            return False
        for risk in sets[row]:
            set_failed(layer, walk, risk, True)
        disconnects[row] = first_apart(layer, walk) >= 0
        for risk in sets[row]:
            set_failed(layer, walk, risk, False)
    return True


@kernel
def count_isolated(
    layer: Layer, walk: Walk, sets: IntTable, routers: Ints, isolated: Ints, stop: Flag
) -> None:
    """For each row of `sets`, sum `routers` over the live nodes outside the part that has the most."""
    begin(layer, walk, 0, -1, 0)
    for row in range(len(sets)):
        if stop[0]:
            return
        for risk in sets[row]:
            set_failed(layer, walk, risk, True)
        before, total, largest = walk.state[STAMP], 0, 0
        for node in range(len(routers)):
            if walk.seen[node] <= before and is_alive(layer, walk, node):
                explore(layer.graph, walk, node, False)
                size = 0
                for other in range(node, len(routers)):
                    size += routers[other] if walk.seen[other] == walk.state[STAMP] else 0
                total, largest = total + size, max(largest, size)
        isolated[row] = total - largest
        for risk in sets[row]:
            set_failed(layer, walk, risk, False)
