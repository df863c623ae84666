"""Public files, as their tools wrote them, give the counts and lengths recorded beside them."""

import json
import re
from pathlib import Path

import pytest

from planner.formats import Source, read_network, write

SAMPLES = Path(__file__).resolve().parents[2] / "shared" / "samples"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))

each_sample = pytest.mark.parametrize("expected", EXPECTED, ids=lambda expected: expected["file"])


def read(*files):
    return read_network([Source(file, (SAMPLES / file).read_bytes()) for file in files])


def plant_of(network):
    groups = {(group.id, frozenset(group.fibers), group.failure_probability) for group in network.risk_groups}
    return network.name, set(network.sites), set(network.fibers), groups


@each_sample
def test_counts_and_length(expected):
    network = read(expected["file"])

    assert (len(network.sites), len(network.fibers)) == (expected["sites"], expected["fibers"])
    # They are shown with every verdict, so the ordinary attributes of these tools must raise none.
    assert network.assumptions == ()
    # Self-loops and spans with a missing end are not in that count. Each has a warning of its own.
    unusable = re.findall(r"(\d+) (?:self-loops|fibres with a missing)", "\n".join(expected["quirks"]))
    assert sum("was dropped, since" in warning for warning in network.warnings) == sum(map(int, unusable))
    if "total_km" in expected:
        assert sum(fiber.km for fiber in network.fibers) == pytest.approx(expected["total_km"], rel=0.005)
    if any("not degrees" in quirk for quirk in expected["quirks"]):
        assert all(site.lat is None for site in network.sites)
        assert not any(fiber.km_estimated for fiber in network.fibers)


@each_sample
@pytest.mark.parametrize("format", ["json", "csv", "xlsx", "graphml", "geojson", "kml"])
def test_round_trip(expected, format):
    network = read(expected["file"])

    assert plant_of(read_network([Source("export", write(network, format).data)])) == plant_of(network)


def test_route_geometry_gives_the_length():
    network = read("ofds-json/ANG_TEL_ofds-json_16nov2025.json")

    assert sum(fiber.km for fiber in network.fibers) == pytest.approx(10788.4, rel=0.005)


def test_a_file_of_nodes_names_the_ends_of_spans():
    network = read(*(f"geojson/NIGER_TELECOMS_ofds-{part}_17feb2026.geojson" for part in ("spans", "nodes")))

    assert len(network.fibers) == 32
    assert "Niamey" in {site.id for site in network.sites}


def test_ip_layer_is_a_routed_topology():
    network = read("net2plan/example7nodes_ipOverWDM.n2p")

    (topology,) = network.topologies
    assert (len(network.sites), len(network.fibers), len(network.risk_groups)) == (7, 8, 8)
    assert len(topology.links) == 65
    assert all(link.route for link in topology.links)
