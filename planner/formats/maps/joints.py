"""Decides where the lines of a map meet.

Ends and points within the snap of each other are one joint, and a joint within the snap of a line's
middle cuts that line. Two rules keep this from inventing connections. Places that the lines already join
close by are left apart, so a row of short spans stays a row. And a joint cannot grow by one neighbor
after another until it covers a district. The nearest pairs go first, so no order of the lines has a say.
"""

from bisect import bisect_left, insort
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from math import cos, dist, radians, sin

import numpy as np

from planner.formats.coordinates import Point
from planner.formats.lengths import EARTH_RADIUS_KM
from planner.formats.maps.layers import Course
from planner.formats.maps.nearness import Hit, Index, TooDenseError

#: What is nearer than this is the same place, whatever the snap.
TOUCH_METERS = 0.5
#: In snaps: how far along the lines is close by, and how wide a joint can be. A circle of one snap just fits.
REACH = 3
_MAX_STEPS = 15_000_000


class Sets:
    """Disjoint sets of numbers. Each is known by its lowest member."""

    def __init__(self, count: int) -> None:
        self._parent = list(range(count))

    def find(self, member: int) -> int:
        parent = self._parent
        while parent[member] != member:
            parent[member] = parent[parent[member]]
            member = parent[member]
        return member

    def join(self, one: int, other: int) -> int:
        low, high = sorted((self.find(one), self.find(other)))
        self._parent[high] = low
        return low


class Joints:
    """The nodes are the points, and then the distinct ends of the lines. A joint is a set of nodes."""

    def __init__(
        self, courses: Sequence[Course], points: Sequence[Point], fixed: Iterable[int], snap: float
    ) -> None:
        """`fixed` are the points that are sites already, of which no two can become one."""
        self.snap = max(snap, TOUCH_METERS)
        self.index = Index(courses)
        ends = [(tuple(course[0].tolist()), tuple(course[-1].tolist())) for course in courses]
        tips = sorted({tip for pair in ends for tip in pair})
        numbers = {tip: number for number, tip in enumerate(tips, start=len(points))}
        self.nodes: list[Point] = [*points, *tips]
        #: For each line, the meters from its start and the node of each place where it ends or is cut.
        self.stops = [
            [(0.0, numbers[first]), (float(along[-1]), numbers[last])]
            for (first, last), along in zip(ends, self.index.measures, strict=True)
        ]
        #: Where each cut lies, by its line and its meters.
        self.cuts: dict[tuple[int, float], Point] = {}
        self._sets = Sets(len(self.nodes))
        #: The nodes that lines and joints connect.
        self.pieces = Sets(len(self.nodes))
        self._fixed = set(fixed)
        self._boxes = [(corner, corner) for corner in map(_in_space, self.nodes)]
        self._on: list[list[tuple[int, float]]] = [[] for _ in self.nodes]
        for line, stops in enumerate(self.stops):
            self.pieces.join(stops[0][1], stops[1][1])
            for along, node in stops:
                self._on[node].append((line, along))
        self._steps = 0

    def of(self, node: int) -> int:
        return self._sets.find(node)

    def has_lines(self, node: int) -> bool:
        return bool(self._on[self.of(node)])

    def join_ends(self) -> None:
        positions = np.array(self.nodes)
        for hit in Index(list(np.repeat(positions[:, None], 2, axis=1))).near(positions, self.snap):
            one, other = self.of(hit.point), self.of(hit.line)
            if one != other and hit.point < hit.line:
                apart = self._too_wide(one, other) or other in self._close_by(one, REACH * self.snap)
                if hit.meters <= TOUCH_METERS or not apart:
                    self.join(one, other)

    def cut_lines(self, whole: Sequence[bool], named: Iterable[int]) -> set[int]:
        """A `whole` line names its two ends, so it passes the `named` nodes unless nothing else reaches them.

        Return the lines that do pass one.
        """
        passed, named = [], set(map(self.of, named))
        for hit in self.index.near(np.array(self.nodes), self.snap):
            if whole[hit.line] and self.of(hit.point) in named:
                passed.append(hit)
            else:
                self._cut(hit)
        for hit in passed:
            if self.has_lines(hit.point) and self.pieces.find(hit.point) != self.piece_of(hit.line):
                self._cut(hit)
        return {hit.line for hit in passed if not self.reaches(hit, REACH * self.snap)}

    def piece_of(self, line: int) -> int:
        return self.pieces.find(self.stops[line][0][1])

    def join(self, one: int, other: int) -> bool:
        one, other = self.of(one), self.of(other)
        if one == other or {one, other} <= self._fixed:
            return one == other
        box = self._box_around(one, other)
        longer, shorter = sorted((self._on[one], self._on[other]), key=len, reverse=True)
        longer += shorter
        joint = self._sets.join(one, other)
        self._boxes[joint], self._on[joint] = box, longer
        self.pieces.join(one, other)
        if self._fixed & {one, other}:
            self._fixed.add(joint)
        return True

    def reaches(self, hit: Hit, meters: float) -> bool:
        """Tell whether the lines lead from a hit's node to its place on the line, within so many meters."""
        joint, around = self.of(hit.point), self._around(hit.line, hit.along)
        if any(self.of(node) == joint and gap <= meters for gap, node in around):
            return True
        reached = self._close_by(joint, meters)
        return any(reached.get(self.of(node), meters + 1) + gap <= meters for gap, node in around)

    def _cut(self, hit: Hit) -> None:
        if self.reaches(hit, REACH * self.snap):
            return
        joint = self.of(hit.point)
        gap, neighbor = min(self._around(hit.line, hit.along))
        fits = gap <= self.snap and not self._too_wide(joint, self.of(neighbor))
        if gap <= TOUCH_METERS:
            self.join(joint, neighbor)
        elif not (fits and self.join(joint, neighbor)):
            insort(self.stops[hit.line], (hit.along, hit.point))
            self.cuts[hit.line, hit.along] = hit.lon, hit.lat
            self._on[joint].append((hit.line, hit.along))
            self.pieces.join(joint, neighbor)

    def _around(self, line: int, along: float) -> list[tuple[float, int]]:
        """Return the distance and the node of the stops on both sides of a place, and of one right there."""
        stops = self.stops[line]
        at = bisect_left(stops, (along, -1))
        return [(abs(other - along), node) for other, node in stops[max(at - 1, 0) : at + 2]]

    def _close_by(self, start: int, meters: float) -> dict[int, float]:
        """Return the joints within so many meters along the lines, each with its distance."""
        reached: dict[int, float] = {}
        queue = [(0.0, start)]
        while queue:
            so_far, joint = heappop(queue)
            if joint in reached:
                continue
            reached[joint] = so_far
            self._steps += len(self._on[joint])
            if self._steps > _MAX_STEPS:
                raise TooDenseError
            for line, along in self._on[joint]:
                for gap, node in self._around(line, along):
                    if gap and so_far + gap <= meters:
                        heappush(queue, (so_far + gap, self.of(node)))
        return reached

    def _box_around(self, one: int, other: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
        (low, high), (other_low, other_high) = self._boxes[one], self._boxes[other]
        return tuple(map(min, low, other_low)), tuple(map(max, high, other_high))

    def _too_wide(self, one: int, other: int) -> bool:
        return dist(*self._box_around(one, other)) > REACH * self.snap


def _in_space(point: Point) -> tuple[float, ...]:
    lon, lat = map(radians, point)
    radius = 1000 * EARTH_RADIUS_KM
    return radius * cos(lat) * cos(lon), radius * cos(lat) * sin(lon), radius * sin(lat)
