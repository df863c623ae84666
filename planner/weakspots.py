"""Where one failure parts a plant. No routing can help a link that has to cross there."""

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain, islice, pairwise
from typing import Any

import networkx as nx

from planner import formats, revisions
from planner.models import Network
from planner.naming import Names
from planner.phrases import counted

_MOST_SITES_LISTED = 12


@dataclass(frozen=True)
class WeakSpot:
    #: A fiber, a risk group or a site.
    kind: str
    id: str
    #: How many sites lose their way to the largest part of their piece, and the first few of them.
    cuts_off: int
    sites: tuple[str, ...]


def _graph(plant: formats.Network, without: Container[str] = ()) -> "nx.Graph[str]":
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(site.id for site in plant.sites)
    graph.add_edges_from((fiber.a, fiber.b) for fiber in plant.fibers if fiber.id not in without)
    return graph


def pieces(plant: formats.Network) -> list[set[str]]:
    """The sites of each connected piece, the largest first."""
    return sorted(nx.connected_components(_graph(plant)), key=len, reverse=True)


def loose_ends(plant: formats.Network) -> list[str]:
    """The sites that only one fiber reaches."""
    return [
        site for site, count in Counter(end for f in plant.fibers for end in (f.a, f.b)).items() if count == 1
    ]


@lru_cache(maxsize=4)
def of(plant: formats.Network) -> list[WeakSpot]:
    """The worst first."""
    spots = []
    for kind, key, splits in chain(_of_fibers_and_sites(plant), _of_groups(plant)):
        lost = [part for parts in splits for part in sorted(parts, key=len)[:-1]]
        if count := sum(map(len, lost)):
            spots.append(WeakSpot(kind, key, count, tuple(islice(chain(*lost), _MOST_SITES_LISTED))))
    return sorted(spots, key=lambda spot: (-spot.cuts_off, spot.kind, spot.id))


#: A failure's kind and id, and for each piece of the plant that it touches, the sites of the parts that it leaves.
_Failure = tuple[str, str, list[list[list[str]]]]
_Node = tuple[str, str]


def _of_fibers_and_sites(plant: formats.Network) -> Iterator[_Failure]:
    """Each fiber is a node between its sites, so that one depth-first search finds the cut nodes of both kinds."""
    graph: nx.Graph[_Node] = nx.Graph()
    graph.add_edges_from((("site", end), ("fiber", f.id)) for f in plant.fibers for end in (f.a, f.b))
    for piece in nx.connected_components(graph):
        tree = nx.dfs_tree(graph, min(piece))
        order = {node: place for place, node in enumerate(nx.dfs_preorder_nodes(tree, min(piece)))}
        sites = [key for kind, key in order if kind == "site"]
        before = [0, *accumulate(kind == "site" for kind, _ in order)]
        low, end = dict[_Node, int](), dict[_Node, int]()
        for node in reversed(order):
            low[node] = min(
                *(order[other] for other in graph[node]), *(low[c] for c in tree[node]), order[node]
            )
            end[node] = max((end[child] for child in tree[node]), default=order[node] + 1)
            if apart := [(before[order[c]], before[end[c]]) for c in tree[node] if low[c] >= order[node]]:
                gaps = sorted(
                    [(before[order[node]], before[order[node] + 1]), *apart, (len(sites), len(sites))]
                )
                rest = sites[: gaps[0][0]]
                for (_, start), (stop, _) in pairwise(gaps):
                    rest += sites[start:stop]
                yield *node, [[rest, *(sites[start:stop] for start, stop in apart)]]


def _of_groups(plant: formats.Network) -> Iterator[_Failure]:
    """The fibers that are in no group hold their sites together in any case, and are merged first."""
    grouped = {fiber for group in plant.risk_groups for fiber in group.fibers}
    clusters = [sorted(sites) for sites in nx.connected_components(_graph(plant, grouped))]
    cluster = {site: number for number, sites in enumerate(clusters) for site in sites}
    ends = {f.id: (cluster[f.a], cluster[f.b]) for f in plant.fibers if f.id in grouped}
    merged: nx.MultiGraph[int] = nx.MultiGraph(list(ends.values()))
    wholes = list(nx.connected_components(merged))
    for group in plant.risk_groups:
        cut = [ends[fiber] for fiber in group.fibers]
        merged.remove_edges_from(cut)
        if parted := {a for a, b in cut if not nx.has_path(merged, a, b)}:
            parts = list(nx.connected_components(merged))
            splits = [[part for part in parts if part <= whole] for whole in wholes if whole & parted]
            sites = [
                [[site for n in sorted(part) for site in clusters[n]] for part in split] for split in splits
            ]
            yield "risk group", group.id, sites
        merged.add_edges_from(cut)


def report(network: Network) -> dict[str, Any]:
    plant = revisions.plant_of(network.current)
    spots, sizes = of(plant), [len(piece) for piece in pieces(plant)]
    kinds = Counter(spot.kind for spot in spots)
    counts = [counted(kinds[kind], kind) for kind in ("fiber", "risk group", "site") if kinds[kind]]
    summary = (
        f"Single points of failure: {', '.join(counts)}. The worst, {Names(plant)(spots[0].kind, spots[0].id)}, "
        f"cuts off {counted(spots[0].cuts_off, 'site')}."
        if spots
        else f"No single fiber, risk group or site parts {'a piece' if sizes[1:] else 'the plant'}."
    )
    if sizes[1:]:
        largest = f"the largest with {sizes[0]:,} of {sum(sizes):,} sites"
        summary = f"The plant is in {len(sizes):,} pieces, {largest}. {summary}"
    return {
        "network": network.name,
        "revision": network.current.number,
        "pieces": sizes,
        "weak_spots": [vars(spot) for spot in spots],
        "summary": summary,
        "assumptions": list(plant.assumptions),
    }


HEADER = ("Failure", "Kind", "Sites cut off", "Which")


def row(spot: dict[str, Any], names: Names) -> list[Any]:
    which = ", ".join(names("site", site) for site in spot["sites"][:4]) + ", …" * (spot["cuts_off"] > 4)
    return [names(spot["kind"], spot["id"]), spot["kind"], spot["cuts_off"], which]
