"""Positions in meters from the Earth's center, where no pole or meridian is a special case."""

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Geod

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

WGS84 = Geod(ellps="WGS84")
#: Coordinates rounded to five decimals leave a straight line by about half of this.
_ROUNDING_M = 2.0
#: Over this length the Earth is flat, and a straight line on a map stays close to the geodesic.
_FLAT_M = 5000


def dot(one: Floats, other: Floats) -> Floats:
    """Multiply two arrays of vectors, row by row."""
    products = one * other
    return products[:, 0] + products[:, 1] + products[:, 2]


def verticals(degrees: Floats) -> Floats:
    """Return the unit vector that points up at each (longitude, latitude)."""
    lon, lat = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def in_space(degrees: Floats) -> Floats:
    up = verticals(degrees)
    points: Floats = up * (WGS84.a / np.sqrt(1 - WGS84.es * up[:, 2:] ** 2))
    points[:, 2] *= 1 - WGS84.es
    return points


def in_degrees(points: Floats) -> Floats:
    x, y, z = points.T
    lat = np.arctan2(z, np.hypot(x, y) * (1 - WGS84.es))
    return np.column_stack([np.degrees(np.arctan2(y, x)), np.degrees(lat)])


def ranges(counts: Indices) -> tuple[Indices, Indices]:
    """Count up to each of `counts`: [2, 1] gives the rows [0, 0, 1] and the steps [0, 1, 0]."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def traced(degrees: Floats, reach_m: float) -> Floats:
    """Put a line in space, with the vertices that it takes to tell what is within `reach_m` of it.

    Long segments are divided along geodesics, and repeated or very dense vertices are dropped.
    """
    # A chord this long sinks an eighth of the reach into the ground, which costs under 1% of the reach.
    longest_m = np.sqrt(WGS84.a * max(reach_m, 1))
    points = in_space(degrees)
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if chords.max() > longest_m:
        lon, lat = degrees.T
        heading, _, meters = WGS84.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])
        parts = np.ceil(meters / longest_m).astype(np.intp)
        rows, steps = ranges(parts)
        lon, lat, _ = WGS84.fwd(lon[rows], lat[rows], heading[rows], meters[rows] * steps / parts[rows])
        points = np.vstack([in_space(np.column_stack([lon, lat])), points[-1:]])
        chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if np.count_nonzero(chords < reach_m / 2) > len(chords) / 2:
        # Each segment would meet dozens of its neighbor's.
        points = simplified(points, reach_m / 60)
        chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    return points.compress(np.append(True, chords > 1e-6), axis=0)


def is_straight(degrees: Floats) -> bool:
    """Tell whether a line only joins its ends: on the globe, in plain degrees, or on a Mercator map."""
    up = verticals(degrees)
    span = float(np.linalg.norm(up[-1] - up[0]))
    # A line that returns on itself is drawn, even if it stays in one plane.
    if span == 0 or np.linalg.norm(up - (up[0] + up[-1]) / 2, axis=1).max() > span:
        return False
    # The second term is how far a geodesic can leave the great circle.
    tolerance = _ROUNDING_M / WGS84.a + WGS84.f * span**2 / 4
    pole = np.cross(up[0], up[-1])
    if np.abs(up @ pole).max() <= tolerance * np.linalg.norm(pole):
        return True
    lon, lat = np.radians(degrees).T
    lon = np.unwrap(lon)
    for north in (lat, np.arcsinh(np.tan(lat))):
        x, y = lon - lon[0], north - north[0]
        if np.abs(x * y[-1] - y * x[-1]).max() <= _ROUNDING_M / WGS84.a * np.hypot(x[-1], y[-1]):
            return True
    return False


def facing(points: Floats) -> Floats:
    """Return two axes of the plane that faces the points. A projection on it makes no distance longer."""
    axes: Floats = np.linalg.svd(points.mean(axis=0, keepdims=True))[2][1:].T
    return axes


def simplified(points: Floats, tolerance_m: float) -> Floats:
    """Drop the vertices that hardly bend a line, in pieces small enough to be flat."""
    if len(points) <= 2:
        return points
    along = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    joints = np.flatnonzero(np.diff(along // _FLAT_M, prepend=-1))
    kept = [0]
    for first, last in zip(joints, [*joints[1:], len(points) - 1], strict=True):
        if last - first > 1:
            piece = points[first : last + 1]
            # The third coordinate carries each vertex's index through the simplification.
            line = shapely.linestrings(np.column_stack([piece @ facing(piece), range(first, last + 1)]))
            line = shapely.simplify(line, tolerance_m, preserve_topology=False)
            kept += shapely.get_coordinates(line, include_z=True)[:, 2].astype(int).tolist()
        kept.append(last)
    return points[np.unique(kept)]


def through_ball(starts: Floats, directions: Floats, radius: float) -> tuple[Floats, Floats]:
    """Return where lines enter and leave a ball at the origin. A miss enters at +inf and leaves at -inf."""
    # A line that stands still is inside for ever or never, which a tiny speed gives too.
    speed = np.maximum(dot(directions, directions), 1e-24)
    nearest = -dot(starts, directions) / speed
    room = (radius**2 - dot(starts, starts)) / speed + nearest**2
    half = np.where(room >= 0, np.sqrt(np.abs(room)), -np.inf)
    return nearest - half, nearest + half
