"""GML, GraphML, node-link JSON and SNDlib."""

from io import BytesIO

import networkx as nx
import pytest

from planner.formats import Site, write
from tests.planner.formats.support import (
    groups,
    in_format,
    read,
    read_links,
    refusal,
    site_ids,
    source,
    spans,
    warned,
)

ZOO = """# A comment
graph [
  label "East/West"
  node [ id 0 label "Salem" Latitude 45 Longitude -123 ]
  node [ id 1 label "Salem" Latitude 44 Longitude -123 ]
  node [ id 2 label "None" hyperedge 1 ]
  node [ id 3 label "Tom &amp; [Jerry]" graphics [ x 500 y 20 ] ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 0 ]
  edge [ source 2 target 2 ]
  edge [ source 3 target 9 ]
]"""

SNDLIB = """?SNDlib native format; type: network; version: 1.0
# network tiny
NODES (
  A ( 10.5 60 )
  B ( 10.5 61 ) # north
  C
)
LINKS (
  L1 ( A B ) 0.00 0.00 0.00 156.00 ( 155.00 156.00 )
  L2 ( B A ) 0.00 0.00 0.00 156.00 ( )
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 )
  )
)
"""

SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes coordinatesType="geographical">
<node id="Ås"><coordinates><x>10</x><y>60</y></coordinates></node>
<node id="B"><coordinates><x>10</x><y>61</y></coordinates></node></nodes>
<links><link id="L1"><source>Ås</source><target>B</target></link></links>
</networkStructure></network>"""


def saved(graph, format):
    if format in ("edges", "links"):
        return nx.node_link_data(graph, edges=format)
    getattr(nx, f"write_{format}")(graph, buffer := BytesIO())
    return buffer.getvalue()


each_format = pytest.mark.parametrize("format", ["gml", "graphml", "edges", "links"])


def test_topology_zoo():
    network = read(ZOO)

    assert network.name == "East-West"
    assert site_ids(network) == ["Salem (0)", "Salem (1)", "junction", "Tom & [Jerry]"]
    assert [fiber.km for fiber in network.fibers] == [111.195, 111.195]
    assert warned(network, "line 10", '"junction"', "self-loop")
    assert warned(network, "line 11", '"9" is not among the nodes')


@each_format
def test_what_networkx_writes(format):
    graph = nx.MultiGraph(name="tiny")
    graph.add_node("Ås", lat=60.0, lon=10.0)
    graph.add_edge("Ås", "B", dist=10, srlg="duct", weight=3)
    graph.add_edge("Ås", "B", length_mi=10, srlg="duct; bridge")
    graph.add_edge("B", "C", channels=40)

    network = read(saved(graph, format))

    assert (network.name, network.sites[0]) == ("tiny", Site("Ås", 60, 10))
    assert {id_: km for id_, (_, _, km) in spans(network).items()} == {
        "B-Ås": 10,
        "B-Ås@16.0934": 16.09344,
        "B-C": None,
    }
    assert groups(network) == {"duct": {"B-Ås", "B-Ås@16.0934"}, "bridge": {"B-Ås@16.0934"}}


@each_format
def test_the_two_directions_of_a_directed_graph_are_one_fiber(format):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(
        [("A", "B", 10), ("A", "B", 50), ("B", "A", 52), ("B", "A", 10), ("B", "C", 7)], "km"
    )

    assert sorted(fiber.km for fiber in read(saved(graph, format)).fibers) == [7, 10, 51]


@pytest.mark.parametrize(
    ("positions", "length"),
    [
        ([[10, 20], [300, 400]], None),
        ([[0.1, -0.9], [0.5, 0.3]], None),
        ([[index, 3 * index] for index in range(12)], None),
        ([[10.5, 20], [13.5, 24]], 5),
    ],
    ids=["out of range", "unit square", "grid", "lengths disagree"],
)
def test_positions_in_a_drawing_are_not_degrees(positions, length):
    nodes = [{"id": index, "pos": position} for index, position in enumerate(positions)]

    network = read({"nodes": nodes, "edges": [{"source": 0, "target": 1, "dist": length}]})

    assert (network.sites[0].lat, network.fibers[0].km) == (None, length)
    assert warned(network, "not degrees")


def test_one_impossible_latitude_costs_only_its_own_site():
    nodes = [{"id": index, "lat": index or 95, "lon": 10} for index in range(30)]

    network = read({"nodes": nodes, "edges": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]})

    assert [fiber.km for fiber in network.fibers] == [None, 111.195]
    assert warned(network, 'coordinates of "0" are not degrees')


def test_d3_names_ends_by_position():
    network = read({"nodes": [{"name": "X"}, {"name": "Y"}], "links": [{"source": 1, "target": 0}]})

    assert spans(network) == {"X-Y": ("Y", "X", None)}


def test_graphml_defaults_and_groups():
    network = read(
        """<graphml><key id="k" for="edge" attr.name="km"><default>9</default></key><graph>
        <node id="region"><graph><node id="X"/><node id="Y"/></graph></node>
        <edge id="F1" source="X" target="Y"/></graph></graphml>"""
    )

    assert (site_ids(network), spans(network)) == (["X", "Y"], {"F1": ("X", "Y", 9)})


def test_networkx_reads_the_graphml_export():
    graph = nx.read_graphml(BytesIO(write(read(ZOO), "graphml").data))

    assert (len(graph), graph.number_of_edges(), graph.nodes["Salem (0)"]["lat"]) == (4, 2, 45)


def test_sndlib_twins_are_one_fiber_only_if_every_link_has_one():
    network = read(SNDLIB)

    assert (network.name, spans(network)) == ("tiny", {"L1": ("A", "B", 111.195)})
    assert len(read(SNDLIB.replace("  L2", "  L3 ( B C ) 0 0 0 0 ( )\n  L2")).fibers) == 3


def test_sndlib_xml_says_whether_it_has_degrees():
    assert spans(read(SNDLIB_XML.encode("latin-1"))) == {"L1": ("Ås", "B", 111.195)}
    assert spans(read(SNDLIB_XML.replace("geographical", "pixel"))) == {"L1": ("Ås", "B", None)}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ZOO[:-1], "cut short"),
        (ZOO.replace("id 3 ", "id 0 "), "is repeated"),
        (ZOO.replace("Latitude 45", 'Latitude "north"'), 'line 4: the attribute "Latitude" holds "north"'),
        (SNDLIB[: SNDLIB.index("  L2")], "section LINKS is not closed"),
        (SNDLIB.replace("( A B )", "( A )"), "line 9: expected ID ( SOURCE TARGET )"),
        (SNDLIB_XML[:-5], "line 7: this is not valid XML"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("<html></html>", 'the root "html"'),
    ],
)
def test_refusals(content, cause):
    assert cause in refusal(content)


def test_a_group_box_is_no_site():
    network = read(ZOO.replace("  edge [", '  node [ id 7 label "West" isGroup 1 ]\n  edge [', 1))

    assert len(network.sites) == 4
    assert warned(network, '"West" was not read')


def test_a_yed_drawing_goes_by_its_labels_and_arrowheads():
    def edge(number, source, target, label):
        drawn = f'<Arrows source="none" target="none"/><EdgeLabel>{label}</EdgeLabel>'
        return f'<edge id="e{number}" source="{source}" target="{target}"><data key="d">{drawn}</data></edge>'

    edges = edge(0, "X", "Y", "north") + edge(1, "Y", "X", "south") + edge(2, "Y", "Z", "")
    nodes = '<node id="X"/><node id="Y"/><node id="Z"/>'
    graph = f'<graph edgedefault="directed">{nodes}{edges}</graph>'

    network = read(f'<graphml><key id="d" yfiles.type="edgegraphics"/>{graph}</graphml>')

    assert list(spans(network)) == ["north", "south", "Y-Z"]


def test_each_of_several_graphs_has_its_own_name_and_assumptions():
    plant, link = read("From,To\nX,Y\n"), {"from": "X", "to": "Y"}
    files = [
        source(in_format("graphml", [record]).data, name)
        for name, record in {"core.graphml": {**link, "trench": "T1"}, "edge.graphml": link}.items()
    ]
    found = {topology.name: topology.assumptions for topology in read_links(plant, *files).topologies}

    assert found.keys() == {"core", "edge"}
    assert (bool(found["core"]), found["edge"]) == (True, ())
