"""What it costs in cuts to lay one lightpath.

A lifted link never fails, so laying it adds just those cuts that separate its ends and that its path
runs into. One walk lists them: they price the fibers for the path search, and they score a path.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.board import (
    Board,
    Ground,
    mark_risks,
    weave,
)
from solver.engine.kernels.branching import (
    EXHAUSTED,
    Layer,
    Walk,
    begin,
    first_apart,
    next_cut,
)
from solver.engine.kernels.compiler import Flag, Floats, Ints, IntTable, inner

_MOST_SETS = 200_000


class Tolls(NamedTuple):
    #: What a cut of each size costs: infinite below MCLC. The last size is the deepest looked at.
    worth: Floats
    mclc: int
    #: The sets that separate the ends of the link being laid, each ending in -1.
    sets: IntTable
    #: By risk, the worth of extensions by it that `sets` lists in their own right.
    listed: Floats


def new_tolls(worth: Floats, mclc: int, risks: int) -> Tolls:
    return Tolls(worth, mclc, np.empty((_MOST_SETS, len(worth)), dtype=np.int64), np.zeros(risks))


@inner
def list_tolls(
    ground: Ground, board: Board, layer: Layer, walk: Walk, tolls: Tolls, link: int, stop: Flag
) -> int:
    """List the sets that separate a lifted link's ends, and price the risks. -1 if no path will do."""
    weave(ground, board, layer)
    near, far, deepest = ground.nodes[link, 0], ground.nodes[link, 1], len(tolls.worth) - 1
    begin(layer, walk, near, far, deepest)
    walk.down[link] = 1
    board.price[:] = 0
    tolls.listed[:] = 0
    count, everywhere = 0, 0.0
    while True:
        size = next_cut(layer, walk, False, stop)
        if size == EXHAUSTED:
            break
        if size < max(tolls.mclc - 1, 0) or count == len(tolls.sets):
            return -1
        if size <= 2:  # small sets often break the topology elsewhere too, and then this link is not to blame
            walk.down[link] = 0
            broken = first_apart(layer, walk) >= 0
            walk.down[link] = 1
            if broken:
                continue
        for column in range(size):
            tolls.sets[count, column] = walk.chosen[column]
            board.price[walk.chosen[column]] += min(tolls.worth[size], 1e15)
        tolls.sets[count, size] = -1
        count += 1
        if size < deepest:  # any risk on the path makes this a cut of the next size
            everywhere += tolls.worth[size + 1]
            for depth in range(size):
                for risk in walk.options[walk.first[depth] : walk.turn[depth]]:
                    tolls.listed[risk] += tolls.worth[size + 1]
    for risk in range(len(board.price)):
        board.price[risk] += everywhere - tolls.listed[risk]
    return count


@inner
def toll_of(
    ground: Ground, board: Board, layer: Layer, tolls: Tolls, link: int, count: int, path: Ints
) -> float:
    """The worth of the cuts that come from laying the link on this path."""
    mark, deepest = mark_risks(ground, board, path), len(tolls.worth) - 1
    for end in ground.nodes[link]:
        if layer.node_risk[end] >= 0:
            board.mark[layer.node_risk[end]] = 0
    toll, everywhere = 0.0, 0.0
    for row in range(count):
        size, hit = 0, False
        while tolls.sets[row, size] >= 0:
            hit |= board.mark[tolls.sets[row, size]] == mark
            size += 1
        if hit:
            toll += tolls.worth[size]
        elif size < deepest:
            everywhere += tolls.worth[size + 1]
    for fiber in path:
        for risk in ground.risks_of.item[ground.risks_of.start[fiber] : ground.risks_of.start[fiber + 1]]:
            if board.mark[risk] == mark:
                board.mark[risk] = 0
                toll += max(everywhere - tolls.listed[risk], 0.0)
    return toll
