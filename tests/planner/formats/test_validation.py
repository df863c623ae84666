from dataclasses import replace

import pytest

from planner.formats import Fiber, InputError, Link, Network, RiskGroup, Site, Topology, check_name, checked
from planner.formats.names import derived_name

PLANT = Network(
    "ring",
    (Site("A", 0, 0), Site("B", 0, 1), Site("C")),
    (Fiber("AB", "A", "B"), Fiber("BC", "B", "C"), Fiber("CA", "C", "A", 5)),
)


def site(*args, **fields):
    return replace(PLANT, sites=(*PLANT.sites, Site(*args, **fields)))


def fiber(id="F", a="A", b="B", **fields):
    return replace(PLANT, fibers=(*PLANT.fibers, Fiber(id, a, b, **fields)))


def group(*args):
    return replace(PLANT, risk_groups=(RiskGroup(*args),))


def link(a="A", b="B", **fields):
    return replace(PLANT, topologies=(Topology("core", (Link("L", a, b, **fields),)),))


@pytest.mark.parametrize(
    ("network", "cause"),
    [
        (site("A"), 'site id "A" is repeated'),
        (site(""), "id is empty"),
        (site("x" * 201), "longer than 200"),
        (site("a\0b"), "U+0000"),
        (site("D", name="\ud800"), "U+D800"),
        (site("D "), "ends with a space"),
        (site("D", 1), "both or neither"),
        (site("D", 91, 0), "lat is 91, but must be between -90 and 90"),
        (site("D", 0, float("nan")), "finite"),
        (fiber("AB"), 'fiber id "AB" is repeated'),
        (fiber(b="A"), "both ends"),
        (fiber(b=""), "lacks an end"),
        (fiber(km=-1), "cannot be negative"),
        (fiber(km=float("inf")), "finite"),
        (fiber(channels=2**31), "between 0 and 2,147,483,647"),
        (fiber(failure_probability=1.5), "between 0 and 1"),
        (fiber(geometry=((0, 0),)), "one point"),
        (fiber(geometry=((0, 0), (0, 95))), "in degrees"),
        (group("AB", ("BC",)), "is a fiber's too"),
        (group("duct", (), None, "", ("pipe",)), 'risk group "pipe" is not in the plant'),
        (fiber(uids=("one",)), "must hold two"),
        (fiber(name="a\0"), "U+0000"),
        (replace(PLANT, assumptions=("a\0",)), "one line of text"),
        (link(b="A", a_router="r1", b_router="r1"), "two different routers"),
        (link(a_router="r1", b_router="r1"), "stands at one site"),
        (link(a_router="B"), "stands at one site"),
        (link(b="A", a_router="r1", route=("AB",)), "cannot have a route"),
        (link(b="A", a_router="r1", leased=True), "cannot be leased"),
        (link(leased=True, route=("AB",), wavelength=1), "cannot have a route or a wavelength"),
        (link(leased=True, max_km=5), "cannot have a max_km"),
        (link(leased=True, risk_groups=("AB",)), 'risk group "AB" is not in the plant'),
        (replace(link(risk_groups=("duct",)), risk_groups=(RiskGroup("duct"),)), "is not leased"),
        (group("duct", ("AB", "AB")), "twice"),
        (group("duct", ("ABB",)), 'Did you mean "AB"?'),
        (link(b="A"), "both ends"),
        (link(route=("BC",)), 'does not go on from "A"'),
        (link(route=("CA",)), 'ends at "C"'),
        (link(route=("AB", "BC", "CA", "AB")), 'comes to "A" twice'),
        (link(wavelength=1), "wavelength but no route"),
        (link(route=("AB",), wavelength=0), "wavelength is 0"),
        (link(max_km=0), "above 0"),
        (link(gbps=-1), "cannot be negative"),
        (replace(PLANT, topologies=(Topology("core", ()),)), "has no links"),
        (replace(PLANT, topologies=link().topologies * 2), "two topologies"),
    ],
)
def test_each_fault_is_one_problem(network, cause):
    with pytest.raises(InputError) as raised:
        checked(network)

    (problem,) = raised.value.problems
    assert cause.casefold() in problem.casefold()
    assert problem.isprintable()


def test_lengths_come_from_the_file_then_the_geometry_then_the_sites():
    network = checked(fiber(geometry=((0, 0), (0, 1), (0, 2))))

    lengths = [(fiber.km, fiber.km_estimated) for fiber in network.fibers]
    assert lengths == [(111.195, True), (None, False), (5, False), (222.39, False)]


def test_groups_hold_all_that_their_groups_hold_even_in_a_circle():
    groups = (
        RiskGroup("bridge", ("duct", "AB")),
        RiskGroup("duct", ("BC",), groups=("pipe",)),
        RiskGroup("pipe", ("CA",), groups=("duct", "carrier")),
        RiskGroup("carrier"),
    )

    network = checked(replace(PLANT, risk_groups=groups))

    assert [(group.fibers, group.groups) for group in network.risk_groups] == [
        (("AB", "BC", "CA"), ("duct", "pipe", "carrier")),
        (("BC", "CA"), ("pipe", "carrier")),
        (("CA", "BC"), ("duct", "carrier")),
        ((), ()),
    ]
    assert checked(network) == network


def test_aliases_and_routers_named_after_their_site_take_one_form():
    network = replace(link(a_router="A", route=("back",)), fibers=fiber(aliases=("back",)).fibers)

    network = checked(replace(network, risk_groups=(RiskGroup("duct", ("back", "F")),)))

    assert network.topologies[0].links == (Link("L", "A", "B", ("F",)),)
    assert network.risk_groups[0].fibers == ("F",)


def test_estimates_follow_a_site_that_moves():
    moved = replace(checked(PLANT), sites=(Site("A", 0, -1), *PLANT.sites[1:]))

    assert checked(moved).fibers[0].km == 222.39


def test_a_lightpath_beyond_its_reach_is_valid_input():
    assert checked(link(b="C", route=("CA",), max_km=1)).topologies


@pytest.mark.parametrize("name", ["", " ", "a/b", "x" * 201, "a\nb", ".", "..", "a\x85b", "a\x9b31m"])
def test_bad_names(name):
    with pytest.raises(InputError, match="The name"):
        check_name(name)


def test_a_name_that_is_made_from_a_title_is_a_good_one_or_blank():
    assert [derived_name(title) for title in ("..", "a\x9bb", "v1.2")] == ["", "a b", "v1.2"]
