"""Multigraphs and lists of lists as flat arrays, and edge connectivity on them."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from solver.engine.kernels.compiler import Ints, ints, kernel


class Lists(NamedTuple):
    """List `i` is `item[start[i]:start[i + 1]]`."""

    start: Ints
    item: Ints


class Graph(NamedTuple):
    """At each slot from `start[v]` to `start[v + 1]`, an `edge` leads from `v` to a `node`."""

    start: Ints
    edge: Ints
    node: Ints


def pack(lists: Sequence[Sequence[int]]) -> Lists:
    start = np.fromiter(accumulate(map(len, lists), initial=0), dtype=np.int64)
    return Lists(start, np.fromiter(chain.from_iterable(lists), dtype=np.int64))


def graph_of(nodes: int, ends: Sequence[tuple[int, int]]) -> Graph:
    tails = np.array(ends, dtype=np.int64).reshape(-1)
    slots = np.argsort(tails, kind="stable")
    return Graph(np.searchsorted(tails[slots], np.arange(nodes + 1)), slots // 2, tails[slots ^ 1])


def edge_connectivity(graph: Graph, terminals: int, at_most: int) -> int:
    """The fewest edges that separate two of the first `terminals` nodes, capped at `at_most`."""
    nodes = len(graph.start) - 1
    flow = ints(len(graph.edge) // 2)
    return _fewest_paths(graph, terminals, at_most, flow, ints(nodes), ints(nodes), ints(nodes))


@kernel
def _fewest_paths(
    graph: Graph, terminals: int, fewest: int, flow: Ints, before: Ints, via: Ints, queue: Ints
) -> int:
    """Count edge-disjoint paths from each terminal to the earlier ones, by augmenting paths."""
    for source in range(1, terminals):
        flow[:] = 0  # +1 is a unit from the edge's lower node to its higher one
        for paths in range(fewest):
            before[:] = -1
            before[source] = queue[0] = source
            head, tail, end = 0, 1, -1
            while head < tail and end < 0:
                at = queue[head]
                head += 1
                for slot in range(graph.start[at], graph.start[at + 1]):
                    to, edge = graph.node[slot], graph.edge[slot]
                    if before[to] < 0 and flow[edge] != (1 if at < to else -1):
                        before[to], via[to], queue[tail] = at, edge, to
                        tail += 1
                        if to < source:
                            end = to
            if end < 0:
                fewest = paths
                break
            while end != source:
                flow[via[end]] += 1 if before[end] < end else -1
                end = before[end]
    return fewest
