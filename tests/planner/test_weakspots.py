import random

import networkx as nx
import pytest

from planner import weakspots
from planner.formats import Fiber, Network, RiskGroup, Site
from tests.networks import plant_only, square, store


def cut_off(plant, fibers=(), site=None):
    whole = nx.MultiGraph([(f.a, f.b) for f in plant.fibers])
    left = nx.MultiGraph([(f.a, f.b) for f in plant.fibers if f.id not in fibers])
    left.add_nodes_from(whole)
    left.remove_nodes_from([site])
    sizes = (
        [len(part) for part in nx.connected_components(left) if part <= piece]
        for piece in nx.connected_components(whole)
    )
    return sum(sum(parts) - max(parts) for parts in sizes)


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_what_failing_each_thing_in_turn_finds(seed):
    rng = random.Random(seed)
    sites = [f"S{n}" for n in range(rng.randint(2, 12))]
    fibers = tuple(Fiber(f"F{n}", *rng.sample(sites, 2)) for n in range(rng.randint(1, 15)))
    groups = tuple(
        RiskGroup(f"G{n}", tuple(f.id for f in rng.sample(fibers, rng.randint(0, min(3, len(fibers))))))
        for n in range(3)
    )
    plant = Network("", tuple(map(Site, sites)), fibers, groups)
    expected = {
        **{f.id: cut_off(plant, [f.id]) for f in fibers},
        **{g.id: cut_off(plant, g.fibers) for g in groups},
        **{site: cut_off(plant, site=site) for site in sites},
    }
    found = weakspots.of(plant)
    assert {spot.id: spot.cuts_off for spot in found} == {key: lost for key, lost in expected.items() if lost}
    assert all(len(set(spot.sites) - {spot.id}) == spot.cuts_off for spot in found)


def test_a_plant_without_a_topology_has_an_answer(command, viewer):
    store(plant_only(square(), without=["BC"]))
    found = command.json("weakspots", "net")
    assert found["summary"] == "Single points of failure: 1 fiber, 1 site. The worst, AB, cuts off 1 site."
    assert viewer.get("/api/v1/networks/net/weak-spots/").json() == found
    store(plant_only(square(), without=["BC", "AB"]))
    assert (
        "The plant is in 2 pieces, the largest with 3 of 4 sites. No single"
        in command("weakspots", "net").out
    )
