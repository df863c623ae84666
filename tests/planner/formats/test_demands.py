"""Demands and IGP metrics, in every format that holds them."""

from dataclasses import replace

import pytest

from planner.formats import (
    Demand,
    InputError,
    ReadOptions,
    checked,
    read_demands,
    template_workbook,
    write,
)
from tests.planner.formats.support import (
    each_format,
    in_format,
    links,
    read,
    read_links,
    refusal,
    source,
    warned,
    xlsx,
)

FIBERS = "Fiber,From,To,km\nF1,Alby,Brun,10\nF2,Brun,Cask,10\nF3,Cask,Alby,10\n"
SITES = source("Site,Name\nAlby,Alby Town\nBrun,\nCask,\n", "sites.csv")
LINKS = source(
    "Link,A Site,A Router,Z Site,Z Router\nL1,Alby,a1,Brun,b1\nL2,Brun,b2,Cask,\nL3,Brun,b1,Brun,b2\n",
    "core.csv",
)
PLANT = read(FIBERS)
ROUTED = read(FIBERS, SITES, LINKS)
RING = read(FIBERS, source("Link,From,To\nL1,Alby,Brun\nL2,Brun,Cask\nL3,Cask,Alby\n", "core.csv"))


def traffic(network):
    (topology,) = network.topologies
    return {(demand.source, demand.target): demand.gbps for demand in topology.demands}


def demands(content, network=RING, name="figures.csv", **options):
    return read_demands([source(content, name)], network, ReadOptions(**options))


def demand_refusal(content, network=RING):
    with pytest.raises(InputError) as raised:
        demands(content, network)
    return raised.value


@pytest.mark.parametrize(
    ("text", "gbps"),
    [
        ("From,To,Gbps\nAlby,Brun,12.5", 12.5),
        ("Source;Destination;Traffic (Mb/s)\nalby;BRUN;1500,5", 1.5005),
        ("Ingress,Egress,Peak demand 2027 [Tbit/s]\nAlby,Brun,1.2", 1200),
        ("From,To,Traffic\nAlby,Brun,500 Mbps", 0.5),
        ("From,To,Traffic\nAlby,Brun,2T", 2000),
        ("From,To,Traffic,Unit\nAlby,Brun,500,Mb/s", 0.5),
        ("From,To,Traffic (GB/s)\nAlby,Brun,2", 16),
        ("Busy hour in Mb/s\n\nFrom,To,2027\nAlby,Brun,500\nTotal,,500", 0.5),
        ("Link,From,To,Capacity (Gbps)\nL1,Alby,Brun,7", 7),
    ],
)
def test_list(text, gbps):
    network = demands(text)

    assert traffic(network) == {("Alby", "Brun"): gbps}
    assert not warned(network, "no unit")


def test_a_missing_unit_and_repeats_are_said():
    network = demands("From,To,Traffic\nAlby,Brun,1\nAlby,Brun,2\nCask,Cask,5\nBrun,Alby,TBD")

    assert traffic(network) == {("Alby", "Brun"): 3}
    for phrase in "read as Gb/s", "added up", "stays at one router", "without a figure":
        assert warned(network, phrase)


def test_one_of_several_columns_must_be_picked():
    text = "From,To,2026,2027\nAlby,Brun,1,2"

    assert "HEADER=traffic" in str(demand_refusal(text))
    assert traffic(demands(text, columns={"2027": "traffic"})) == {("Alby", "Brun"): 2}


def test_matrix_with_totals_and_a_title():
    network = demands(
        "Busy hour (Mb/s)\n,Alby,Brun,Cask,Total\nAlby,-,1000,2000,3000\nBrun,500,,0,500\n"
        "Cask,,250,x,250\nTotal,500,1250,2000,3750\nMeasured in May"
    )

    assert traffic(network) == {
        ("Alby", "Brun"): 1,
        ("Alby", "Cask"): 2,
        ("Brun", "Alby"): 0.5,
        ("Cask", "Brun"): 0.25,
    }
    assert network.warnings == ()


@pytest.mark.parametrize("rows", ["Alby,,1,2\nBrun,,,3\nCask,,,", "Alby,0,0,0\nBrun,1,0,0\nCask,2,3,0"])
def test_a_triangle_flows_both_ways(rows):
    network = demands(f"Gbps,Alby,Brun,Cask\n{rows}")

    assert len(traffic(network)) == 6
    assert traffic(network)["Cask", "Brun"] == traffic(network)["Brun", "Cask"] == 3
    assert warned(network, "one triangle")


def test_a_matrix_with_notes_and_a_missing_figure():
    network = demands("Gbps,Alby,Brun,Cask,Notes\nAlby,n/a,1,n/a,new\nBrun,2,n/a,3,old\nCask,4,5,n/a,old")

    assert len(traffic(network)) == 5
    assert warned(network, "1 demand without a figure", "Alby → Cask")


def test_the_corner_tells_a_transposed_matrix():
    assert traffic(demands("To \\ From,Alby,Brun\nAlby,,1\nBrun,2,"))["Alby", "Brun"] == 2


def test_unit_by_number_format():
    def in_megabits(book):
        for cell in "C2", "B3":
            book["Sheet"][cell].number_format = '0" Mb/s"'

    book = xlsx(in_megabits, Sheet=[[None, "Alby", "Brun"], ["Alby", None, 500], ["Brun", 250]])

    assert traffic(demands(book)) == {("Alby", "Brun"): 0.5, ("Brun", "Alby"): 0.25}


@pytest.mark.parametrize(
    ("unit", "gbps"), [("MB/s", 0.8), ("Mb/s", 0.1), ("GB/s", 800), ("Gbps", 100), ("G", 100)]
)
def test_a_number_format_tells_bytes_from_bits_as_typed_text_does(unit, gbps):
    def style(book):
        book["Sheet"]["C2"].number_format = f'0" {unit}"'

    header = ["From", "To", "Traffic"]
    book = xlsx(style, Sheet=[header, ["Alby", "Brun", 100], ["Brun", "Alby", f"100 {unit}"]])

    assert traffic(demands(book)) == {("Alby", "Brun"): gbps, ("Brun", "Alby"): gbps}


def test_a_graph_among_the_files_silences_only_its_own_warnings():
    files = [
        source("From,To,Gbps\nAlby,Brun,1", "demands.csv"),
        source("Remark,Author\nfine,NOC", "more.csv"),
        source(
            'graph [ node [ id 0 label "Alby" ] node [ id 1 label "Brun" ] edge [ source 0 target 1 hue 3 ] ]',
            "g.gml",
        ),
    ]

    (warning,) = read_demands(files, RING).warnings

    assert warning.startswith("more.csv: it was skipped")


def test_a_bad_cell_of_a_matrix_is_placed():
    error = demand_refusal(",Alby,Brun,Cask\nAlby,,1,2\nBrun,lots,,3\nCask,4,5,")

    assert 'row 3, under "Alby"' in str(error)


def test_a_site_stands_for_its_only_router():
    assert traffic(demands("From,To,Gbps\nAlby Town,b2,1\nCask,Alby,2", ROUTED)) == {
        ("a1", "b2"): 1,
        ("Cask", "a1"): 2,
    }
    assert '"b1", "b2"' in str(demand_refusal("From,To,Gbps\nAlby,Brun,1", ROUTED))


def test_unknown_routers_are_one_problem():
    error = demand_refusal("From,To,Gbps\n" + "".join(f"Alby,r{index},1\n" for index in range(500)))

    assert len(error.problems) == 1
    assert "490 more" in str(error)


@pytest.mark.parametrize("format", ["json", "xlsx", "graphml"])
def test_a_file_without_demands_is_refused(format):
    assert "no demands were found" in str(demand_refusal(write(RING, format).data))


@pytest.mark.parametrize(
    "sheet",
    [
        source("From,To,Gbps\nAlby,Cask,5", "demands.csv"),
        source("From,To,Traffic (Gbps)\nAlby,Cask,5", "may.csv"),
        source("Traffic,Alby,Cask\nAlby,,5\nCask,0,", "may.csv"),
    ],
)
def test_demands_go_with_their_topology(sheet):
    for network in read(FIBERS, LINKS, sheet), read_links(PLANT, sheet, LINKS):
        assert (len(network.fibers), len(links(network))) == (3, 3)
        assert traffic(network) == {("a1", "Cask"): 5}
    assert "import_demands" in refusal(FIBERS, sheet)
    with pytest.raises(InputError, match="import_demands"):
        read_links(PLANT, sheet)


def test_the_load_of_links_and_a_matrix_of_distances_are_no_demands():
    loads = source("From,To,Gbps,Traffic\nAlby,Brun,100,12.5", "core.csv")
    distances = source("km,Alby,Brun\nAlby,,10\nBrun,10,", "distances.csv")

    assert traffic(read(FIBERS, loads)) == {}
    assert "no known format" in refusal(FIBERS, loads, distances)


def test_figures_of_traffic_are_not_taken_for_links():
    text = "From,To,Gbps\nAlby,Brun,12.3\nBrun,Cask,7.9\nCask,Alby,41.2"

    assert '"demands" or "links"' in refusal(FIBERS, source(text, "may.csv"))
    assert len(links(read(FIBERS, source(text, "links.csv")))) == 3


def test_demands_among_several_topologies():
    both = source("Topology,From,To\ncore,Alby,Brun\nedge,Alby,Brun", "links.csv")
    text = "From,To,Gbps\nAlby,Brun,1"

    assert 'column "topology"' in refusal(FIBERS, both, source(text, "demands.csv"))
    network = read(FIBERS, both, source(text, "edge demands.csv"))
    assert [len(topology.demands) for topology in network.topologies] == [0, 1]


SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  Alby ( 1.5 50.1 )
  Brun ( 2.5 50.2 )
)
LINKS (
  L1 ( Alby Brun ) 0 0 0 0 ( )
)
DEMANDS (
  D1 ( Alby Brun ) 2 1500.00 UNLIMITED
)
"""
SNDLIB_XML = """<network><networkStructure><nodes><node id="Alby"/><node id="Brun"/></nodes><links>
<link id="L1"><source>Alby</source><target>Brun</target></link></links></networkStructure><demands>
<demand id="D1"><source>Alby</source><target>Brun</target><demandValue>3</demandValue></demand></demands></network>"""
TOPOHUB = {
    "graph": {"demands": {"0": {"1": 3}}},
    "nodes": [{"id": 0, "name": "Alby"}, {"id": 1, "name": "Brun"}],
    "edges": [{"source": 0, "target": 1}],
}
NET2PLAN = """<network version="5"><node id="2" name="Alby"/><node id="3" name="Brun"/>
<layer id="1" demandTrafficUnitsName="Mbps"><link id="4" originNodeId="2" destinationNodeId="3"/>
<demand id="5" ingressNodeId="2" egressNodeId="3" offeredTraffic="3000"/>
<demand id="6" ingressNodeId="3" egressNodeId="2" offeredTraffic="3000"/></layer></network>"""


@pytest.mark.parametrize("content", [SNDLIB, SNDLIB_XML, TOPOHUB, NET2PLAN], ids=range(4))
def test_other_tools(content):
    for network in read_links(PLANT, content), demands(content):
        assert traffic(network) == {("Alby", "Brun"): 3, ("Brun", "Alby"): 3}
    assert read(content).topologies == ()


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("estimated", [False, True])
def test_round_trip(format, estimated):
    (topology,) = ROUTED.topologies
    topology = replace(
        topology,
        links=tuple(replace(link, metric=1000.125) for link in topology.links),
        demands=(Demand("a1", "b2", 1 / 3), Demand("b2", "Cask", 0), Demand("Cask", "b1", 1.234)),
        demands_estimated=estimated,
    )
    network = replace(ROUTED, topologies=(topology, replace(RING.topologies[0], name="ring")))
    data = write(network, format).data

    assert read(data).topologies == network.topologies
    assert demands(data, ROUTED).topologies[0].demands == topology.demands
    assert demands(data, ROUTED).topologies[0].demands_estimated is estimated


def test_the_template_shows_demands():
    assert traffic(read(template_workbook().data))


@pytest.mark.parametrize(
    ("demand", "phrase"),
    [
        (Demand("Alby", "Bruno", 1), 'Did you mean "Brun"'),
        (Demand("Alby", "Alby", 1), "both ends"),
        (Demand("Alby", "Brun", -1), "negative"),
        (Demand("Alby", "Brun", float("nan")), "finite"),
    ],
)
def test_validation(demand, phrase):
    with pytest.raises(InputError, match=phrase):
        checked(replace(RING, topologies=(replace(RING.topologies[0], demands=(demand,)),)))


@each_format
@pytest.mark.parametrize("header", ["Metric", "IGP cost", "OSPF cost", "ISIS metric"])
def test_metrics(format, header):
    edges = [{"from": "Alby", "to": "Brun", header: 20}, {"from": "Brun", "to": "Cask"}]

    network = read_links(PLANT, in_format(format, edges))

    assert [link.metric for link in links(network).values()] == [20, None]
    assert warned(network, "count as 1", "Brun-Cask")


def test_mirrored_rows_with_two_metrics():
    network = read_links(PLANT, "From,To,IS-IS metric\nAlby,Brun,10\nBrun,Alby,30")

    assert [link.metric for link in links(network).values()] == [30]
    assert warned(network, "higher of their two")


def test_a_metric_is_above_zero():
    with pytest.raises(InputError, match="row 2: metric is 0"):
        read_links(PLANT, "From,To,Metric\nAlby,Brun,0")
