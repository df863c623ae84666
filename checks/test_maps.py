"""Drawn maps give the plant that was planted, and real ones the lengths recorded beside them."""

import json
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest

from planner.formats import ReadOptions, Source, read_network, write
from planner.geometry.trenches import find

MAPS = Path(__file__).resolve().parents[2] / "shared" / "maps"
DRAWN = json.loads((MAPS / "drawn" / "expected.json").read_text(encoding="utf-8"))
REAL = json.loads((MAPS / "real" / "expected.json").read_text(encoding="utf-8"))

each_drawn_file = pytest.mark.parametrize("suffix", ["kml", "kmz", "geojson", "zip", "gpkg"])
each_real_map = pytest.mark.parametrize("expected", REAL, ids=lambda expected: expected["file"])


def read(file, **options):
    return read_network([Source(Path(file).name, (MAPS / file).read_bytes())], ReadOptions(**options))


@each_drawn_file
def test_drawn_sites_and_fibers(suffix):
    network = read(f"drawn/plant.{suffix}")

    assert (len(network.sites), len(network.fibers)) == (DRAWN["sites"], DRAWN["fibers"])
    assert sum(fiber.km for fiber in network.fibers) == pytest.approx(DRAWN["total_km"], rel=0.005)
    named = {end for pair in DRAWN["ends"].values() for end in pair}
    (junction,) = {site.id for site in network.sites} - named
    ends = {fiber.id: {fiber.a, fiber.b} for fiber in network.fibers}
    whole = {id_: {end or junction for end in pair} for id_, pair in DRAWN["ends"].items()}
    halves = {frozenset((end, junction)) for end in whole.pop(DRAWN["junction"]["splits"])}
    assert {id_: ends.pop(id_) for id_ in whole} == whole
    assert set(map(frozenset, ends.values())) == halves
    assert network.assumptions == ()


@each_real_map
def test_real_lengths(expected):
    network = read(f"real/{expected['file']}")

    assert expected["km_low"] <= sum(fiber.km for fiber in network.fibers) <= expected["km_high"]
    assert all(fiber.geometry for fiber in network.fibers)


@each_real_map
def test_real_pieces(expected):
    """The record counts the lines that are not in service too."""
    stated = {word for values in expected["status"].values() for word in values}
    taken = [word for word in ("false", "planned", "progressing", "proposed") if word in str(stated).lower()]

    for pieces in expected["pieces"]:
        network = read(f"real/{expected['file']}", snap=pieces["snap"], status=taken)

        graph = nx.Graph((fiber.a, fiber.b) for fiber in network.fibers)
        assert nx.number_connected_components(graph) == pieces["with_junctions"]


@each_real_map
def test_real_round_trip(expected):
    network = read(f"real/{expected['file']}")

    assert read_network([Source("export", write(network, "kml").data)]) == network


@each_drawn_file
def test_drawn_trenches(suffix):
    found = {trench.fibers: trench.km for trench in find(read(f"drawn/plant.{suffix}"))}

    assert found == pytest.approx({tuple(t["fibers"]): t["km"] for t in DRAWN["trenches"]}, abs=0.2)


def test_the_pairs_of_phase3(installation):
    known = json.loads((MAPS / "phase3-trenches.json").read_text(encoding="utf-8"))
    must, may = ({frozenset(pair["fibers"]) for pair in known[kind]} for kind in ("must", "may"))
    installation.json("import_network", MAPS.parent / known["file"], "--name", "phase3")
    (found,) = installation.json("trenches", "phase3")

    pairs = {frozenset(pair) for trench in found["trenches"] for pair in combinations(trench["fibers"], 2)}
    assert must <= pairs <= must | may
