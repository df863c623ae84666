"""Where each site is drawn: at its coordinates, or by a layout of the graph where there are none."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import networkx as nx
import numpy as np

from planner import formats

Position = tuple[float, float]

_PIVOTS = 40
_MOST_SITES_REFINED = 300


def mercator(lon: Any, lat: Any) -> tuple[Any, Any]:
    """Project degrees, one or an array of them. A unit is a degree of longitude."""
    return lon, np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -84, 84)))))


def projection(plant: formats.Network) -> Callable[[Sequence[Position]], list[Position]]:
    """For (longitude, latitude) points. A plant across the 180th meridian is kept in one piece."""
    known = np.array([site.lon for site in plant.sites if site.lon is not None] or [0])
    across = np.ptp(known % 360) < np.ptp(known) - 1

    def project(points: Sequence[Position]) -> list[Position]:
        lon, lat = np.transpose(points)
        return list(map(tuple, np.column_stack(mercator(lon % 360 if across else lon, lat)).tolist()))

    return project


def is_geographic(plant: formats.Network) -> bool:
    return 2 * sum(site.lat is not None for site in plant.sites) > len(plant.sites)


@lru_cache(maxsize=8)
def positions(plant: formats.Network) -> dict[str, Position]:
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(site.id for site in plant.sites)
    graph.add_edges_from((fiber.a, fiber.b) for fiber in plant.fibers)
    return _on_the_map(plant, graph) if is_geographic(plant) else _laid_out(graph)


def _on_the_map(plant: formats.Network, graph: "nx.Graph[str]") -> dict[str, Position]:
    """A site without coordinates goes among its neighbors."""
    known = {s.id: (s.lon, s.lat) for s in plant.sites if s.lon is not None and s.lat is not None}
    placed = dict(zip(known, np.array(projection(plant)(list(known.values()))), strict=True))
    spread = np.array(list(placed.values()))
    corner, nudge = spread.min(axis=0), np.ptp(spread, axis=0).max() / 150 or 0.05
    waiting = [site for site in graph if site not in placed]
    while waiting:
        ready = [site for site in waiting if any(other in placed for other in graph[site])] or waiting[:1]
        for turn, site in enumerate(ready, start=len(placed)):
            near = [placed[other] for other in graph[site] if other in placed] or [corner]
            placed[site] = np.mean(near, axis=0) + nudge * np.array([np.cos(2.4 * turn), np.sin(2.4 * turn)])
        waiting = [site for site in waiting if site not in placed]
    return {site: (float(x), float(y)) for site, (x, y) in placed.items()}


def _laid_out(graph: "nx.Graph[str]") -> dict[str, Position]:
    """Place sites so that distances follow hop counts: pivot MDS, then stress majorization if it is small."""
    sites = list(graph)
    if len(sites) < 3:
        return {site: (float(number), 0.0) for number, site in enumerate(sites)}
    small = len(sites) <= _MOST_SITES_REFINED
    pivots = sites if small else sites[:: len(sites) // _PIVOTS]
    reached = [nx.single_source_shortest_path_length(graph, pivot) for pivot in pivots]
    hops = np.array([[distances.get(site, -1) for distances in reached] for site in sites], dtype=float)
    hops[hops < 0] = hops.max() + 2
    squares = hops**2
    centered = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    left, strength, _ = np.linalg.svd(centered, full_matrices=False)
    points = left[:, :2] * np.sqrt(strength[:2] / 2)
    points += np.random.default_rng(0).normal(size=points.shape) * np.ptp(points) / 200  # parts twins
    if small:
        weights = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
        inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
        for _ in range(60):
            pull = weights * hops / (np.linalg.norm(points[:, None] - points, axis=2) + 1e-9)
            points = inverse @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return {site: (float(x), float(y)) for site, (x, y) in zip(sites, points, strict=True)}
