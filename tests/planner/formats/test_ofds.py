import json

import pytest

from planner.formats import Site, write
from tests.planner.formats.support import read, site_ids, source, spans, warned

ROUTE = {"type": "LineString", "coordinates": [[10, 0, 250], [10, 2, 250], [10, 1, 250]]}
NODES = [
    {"id": "1", "name": "Kano", "location": {"type": "Point", "coordinates": [10, 0]}},
    {"id": "2", "name": "Jos", "location": {"type": "Point", "coordinates": [10, 1]}},
]
SPAN = {"id": "s1", "start": "1", "end": "2", "route": ROUTE}


def package(*spans, nodes=NODES):
    return {"networks": [{"id": "n", "name": "Backbone", "nodes": nodes, "spans": spans}]}


def collection(records, geometry_key):
    features = [
        {
            "type": "Feature",
            "geometry": record[geometry_key],
            "properties": record | {"network": {"name": "Backbone"}},
        }
        for record in records
    ]
    return {"type": "FeatureCollection", "features": features}


@pytest.mark.parametrize(
    "files",
    [
        [package(SPAN)],
        [collection([SPAN], "route"), collection(NODES, "location")],
        [collection([SPAN | {"start": NODES[0], "end": NODES[1]}], "route")],
    ],
    ids=["json", "spans and nodes", "embedded nodes"],
)
def test_the_route_gives_the_map_and_the_length(files):
    network = read(*files)

    assert (network.name, network.sites) == ("Backbone", (Site("Kano", 0, 10), Site("Jos", 1, 10)))
    assert spans(network) == {"s1": ("Kano", "Jos", 333.585)}
    assert network.fibers[0].geometry == ((10, 0), (10, 2), (10, 1))


def test_spans_alone_place_their_sites():
    assert read(collection([SPAN], "route")).sites == (Site("1", 0, 10), Site("2", 1, 10))


def test_a_stated_length_beats_the_route():
    assert read(package(SPAN | {"fibreLength": 400})).fibers[0].km == 400


def test_the_gaps_of_a_route_in_parts_are_no_cable():
    route = {"type": "MultiLineString", "coordinates": [[[10, 0], [10, 1]], [[10, 5], [10, 6]]]}

    assert read(package(SPAN | {"route": route})).fibers[0].km == 222.39


def test_spans_with_a_missing_end_are_dropped_by_name():
    network = read(package(SPAN, {"id": "s2", "start": "1"}, {"id": "s3", "start": "1", "end": "9"}))

    assert list(spans(network)) == ["s1"]
    assert warned(network, '"s2"', "missing end")
    assert warned(network, '"s3"', "not among the nodes")


def test_projected_coordinates_never_become_km():
    network = read(package(SPAN | {"route": {"type": "LineString", "coordinates": [[5e5, 6e6], [5e5, 7e6]]}}))

    assert (network.fibers[0].km, network.fibers[0].geometry) == (None, ())


def test_networks_of_one_package_keep_their_nodes_apart():
    network = read({"networks": package(SPAN)["networks"] * 2})

    assert site_ids(network) == ["Kano (1:1)", "Jos (1:2)", "Kano (2:1)", "Jos (2:2)"]
    assert len(network.fibers) == 2


def test_export_draws_a_fiber_without_a_route_as_a_straight_line():
    network = read(package({"id": "s1", "start": "1", "end": "2"}))

    features = json.loads(write(network, "geojson").data)["features"]

    assert features[-1]["geometry"] == {"type": "LineString", "coordinates": [[10, 0], [10, 1]]}


def test_a_span_has_its_name():
    assert read(package(SPAN | {"name": "Plateau"})).fibers[0].name == "Plateau"


def test_a_directed_span_and_its_reverse_are_one_fiber():
    back = {"id": "s2", "start": "2", "end": "1", "directed": True}

    assert list(spans(read(package(SPAN | {"directed": True}, back, SPAN | {"id": "s3"})))) == ["s3", "s1"]


def test_ids_hold_only_within_a_network():
    others = [{"id": "3", "name": "Aba"}, {"id": "4", "name": "Owo"}]
    second = package(
        {"id": "s1", "start": "3", "end": "4"}, {"id": "s9", "start": "3", "end": "1"}, nodes=others
    )

    for files in [package(SPAN), second], [{"networks": package(SPAN)["networks"] + second["networks"]}]:
        network = read(*files)

        assert list(spans(network)) == ["Jos-Kano", "Aba-Owo"]
        assert warned(network, '"s9"', "not among the nodes")


def test_the_standards_tables():
    network = read(
        source("id,name\nn,Backbone\n", "networks.csv"),
        "id,nodes/0/id,nodes/0/name,nodes/0/location\nn,1,Kano,POINT (10 0)\nn,2,Jos,POINT (10 1)\n",
        "id,spans/0/id,spans/0/start,spans/0/end,spans/0/status,spans/0/route\n"
        'n,s1,1,2,operational,"LINESTRING (10 0, 10 2, 10 1)"\nn,s2,1,2,proposed,\n',
        "id,spans/0/id,spans/0/networkProviders/0/id\nn,s1,acme\n",
    )

    assert network.sites == (Site("Kano", 0, 10), Site("Jos", 1, 10))
    assert spans(network) == {"s1": ("Kano", "Jos", 333.585)}
