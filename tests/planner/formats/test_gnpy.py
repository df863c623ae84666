import json
from itertools import pairwise

import pytest

from planner.formats import InputError, Site, write
from tests.planner.formats.support import (
    groups,
    read,
    read_links,
    routes,
    site_ids,
    source,
    spans,
    warned,
    xlsx,
)


def span(uid, length, units="km"):
    return {"uid": uid, "type": "Fiber", "params": {"length": length, "length_units": units}}


def topology(elements, *lines):
    connections = [{"from_node": a, "to_node": b} for line in lines for a, b in pairwise(line)]
    return {"elements": elements, "connections": connections}


MESH = topology(
    [
        {"uid": "roadm A", "type": "Roadm", "metadata": {"location": {"latitude": "60.0", "longitude": 10}}},
        {"uid": "roadm B", "type": "Roadm"},
        {"uid": "roadm C", "type": "Roadm"},
        {"uid": "trx A", "type": "Transceiver"},
        {"uid": "amp", "type": "Edfa"},
        span("fiber (A → X)-K1", 40),
        span("fiber (X → B)-K2", "60000", "m"),
        span("fiber (B → A)-", 100),
        span("fiber (A -> C)-K1_(1/2)", 30),
        span("spare", 5),
    ],
    ["trx A", "roadm A", "fiber (A → X)-K1", "amp", "fiber (X → B)-K2", "roadm B"],
    ["roadm B", "fiber (B → A)-", "roadm A", "trx A"],
    ["roadm A", "fiber (A -> C)-K1_(1/2)", "roadm C", "spare"],
)


@pytest.mark.parametrize("content", [MESH, {"gnpy-network-topology:topology": MESH}], ids=["plain", "yang"])
def test_a_fiber_is_the_whole_chain_between_two_roadms(content):
    network = read(content)

    assert network.sites == (
        Site("A", 60, 10, roadm="roadm A", transceiver="trx A"),
        Site("B", roadm="roadm B"),
        Site("C", roadm="roadm C"),
    )
    assert spans(network) == {"A-B": ("A", "B", 100), "A-C": ("A", "C", 30)}
    assert groups(network) == {"K1": {"A-B", "A-C"}}
    assert warned(network, '"spare"')


def test_a_line_between_bare_transceivers():
    ends = [{"uid": uid, "type": "Transceiver"} for uid in "AB"]

    assert spans(read(topology([*ends, span("s", 80)], "AsB"))) == {"A-B": ("A", "B", 80)}


def test_workbook():
    nodes = [["City", "Type"], ["A", "ROADM"], ["X", "ILA"], ["Y", None], ["B", "roadm"], ["C", None]]
    links = [
        [None, None, "east", None, "west"],
        ["Node A", "Node Z", "Distance (km)", "Cable id", "Distance (km)", "Cable id"],
        ["A", "X", 40, "K1", 42],
        ["Y", "X", 10, "K2"],
        ["Y", "B", 50, "K2"],
        ["A", "C", None, None, None, "K1"],
    ]

    network = read(xlsx(Nodes=nodes, Links=links))

    assert spans(network) == {"A-B": ("A", "B", 101), "A-C": ("A", "C", 80)}
    assert groups(network) == {"K1": {"A-B", "A-C"}}
    assert warned(network, "row 6", "default of 80 km")


def test_a_workbook_names_a_lone_coordinate():
    nodes = [["City", "Type", "Latitude", "Longitude"], ["A", "ROADM", 60, None], ["B", "ROADM", 61, 11]]
    links = [[None, None, "east"], ["Node A", "Node Z", "Distance (km)"], ["A", "B", 40]]

    assert warned(read(xlsx(Nodes=nodes, Links=links)), "row 2", "only one of two coordinates")


def test_a_plain_workbook_with_the_same_sheet_names_keeps_every_site():
    links = [["Node A", "Node Z", "Distance (km)"], ["A", "B", 1], ["B", "C", 2]]

    assert site_ids(read(xlsx(Nodes=[["City"], ["A"], ["B"], ["C"]], Links=links))) == ["A", "B", "C"]


def test_path_requests_hold_each_lightpath_to_its_roadms():
    network = read(MESH, source("id,a,b,route,gbps\nL1,B,C,A,400\nL2,A,B,,\n", "core.csv"))

    (request,) = json.loads(write(network, "gnpy").data)["path-request"]

    hops = [hop["num-unnum-hop"] for hop in request["explicit-route-objects"]["route-object-include-exclude"]]
    assert (request["request-id"], request["source"], request["destination"]) == ("core/L1", "trx B", "trx C")
    assert [(hop["node-id"], hop["hop-type"]) for hop in hops] == [
        (f"roadm {site}", "STRICT") for site in "BAC"
    ]
    assert request["path-constraints"]["te-bandwidth"]["path_bandwidth"] == 400e9


def test_path_requests_need_a_route():
    with pytest.raises(InputError, match="has a route"):
        write(read(MESH), "gnpy")


def book(*rows, extra=(), **sheets):
    nodes = [["City", "Type"], *([city, "ROADM"] for city in "ABC")]
    header = ["Node A", "Node Z", "Distance (km)", "Cable id", *extra]
    return xlsx(Nodes=nodes, Links=[[None, None, "east"], header, *rows], **sheets)


def exported(plant, table, transceiver=None):
    output = write(read_links(plant, table), "gnpy", transceiver)
    request, *_ = json.loads(output.data)["path-request"]
    hops = request["explicit-route-objects"]["route-object-include-exclude"]
    return request, [hop["num-unnum-hop"]["node-id"] for hop in hops], " ".join(output.warnings)


def test_what_a_planner_adds_to_the_workbook_is_read():
    rows = (
        ["A", "B", 70, "K1", "duct", "live"],
        ["A", "C", 60, "K2", "duct", "live"],
        ["C", "B", 5, "K3", "", "planned"],
    )
    core = [["Link", "From", "To", "Route"], ["L1", "B", "C", "K1; K2"]]

    network = read(book(*rows, extra=["SRLG", "Status"], Core=core, Eqpt=[["Node A", "Node Z"], ["A", "B"]]))

    assert (groups(network), routes(network)) == ({"duct": {"A-B", "A-C"}}, {"L1": ("A-B", "A-C")})
    assert warned(network, "left out", '"B-C"')
    assert warned(network, '"Eqpt" was not read')


def test_what_a_planner_adds_to_a_span_is_read():
    elements = [
        {"uid": uid, "type": "Roadm", "metadata": {"location": {"latitude": 0, "longitude": 0}}}
        for uid in "AB"
    ]

    network = read(topology([*elements, span("s", 80) | {"metadata": {"srlg": [7]}}], "AsB"))

    assert (groups(network), network.sites[0].lat) == ({"7": {"A-B"}}, None)


def test_a_workbook_without_east_and_west_is_a_planners_own():
    links = [["Span ID", "Node A", "Node Z", "Distance (km)"], ["F1", "A", "B", 1], ["F2", "B", "C", 2]]
    nodes = [["City", "Type"], ["A", "ROADM"], ["B", "ILA"], ["C", "ROADM"]]

    assert list(spans(read(xlsx(Nodes=nodes, Links=links)))) == ["F1", "F2"]


def test_requests_name_the_networks_own_uids_and_the_chosen_transceiver():
    kinds = {"a": "Transceiver", "b": "Transceiver", "A": "Roadm", "B": "Roadm"}
    elements = [{"uid": uid, "type": kind} for uid, kind in kinds.items()]
    plant = read(topology([*elements, span("s", 80), span("t", 80)], "aAsBb", "bBtAa"))

    request, hops, warnings = exported(plant, "a,b,route\nB,A,A-B\n", "Falcon")

    assert (request["source"], request["destination"], hops, warnings) == ("b", "a", ["B", "A"], "")
    assert request["path-constraints"]["te-bandwidth"]["trx_type"] == "Falcon"


@pytest.mark.parametrize(
    ("km", "held", "warning"),
    [
        (70, False, ""),
        (120, True, "hold GNPy to the planned fibers"),
        (400, False, "may check another route"),
    ],
)
def test_a_fiber_that_is_not_the_shortest_way_is_named_or_warned_of(km, held, warning):
    plant = read(book(["A", "B", km, "K1"], ["A", "C", 40, "K2"], ["C", "B", 40, "K3"]))

    _, hops, warnings = exported(plant, "a,b,route\nB,A,K1\n")

    assert hops == ["roadm B", *["fiber (B -> A)-K1"] * held, "roadm A"]
    assert warning in warnings if warning else not warnings


def test_guessed_uids_and_links_that_are_left_out_are_warned_of():
    _, _, warnings = exported(read("id,a,b\nF,A,B\n"), "id,a,b,route\nL1,A,B,F\nL2,A,B,leased\nL3,A,B,\n")

    assert all(phrase in warnings for phrase in ("guessed", '"trx A"', "core/L2", "core/L3"))


def test_only_gnpy_takes_a_transceiver():
    with pytest.raises(InputError, match="only the format gnpy"):
        write(read(MESH), "json", "Falcon")
