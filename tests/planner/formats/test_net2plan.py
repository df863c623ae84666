import pytest

from tests.planner.formats.support import groups, read, refusal, routes, site_ids, spans, warned

NODES = "".join(
    f'<node id="{id_}" name="{name}" xCoord="10.5" yCoord="{60 + id_}"/>' for id_, name in enumerate("ABC")
)
PLANT = {"A-B": ("A", "B", 120), "B-C": ("B", "C", 130)}


def links(first_id, *ends, length="lengthInKm"):
    return "".join(
        f'<link id="{first_id + index}" originNodeId="{a}" destinationNodeId="{b}" '
        f'{length}="{km}" capacity="100"/>'
        for index, (a, b, km) in enumerate(ends)
    )


TWO_WAY = (0, 1, 120), (1, 0, 120), (1, 2, 130), (2, 1, 130)

VERSION_3 = f"""<network version="3" name="tiny">{NODES}
<layer id="0" name="WDM">{links(0, *TWO_WAY)}<demand id="0"/>
  <sourceRouting><route id="0" demandId="0" seqLinks="0 2"/></sourceRouting></layer>
<layer id="1" name="IP" linkCapacityUnitsName="Gbps">{links(0, (0, 2, 0), (2, 0, 0))}<demand id="0"/></layer>
<srg id="7" meanTimeToFailInHours="99" meanTimeToRepairInHours="1">
  <node id="1"/><link layerId="0" linkId="0"/><link layerId="0" linkId="3"/></srg>
<layerCoupling lowerLayerId="0" lowerLayerDemandId="0" upperLayerId="1" upperLayerLinkId="0"/>
</network>"""

VERSION_6 = f"""<network version="6" name="tiny">{NODES}
<node id="9" name="ANY" xCoord="0" yCoord="0"><tag value="$$$TAGNODE_INDICATIONVIRTUALORIGINNODE"/></node>
<layer id="5" name="IP" linkCapacityUnitsName="Gbps">{links(40, (0, 2, 0), (2, 0, 0), (9, 0, 1))}</layer>
<layer id="4" name="Layer 0">{links(10, *TWO_WAY)}<demand id="20"/><sourceRouting>
  <route id="31" demandId="20" currentPath="10"/>
  <route id="30" demandId="20" currentPath="10 99 12" backupRoutes="31"/></sourceRouting></layer>
<srg id="7" meanTimeToFailInHours="99" meanTimeToRepairInHours="1" nodes="1" links="10 13"/>
<layerCouplingDemand lowerLayerDemandId="20" upperLayerLinkId="40"/>
</network>"""


@pytest.mark.parametrize("content", [VERSION_3, VERSION_6], ids=["3", "6"])
def test_ip_over_wdm(content):
    network = read(content)

    assert (network.name, site_ids(network), spans(network)) == ("tiny", ["A", "B", "C"], PLANT)
    assert groups(network) == {"SRG-7": {"A-B", "B-C"}}
    assert network.risk_groups[0].failure_probability == 0.01
    assert warned(network, "SRG-7 also holds nodes")
    assert routes(network) == {"A-C": ("A-B", "B-C")}
    assert (network.topologies[0].name, network.topologies[0].links[0].gbps) == ("IP", 100)


def test_legacy_files_number_by_position():
    nodes = "".join(f'<node name="{name}" xCoord="900" yCoord="5"/>' for name in "ABC")
    network = read(
        f"""<network><physicalTopology>{nodes}{links(0, *TWO_WAY, length="linkLengthInKm")}</physicalTopology>
        <srgInfo><srg mttf="9" mttr="1"><linkEntry id="2"/></srg></srgInfo></network>"""
    )

    assert (spans(network), groups(network)) == (PLANT, {"SRG-0": {"B-C"}})
    assert network.sites[0].lat is None


def test_a_route_that_is_no_path_is_left_out_aloud():
    network = read(VERSION_6.replace("10 99 12", "10 11 10 12"))

    assert routes(network) == {"A-C": ()}
    assert warned(network, "no simple path")


def test_a_traffic_matrix_is_no_plant():
    assert "traffic matrix" in refusal("<network><demandSet/></network>")


def test_names_added_attributes_and_failed_links():
    design = """<network version="6"><node id="2" name="X"/><node id="3" name="Y"/><node id="4" name="Z"/>
    <layer id="1" name="WDM">
      <link id="5" originNodeId="2" destinationNodeId="3" name="coast"><attribute key="duct" value="D1"/></link>
      <link id="6" originNodeId="3" destinationNodeId="4"/>
      <link id="7" originNodeId="4" destinationNodeId="3" isUp="false"/>
    </layer><srg id="8" name="ford" links="5 6"/></network>"""

    network = read(design)

    assert [(fiber.id, fiber.name) for fiber in network.fibers] == [("X-Y", "coast")]
    assert {group.id: group.fibers for group in network.risk_groups} == {"ford": ("X-Y",), "D1": ("X-Y",)}
    assert warned(network, "left out", '"Y-Z"')
    assert len(read(design, status=["down"]).fibers) == 2
