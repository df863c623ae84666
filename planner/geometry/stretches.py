"""Stretches along lines, as arrays of intervals in meters."""

from typing import NamedTuple, Self

import numpy as np

from planner.geometry.earth import Flags, Floats, Indices, ranges


class Stretches(NamedTuple):
    """Each runs from `start` to `end`, and concerns the line that has the number in `line`."""

    line: Indices
    start: Floats
    end: Floats

    @classmethod
    def of(cls, start: Floats, end: Floats) -> Self:
        """Make stretches that all concern one line."""
        return cls(np.zeros(len(start), np.intp), start, end)

    @property
    def meters(self) -> Floats:
        return self.end - self.start

    def where(self, chosen: Flags | Indices) -> "Stretches":
        return Stretches(self.line[chosen], self.start[chosen], self.end[chosen])

    def at_least(self, meters: float) -> "Stretches":
        return self.where(self.meters >= meters)

    def joined(self, gap: float = 0.01) -> "Stretches":
        """Join those of one line that overlap or are at most `gap` apart, and sort them."""
        if len(self.line) < 2:
            return self
        # Laid out one line after the other, all are joined in a single pass.
        shift = self.line * (self.end.max() - self.start.min() + gap + 1)
        order = np.argsort(self.start + shift)
        line, start, end = self.where(order)
        reached = np.maximum.accumulate(end + shift[order])
        first = np.flatnonzero(np.append(True, (start + shift[order])[1:] > reached[:-1] + gap))
        return Stretches(line[first], start[first], np.maximum.reduceat(end, first))

    def without(self, start: float, end: float, lines: Flags) -> "Stretches":
        """Cut an interval out of the stretches of the flagged lines."""
        cut = lines[self.line]
        return Stretches(
            np.append(self.line, self.line[cut]),
            np.append(self.start, np.maximum(self.start[cut], end)),
            np.append(np.where(cut, np.minimum(self.end, start), self.end), self.end[cut]),
        ).at_least(0.01)

    def hold(self, start: Floats, end: Floats) -> Flags:
        """Tell which intervals lie wholly in one of these stretches, which are joined and of one line."""
        return np.append(-np.inf, self.end)[np.searchsorted(self.start, start, side="right")] >= end

    def over(self, stations: Floats) -> tuple[Indices, Indices]:
        """Pair each stretch with the sorted stations that it covers, both by their indices."""
        first = np.searchsorted(stations, self.start)
        rows, steps = ranges(np.searchsorted(stations, self.end) - first)
        return rows, first[rows] + steps
