"""Looks across a line at stations along it, to tell which of its neighbors are also close to each other."""

import numpy as np

from planner.geometry.earth import Flags, Floats, Indices, dot
from planner.geometry.segments import Segments
from planner.geometry.stretches import Stretches

#: More neighbors than this stay one set, which hides no risk. Telling them apart would give thousands.
_MOST_TOLD_APART = 24


def offsets_beside(
    segments: Segments,
    line: int,
    stations: Floats,
    others: Indices,
    near: Stretches,
    near_segments: Indices,
    within_m: float,
) -> Floats:
    """Return how far to the left each of the others lies, at each station."""
    points = segments.at(line, stations)
    ahead = segments.at(line, stations + within_m) - segments.at(line, stations - within_m)
    left = np.cross(points, ahead)
    left /= np.maximum(np.linalg.norm(left, axis=1, keepdims=True), 1)
    rows, station = near.over(stations)
    _, ways = segments.nearest(near_segments[rows], points[station])
    cell = station * len(others) + np.searchsorted(others, near.line[rows])
    squares = dot(ways, ways)
    least = np.full(len(stations) * len(others), np.inf)
    np.minimum.at(least, cell, squares)
    nearest = squares == least[cell]
    offsets = np.zeros(len(least))
    offsets[cell[nearest]] = dot(ways[nearest], left[station[nearest]])
    return offsets.reshape(len(stations), len(others))


def abreast(offsets: Floats, width: float) -> tuple[Indices, Flags]:
    """Return each largest set that fits into `width` with the line itself: its station, and its members.

    `offsets` is by station and line, and NaN for a line that is not there.
    """
    offsets = np.clip(offsets, -width, width)
    wide = np.fmax.reduce(offsets, axis=1) - np.fmin.reduce(offsets, axis=1) > width
    wide &= np.count_nonzero(~np.isnan(offsets), axis=1) <= _MOST_TOLD_APART
    places, members = [np.flatnonzero(~wide)], [~np.isnan(offsets[~wide])]
    if wide.any():
        rows = offsets[wide]
        # Each set begins at a line on the right or at the line itself, and must reach farther than the last.
        edges = np.sort(np.column_stack([np.minimum(rows, 0), np.zeros(len(rows))]), axis=1)
        reached = np.column_stack([(rows <= edge[:, None] + width).sum(axis=1) for edge in edges.T])
        row, column = np.nonzero(np.diff(reached, axis=1, prepend=0) > 0)
        edge = edges[row, column, None]
        places.append(np.flatnonzero(wide)[row])
        members.append((rows[row] >= edge) & (rows[row] <= edge + width))
    return np.concatenate(places), np.concatenate(members)
