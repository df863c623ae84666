import itertools
import math

import pytest

from dashboard.figures.outlines import outlines
from dashboard.figures.plant_map import FAILING, PlantMap
from dashboard.figures.positions import mercator, positions
from planner.formats import Fiber, Link, Network, Site


def plant(sites, ends):
    return Network("", tuple(sites), tuple(Fiber(f"F{n}", a, b) for n, (a, b) in enumerate(ends)))


@pytest.mark.parametrize("size", [2, 12, 400])
def test_without_coordinates_neighbors_lie_close_and_no_sites_coincide(size):
    names = [f"S{n}" for n in range(size)]
    at = positions(plant(map(Site, [*names, "alone"]), itertools.pairwise(names)))

    assert len(set(at.values())) == size + 1
    assert math.dist(at["S0"], at["S1"]) <= math.dist(at["S0"], at[names[-1]])


def test_a_site_without_coordinates_is_drawn_among_its_neighbors():
    at = positions(
        plant([Site("A", 50, 0), Site("B", 50, 10), Site("joint")], [("A", "joint"), ("joint", "B")])
    )
    assert at["joint"] == pytest.approx(mercator(5, 50), abs=0.2)


def test_parallel_fibers_are_apart_and_geometry_is_followed():
    sites = Site("A", 50, 0), Site("B", 50, 10)
    fibers = (
        Fiber("F1", "A", "B"),
        Fiber("F2", "B", "A"),
        Fiber("F3", "A", "B", geometry=((0, 50), (5, 58), (10, 50))),
    )
    traces = PlantMap(Network("", sites, fibers), [Link("L", "A", "B")], clicks=FAILING).figure()["data"]
    handles = next(trace for trace in traces if trace.get("customdata"))
    middles = {
        action[2]: lat
        for action, lon, lat in zip(handles["customdata"], handles["x"], handles["y"], strict=True)
        if lon == 5
    }

    assert middles["F3"] == pytest.approx(mercator(5, 58)[1])
    assert abs(middles["F1"] - middles["F2"]) > 0.5


def test_outlines_are_those_of_the_box():
    def on_land(lon, lat):
        """By the even-odd rule, on the outlines of a box around the North Sea."""
        x, y = mercator(lon, lat)
        points = outlines("countries", (*mercator(-5, 50), *mercator(15, 62)))
        edges = [(p, q) for p, q in itertools.pairwise(points) if p and q and (p[1] > y) != (q[1] > y)]
        return sum(x < p[0] + (y - p[1]) * (q[0] - p[0]) / (q[1] - p[1]) for p, q in edges) % 2 == 1

    assert [on_land(13.4, 52.5), on_land(3, 56), on_land(2.3, 48.9)] == [True, False, False]
