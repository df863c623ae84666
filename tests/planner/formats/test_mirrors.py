from itertools import permutations

import pytest

from tests.planner.formats.support import (
    assumed,
    each_format,
    groups,
    in_format,
    links,
    read,
    read_links,
    routes,
    source,
    spans,
    warned,
)

HEADER = "id,a,b,km,duct"
ROWS = ["F1e,X,Y,100,", "F1w,Y,X,101,D", "F2e,Y,Z,80,", "F2w,Z,Y,80,"]
MIRRORED = "\n".join([HEADER, *ROWS])


@each_format
def test_rows_that_all_have_a_twin_are_one_fiber_each(format):
    file = in_format(
        format, [dict(zip(("id", "from", "to", "km", "duct"), row.split(","), strict=True)) for row in ROWS]
    )

    network, kept = read(file), read(file, mirrored="keep")

    assert spans(network) == {"F1e": ("X", "Y", 100.5), "F2e": ("Y", "Z", 80)}
    assert (groups(network), network.fibers[0].aliases, network.assumptions) == ({"D": {"F1e"}}, ("F1w",), ())
    assert warned(network, "both directions", "--mirrored keep")
    assert len(kept.fibers) == 4
    assert assumed(kept, "separate fibers")


def test_the_order_of_rows_does_not_choose_the_id():
    assert {frozenset(spans(read("\n".join([HEADER, *rows]))).items()) for rows in permutations(ROWS)} == {
        frozenset(spans(read(MIRRORED)).items())
    }


@pytest.mark.parametrize("content", [f"{MIRRORED}\nF3,Z,X,5,", MIRRORED.replace("101", "150")])
def test_twins_in_doubt_stay_apart_aloud_until_the_option_joins_them(content):
    network = read(content)

    assert warned(network, "F2e / F2w", "--mirrored merge")
    assert assumed(network, "separate fibers")
    assert len(read(content, mirrored="merge").fibers) == len(network.fibers) - 2


def test_ordinary_parallel_fibers_raise_no_doubt():
    assert read("id,a,b,km\nF1,X,Y,10\nF2,Y,X,30\nF3,Y,Z,5\n").assumptions == ()


def test_one_id_in_both_directions_is_always_one_fiber():
    assert list(spans(read("id,a,b\nF1,X,Y\nF1,Y,X\nF2,Y,Z\n"))) == ["F1", "F2"]


def test_each_file_may_be_mirrored_or_hold_one_direction():
    east, west = ("\n".join([HEADER, *ROWS[start::2]]) for start in (0, 1))

    assert len(read(source(east, "east.csv"), source(west, "west.csv")).fibers) == 2
    assert len(read(MIRRORED, source(f"{HEADER}\nF3,Z,X,5,", "more.csv")).fibers) == 3


def test_a_status_on_one_direction_holds_for_both():
    network = read(MIRRORED.replace("duct", "status").replace(",D", ",retired"))

    assert list(spans(network)) == ["F2e"]


def test_either_id_serves_in_groups_and_in_later_routes():
    plant = read(MIRRORED, source("risk group,fibers\nbridge,F1w; F1e; F2w\n", "groups.csv"))

    assert groups(plant)["bridge"] == {"F1e", "F2e"}
    assert routes(read_links(plant, "id,a,b,route\nL,Z,X,F2w;F1w\n")) == {"L": ("F2e", "F1e")}


def test_links_are_mirrored_by_their_routers_rates_and_routes():
    plant = read("id,a,b\nF1,X,Y\nF2,X,Y\n")

    def count(*rows, **options):
        return len(
            links(read_links(plant, "\n".join(["a,a router,b,b router,gbps,route", *rows]), **options))
        )

    assert count("X,x1,Y,y1,100,F1", "Y,y1,X,x1,100,") == 1
    assert count("X,x1,Y,y1,100,F1", "Y,y1,X,x2,100,F1") == 2
    assert count("X,x1,Y,y1,100,F1", "Y,y1,X,x1,400,F1") == 2
    assert count("X,x1,Y,y1,100,F1", "Y,y1,X,x1,100,F2") == 2
    assert count("X,x1,Y,y1,100,F1", "Y,y1,X,x1,100,F2", mirrored="merge") == 1
