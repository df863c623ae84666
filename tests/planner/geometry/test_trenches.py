from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod

from planner.formats import Fiber, InputError, Network, Site
from planner.geometry.trenches import find, overlap
from tests.planner.geometry.drawing import PLACES, on_earth, plant, resampled, visiting

ROAD = [-3000 - 3000j, -3000, 23_000, 23_000 - 3000j]
OUT_OF_A_SITE = {"A": [0, 12_500, 15_000 + 4000j], "B": [0, 12_500 + 5j, 15_000 - 4000j]}
FROM_HUB = {"A": ("Hub", "North"), "B": ("Hub", "South"), "C": ("C.a", "C.b")}


def lengths(network, **options):
    return {"".join(trench.fibers): trench.km for trench in find(network, **options)}


def about(**km):
    return pytest.approx(km, abs=0.15)


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_a_trench_has_its_length_course_and_site(place):
    (trench,) = find(plant({"A": ROAD, "B": resampled(visiting(0, 4000, 10), 10)}, place=place))
    assert trench.fibers == ("A", "B")
    assert trench.near in ("B.a", "B.b")
    assert trench.km == pytest.approx(4.057, abs=0.005)
    assert trench.from_site_km == pytest.approx(0.26, abs=0.005)
    assert [len(course) for course in trench.courses] == [2]
    assert overlap(trench.courses, [on_earth([0, 4000], place)], 30) == 1


def test_the_radius_of_a_common_site_is_left_out():
    network = plant(OUT_OF_A_SITE, FROM_HUB)
    (trench,) = find(network)
    assert (trench.km, trench.near, trench.from_site_km) == (pytest.approx(11.5, abs=0.05), "Hub", 0)
    assert lengths(network, site_radius_km=0) == about(AB=12.5)
    assert lengths(network, site_radius_km=12.2) == {}
    assert lengths(plant(OUT_OF_A_SITE)) == about(AB=12.5)


def test_a_site_without_coordinates_is_where_its_fibers_end():
    network = plant(OUT_OF_A_SITE, FROM_HUB)
    first, second = network.fibers
    bare = Network("bare", (Site("Hub"),), (replace(first, geometry=first.geometry[::-1]), second))
    assert find(bare) == find(network)


def test_a_fiber_that_passes_a_site_shares_the_trench_of_all_that_leave_it():
    lines = {"A": [0, 900, 900 + 5000j], "B": [0, 900, 900 - 5000j], "C": visiting(-2000, 900)}
    assert lengths(plant(lines, FROM_HUB))["ABC"] == pytest.approx(0.9, abs=0.1)


@pytest.mark.parametrize(
    "other",
    [
        [5000 - 2000j, 5000 + 2000j, 9000 + 2000j],
        visiting(0, 9000, 35),
        visiting(0, 300),
        [5000, 5000 + 2000j, 9000 + 2000j],
        [23_000 - 3000j, 23_000 - 9000j, 30_000 - 9000j],
        [5000, 5000, 5000],
    ],
    ids=["crossing", "parallel", "brief", "ending on it", "continuing it", "no length"],
)
def test_decoys(other):
    assert find(plant({"A": ROAD, "B": other})) == []


def test_a_crossing_is_no_trench_at_any_option():
    network = plant({"A": ROAD, "B": [5000 - 2000j, 5000 + 2000j, 9000 + 2000j]})
    assert find(network, min_km=0) == find(network, within_m=500) == []


def test_a_moment_out_of_reach_does_not_end_a_stretch():
    wobbling = [250j, 25j, 290 + 25j, 300 + 35j, 310 + 25j, 600 + 25j, 600 + 250j]
    assert lengths(plant({"A": ROAD, "B": wobbling})) == about(AB=0.6)


def test_each_place_counts_for_one_trench():
    lines = {"A": ROAD, "B": visiting(0, 5000, 5), "C": visiting(0, 2000, -5, -1), "D": visiting(8000, 9000)}
    assert list(lengths(plant(lines))) == ["AB", "ABC", "AD"]
    assert lengths(plant(lines)) == about(AB=3, ABC=2, AD=1)


def test_separate_stretches_add_up():
    (trench,) = find(plant({"A": ROAD, "B": visiting(0, 1000) + visiting(3000, 5000)}))
    assert (trench.km, len(trench.courses)) == (pytest.approx(3.1, abs=0.05), 2)


def test_fibers_on_either_side_of_a_third_are_not_close():
    lines = {"A": ROAD, "B": visiting(0, 2000, 25), "C": visiting(0, 2000, -25, -1)}
    assert lengths(plant(lines)) == about(AB=2, AC=2)


def test_fibers_that_continue_one_another_beside_a_third_are_two_trenches():
    lines = {"A": ROAD, "B": visiting(0, 2000)[:3], "C": visiting(2000, 5000)[1:]}
    assert lengths(plant(lines)) == about(AB=2, AC=3)


def test_a_dig_where_two_trenches_overlap_is_covered():
    lines = {"A": ROAD, "B": visiting(0, 2000), "C": visiting(1700, 5000, side=-1)}
    assert lengths(plant(lines)) == about(AB=1.7, ABC=0.3, AC=3)


def test_a_brief_visitor_is_no_part_of_a_trench():
    lines = {"A": visiting(0, 2000), "B": visiting(0, 3000, side=-1), "C": [-9000j, *visiting(900, 1200)[1:]]}
    assert lengths(plant(lines)) == about(AB=2)


def test_two_trenches_that_cross_stay_two():
    slanted = [5000 + np.exp(0.4j) * np.array(visiting(-2000, 2000, side=side)) for side in (1, -1)]
    lines = {"A": ROAD, "B": visiting(0, 9000), "C": slanted[0], "D": slanted[1]}
    assert lengths(plant(lines)) == about(AB=9, CD=4)


def test_a_bundle_that_changes_in_short_steps_is_not_lost():
    lines = {f"F{n:02}": visiting(200 * n, 200 * n + 1550, side=(-1) ** n) for n in range(30)}
    trenches = find(plant(lines))
    assert sum(trench.km for trench in trenches) == pytest.approx(6.9, abs=0.7)
    for first in range(23):
        dug = {f"F{n:02}" for n in range(first, first + 8)}
        assert any(dug <= set(trench.fibers) for trench in trenches)


def test_a_bundle_that_thins_in_short_steps_keeps_its_length():
    trenches = find(plant({f"F{n:02}": visiting(0, 1000 + 200 * n) for n in range(20)}))
    assert sum(trench.km for trench in trenches) == pytest.approx(4.6, abs=0.5)
    assert min(trench.km for trench in trenches) >= 0.5


def test_loops_and_repeated_vertices():
    ring = np.repeat([0, 4000, 4000 + 4000j, 4000j, 0], 2)
    assert find(plant({"A": ring, "B": ring + 9000})) == []
    network = plant({"A": ring, "B": ring[::-1]}, {"A": ("Hub", "Hub"), "B": ("Hub", "Hub")})
    assert lengths(network) == about(AB=14)


@pytest.mark.parametrize(
    "course",
    [
        (),
        ((10, 60), (20, 63)),
        ((10, 60), (10, 60), (20, 63)),
        tuple(map(tuple, np.linspace((10, 60), (20, 63), 50).round(5))),
        ((10, 60), *Geod(ellps="WGS84").npts(10, 60, 20, 63, 50), (20, 63)),
        ((10, 60), *Geod(ellps="sphere").npts(10, 60, 20, 63, 50), (20, 63)),
        ((179, 10), (-180, 11), (-179, 12)),
    ],
)
def test_a_straight_line_is_no_evidence(course):
    assert find(Network("n", (), tuple(Fiber(name, "S", "T", geometry=course) for name in "AB"))) == []


def test_a_plant_that_spans_continents():
    sparse = ((140, 35), (-122, 37), (-70, 41), (20, -30))
    dense = ((140, 30), sparse[0], *Geod(ellps="WGS84").npts(*sparse[0], *sparse[1], 3000), sparse[1])
    network = Network("n", (), (Fiber("A", "S", "T", geometry=sparse), Fiber("B", "U", "V", geometry=dense)))
    assert lengths(network) == about(AB=Geod(ellps="WGS84").inv(*sparse[0], *sparse[1])[2] / 1000)


def test_opposite_sides_of_the_earth_are_not_close():
    north = on_earth(ROAD, (0, 89))
    courses = {"A": north, "B": tuple((lon, -lat) for lon, lat in north), "C": on_earth(ROAD, (0, 90))}
    assert (
        find(Network("n", (), tuple(Fiber(n, n + "a", n + "b", geometry=c) for n, c in courses.items())))
        == []
    )


@pytest.mark.parametrize("value", [-1, float("nan"), float("inf")])
@pytest.mark.parametrize("option", ["within_m", "min_km", "site_radius_km"])
def test_a_bad_option_is_named(option, value):
    with pytest.raises(InputError, match=option):
        find(Network("empty"), **{option: value})


def test_overlap_is_a_share_of_the_first():
    short, long = [on_earth([10j, 1000 + 10j])], [on_earth([0, 4000])]
    assert overlap(short, long, 30) == 1
    assert overlap(short, long + long, 30) == 1
    assert overlap(long, short, 30) == pytest.approx(0.257, abs=0.001)
    assert overlap(short + short, long, 5) == 0
    assert overlap([], long, 30) == overlap(long, [()], 30) == overlap([on_earth([0, 0])], long, 30) == 0
