"""An index of the segments of many lines, which says exactly where one runs within reach of the others."""

from collections.abc import Iterable

import numpy as np
import shapely

from planner.geometry import earth
from planner.geometry.earth import Flags, Floats, Indices, dot
from planner.geometry.stretches import Stretches

#: Segments to a leaf of the tree. A leaf is an object of its own, so one for each would take most memory.
_LEAF = 4
#: Leaves to a query, which bounds the memory that a long line in a crowded corridor takes.
_BATCH = 128
#: Pairs of segments to a calculation, for the same reason.
_BLOCK = 16_384
_OUTWARD = np.array([-1, -1, 1, 1])


class Segments:
    """Lines are numbered as given. A segment has the number of its first vertex, counted over all lines."""

    def __init__(self, lines: Iterable[Floats], within_m: float) -> None:
        traces = [earth.traced(line, within_m) for line in lines]
        counts = np.array([len(trace) for trace in traces])
        self.first = np.append(0, np.cumsum(counts))
        self.line = np.repeat(np.arange(len(counts)), counts)
        self.points = np.concatenate(traces)
        #: How far along its line each vertex is.
        self.along = np.concatenate(
            [np.append(0, np.linalg.norm(np.diff(trace, axis=0), axis=1).cumsum()) for trace in traces]
        )
        self.meters = self.along[self.first[1:] - 1]
        del traces
        self._directions = np.diff(self.points, axis=0)
        self._lengths = np.sqrt(dot(self._directions, self._directions))
        self._directions /= np.maximum(self._lengths, 1e-9)[:, None]

        self._leaf_line, steps = earth.ranges((counts + _LEAF - 2) // _LEAF)
        self._first_leaf = np.searchsorted(self._leaf_line, np.arange(len(counts) + 1))
        self._leaf_start = self.first[self._leaf_line] + steps * _LEAF
        corners = self._leaf_start[:, None] + np.arange(_LEAF + 1)
        last = self.first[self._leaf_line + 1, None] - 1
        flat = (self.points @ earth.facing(self.points))[np.minimum(corners, last)]
        # The places that a line's last leaf leaves empty meet nothing.
        flat[corners > last] = np.nan
        low, high = np.minimum(flat[:, :-1], flat[:, 1:]), np.maximum(flat[:, :-1], flat[:, 1:])
        #: West, south, east and north, by leaf and segment.
        self._bounds = np.concatenate([low, high], axis=2).transpose(2, 0, 1).copy()
        self._leaf_bounds = np.vstack([np.fmin.reduce(low, axis=1).T, np.fmax.reduce(high, axis=1).T])
        del flat, low, high
        self._tree = shapely.STRtree(self._boxes(np.arange(len(steps)), 0))

    def _boxes(self, leaves: Indices, margin: float) -> np.ndarray:
        west, south, east, north = self._leaf_bounds[:, leaves] + margin * _OUTWARD[:, None]
        return np.asarray(shapely.box(west, south, east, north))

    def vertices(self, line: int) -> slice:
        return slice(self.first[line], self.first[line + 1])

    def at(self, line: int, meters: Floats) -> Floats:
        """Return the points so far along a line."""
        own = self.vertices(line)
        return np.column_stack([np.interp(meters, self.along[own], axis) for axis in self.points[own].T])

    def part(self, line: int, start: float, end: float) -> Floats:
        own = self.vertices(line)
        along = self.along[own]
        ends = self.at(line, np.array([start, end]))
        return np.vstack([ends[0], self.points[own][(along > start) & (along < end)], ends[1]])

    def candidates(
        self, line: int, reach: float, skipped: Stretches | None = None
    ) -> tuple[Indices, Indices]:
        """Pair a line's segments with those of other lines that may be within reach."""
        leaves = np.arange(self._first_leaf[line], self._first_leaf[line + 1])
        if skipped is not None:
            start = self._leaf_start[leaves]
            end = np.minimum(start + _LEAF, self.first[line + 1] - 1)
            leaves = leaves[~skipped.hold(self.along[start], self.along[end])]
        own, other = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
        for first in range(0, len(leaves), _BATCH):
            batch = leaves[first : first + _BATCH]
            asked, found = self._tree.query(self._boxes(batch, reach))
            foreign = self._leaf_line[found] != line
            asked, found = batch[asked[foreign]], found[foreign]
            ours = (self._bounds.take(asked, axis=1) + reach * _OUTWARD[:, None, None]).repeat(_LEAF, axis=2)
            theirs = np.tile(self._bounds.take(found, axis=1), _LEAF)
            meet = (ours[:2] <= theirs[2:]) & (ours[2:] >= theirs[:2])
            pair, steps = np.divmod(np.flatnonzero(meet[0] & meet[1]), _LEAF**2)
            own_step, other_step = np.divmod(steps, _LEAF)
            own.append(self._leaf_start[asked[pair]] + own_step)
            other.append(self._leaf_start[found[pair]] + other_step)
        return np.concatenate(own), np.concatenate(other)

    def _rays(self, segments: Indices) -> tuple[Floats, Floats, Floats]:
        """Return each segment's start, unit direction and length."""
        return (
            self.points.take(segments, axis=0),
            self._directions.take(segments, axis=0),
            self._lengths[segments],
        )

    def within(self, own: Indices, other: Indices, reach: float) -> tuple[Stretches, Flags]:
        """Return the part of each own segment that is within reach of the other, and which pairs have one."""
        enter, leave = np.empty((2, len(own)))
        for first in range(0, len(own), _BLOCK):
            block = slice(first, first + _BLOCK)
            enter[block], leave[block] = self._passage(own[block], other[block], reach)
        met = enter < leave
        along = self.along[own[met]]
        return Stretches(self.line[other[met]], along + enter[met], along + leave[met]), met

    def _passage(self, own: Indices, other: Indices, reach: float) -> tuple[Floats, Floats]:
        """Return where each own segment comes within reach of the other, and where it leaves.

        What is within reach of a segment is a cylinder with a ball at each end. It is convex, so a line
        is inside from the first of the three that it enters to the last that it leaves.
        """
        start, direction, meters = self._rays(own)
        base, axis, height = self._rays(other)
        start -= base
        level, climb = dot(start, axis), dot(direction, axis)
        enter, leave = earth.through_ball(
            start - level[:, None] * axis, direction - climb[:, None] * axis, reach
        )
        climb[climb == 0] = 1e-12
        bottom, top = -level / climb, (height - level) / climb
        enter, leave = np.maximum(enter, np.minimum(bottom, top)), np.minimum(leave, np.maximum(bottom, top))
        missed = enter > leave
        enter[missed], leave[missed] = np.inf, -np.inf
        for from_center in (start, start - height[:, None] * axis):
            into, out = earth.through_ball(from_center, direction, reach)
            enter, leave = np.minimum(enter, into), np.maximum(leave, out)
        return np.maximum(enter, 0), np.minimum(leave, meters)

    def around(self, line: int, center: Floats, radius: float) -> Stretches:
        """Return the stretches of a line that are within `radius` of a point."""
        own = np.arange(self.first[line], self.first[line + 1] - 1)
        start, direction, meters = self._rays(own)
        enter, leave = earth.through_ball(start - center, direction, radius)
        along = self.along[own]
        inside = Stretches.of(along + np.maximum(enter, 0), along + np.minimum(leave, meters))
        return inside.at_least(0).joined()

    def nearest(self, segments: Indices, points: Floats) -> tuple[Floats, Floats]:
        """Return how far along its line each segment comes nearest to its point, and the way to there."""
        start, direction, meters = self._rays(segments)
        step = np.clip(dot(points - start, direction), 0, meters)
        return self.along[segments] + step, start + step[:, None] * direction - points
