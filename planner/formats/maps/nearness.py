"""Measures lines on the ellipsoid, and finds those that pass near a point.

No one projection is true everywhere, so each distance is taken in the plane that touches the globe at
its point. That also makes the 180th meridian a place like any other.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Geod

from planner.formats.coordinates import Point
from planner.formats.maps.layers import Course

GEOD = Geod(ellps="WGS84")

_Floats = NDArray[np.float64]
_Indexes = NDArray[np.intp]

#: Segments that share a box in the index.
_CHUNK = 16
_QUERIES_AT_ONCE, _CHUNKS_AT_ONCE = 64, 50_000
#: Over this length, a great circle and a straight line in degrees lie meters apart.
_ARC_METERS, _MAX_ARCS = 5_000, 500_000
_MAX_TESTS, _MAX_HITS = 150_000_000, 1_500_000


class TooDenseError(Exception):
    """So much lies within the distance asked for that the search would take minutes."""


class Hit(NamedTuple):
    """Where a line comes nearest to a point, each time that it passes."""

    meters: float
    point: int
    line: int
    #: Meters from the line's start.
    along: float
    lon: float
    lat: float


def wrapped(degrees: Any) -> Any:
    return (degrees + 180) % 360 - 180


def meters_per_degree(lat: Any) -> tuple[Any, Any]:
    """Return those of longitude and of latitude."""
    radians = np.radians(lat)
    squeeze = 1 - GEOD.es * np.sin(radians) ** 2
    equator = np.radians(GEOD.a)
    return equator * np.cos(radians) / np.sqrt(squeeze), equator * (1 - GEOD.es) / squeeze**1.5


def meters_between(one: Point, other: Point) -> float:
    return float(GEOD.inv(*one, *other)[2])


def measures(course: Course) -> _Floats:
    """Return the meters from the start to each vertex."""
    return np.concatenate([[0.0], np.cumsum(GEOD.line_lengths(course[:, 0], course[:, 1]))])


def point_along(course: Course, along: _Floats, meters: float) -> Point:
    index = int(np.clip(np.searchsorted(along, meters), 1, len(along) - 1))
    (lon, lat), (to_lon, to_lat) = course[index - 1 : index + 1].tolist()
    share = float((meters - along[index - 1]) / ((along[index] - along[index - 1]) or 1))
    return round(wrapped(lon + share * wrapped(to_lon - lon)), 7), round(lat + share * (to_lat - lat), 7)


class Index:
    """The segments of many lines. A point is indexed as a line of no length."""

    def __init__(self, courses: Sequence[Course]) -> None:
        vertices = np.concatenate(courses)
        owner = np.repeat(np.arange(len(courses)), list(map(len, courses)))
        first = np.flatnonzero(owner[:-1] == owner[1:])
        start, end, line = vertices[first], vertices[first + 1], owner[first]
        bearing, _, length = GEOD.inv(start[:, 0], start[:, 1], end[:, 0], end[:, 1])
        lengths = np.split(length, np.flatnonzero(np.diff(line)) + 1)
        #: For each line, the meters from its start to each vertex.
        self.measures = [np.concatenate([[0.0], np.cumsum(own)]) for own in lengths]
        along = np.concatenate([own[:-1] for own in self.measures])

        # Google Earth draws a long segment as a great circle, and a GIS as a straight line. Both count.
        long = np.flatnonzero(length > _ARC_METERS)
        counts = np.minimum(np.ceil(length[long] / _ARC_METERS), _MAX_ARCS // max(1, len(long))).astype(
            np.intp
        )
        of, step = np.repeat(long, counts), np.repeat(length[long] / np.maximum(counts, 1), counts)
        offset = _ranges(np.zeros_like(counts), counts) * step
        arcs = [
            np.column_stack(GEOD.fwd(start[of, 0], start[of, 1], bearing[of], at)[:2])
            for at in (offset, offset + step)
        ]

        self._start = np.concatenate([start, arcs[0]])
        self._step = np.concatenate([end, arcs[1]]) - self._start
        self._step[:, 0] = wrapped(self._step[:, 0])
        self._line = np.concatenate([line, line[of]])
        self._along = np.concatenate([along, along[of] + offset])
        self._length = np.concatenate([length, step])
        self._chunk()
        self._tests = 0

    def _chunk(self) -> None:
        breaks = (np.diff(self._line) != 0) | (np.abs(np.diff(self._start[:, 0])) > 180)
        breaks[_CHUNK - 1 :: _CHUNK] = True
        self._first = np.concatenate([[0], np.flatnonzero(breaks) + 1])
        self._size = np.diff(self._first, append=len(self._line))
        end = self._start + self._step
        low = np.minimum.reduceat(np.minimum(self._start, end), self._first)
        high = np.maximum.reduceat(np.maximum(self._start, end), self._first)
        self._boxes = np.asarray(shapely.box(*low.T, *high.T))
        self._tree = shapely.STRtree(self._boxes)

    def near(self, points: Course, meters: float, among: NDArray[np.bool_] | None = None) -> list[Hit]:
        """Return the hits within a distance, nearest first. `among` says of each line whether it counts."""
        tree, chunks = self._tree, np.arange(len(self._first))
        if among is not None:
            chunks = chunks[among[self._line[self._first]]]
            tree = shapely.STRtree(self._boxes[chunks])
        hits: list[Hit] = []
        for offset in range(0, len(points), _QUERIES_AT_ONCE):
            point, chunk = _overlaps(tree, points[offset : offset + _QUERIES_AT_ONCE], meters)
            if len(point):
                hits += _passes(
                    np.concatenate([*self._tested(points, point + offset, chunks[chunk], meters)]), meters
                )
            if len(hits) > _MAX_HITS:
                raise TooDenseError
        return sorted(hits)

    def _tested(self, points: Course, point: _Indexes, chunk: _Indexes, meters: float) -> Iterator[_Floats]:
        """Yield rows with the fields of a `Hit`, for each segment that is near enough."""
        self._tests += int(self._size[chunk].sum())
        found = 0
        for offset in range(0, len(chunk), _CHUNKS_AT_ONCE):
            if self._tests > _MAX_TESTS or found > _MAX_HITS:
                raise TooDenseError
            some = chunk[offset : offset + _CHUNKS_AT_ONCE]
            segment = _ranges(self._first[some], self._size[some])
            asker = point[offset : offset + _CHUNKS_AT_ONCE]
            scale = np.repeat(np.column_stack(meters_per_degree(points[asker, 1])), self._size[some], axis=0)
            asker = np.repeat(asker, self._size[some])
            start, step = self._start[segment] - points[asker], self._step[segment]
            start[:, 0] = wrapped(start[:, 0] + step[:, 0] / 2) - step[:, 0] / 2
            start, step = start * scale, step * scale
            share = np.clip(-(start * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-12), 0, 1)
            # To the centimeter, so that rounding errors never decide which of two is nearer.
            distance = np.hypot(*(start + share[:, None] * step).T).round(2)
            close = distance <= meters
            segment, share = segment[close], share[close]
            foot = self._start[segment] + share[:, None] * self._step[segment]
            along = self._along[segment] + share * self._length[segment]
            found += len(segment)
            place = wrapped(foot[:, 0]).round(7), foot[:, 1].round(7)
            yield np.column_stack([distance[close], asker[close], self._line[segment], along, *place])


def _ranges(starts: _Indexes, counts: _Indexes) -> _Indexes:
    """Join the ranges of these starts and lengths."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def _overlaps(tree: shapely.STRtree, points: Course, meters: float) -> tuple[_Indexes, _Indexes]:
    lon, lat = points.T
    east, north = meters_per_degree(lat)
    wide, high = np.minimum(1.01 * meters / np.maximum(east, 1e-6), 180), 1.01 * meters / north
    # The box of a segment that crosses the 180th meridian reaches beyond it.
    boxes = [
        shapely.box(lon + turn - wide, lat - high, lon + turn + wide, lat + high) for turn in (0, -360, 360)
    ]
    box, chunk = tree.query(np.concatenate(boxes))
    return box % len(points), chunk


def _passes(rows: _Floats, meters: float) -> list[Hit]:
    """Keep the nearest of each run of segments."""
    if not len(rows):
        return []
    rows = rows[np.lexsort((rows[:, 3], rows[:, 2], rows[:, 1]))]
    changes = np.diff(rows[:, 1:4], axis=0)
    run = np.cumsum(
        [True, *((changes[:, 0] != 0) | (changes[:, 1] != 0) | (changes[:, 2] > 2 * meters)).tolist()]
    )
    order = np.lexsort((rows[:, 0], run))
    nearest = rows[order[np.diff(run[order], prepend=0) != 0]]
    return [Hit(gap, int(point), int(line), *rest) for gap, point, line, *rest in nearest.tolist()]
