"""A routing under construction: lifting and laying lightpaths, and finding cheap paths within the limits."""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.branching import Layer
from solver.engine.kernels.compiler import (
    Bools,
    BoolTable,
    Floats,
    FloatTable,
    Ints,
    IntTable,
    hot,
    inner,
    kernel,
)
from solver.engine.kernels.graphs import Graph, Lists

# Slots of `Board.state`.
MOVES, RANDOM, MARK = range(3)
#: The wavelength of a lightpath that needs none, and what `wavelength_for` says of one that does not fit.
UNLIT, NO_ROOM = 0, -1


class Ground(NamedTuple):
    """What stays fixed during a search. Most of it is `Limits`, field for field."""

    plant: Graph
    risks_of: Lists
    length: Floats
    km: Floats
    #: 0 on a fiber that is to be avoided.
    free: Ints
    #: Each link's two sites, its two nodes in the layer, and the risks that it runs wherever it is laid.
    ends: IntTable
    nodes: IntTable
    own_risks: Lists
    reach: Floats
    to_go: FloatTable
    capped: Bools
    guessed: Bools
    home: Lists
    home_wavelength: Ints
    may_stay: Bools
    pinned: Bools
    most_moves: int


class Board(NamedTuple):
    """Link `e` runs over `route[e, :hops[e]]`; with no hops it runs only its own risks."""

    state: Ints
    route: IntTable
    hops: Ints
    wavelength: Ints
    moved: Bools
    load: Ints
    #: By fiber and wavelength: whether it is taken. It has no columns without continuity.
    lit: BoolTable
    #: What it costs a path to run each risk, and which risks `mark_risks` met last.
    price: Floats
    mark: Ints
    #: The path that `cheapest_path` found, and the room it works in.
    path: Ints
    cost_to: Floats
    km_to: Floats
    before: Ints
    via: Ints
    heap_cost: Floats
    heap_site: Ints


@hot
def uniform(board: Board) -> float:
    """The next number in [0, 1) from the board's own generator, so that threads do not share one."""
    board.state[RANDOM] = board.state[RANDOM] * 6364136223846793005 + 1442695040888963407
    return float((board.state[RANDOM] >> 11) & (2**53 - 1)) / 2**53


@inner
def below(board: Board, count: int) -> int:
    return int(uniform(board) * count)


@inner
def copy_path(source: Ints, target: Ints) -> Ints:
    for hop in range(len(source)):
        target[hop] = source[hop]
    return target[: len(source)]


@inner
def same_path(one: Ints, other: Ints) -> bool:
    hop = 0
    while hop < min(len(one), len(other)) and one[hop] == other[hop]:
        hop += 1
    return hop == len(one) and hop == len(other)


@inner
def path_length(ground: Ground, path: Ints) -> float:
    length = 0.0
    for fiber in path:
        length += ground.length[fiber]
    return length


@inner
def home_of(ground: Ground, link: int) -> Ints:
    return ground.home.item[ground.home.start[link] : ground.home.start[link + 1]]


@inner
def is_move(ground: Ground, link: int, path: Ints, wavelength: int) -> bool:
    home, tuned = home_of(ground, link), ground.home_wavelength[link]
    return bool(len(home) > 0 and (not same_path(path, home) or (tuned != UNLIT and wavelength != tuned)))


@inner
def _is_dark(board: Board, path: Ints, wavelength: int) -> bool:
    dark = True
    for fiber in path:
        dark = dark and not board.lit[fiber, wavelength]
    return dark


@kernel
def wavelength_for(ground: Ground, board: Board, link: int, path: Ints) -> int:
    """The wavelength on which a lifted link can take this path, or NO_ROOM if some limit forbids it."""
    if len(path) == 0:
        return NO_ROOM
    for fiber in path:
        if board.load[fiber] >= ground.free[fiber]:
            return NO_ROOM
    wavelength = ground.home_wavelength[link]
    if board.lit.shape[1] and not (0 < wavelength < board.lit.shape[1] and _is_dark(board, path, wavelength)):
        wavelength = 1
        while wavelength < board.lit.shape[1] and not _is_dark(board, path, wavelength):
            wavelength += 1
        if wavelength >= board.lit.shape[1]:
            return NO_ROOM
    if is_move(ground, link, path, wavelength) and (
        ground.pinned[link] or board.state[MOVES] >= ground.most_moves
    ):
        return NO_ROOM
    return int(wavelength)


@inner
def _occupy(board: Board, link: int, step: int) -> None:
    board.state[MOVES] += step if board.moved[link] else 0
    for fiber in board.route[link, : board.hops[link]]:
        board.load[fiber] += step
        if board.lit.shape[1]:
            board.lit[fiber, board.wavelength[link]] = step > 0


@kernel
def lift(board: Board, link: int) -> None:
    _occupy(board, link, -1)
    board.hops[link], board.moved[link] = 0, False


@kernel
def lay(ground: Ground, board: Board, link: int, path: Ints, wavelength: int) -> None:
    copy_path(path, board.route[link])
    board.hops[link], board.wavelength[link] = len(path), wavelength
    board.moved[link] = is_move(ground, link, path, wavelength)
    _occupy(board, link, 1)


@inner
def mark_risks(ground: Ground, board: Board, path: Ints) -> int:
    """Set `board.mark` of every risk on the path to a new number, and return that."""
    board.state[MARK] += 1
    for fiber in path:
        for slot in range(ground.risks_of.start[fiber], ground.risks_of.start[fiber + 1]):
            board.mark[ground.risks_of.item[slot]] = board.state[MARK]
    return int(board.state[MARK])


@hot
def _push(board: Board, size: int, cost: float, site: int) -> None:
    while size > 0 and board.heap_cost[(size - 1) // 2] > cost:
        parent = (size - 1) // 2
        board.heap_cost[size], board.heap_site[size] = board.heap_cost[parent], board.heap_site[parent]
        size = parent
    board.heap_cost[size], board.heap_site[size] = cost, site


@hot
def _drop_top(board: Board, size: int) -> None:
    """Remove the least entry of a heap that then has `size` left."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and board.heap_cost[child + 1] < board.heap_cost[child]:
            child += 1
        if board.heap_cost[child] >= board.heap_cost[size]:
            break
        board.heap_cost[at], board.heap_site[at] = board.heap_cost[child], board.heap_site[child]
        at = child
    board.heap_cost[at], board.heap_site[at] = board.heap_cost[size], board.heap_site[size]


@inner
def _dijkstra(ground: Ground, board: Board, link: int, per_km: float, noise: float, wavelength: int) -> Ints:
    """Search from the link's far end, so that tracing back lists the fibers from its near end.

    A step is taken only if the shortest way on from it keeps the length limit. That may miss the
    cheapest path within the limit, but finds one whenever no fiber has filled up.
    """
    near, far = ground.ends[link, 0], ground.ends[link, 1]
    board.cost_to[:] = np.inf
    board.cost_to[far] = board.km_to[far] = 0.0
    _push(board, 0, 0.0, far)
    size = 1
    while size and board.heap_site[0] != near:
        cost, at = board.heap_cost[0], board.heap_site[0]
        size -= 1
        _drop_top(board, size)
        if cost > board.cost_to[at]:
            continue
        for slot in range(ground.plant.start[at], ground.plant.start[at + 1]):
            to, fiber = ground.plant.node[slot], ground.plant.edge[slot]
            km = board.km_to[at] + ground.km[fiber]
            if board.cost_to[to] <= cost or board.load[fiber] >= ground.free[fiber]:
                continue
            if km + ground.to_go[near, to] > ground.reach[link] or (
                wavelength and board.lit[fiber, wavelength]
            ):
                continue
            if ground.guessed[fiber] and ground.capped[link]:
                continue
            step = per_km * ground.length[fiber]
            for entry in range(ground.risks_of.start[fiber], ground.risks_of.start[fiber + 1]):
                step += board.price[ground.risks_of.item[entry]]
            step *= 1 + noise * uniform(board)
            if cost + step < board.cost_to[to]:
                board.cost_to[to], board.km_to[to], board.before[to], board.via[to] = (
                    cost + step,
                    km,
                    at,
                    fiber,
                )
                _push(board, size, cost + step, to)
                size += 1
    hops = 0
    while size and near != far:
        board.path[hops], near = board.via[near], board.before[near]
        hops += 1
    return board.path[:hops]


@inner
def cheapest_path(ground: Ground, board: Board, link: int, per_km: float, noise: float) -> Ints:
    """A cheap path for a lifted link under `board.price`; empty if none is found."""
    path = _dijkstra(ground, board, link, per_km, noise, UNLIT)
    wavelengths = board.lit.shape[1] - 1
    if wavelengths > 0 and len(path) and wavelength_for(ground, board, link, path) == NO_ROOM:
        return _dijkstra(ground, board, link, per_km, noise, 1 + below(board, wavelengths))
    return path


@kernel
def lay_at_home(ground: Ground, board: Board, link: int) -> bool:
    """Put a lifted link on its lightpath in service, if that keeps every limit."""
    wavelength = (
        wavelength_for(ground, board, link, home_of(ground, link)) if ground.may_stay[link] else NO_ROOM
    )
    if wavelength != NO_ROOM:
        lay(ground, board, link, home_of(ground, link), wavelength)
    return wavelength != NO_ROOM


@kernel
def lay_shortest(ground: Ground, board: Board, link: int, noise: float) -> bool:
    """Put a lifted link on the shortest path that has room, if one is found."""
    board.price[:] = 0
    path = cheapest_path(ground, board, link, 1.0, noise)
    wavelength = wavelength_for(ground, board, link, path)
    if wavelength != NO_ROOM:
        lay(ground, board, link, path, wavelength)
    return wavelength != NO_ROOM


@kernel
def weave(ground: Ground, board: Board, layer: Layer) -> None:
    """Fill in the layer's lists of risks by link and of links by risk from the routes on the board."""
    risks_of, links_of = layer.risks_of, layer.links_of
    links_of.start[:] = 0
    top = 0
    for link in range(len(board.hops)):
        board.state[MARK] += 1
        for fiber in board.route[link, : board.hops[link]]:
            for slot in range(ground.risks_of.start[fiber], ground.risks_of.start[fiber + 1]):
                risk = ground.risks_of.item[slot]
                if board.mark[risk] != board.state[MARK]:
                    board.mark[risk], risks_of.item[top] = board.state[MARK], risk
                    top += 1
        for slot in range(ground.own_risks.start[link], ground.own_risks.start[link + 1]):
            if board.hops[link] == 0:
                risks_of.item[top] = ground.own_risks.item[slot]
                top += 1
        risks_of.start[link + 1] = top
    for risk in risks_of.item[:top]:
        links_of.start[risk] += 1
    for risk in range(1, len(links_of.start)):
        links_of.start[risk] += links_of.start[risk - 1]
    for link in range(len(board.hops)):
        for risk in risks_of.item[risks_of.start[link] : risks_of.start[link + 1]]:
            links_of.start[risk] -= 1
            links_of.item[links_of.start[risk]] = link
