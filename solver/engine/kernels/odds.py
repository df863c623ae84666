"""What a routing, or laying one lightpath, costs in the probability of an outage.

The estimate is the sum, over the minimal cuts up to some size, of the probability that all their risks are
down. `tolls.py` counts cuts; with probabilities, risks that drop the same links can be walked as one.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.board import (
    NO_ROOM,
    Board,
    Ground,
    cheapest_path,
    copy_path,
    home_of,
    is_move,
    lay,
    lift,
    mark_risks,
    path_length,
    same_path,
    uniform,
    wavelength_for,
    weave,
)
from solver.engine.kernels.branching import (
    ABANDONED,
    EXHAUSTED,
    Layer,
    Walk,
    begin,
    find_path,
    first_apart,
    next_cut,
    set_failed,
)
from solver.engine.kernels.compiler import Bools, Flag, Floats, Ints, IntTable, inner, kernel

#: A risk that never fails is still a risk to MCLC, so it is given this chance.
LEAST_CHANCE = 1e-12


class Odds(NamedTuple):
    #: By risk: its probability, which is above 0, and whether it is a router's site and so like no other.
    chance: Floats
    alone: Bools
    #: By risk, the one that stands for all that drop the same links.
    leader: Ints
    #: By leader: the chance of its risks together, and of those among them that a path runs.
    joint: Floats
    hit: Floats
    #: The minimal sets of leaders that separate the ends of the link being laid, each ending in -1.
    sets: IntTable
    #: By leader: what a unit of its chance costs a path, and what it costs to run it at all.
    rate: Floats
    fine: Floats
    #: By leader, where the link is a bridge: whether it is a cut already, so that running it adds nothing.
    fatal: Bools
    old_path: Ints
    best_path: Ints


class Terms(NamedTuple):
    """What a lightpath is charged, in probability."""

    #: Cuts of up to `depth` failures count. One of fewer than `floor` costs a `fine` as well.
    depth: int
    floor: int
    fine: float
    #: For being a move, and for each km unless it is the lightpath in service.
    a_move: float
    a_km: float


@kernel
def weave_alike(ground: Ground, board: Board, layer: Layer, odds: Odds) -> None:
    """Weave the layer, and leave only leaders in its lists of risks."""
    weave(ground, board, layer)
    kept, start, riders = layer.risks_of.item, layer.links_of.start, layer.links_of.item
    for risk in range(len(odds.chance)):
        odds.leader[risk], odds.joint[risk] = risk, odds.chance[risk]
    top = slot = 0
    for link in range(len(board.hops)):
        first = top
        while slot < layer.risks_of.start[link + 1]:
            risk = kept[slot]
            slot += 1
            if riders[start[risk + 1] - 1] == link and not odds.alone[risk]:  # it is met for the first time
                for other in kept[first:top]:
                    if not odds.alone[other] and same_path(
                        riders[start[risk] : start[risk + 1]], riders[start[other] : start[other + 1]]
                    ):
                        odds.leader[risk] = other
                        odds.joint[other] += odds.chance[risk]
                        break
            if odds.leader[risk] == risk:
                kept[top] = risk
                top += 1
        layer.risks_of.start[link + 1] = top


@inner
def _chance_if_minimal(layer: Layer, walk: Walk, joint: Floats, size: int) -> float:
    """The chance of the set that the walk stands at, or 0 if the walk's ends are apart without one of them."""
    chance = 1.0
    for column in range(size):
        risk = walk.chosen[column]
        chance *= joint[risk]
        if column < size - 1:  # the last was chosen on a surviving path
            set_failed(layer, walk, risk, False)
            spare = find_path(layer.graph, walk) < 0
            set_failed(layer, walk, risk, True)
            if spare:
                return 0.0
    return chance


@kernel
def weigh(layer: Layer, walk: Walk, joint: Floats, depth: int, stop: Flag) -> float:
    """The estimate, where each of the layer's risks has the chance `joint`; or ABANDONED."""
    total = 0.0
    walk.goal[:] = False
    for place in range(1, len(layer.order)):
        walk.goal[layer.order[place - 1]] = True
        begin(layer, walk, layer.order[place], -1, depth)
        while True:
            size = next_cut(layer, walk, False, stop)
            if size == EXHAUSTED:
                break
            if size == ABANDONED:
                return ABANDONED
            chance = _chance_if_minimal(layer, walk, joint, size)
            # A set that cuts off several routers counts for the first of them alone.
            if chance > 0 and first_apart(layer, walk) == place:
                total += chance
    return total


@inner
def _mark_fatal(layer: Layer, walk: Walk, odds: Odds) -> None:
    begin(layer, walk, 0, -1, 0)
    for risk in range(len(odds.fatal)):
        if odds.leader[risk] == risk and layer.links_of.start[risk] < layer.links_of.start[risk + 1]:
            set_failed(layer, walk, risk, True)
            odds.fatal[risk] = first_apart(layer, walk) >= 0
            set_failed(layer, walk, risk, False)


@inner
def _list_sets(
    ground: Ground, layer: Layer, walk: Walk, odds: Odds, terms: Terms, link: int, stop: Flag
) -> int:
    """List the sets under which a lifted link alone holds two parts together, and rate the leaders."""
    begin(layer, walk, ground.nodes[link, 0], ground.nodes[link, 1], terms.depth)
    walk.down[link] = 1
    odds.rate[:] = 0
    odds.fine[:] = 0
    odds.fatal[:] = False
    count, everywhere = 0, 0.0
    while count < len(odds.sets):
        size = next_cut(layer, walk, False, stop)
        if size < 0:
            break
        chance = _chance_if_minimal(layer, walk, odds.joint, size)
        if chance > 0 and size <= max(terms.floor, 2):  # it may break the topology whatever this link does
            walk.down[link] = 0
            chance *= first_apart(layer, walk) < 0
            walk.down[link] = 1
        if chance == 0:
            continue
        with_any_other = chance if size < terms.depth else 0.0
        everywhere += with_any_other
        for column in range(size):
            risk = odds.sets[count, column] = walk.chosen[column]
            odds.rate[risk] += chance / odds.joint[risk] - with_any_other
            odds.fine[risk] += terms.fine if size < terms.floor else 0.0
        odds.sets[count, size] = -1
        count += 1
    if count and odds.sets[0, 0] < 0:
        _mark_fatal(layer, walk, odds)
    for risk in range(len(odds.rate)):
        odds.rate[risk] = 0.0 if odds.fatal[risk] else max(odds.rate[risk] + everywhere, 0.0)
    return count


@inner
def _toll(ground: Ground, board: Board, odds: Odds, terms: Terms, count: int, path: Ints) -> float:
    """What the listed sets add to the estimate if the link is laid on this path."""
    mark, exposed, toll = mark_risks(ground, board, path), 0.0, 0.0
    odds.hit[:] = 0
    for fiber in path:
        for risk in ground.risks_of.item[ground.risks_of.start[fiber] : ground.risks_of.start[fiber + 1]]:
            if board.mark[risk] == mark:
                board.mark[risk] = 0
                odds.hit[odds.leader[risk]] += odds.chance[risk]
                exposed += 0.0 if odds.fatal[odds.leader[risk]] else odds.chance[risk]
    for row in range(count):
        size, whole, missed, inside = 0, 1.0, 1.0, 0.0
        while odds.sets[row, size] >= 0:
            risk = odds.sets[row, size]
            whole *= odds.joint[risk]
            missed *= odds.joint[risk] - odds.hit[risk]
            inside += odds.hit[risk]
            size += 1
        toll += whole - missed + (terms.fine if inside > 0 and size < terms.floor else 0.0)
        toll += missed * (exposed - inside) if size < terms.depth else 0.0
    return toll


@inner
def _cost(
    ground: Ground, board: Board, odds: Odds, terms: Terms, count: int, link: int, path: Ints, wavelength: int
) -> float:
    if wavelength == NO_ROOM:
        return np.inf
    cost, moves = _toll(ground, board, odds, terms, count, path), is_move(ground, link, path, wavelength)
    if moves or len(home_of(ground, link)) == 0:
        cost += terms.a_km * path_length(ground, path)
    return cost + (terms.a_move if moves else 0.0)


@inner
def _price_risks(board: Board, odds: Odds, blur: float) -> None:
    """A path search charges a risk once for each fiber and a set once for each risk, so vary the prices."""
    for risk in range(len(board.price)):
        leader = odds.leader[risk]
        price = odds.chance[risk] * odds.rate[leader] + odds.fine[leader]
        board.price[risk] = price * (1 - blur * uniform(board)) ** 3


@kernel
def relay(
    ground: Ground,
    board: Board,
    layer: Layer,
    walk: Walk,
    odds: Odds,
    terms: Terms,
    link: int,
    tries: int,
    noise: float,
    stop: Flag,
) -> tuple[float, float, float]:
    """Lay a link where it costs least: as it lies, at home, or on the best of `tries` paths.

    Returns the costs as it lay, at home and as it lies now; infinite where there is no such lightpath.
    With `noise`, it may settle for a path that costs that share more.
    """
    old = copy_path(board.route[link, : board.hops[link]], odds.old_path)
    best_path, best_wavelength = old, board.wavelength[link] if len(old) else NO_ROOM
    lift(board, link)
    weave_alike(ground, board, layer, odds)
    count = _list_sets(ground, layer, walk, odds, terms, link, stop)
    before = best = _cost(ground, board, odds, terms, count, link, old, best_wavelength)
    at_home = np.inf
    for turn in range(0 if ground.may_stay[link] else 1, tries + 1):
        if turn == 0:
            path = home_of(ground, link)
        else:
            _price_risks(board, odds, 1.0 if turn > 1 or noise else 0.0)
            path = cheapest_path(ground, board, link, terms.a_km * (1 if turn % 3 else 30), 0.0)
        wavelength = wavelength_for(ground, board, link, path)
        cost = _cost(ground, board, odds, terms, count, link, path, wavelength)
        at_home = cost if turn == 0 else at_home
        if cost < best * (1 - 1e-9 + noise * uniform(board)):
            best, best_path, best_wavelength = cost, copy_path(path, odds.best_path), wavelength
    if best < np.inf:
        lay(ground, board, link, best_path, best_wavelength)
    return before, at_home, best
