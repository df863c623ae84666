"""How lines and points become sites and fibers."""

import re
import subprocess
import sys
from itertools import combinations, pairwise
from math import dist
from random import Random

import pytest

from planner.formats.maps import nearness
from tests.planner.formats.drawing import (
    TRIANGLE,
    TRIANGLE_ENDS,
    at,
    ends,
    geojson,
    kml,
    line,
    point,
    shapefiles,
)
from tests.planner.formats.support import assumed, groups, read, refusal, routes, source, warned


def plant(*features, **options):
    return read(geojson(features), **options)


def counts(network):
    return len(network.sites), len(network.fibers)


def test_a_line_that_ends_on_another_splits_it():
    network = plant(
        *TRIANGLE, line((4000, -540), (4000, -3000), name="Spur"), point(4000, -3000, name="Dorn")
    )

    assert ends(network) == {
        "F1:50.00N 9.06E-Brun": {"50.00N 9.06E", "Brun"},
        "F1:50.00N 9.06E-Åby": {"50.00N 9.06E", "Åby"},
        "F2": {"Brun", "Cask"},
        "F3": {"Cask", "Åby"},
        "Spur": {"50.00N 9.06E", "Dorn"},
    }


def test_a_crossing_is_no_junction_unless_a_point_says_so():
    cross = line((-3000, 0), (0, 0), (3000, 0)), line((0, -3000), (0, 0), (0, 3000))

    assert counts(plant(*cross)) == (4, 2)
    assert counts(plant(*cross, point(10, 10, name="Hut"))) == (5, 4)
    assert assumed(plant(*cross, point(10, 10, name="Hut")), '"Hut"', "joined")


def test_the_course_stays_as_drawn():
    (fiber,) = plant(
        point(0, 80, name="A"), point(5000, 0, name="B"), line((0, 0), (4000, 0), (5000, 0))
    ).fibers

    assert fiber.geometry == (at(0, 80), at(0, 0), at(4000, 0), at(5000, 0))


@pytest.mark.parametrize(
    ("course", "expected"),
    [
        ([(0, 0), (3000, 0), (3000, 3000), (0, 3000), (0, 0)], (2, 2)),
        ([(-3000, 0), (3000, 0), (3000, 3000), (0, 3000), (0, 30)], (3, 3)),
        ([(0, 0), (3000, 500), (6000, 0), (3000, 500), (0, 0)], (2, 1)),
    ],
    ids=["ring", "lasso", "there and back"],
)
def test_rings_are_split(course, expected):
    assert counts(plant(line(*course))) == expected


def test_a_row_of_short_spans_stays_a_row():
    network = plant(*(line((east, 0), (east + 30, 0)) for east in range(0, 1500, 30)))

    assert counts(network) == (51, 50)
    assert sum(fiber.km for fiber in network.fibers) == pytest.approx(1.5, rel=0.01)


def test_ends_in_a_row_do_not_all_become_one_site():
    network = plant(*(line((east, 0), (40 * east, 9000)) for east in range(0, 1800, 90)))

    assert len(network.sites) > 20 + 3


def test_a_repeated_line_is_one_fiber():
    course = (0, 0), (3000, 500), (6000, 0)
    network = plant(
        line(*course, name="F1", duct="D1"),
        line((6000, 1), (4500, 251), (3000, 501), (0, 1), name="F2", duct="D2"),
        line((0, 0), (3000, 520), (6000, 0), name="F3"),
    )

    assert {fiber.id: fiber.aliases for fiber in network.fibers} == {"F1": ("F2",), "F3": ()}
    assert groups(network) == {"D1": {"F1"}, "D2": {"F1"}}
    assert warned(network, "repeat one another", '"F1"')


def test_a_line_that_repeats_a_part_of_another():
    network = plant(line((0, 0), (3000, 500), (6000, 0), (9000, 0)), line((3000, 500), (6000, 0)))

    assert counts(network) == (4, 3)


def test_a_planned_line_joins_nothing_and_a_route_over_it_is_lost():
    features = [*TRIANGLE, line((0, 0), (4000, 1000), (8000, 0), name="P1", status="planned")]
    features += [line((4000, -500), (4000, 6000), name="P2", status="planned")]

    network = read(geojson(features), source("Link,From,To,Route\nL1,Åby,Brun,P1", "core.csv"))

    assert ends(network) == TRIANGLE_ENDS
    assert routes(network) == {"L1": ()}


def test_a_route_names_the_stretches_of_a_split_line():
    links = source("Link,From,To,Route\nL1,Åby,Brun,F1:Hut-Åby; F1:Brun-Hut", "core.csv")

    assert routes(read(geojson([*TRIANGLE, point(4000, -500, name="Hut")]), links)) == {
        "L1": ("F1:Hut-Åby", "F1:Brun-Hut")
    }


def test_what_the_stretches_of_a_line_inherit():
    whole = line((0, 0), (8000, 0), name="F", km=10, duct="D", sheath="K1", failure_probability=0.004)

    network = plant(whole, point(2000, 0, name="Hut"))

    assert sorted(fiber.km for fiber in network.fibers) == pytest.approx([2.5, 7.5], rel=0.001)
    assert sum(fiber.failure_probability for fiber in network.fibers) == pytest.approx(0.004)
    assert groups(network) == {"D": set(ends(network))}


@pytest.mark.parametrize("stated", [26246, 0.11, "long"])
def test_a_length_in_an_unknown_unit_gives_way_to_the_drawn_one(stated):
    assert plant(line((0, 0), (8000, 0), length=stated)).fibers[0].km == pytest.approx(8, rel=0.01)


def test_names_that_are_missing_or_repeated():
    network = plant(
        point(0, 0, name="Hut", id=1),
        point(8000, 0, name="Hut", id=2),
        line((0, 0), (4000, 2000), (8000, 0), name="Cable", id=1),
        line((0, 0), (4000, -2000), (8000, 0), name="Cable", id=2),
        line((0, 0), (0, 5000), name="Untitled Path", id=3),
    )

    assert {site.id for site in network.sites} == {"Hut@50.00N 9.00E", "Hut@50.00N 9.11E", "50.04N 9.00E"}
    assert len(ends(network)) == 3
    assert all("Hut@" in id_ for id_ in ends(network))


def test_lines_that_name_their_ends():
    features = [
        line((8000, 0), (0, 0), name="Express", From="A", To="C"),
        line((0, 0), (2000, 900), (4000, 0), name="F1", From="A", To="B"),
        line((4000, 0), (6000, 900), (8000, 0), name="F2", From="B", To="C"),
        line((8000, 0), (8000, 4000), name="F3", From="C", To="D"),
        point(8000, 4600, name="D"),
    ]

    network = read(kml(features))

    assert ends(network) == {"Express": {"A", "C"}, "F1": {"A", "B"}, "F2": {"B", "C"}, "F3": {"C", "D"}}
    assert warned(network, "not split", '"Express"')


def test_the_name_of_a_street_joins_nothing():
    features = [line((east, 0), (east, 900), From="Main St", To="High St") for east in (0, 700)]

    assert counts(read(kml(features))) == (4, 2)


def test_several_providers_and_a_table_of_sites():
    lon, lat = at(8000, 40)
    network = read(
        kml([point(0, 0, name="Alby"), line((0, 0), (4000, 900), (8000, 0), name="1")]),
        shapefiles([point(30, 0, name="ALB-1"), line((40, 0), (4000, -900), (8020, 0), name="1")]),
        source(f"Site,Lat,Lon\nBrun,{lat},{lon}", "sites.csv"),
    )

    assert counts(network) == (2, 2)
    assert all("Brun" in pair for pair in ends(network).values())
    assert warned(network, "lie together", "Alby", "ALB-1")


def test_points_alone_place_the_sites_of_a_table():
    network = read(kml(TRIANGLE[:3]), "From,To\nÅby,Brun\nBrun,Cask")

    assert all(fiber.km_estimated and not fiber.geometry for fiber in network.fibers)


def test_gaps_are_named_with_the_snap_that_closes_them():
    features = line((0, 0), (9000, 0)), line((3000, 240), (3000, 5000)), line((7000, -1500), (7000, -9000))

    (warning,) = (text for text in plant(*features).warnings if "nearest gaps" in text)

    assert "3 pieces are 239 m at 50.0022N 9.0419E, 1,500 m" in warning
    first, last = map(float, re.findall(r"--snap (\d+)", warning))
    assert warned(plant(*features, snap=first), "in 2 pieces")
    assert warned(plant(*features, snap=last), "in 1 piece")


def test_a_ring_that_is_just_open_and_a_point_that_is_just_off():
    network = plant(line((0, 0), (5000, 0), (5000, 5000), (0, 5000), (0, 300)), point(2000, -150, name="Hut"))

    assert warned(network, "2 loose ends", "300 m at")
    assert warned(network, "left out 1 point", '"Hut", is 150 m')


@pytest.mark.parametrize("snap", [-1, float("nan"), float("inf"), 1e6])
def test_snap_is_checked(snap):
    assert "Give meters from 0" in refusal(geojson(TRIANGLE), snap=snap)


def test_snap_without_a_map_is_refused():
    assert "--snap 50: no file is a map" in refusal("a,b\nX,Y", snap=50.0)


def test_too_dense_a_map_is_refused(monkeypatch):
    monkeypatch.setattr(nearness, "_MAX_HITS", 5)

    assert "smaller --snap" in refusal(geojson(TRIANGLE))


def test_the_180th_meridian():
    halves = [[[179.9, -17], [180, -17]], [[-180, -17], [-179.9, -17]]]
    spur = {"type": "LineString", "coordinates": [[180.05, -17.0003], [180.05, -17.1]]}

    network = plant(({"type": "MultiLineString", "coordinates": halves}, {}), (spur, {}))

    assert counts(network) == (4, 3)
    assert sum(fiber.km for fiber in network.fibers) == pytest.approx(32.3, rel=0.01)


@pytest.mark.parametrize("lat", [60, round(nearness.GEOD.npts(5, 60, 11, 60, 1)[0][1], 6)])
def test_a_long_segment_is_met_as_a_straight_line_and_as_a_great_circle(lat):
    courses = [[5, 60], [11, 60]], [[8, lat], [8, 59]]

    assert counts(plant(*(({"type": "LineString", "coordinates": course}, {}) for course in courses))) == (
        4,
        3,
    )


def test_no_library_of_maps_is_loaded_for_a_table():
    code = (
        "import sys; from planner.formats import *; read_network([Source('f', b'a,b\\nX,Y')]);"
        "assert not {'shapely', 'pyproj', 'shapefile'} & sys.modules.keys()"
    )

    subprocess.run([sys.executable, "-c", code], check=True)


def planted(random):
    """Return the points and the courses of a plant on a grid, and how many sites and fibers it has."""

    def shaken(place, meters):
        return tuple(value + random.uniform(-meters, meters) for value in place)

    places = {(x, y): shaken((9000 * x, 9000 * y), 500) for x in range(4) for y in range(4)}
    pairs = [pair for pair in combinations(places, 2) if dist(*pair) == 1 and random.random() < 0.8]
    used = {end for pair in pairs for end in pair}
    courses, extra = [], 0
    for a, b in pairs:
        bend = shaken([(one + other) / 2 for one, other in zip(places[a], places[b], strict=True)], 600)
        courses.append([shaken(places[a], 30), bend, shaken(places[b], 30)])
        chance = random.random()
        if chance < 0.2:
            courses.append([shaken(bend, 30), (bend[0] + 1500, bend[1] + 1500)])
            extra += 2
        elif chance < 0.3:
            courses.append(courses[-1])
    courses.append([(-5000, 2500), (32_000, 2500)])
    named = {
        f"S{x}{y}": place for (x, y), place in places.items() if (x, y) in used and random.random() < 0.6
    }
    return named, courses, (len(used) + extra + 2, len(pairs) + extra + 1)


def resampled(course, random):
    points = [course[0]]
    for (x, y), (to_x, to_y) in pairwise(course):
        shares = [*sorted(random.random() for _ in range(random.randrange(30))), 1]
        points += [(x + share * (to_x - x), y + share * (to_y - y)) for share in shares]
    return points[:: random.choice([1, -1])]


@pytest.mark.parametrize("seed", range(12))
def test_order_direction_and_sampling_do_not_matter(seed):
    random = Random(seed)
    origin = random.choice([(9, 50), (179.85, -17), (-70, -0.1), (20, 78)])
    named, courses, expected = planted(random)
    points = [point(*place, origin, name=name) for name, place in named.items()]
    names = [{"name": f"F{index}"} if random.random() < 0.5 else {} for index in range(len(courses))]
    first = plant(
        *points, *(line(*course, origin=origin, **name) for course, name in zip(courses, names, strict=True))
    )

    features = points + [
        line(*resampled(course, random), origin=origin, **name)
        for course, name in zip(courses, names, strict=True)
    ]
    random.shuffle(features)
    second = plant(*features)

    assert counts(first) == expected
    assert [site.id for site in second.sites] == [site.id for site in first.sites]
    assert list(ends(second).items()) == list(ends(first).items())
    assert [fiber.km for fiber in second.fibers] == pytest.approx(
        [fiber.km for fiber in first.fibers], abs=0.01
    )


@pytest.mark.parametrize(("east", "sites"), [(4850, 3), (3000, 4)])
def test_the_snap_that_is_advised_for_a_loose_end_reaches_the_site_that_it_is_near(east, sites):
    lines = line((0, 0), (5000, 0)), line((0, 0), (0, 5000)), line((0, 5000), (east, 130))
    (snap,) = re.findall(r"If they do meet it, give --snap (\d+)", " ".join(plant(*lines).warnings))
    snapped = plant(*lines, snap=int(snap))

    assert (len(snapped.sites), len(snapped.fibers)) == (sites, sites)
