"""The plants and the random topologies of the experiments.

NSFNET (14 sites, 21 fibers) and USNET (24 sites, 43 fibers) are the usual test networks of optical
networking. The paper raises both to connectivity 4 but shows the added fibers only in pictures, so
those added here are a reconstruction.
"""

import random
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations

import networkx as nx

from solver.engine.errors import OptionError
from solver.engine.records import Fiber, Link

CONNECTIVITY = 4

# Each site with its neighbors later in the table.
_NSFNET = {
    "Seattle": ["Palo Alto", "San Diego", "Urbana"],
    "Palo Alto": ["San Diego", "Salt Lake City"],
    "San Diego": ["Houston"],
    "Salt Lake City": ["Boulder", "Ann Arbor"],
    "Boulder": ["Lincoln", "Houston"],
    "Lincoln": ["Urbana"],
    "Houston": ["Atlanta", "Washington"],
    "Urbana": ["Pittsburgh"],
    "Atlanta": ["Pittsburgh"],
    "Ann Arbor": ["Ithaca", "Princeton"],
    "Pittsburgh": ["Ithaca", "Princeton"],
    "Ithaca": ["Washington"],
    "Princeton": ["Washington"],
}
_USNET = {
    1: [2, 6], 2: [3, 6], 3: [4, 5, 7], 4: [5, 7], 5: [8], 6: [7, 9, 11], 7: [8, 9], 8: [10],
    9: [10, 11, 12], 10: [13, 14], 11: [12, 15, 19], 12: [13, 16], 13: [14, 17], 14: [18], 15: [16, 20],
    16: [17, 21, 22], 17: [18, 22, 23], 18: [24], 19: [20], 20: [21], 21: [22], 22: [23], 23: [24],
}  # fmt: skip


@cache
def nsfnet4() -> tuple[Fiber, ...]:
    """NSFNET at connectivity 4. The ids of the added fibers start with "added"."""
    return _raised((a, b) for a, later in _NSFNET.items() for b in later)


@cache
def usnet4() -> tuple[Fiber, ...]:
    """USNET at connectivity 4. The ids of the added fibers start with "added"."""
    return _raised((f"S{a}", f"S{b}") for a, later in _USNET.items() for b in later)


def sites_of(fibers: Iterable[Fiber]) -> list[str]:
    return sorted({end for fiber in fibers for end in (fiber.a, fiber.b)})


def random_topology(
    sites: Sequence[str], routers: int, connectivity: int, rng: random.Random
) -> tuple[Link, ...]:
    """Random links between so many random sites, until no cut has fewer than `connectivity` links.

    Links are parallel only where there are too few routers to do without.
    """
    if not 2 <= routers <= len(sites) or connectivity < 1:
        raise OptionError(f"A topology needs 2 to {len(sites)} routers and a connectivity of 1 or more.")
    chosen = rng.sample(sites, routers)
    graph: nx.Graph[str] = nx.Graph()
    nx.add_cycle(graph, chosen, weight=0)  # the minimum cut is defined on a connected graph only
    links: list[Link] = []

    def count(pair: tuple[str, str]) -> int:
        return int(graph.get_edge_data(*pair, {"weight": 0})["weight"])

    def cross(inside: Sequence[str]) -> None:
        pairs = [(a, b) for a in chosen if a in inside for b in chosen if b not in inside]
        fewest = min(map(count, pairs))
        a, b = rng.choice([pair for pair in pairs if count(pair) == fewest])
        graph.add_edge(a, b, weight=fewest + 1)
        links.append(Link(f"L{len(links) + 1}", a, b))

    for degree in range(1, connectivity + 1):
        for router in chosen:
            if graph.degree(router, weight="weight") < degree:
                cross([router])
    while (cut := nx.stoer_wagner(graph))[0] < connectivity:
        cross(cut[1][0])
    return tuple(links)


def _raised(edges: Iterable[tuple[str, str]]) -> tuple[Fiber, ...]:
    """Add fibers up to `CONNECTIVITY`, first between sites that both lack one, and near ones first."""
    fibers = [Fiber(f"F{number}", a, b) for number, (a, b) in enumerate(edges, start=1)]
    original = len(fibers)
    plant = nx.Graph((fiber.a, fiber.b) for fiber in fibers)
    hops = dict(nx.all_pairs_shortest_path_length(plant))

    def rank(pair: tuple[str, str]) -> tuple[int, int]:
        return sum(plant.degree(site) >= CONNECTIVITY for site in pair), hops[pair[0]][pair[1]]

    while nx.edge_connectivity(plant) < CONNECTIVITY:
        missing = sorted((pair for pair in combinations(plant, 2) if not plant.has_edge(*pair)), key=rank)
        a, b = next(pair for pair in missing if nx.edge_connectivity(plant, *pair) < CONNECTIVITY)
        plant.add_edge(a, b)
        fibers.append(Fiber(f"added{len(fibers) - original + 1}", a, b))
    return tuple(fibers)
