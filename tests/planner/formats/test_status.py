import pytest

from tests.planner.formats.support import (
    assumed,
    each_format,
    groups,
    in_format,
    links,
    read,
    read_links,
    refusal,
    routes,
    site_ids,
    source,
    spans,
    warned,
)

FIBERS = "id,a,b,status\nF1,X,Y,Active\nF2,Y,Z,Active\nF3,X,Z,Retired\n"


def pair(header, first, second):
    return [
        {"id": "F1", "from": "X", "to": "Y", header: first},
        {"id": "F2", "from": "Y", "to": "X", header: second},
    ]


@each_format
def test_a_planned_fiber_is_left_out_unless_asked_for(format):
    file = in_format(format, pair("status", "In service", "Planned"))

    network, wider = read(file), read(file, status=["planned"], mirrored="keep")

    assert (list(spans(network)), network.assumptions) == (["F1"], ())
    assert warned(network, '"F2"', '--status "Planned"')
    assert list(spans(wider)) == ["F1", "F2"]
    assert assumed(wider, 'The fibers marked "Planned" are in service.')


@pytest.mark.parametrize(
    ("header", "works", "fails"),
    [
        ("Lifecycle", "LIVE", "under construction"),
        ("State", "3 - Active (since 2019)", "Active (to be decommissioned)"),
        ("Oper status", "up", "down"),
        ("Status", "in Betrieb", "außer Betrieb"),
        ("Status", "Y", "T"),
        ("Status", "", "Abandoned"),
        ("Status", "ok", "TBD"),
        ("In service", "TRUE", "FALSE"),
        ("Active", "x", ""),
        ("Decommissioned", "no", "yes"),
        ("Medium", "fibre", "Microwave"),
        ("Link type", "Dark fiber", "MW radio"),
        ("Type", "Dark fiber", "IP transit"),
    ],
)
def test_ways_to_say_that_something_is_no_working_fiber(header, works, fails):
    network = read(in_format("csv", pair(header, works, fails)))

    assert list(spans(network)) == ["F1"]
    assert warned(network, "left out", '"F2"')


def test_an_unknown_status_is_left_out_and_called_unknown():
    assert 'under "Status", which is not known to mean in service' in refusal("a,b,Status\nX,Y,käytössä\n")
    assert read("a,b,Status\nX,Y,käytössä\n", status=["Käytössä"]).fibers


def test_a_gap_among_statuses_is_an_assumption():
    assert assumed(read(in_format("csv", pair("status", "active", "")), mirrored="keep"), "without a status")


def test_a_span_that_is_partly_radio_is_no_fiber():
    assert (
        len(read(in_format("ofds", pair("transmissionMedium", ["fibre"], ["fibre", "microwave"]))).fibers)
        == 1
    )


def test_the_faults_of_a_row_that_is_left_out_are_no_problem():
    sites = source("site\nX\nY\n", "sites.csv")

    assert len(read(sites, "a,b,km,status\nX,Y,5,live\nX,Newtown,about 9,planned\n").fibers) == 1


def test_a_change_of_status_hands_no_id_to_another_fiber():
    assert list(spans(read("a,b,km,status\nX,Y,5,retired\nX,Y,9,live\n"))) == ["X-Y@9"]


@pytest.mark.parametrize("route", ["F3", "X > Z"])
def test_a_link_over_a_fiber_that_is_left_out_loses_its_route_now_or_later(route):
    core = source(f"link,a,b,route,wavelength\nL1,X,Z,{route},4\nL2,X,Y,F1,\n", "core.csv")
    table = source("risk group,fibers\nduct,F1;F3\n", "groups.csv")

    for network in read(FIBERS, table, core), read_links(read(FIBERS, table), core):
        assert routes(network) == {"L1": (), "L2": ("F1",)}
        assert groups(network) == {"duct": {"F1"}}
        assert warned(network, '"L1" lost its route', '"F3"')


def test_a_planned_link_may_ride_fibers_that_do_not_exist_yet():
    network = read_links(read(FIBERS), "link,a,b,route,status\nL1,X,Y,F1,up\nL2,X,Q,F9,planned\n")

    assert list(links(network)) == ["L1"]
    assert warned(network, "left out 1 link", '"L2"')


def test_a_retired_site_with_working_fibers_is_an_assumption():
    network = read(source("site,status\nX,active\nY,retired\nZ,active\n", "sites.csv"), FIBERS)

    assert site_ids(network) == ["X", "Y", "Z"]
    assert assumed(network, '"Y"')


def test_a_circuit_into_a_providers_network_is_left_out_but_a_slip_is_refused():
    sites = source("site\nOslo\nVoss\n", "sites.csv")
    circuits = "cid,provider,a,b\nC1,Acme,Oslo,Voss\nC2,Acme,Oslo,{}\n"

    assert warned(read(sites, circuits.format("Acme core")), "left out", '"C2"')
    assert 'Did you mean "Voss"' in refusal(sites, circuits.format("Vos"))
