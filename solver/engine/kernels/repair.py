"""Raises MCLC by a weighted local search over a pool of conflicts.

A conflict is a small set of failures and the links of a logical cut. It is violated while those
failures take down all of these links.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.board import (
    MOVES,
    NO_ROOM,
    Board,
    Ground,
    below,
    cheapest_path,
    copy_path,
    lay,
    lay_at_home,
    lift,
    mark_risks,
    uniform,
    wavelength_for,
    weave,
)
from solver.engine.kernels.branching import (
    ABANDONED,
    Layer,
    Walk,
    begin,
    explore,
    first_apart,
    is_alive,
    set_failed,
)
from solver.engine.kernels.compiler import Bools, Flag, Floats, Ints, IntTable, inner, int_table, ints, kernel
from solver.engine.kernels.cuts import find_cuts

# Slots of `Pool.state`.
CONFLICTS, VIOLATED = range(2)

_MOST_CONFLICTS = 50_000
_MOST_ENTRIES = 10 * _MOST_CONFLICTS
_CUTS_A_ROUTER = 4
_LINKS_TRIED = 8
_STEPS_A_LINK_TO_FADE = 20


class Pool(NamedTuple):
    """Conflict `c` has one entry for each link of its cut, from `start[c]` to `start[c + 1]`."""

    state: Ints
    risks: IntTable
    weight: Floats
    #: How many of the conflict's links survive its failures.
    survivors: Ints
    start: Ints
    link: Ints
    conflict: Ints
    down: Bools
    #: Each link's entries, as a chain that ends in -1.
    first_entry: Ints
    next_entry: Ints
    #: The violated conflicts, and where each stands among them.
    violated: Ints
    place: Ints
    found: IntTable
    old_path: Ints
    best_path: Ints


def new_pool(links: int, routers: int, sites: int, deepest: int) -> Pool:
    conflicts, entries = _MOST_CONFLICTS, _MOST_ENTRIES + links

    def room(size: int) -> Ints:
        return np.empty(size, dtype=np.int64)

    start = room(conflicts + 1)
    start[0] = 0
    return Pool(
        state=ints(2),
        risks=np.empty((conflicts, deepest), dtype=np.int64),
        weight=np.empty(conflicts),
        survivors=room(conflicts),
        start=start,
        link=room(entries),
        conflict=room(entries),
        down=np.empty(entries, dtype=np.bool_),
        first_entry=ints(links, -1),
        next_entry=room(entries),
        violated=room(conflicts),
        place=room(conflicts),
        found=int_table(_CUTS_A_ROUTER * routers, deepest),
        old_path=ints(sites),
        best_path=ints(sites),
    )


@inner
def _add_survivors(pool: Pool, conflict: int, change: int) -> None:
    if pool.survivors[conflict] == 0:
        pool.state[VIOLATED] -= 1
        last = pool.violated[pool.state[VIOLATED]]
        pool.violated[pool.place[conflict]], pool.place[last] = last, pool.place[conflict]
    pool.survivors[conflict] += change
    if pool.survivors[conflict] == 0:
        pool.violated[pool.state[VIOLATED]], pool.place[conflict] = conflict, pool.state[VIOLATED]
        pool.state[VIOLATED] += 1


@kernel
def add_conflict(ground: Ground, pool: Pool, layer: Layer, walk: Walk, cut: Ints) -> None:
    """Add a set of failures that disconnects the layer, less any that it can do without."""
    begin(layer, walk, 0, -1, 0)
    for risk in cut:
        if risk >= 0:
            set_failed(layer, walk, int(risk), True)
    if pool.state[CONFLICTS] == _MOST_CONFLICTS or pool.start[pool.state[CONFLICTS]] > _MOST_ENTRIES:
        pool.state[:] = 0
        pool.first_entry[:] = -1
    conflict = pool.state[CONFLICTS]
    pool.state[CONFLICTS] += 1
    pool.risks[conflict, :] = -1
    size = 0
    for risk in cut:
        if risk >= 0:
            set_failed(layer, walk, int(risk), False)
            if first_apart(layer, walk) < 0:
                set_failed(layer, walk, int(risk), True)
                pool.risks[conflict, size] = risk
                size += 1
    router = layer.order[first_apart(layer, walk)]
    explore(layer.graph, walk, router, False)
    entry = pool.start[conflict]
    for link in range(len(ground.ends)):
        a, b = ground.nodes[link, 0], ground.nodes[link, 1]
        crosses = (walk.seen[a] == walk.seen[router]) != (walk.seen[b] == walk.seen[router])
        if crosses and is_alive(layer, walk, a) and is_alive(layer, walk, b):
            pool.link[entry], pool.conflict[entry], pool.down[entry] = link, conflict, True
            pool.next_entry[entry], pool.first_entry[link] = pool.first_entry[link], entry
            entry += 1
    pool.start[conflict + 1], pool.weight[conflict], pool.survivors[conflict] = entry, 1.0, 1
    _add_survivors(pool, conflict, -1)


@inner
def _is_hit(board: Board, risks: Ints, mark: int) -> bool:
    hit = False
    for risk in risks:
        hit = hit or bool(risk >= 0 and board.mark[risk] == mark)
    return hit


@inner
def _rests_on(pool: Pool, entry: int) -> bool:
    """Whether no other link of the entry's conflict survives."""
    return bool(pool.survivors[pool.conflict[entry]] == (0 if pool.down[entry] else 1))


@kernel
def recount(ground: Ground, board: Board, pool: Pool, link: int) -> None:
    """Bring the pool up to date with the link's route on the board."""
    mark = mark_risks(ground, board, board.route[link, : board.hops[link]])
    for slot in range(ground.own_risks.start[link], ground.own_risks.start[link + 1]):
        board.mark[ground.own_risks.item[slot]] = mark
    entry = pool.first_entry[link]
    while entry >= 0:
        down = _is_hit(board, pool.risks[pool.conflict[entry]], mark)
        if down != pool.down[entry]:
            pool.down[entry] = down
            _add_survivors(pool, pool.conflict[entry], -1 if down else 1)
        entry = pool.next_entry[entry]


@inner
def _set_prices(board: Board, pool: Pool, link: int) -> None:
    board.price[:] = 0
    entry = pool.first_entry[link]
    while entry >= 0:
        if _rests_on(pool, entry):
            for risk in pool.risks[pool.conflict[entry]]:
                if risk >= 0:
                    board.price[risk] += pool.weight[pool.conflict[entry]]
        entry = pool.next_entry[entry]


@inner
def _change(ground: Ground, board: Board, pool: Pool, link: int, path: Ints) -> float:
    """How much violated weight it adds to put the link on this path."""
    mark, change = mark_risks(ground, board, path), 0.0
    entry = pool.first_entry[link]
    while entry >= 0:
        if (
            _rests_on(pool, entry)
            and _is_hit(board, pool.risks[pool.conflict[entry]], mark) != pool.down[entry]
        ):
            change += pool.weight[pool.conflict[entry]] * (-1 if pool.down[entry] else 1)
        entry = pool.next_entry[entry]
    return change


@inner
def _send_one_home(ground: Ground, board: Board, pool: Pool) -> None:
    """Undo a random move, to make room for another under the limit on changes."""
    link = below(board, len(board.hops))
    while not board.moved[link]:
        link = below(board, len(board.hops))
    old, wavelength = copy_path(board.route[link, : board.hops[link]], pool.old_path), board.wavelength[link]
    lift(board, link)
    if not lay_at_home(ground, board, link):
        lay(ground, board, link, old, wavelength)
    recount(ground, board, pool, link)


@inner
def _step(ground: Ground, board: Board, pool: Pool, per_km: float) -> None:
    """Make the best move for a random violated conflict, or, when none helps, make it weigh more."""
    conflict = pool.violated[below(board, pool.state[VIOLATED])]
    first, size = pool.start[conflict], pool.start[conflict + 1] - pool.start[conflict]
    offset = below(board, size)
    best, best_link, best_wavelength, best_path = 0.0, -1, 0, pool.best_path[:0]
    for turn in range(min(size, _LINKS_TRIED)):
        link = pool.link[first + (offset + turn) % size]
        if ground.pinned[link]:
            continue
        old, old_wavelength = (
            copy_path(board.route[link, : board.hops[link]], pool.old_path),
            board.wavelength[link],
        )
        lift(board, link)
        _set_prices(board, pool, link)
        path = cheapest_path(ground, board, link, per_km, 0.5)
        wavelength = wavelength_for(ground, board, link, path)
        change = _change(ground, board, pool, link, path)
        if wavelength != NO_ROOM and change < best:
            best, best_link, best_wavelength, best_path = (
                change,
                link,
                wavelength,
                copy_path(path, pool.best_path),
            )
        lay(ground, board, link, old, old_wavelength)
    if best_link >= 0:
        lift(board, best_link)
        lay(ground, board, best_link, best_path, best_wavelength)
        recount(ground, board, pool, best_link)
    else:
        pool.weight[conflict] += 1
        if 0 < ground.most_moves <= board.state[MOVES] and uniform(board) < 0.3:
            _send_one_home(ground, board, pool)


@kernel
def climb(
    ground: Ground,
    board: Board,
    pool: Pool,
    layer: Layer,
    walk: Walk,
    target: int,
    steps: int,
    per_km: float,
    stop: Flag,
) -> bool:
    """Move lightpaths until no fewer than `target` failures disconnect. Returns whether it got there."""
    for step in range(1, steps + 1):
        if pool.state[VIOLATED] == 0:
            weave(ground, board, layer)
            count = find_cuts(layer, walk, target - 1, _CUTS_A_ROUTER, pool.found, stop)
            if count <= 0:
                return count != ABANDONED
            for row in range(count):
                add_conflict(ground, pool, layer, walk, pool.found[row])
        if stop[0]:
            break
        _step(ground, board, pool, per_km)
        if step % (_STEPS_A_LINK_TO_FADE * len(board.hops)) == 0:  # or old troubles would outweigh today's
            for conflict in range(pool.state[CONFLICTS]):
                pool.weight[conflict] = 1 + 0.75 * (pool.weight[conflict] - 1)
    return False
