"""Lowers the number of cuts at a fixed MCLC, by simulated annealing.

A step lifts a few related lightpaths and lays them again one by one. Their tolls score it.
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
    home_of,
    is_move,
    lay,
    lay_shortest,
    lift,
    path_length,
    same_path,
    uniform,
    wavelength_for,
    weave,
)
from solver.engine.kernels.branching import (
    BUDGET,
    WORK,
    Layer,
    Walk,
)
from solver.engine.kernels.compiler import Flag, Floats, Ints, IntTable, inner, int_table, ints, kernel
from solver.engine.kernels.cuts import SETS, count_cuts, find_cuts
from solver.engine.kernels.tolls import Tolls, list_tolls, new_tolls, toll_of

MOST_LIFTED = 5
# Cuts and moves are whole numbers, and these are small enough that one step cannot trade up the ranking.
_A_MOVE, _ALL_FIBERS = 0.15, 0.02
# Slots of `Annealing.gap`.
CUTS, MOVED, LENGTH = range(3)


class Annealing(NamedTuple):
    tolls: Tolls
    #: Whether to score steps by a full count. The walks overcount sets that break off several parts.
    recount: bool
    #: How far the board is behind the best routing met, which is kept below.
    gap: Floats
    best_route: IntTable
    best_hops: Ints
    best_wavelength: Ints
    lifted: Ints
    #: The lifted links' old routes, then their new ones.
    route: IntTable
    hops: Ints
    wavelength: Ints
    ones: Floats
    totals: Floats


def new_annealing(board: Board, worth: Floats, mclc: int, recount: bool) -> Annealing:
    risks, rows = len(board.price), 2 * MOST_LIFTED
    return Annealing(
        tolls=new_tolls(worth, mclc, risks),
        recount=recount,
        gap=np.zeros(3),
        best_route=board.route.copy(),
        best_hops=board.hops.copy(),
        best_wavelength=board.wavelength.copy(),
        lifted=ints(MOST_LIFTED),
        route=int_table(rows, len(board.path)),
        hops=ints(rows),
        wavelength=ints(rows),
        ones=np.ones(risks),
        totals=np.zeros(3),
    )


@inner
def _kept(run: Annealing, row: int) -> Ints:
    return run.route[row, : run.hops[row]]


@inner
def _keep(board: Board, run: Annealing, row: int, link: int) -> None:
    copy_path(board.route[link, : board.hops[link]], run.route[row])
    run.hops[row], run.wavelength[row] = board.hops[link], board.wavelength[link]


@inner
def _related(ground: Ground, board: Board, layer: Layer, link: int, router: int) -> int:
    """A random link that may be in this one's way: at a router of its, or on a fiber beside its path."""
    if board.state[MOVES] >= ground.most_moves and uniform(board) < 0.5:
        for _ in range(4 * len(board.hops)):
            other = below(board, len(board.hops))
            if board.moved[other]:
                return other
    if uniform(board) < 0.6 or board.hops[link] == 0:
        first = layer.graph.start[router]
        return int(layer.graph.edge[first + below(board, layer.graph.start[router + 1] - first)])
    site = ground.ends[link, 0]
    for fiber in board.route[link, : below(board, board.hops[link] + 1)]:
        slot = ground.plant.start[site]
        while ground.plant.edge[slot] != fiber:
            slot += 1
        site = ground.plant.node[slot]
    first = ground.plant.start[site]
    fiber = ground.plant.edge[first + below(board, ground.plant.start[site + 1] - first)]
    first, riders = layer.links_of.start[fiber], layer.links_of.start[fiber + 1] - layer.links_of.start[fiber]
    return int(layer.links_of.item[first + below(board, riders)]) if riders else link


@inner
def _choose_links(ground: Ground, board: Board, layer: Layer, run: Annealing) -> int:
    """Fill `run.lifted` with a few related links in random order, and return how many."""
    weave(ground, board, layer)
    wanted, count = 1 + below(board, MOST_LIFTED), 0
    link = below(board, len(board.hops))
    router = ground.nodes[link, below(board, 2)]
    for _ in range(3 * wanted):
        fresh = not ground.pinned[link]
        for other in run.lifted[:count]:
            fresh = fresh and other != link
        if fresh:
            place = below(board, count + 1)
            run.lifted[count] = run.lifted[place]
            run.lifted[place] = link
            count += 1
            if count == wanted:
                break
        anchor = run.lifted[below(board, count)] if count else link
        if uniform(board) < 0.3:
            router = ground.nodes[anchor, below(board, 2)]
        link = _related(ground, board, layer, anchor, router)
    return count


@inner
def _lay_cheaply(
    ground: Ground,
    board: Board,
    layer: Layer,
    run: Annealing,
    link: int,
    count: int,
    per_km: float,
    noise: float,
) -> float:
    """Lay the link on a cheap path or its path in service, and return the toll; infinite if neither will do."""
    best, best_toll, best_wavelength = np.inf, np.inf, NO_ROOM
    homesick = uniform(board) < 0.1  # the toll is blind to the links still to be laid
    best_path = found = cheapest_path(ground, board, link, per_km, noise)
    for choice in range(2 if ground.may_stay[link] else 1):
        path = home_of(ground, link) if choice else found
        wavelength = wavelength_for(ground, board, link, path)
        if wavelength != NO_ROOM:
            toll = toll_of(ground, board, layer, run.tolls, link, count, path)
            score = toll * (1 + noise * uniform(board)) + (
                _A_MOVE if is_move(ground, link, path, wavelength) else 0
            )
            if score < best or (choice and homesick and toll < np.inf):
                best, best_toll, best_wavelength, best_path = score, toll, wavelength, path
    if best_toll < np.inf:
        lay(ground, board, link, best_path, best_wavelength)
    return float(best_toll)


@inner
def _full_count(ground: Ground, board: Board, layer: Layer, walk: Walk, run: Annealing, stop: Flag) -> float:
    weave(ground, board, layer)
    if find_cuts(layer, walk, run.tolls.mclc - 1, 1, run.tolls.sets[:1], stop) != 0:
        return np.inf
    total = 0.0
    for size in range(run.tolls.mclc, len(run.tolls.worth)):
        if not count_cuts(layer, walk, size, run.ones, run.tolls.sets[:0], run.totals, stop):
            return np.inf
        total += run.tolls.worth[size] * run.totals[SETS]
    return total


@inner
def _restore(ground: Ground, board: Board, run: Annealing, lifted: int, first_row: int) -> None:
    for link in run.lifted[:lifted]:
        lift(board, link)
    for turn in range(lifted):
        lay(ground, board, run.lifted[turn], _kept(run, first_row + turn), run.wavelength[first_row + turn])


@inner
def _propose(
    ground: Ground,
    board: Board,
    layer: Layer,
    walk: Walk,
    run: Annealing,
    lifted: int,
    per_km: float,
    stop: Flag,
) -> float:
    """Lift the chosen links and lay them anew. Returns their tolls, or infinity if nothing came of it."""
    for turn in range(lifted):
        _keep(board, run, turn, run.lifted[turn])
        lift(board, run.lifted[turn])
    noise, toll, changed = 3 * uniform(board) ** 3, 0.0, False
    for turn in range(lifted):
        link = run.lifted[turn]
        if run.recount and uniform(board) < 0.1:  # a path that the tolls misjudge gets its chance too
            toll += 0.0 if lay_shortest(ground, board, link, 30.0 * uniform(board) ** 2) else np.inf
        else:
            count = list_tolls(ground, board, layer, walk, run.tolls, link, stop)
            toll += (
                _lay_cheaply(ground, board, layer, run, link, count, per_km, noise) if count >= 0 else np.inf
            )
        if toll == np.inf:
            return toll
        row = MOST_LIFTED + turn
        _keep(board, run, row, link)
        changed |= run.wavelength[row] != run.wavelength[turn] or not same_path(
            _kept(run, row), _kept(run, turn)
        )
    return toll if changed else np.inf


@inner
def _old_tolls(
    ground: Ground, board: Board, layer: Layer, walk: Walk, run: Annealing, lifted: int, stop: Flag
) -> float:
    """Put the chosen links back as they were, summing their tolls. Minus infinity if that was cut short."""
    for link in run.lifted[:lifted]:
        lift(board, link)
    toll = 0.0
    for turn in range(lifted):
        link, path = run.lifted[turn], _kept(run, turn)
        count = list_tolls(ground, board, layer, walk, run.tolls, link, stop)
        if count < 0:
            return -np.inf
        toll += toll_of(ground, board, layer, run.tolls, link, count, path)
        lay(ground, board, link, path, run.wavelength[turn])
    return toll


@inner
def _note_step(board: Board, run: Annealing, cuts: float, moves: float, length: float) -> bool:
    """Add an accepted step to the gap, and keep the board if it is the best yet."""
    run.gap[CUTS] += cuts
    run.gap[MOVED] += moves
    run.gap[LENGTH] += length
    if (run.gap[CUTS], run.gap[MOVED], run.gap[LENGTH]) >= (0.0, 0.0, -1e-12):
        return False
    run.gap[:] = 0
    for link in range(len(board.hops)):
        copy_path(board.route[link, : board.hops[link]], run.best_route[link])
        run.best_hops[link], run.best_wavelength[link] = board.hops[link], board.wavelength[link]
    return True


@kernel
def anneal(
    ground: Ground,
    board: Board,
    layer: Layer,
    walk: Walk,
    run: Annealing,
    steps: int,
    work: int,
    heat: float,
    per_km: float,
    stop: Flag,
) -> tuple[int, bool]:
    """Take up to `steps` steps, or `work`, at one temperature. Returns how many, and whether the best improved."""
    all_fibers, improved, until = 1e-9, False, walk.state[WORK] + work
    for fiber in range(len(ground.length)):
        all_fibers += ground.length[fiber]
    total = _full_count(ground, board, layer, walk, run, stop) if run.recount else 0.0
    for step in range(steps):
        if stop[0] or walk.state[WORK] > min(until, walk.state[BUDGET]):
            return step, improved
        lifted, moves = _choose_links(ground, board, layer, run), board.state[MOVES]
        # Mostly the length only breaks ties; now and then it outweighs the prices.
        cuts = _propose(ground, board, layer, walk, run, lifted, per_km * 1000.0 ** -uniform(board), stop)
        moves, length = board.state[MOVES] - moves, 0.0
        if cuts < np.inf and run.recount:
            cuts = _full_count(ground, board, layer, walk, run, stop) - total
        elif cuts < np.inf:
            cuts -= _old_tolls(ground, board, layer, walk, run, lifted, stop)
        if cuts < np.inf:
            for turn in range(lifted):
                length += path_length(ground, _kept(run, MOST_LIFTED + turn)) - path_length(
                    ground, _kept(run, turn)
                )
        change = cuts + _A_MOVE * moves + _ALL_FIBERS * length / all_fibers
        accepted = abs(change) < np.inf and change <= -heat * np.log(1 - uniform(board))
        _restore(ground, board, run, lifted, MOST_LIFTED if accepted else 0)
        if accepted:
            total += cuts
            improved |= _note_step(board, run, cuts, float(moves), length / all_fibers)
    return steps, improved
