# mypy: disable-error-code="import-untyped"
"""Problems to measure on: built from a seed on public plants, or read from a folder of network files."""

import json
import math
import random
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import networkx as nx
import topohub

from planner import formats
from solver.conversion import problem_of
from solver.engine import Fiber, Link, Problem, Routing, optimize
from solver.experiments.instances import nsfnet4, random_topology, sites_of, usnet4

#: By suite and then by topology.
Suites = dict[str, dict[str, Problem]]


#: Public plants in the topohub package, each with the number of routers that its backbones get.
_PLANTS = {
    "germany50": ("sndlib/germany50", 30),
    "cost266": ("sndlib/cost266", 20),
    "janos-us-ca": ("sndlib/janos-us-ca", 20),
    "tata": ("topozoo/TataNld", 25),
    "europe": ("backbone/europe_nosc", 100),
}


def public_plant(key: str) -> tuple[Fiber, ...]:
    edges = topohub.get(key)["edges"]
    return tuple(Fiber(f"F{n}", f"S{e['source']}", f"S{e['target']}", e["dist"]) for n, e in enumerate(edges))


def to_route(seed: int) -> Suites:
    """Random topologies on the paper's two plants and on two large ones, and the `backbones` without their routes."""
    rng, suites = random.Random(seed), Suites()
    plans = {
        "nsfnet4": (nsfnet4(), range(6, 13)),
        "usnet4": (usnet4(), range(6, 16)),
        "dense100": (nearest_neighbor_plant(100, 4, rng), (50,)),
        "dense500": (nearest_neighbor_plant(500, 4, rng), (150,)),
    }
    for name, (fibers, sizes) in plans.items():
        suites[name] = {f"n{n}": Problem(fibers, random_topology(sites_of(fibers), n, 4, rng)) for n in sizes}
    for name, problems in backbones(seed).items():
        suites[name] = {key: replace(problem, in_service=Routing()) for key, problem in problems.items()}
    return suites


def backbones(seed: int) -> Suites:
    """On each public plant, one that is 2-connected and one that is 3-connected, in service on shortest paths."""
    rng, suites = random.Random(seed), Suites()
    for name, (key, routers) in _PLANTS.items():
        fibers = public_plant(key)
        problems = {f"r{routers}-d{k}": Problem(fibers, _backbone(fibers, routers, k, rng)) for k in (2, 3)}
        suites[name] = {
            key: replace(p, in_service=optimize(p, "shortest").routing) for key, p in problems.items()
        }
    return suites


def _backbone(fibers: Sequence[Fiber], routers: int, connectivity: int, rng: random.Random) -> list[Link]:
    """Routers at junctions that no single cut parts, each linked to its nearest until that many links must fail."""
    plant: nx.Graph[str] = nx.Graph()
    plant.add_weighted_edges_from((fiber.a, fiber.b, fiber.km) for fiber in fibers)
    core = max(nx.k_edge_components(plant, 2), key=len)
    chosen = rng.sample(sorted(site for site in core if plant.degree(site) > 2), routers)
    far = {site: nx.single_source_dijkstra_path_length(plant, site) for site in chosen}
    by_distance = sorted(combinations(chosen, 2), key=lambda pair: far[pair[0]][pair[1]])
    graph: nx.Graph[str] = nx.empty_graph(chosen)

    def cross(inside: Container[str]) -> None:
        graph.add_edge(
            *next((a, b) for a, b in by_distance if (a in inside) != (b in inside) and b not in graph[a])
        )

    for router in chosen:
        while graph.degree(router) < connectivity:
            cross({router})
    while not nx.is_connected(graph):
        cross(nx.node_connected_component(graph, chosen[0]))
    while (cut := nx.stoer_wagner(graph))[0] < connectivity:
        cross(set(cut[1][0]))
    return [Link(f"L{n}", a, b) for n, (a, b) in enumerate(graph.edges, start=1)]


def nearest_neighbor_plant(size: int, degree: int, rng: random.Random) -> tuple[Fiber, ...]:
    """Random sites on a square of 1,000 km: a ring around its center, and fibers to each site's nearest others."""
    points = [(rng.uniform(-500, 500), rng.uniform(-500, 500)) for _ in range(size)]
    points.sort(key=lambda point: math.atan2(*point))
    pairs = {(site, site + 1) for site in range(size - 1)} | {(0, size - 1)}
    for site, point in enumerate(points):
        nearest = sorted(range(size), key=lambda other: math.dist(point, points[other]))[1 : degree + 1]
        pairs.update((min(site, other), max(site, other)) for other in nearest)
    return tuple(
        Fiber(f"F{a}-{b}", f"S{a}", f"S{b}", round(math.dist(points[a], points[b]), 1))
        for a, b in sorted(pairs)
    )


def read(folder: Path) -> tuple[Suites, dict[str, Any]]:
    """Each network file is a suite. reference.json, if it is there, has known values by suite and topology."""
    suites, reference = {}, {}
    for path in sorted(folder.glob("*.json")):
        if path.name == "reference.json":
            reference = json.loads(path.read_text())
            continue
        network = formats.read_network([formats.Source(path.name, path.read_bytes())])
        suites[path.stem] = {
            topology.name: problem_of(network, topology.links, demands=topology.demands)
            for topology in network.topologies
        }
    return suites, reference
