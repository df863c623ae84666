import pytest

from tests.planner.formats.support import read, refusal, source, warned

SITES = source("site,lat,lon\nW,60,9\nX,60,10\nY,61,10\nZ,62,10\n", "sites.csv")


@pytest.mark.parametrize("km", [20, 0, 130_000])
def test_one_odd_length_among_good_ones(km):
    network = read(SITES, f"id,a,b,km\nF1,W,X,70\nF2,X,Y,130\nF3,Y,Z,{km}\n")

    (warning,) = network.warnings
    assert '"F3"' in warning
    assert "111 km apart" in warning


def test_lengths_are_checked_whatever_unit_they_state_and_without_coordinates():
    assert warned(read(SITES, "a,b,km\nX,Y,130000\n"), "mend their unit")
    assert warned(read("a,b,length\nX,Y,61000\nY,Z,80000\n"), "--unit")
    assert warned(read("id,a,b,km\nF1,X,Y,61000\nF2,Y,Z,80\nF3,Z,X,70\n"), '"F1"', "longer than any cable")


def test_a_plant_in_pieces():
    assert warned(read(SITES, "a,b\nX,Y\nY,Z\n"), "2 pieces", 'Cut off from it: "W"')


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Bodø", "Bodo"),
        ("München", "Muenchen"),
        ("St. Louis", "Saint Louis"),
        ("POP-1", "POP 1"),
        ("Bergen", "Bregen"),
    ],
)
def test_sites_that_look_alike(one, other):
    assert warned(read(f"a,b\nHub,{one}\nHub,{other}\n"), one, other, "look alike")


def test_numbered_sites_do_not_look_alike():
    assert not warned(read("a,b\nHub,Oslo 1\nHub,Oslo 2\nHub,Site A\nHub,Site B\n"), "look alike")


@pytest.mark.parametrize("ends", ["Port 1,Port 2", "xe-0/0/1,Gi0/1", "eth0,Ethernet1/1"])
def test_ports_are_not_sites(ends):
    assert "hold ports" in refusal(f"Termination A,Termination B\n{ends}\n")
