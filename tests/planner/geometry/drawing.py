"""Draws plants in meters, as complex numbers east + north·i, and puts them anywhere on Earth."""

from itertools import pairwise

import numpy as np
from pyproj import Geod

from planner.formats import Fiber, Network, Site

PLACES = {
    "equator": (0, 0),
    "arctic": (21, 78),
    "180th meridian": (179.98, -17),
    "south pole": (40, -89.99),
    "americas": (-100, 45),
}


def on_earth(points, place=PLACES["americas"]):
    points = np.asarray(points, complex)
    lon, lat = (np.full(len(points), float(value)) for value in place)
    lon, lat, _ = Geod(ellps="WGS84").fwd(lon, lat, 90 - np.angle(points, deg=True), abs(points))
    return tuple(zip(lon.tolist(), lat.tolist(), strict=True))


def plant(lines, ends=None, place=PLACES["americas"]):
    """Each fiber has two sites of its own, unless `ends` names them."""
    sites, fibers = {}, []
    for name, points in lines.items():
        course = on_earth(points, place)
        a, b = (ends or {}).get(name, (f"{name}.a", f"{name}.b"))
        sites |= {a: Site(a, *course[0][::-1]), b: Site(b, *course[-1][::-1])}
        fibers.append(Fiber(name, a, b, geometry=course))
    return Network("drawn", tuple(sites.values()), tuple(fibers))


def visiting(start, end, north=0, side=1):
    """A line that comes at a right angle to the road along the x axis, follows it, and leaves it again."""
    road = [start + north * 1j, end + north * 1j]
    return [road[0] + side * 250j, *road, road[1] + side * 250j]


def resampled(points, step):
    parts = [
        np.linspace(start, end, int(abs(end - start) / step) + 1, endpoint=False)
        for start, end in pairwise(points)
    ]
    return np.concatenate([*parts, points[-1:]])
