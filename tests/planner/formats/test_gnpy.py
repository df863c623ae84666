import json
from itertools import pairwise

import pytest

from planner.formats import InputError, Site, write
from tests.planner.formats.support import groups, read, site_ids, source, spans, warned, xlsx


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
