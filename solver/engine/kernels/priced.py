"""Lays one lightpath by its tolls in cuts together with prices that the caller puts on the risks."""

import numpy as np

from solver.engine.kernels.board import (
    NO_ROOM,
    Board,
    Ground,
    cheapest_path,
    home_of,
    is_move,
    lay,
    mark_risks,
    wavelength_for,
)
from solver.engine.kernels.branching import Layer, Walk
from solver.engine.kernels.compiler import Flag, Floats, Ints, kernel
from solver.engine.kernels.tolls import Tolls, list_tolls, toll_of


@kernel
def lay_priced(
    ground: Ground,
    board: Board,
    layer: Layer,
    walk: Walk,
    tolls: Tolls,
    link: int,
    prices: Floats,
    per_km: float,
    a_move: float,
    noise: float,
    stop: Flag,
) -> float:
    """Lay a lifted link on a cheap path or its path in service, and return the toll; infinite if neither will do."""
    count = list_tolls(ground, board, layer, walk, tolls, link, stop)
    if count < 0:
        return np.inf
    for risk in range(len(prices)):
        board.price[risk] += prices[risk]
    best, best_toll, best_wavelength = np.inf, np.inf, NO_ROOM
    best_path = found = cheapest_path(ground, board, link, per_km, noise)
    for choice in range(2 if ground.may_stay[link] else 1):
        path = home_of(ground, link) if choice else found
        wavelength = wavelength_for(ground, board, link, path)
        if wavelength == NO_ROOM:
            continue
        toll = toll_of(ground, board, layer, tolls, link, count, path)
        cost, mark = toll + a_move * is_move(ground, link, path, wavelength), mark_risks(ground, board, path)
        for risk in range(len(prices)):
            cost += prices[risk] if board.mark[risk] == mark else 0.0
        if cost < best:
            best, best_toll, best_wavelength, best_path = cost, toll, wavelength, path
    if best_toll < np.inf:
        lay(ground, board, link, best_path, best_wavelength)
    return float(best_toll)


@kernel
def path_toll(
    ground: Ground, board: Board, layer: Layer, walk: Walk, tolls: Tolls, link: int, path: Ints, stop: Flag
) -> float:
    """The toll of this path for a lifted link; infinite if it is barred, or the walk is cut short."""
    count = list_tolls(ground, board, layer, walk, tolls, link, stop)
    return np.inf if count < 0 else toll_of(ground, board, layer, tolls, link, count, path)
