"""Walks through the sets of failures that cut one router off from some others.

Such a set must hit every surviving path. So take a short path and branch on the risks along it,
closing each to the later branches: no set is then met twice.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.compiler import Bools, Flag, Ints, hot, inner, ints
from solver.engine.kernels.graphs import Graph, Lists

# Slots of `Walk.state`.
SOURCE, SINK, LIMIT, DEPTH, FRESH, STAMP, WORK, BUDGET = range(8)
# What `next_cut` returns when it has no set.
EXHAUSTED, ABANDONED = -1, -2


class Layer(NamedTuple):
    """A logical graph, with the risks that take down each link and the links that each risk takes."""

    graph: Graph
    risks_of: Lists
    links_of: Lists
    #: The risk that is the node's own site, or -1.
    node_risk: Ints
    #: The routers, each one well joined to those before it.
    order: Ints


class Walk(NamedTuple):
    """The state of one walk. `chosen[:depth]` has failed; `down` counts the failures on each link."""

    state: Ints
    goal: Bools
    failed: Bools
    closed: Bools
    down: Ints
    chosen: Ints
    #: At each depth, `options[first:after]` is to be branched on, and the turn is at `turn`.
    options: Ints
    first: Ints
    turn: Ints
    after: Ints
    seen: Ints
    before: Ints
    via: Ints
    queue: Ints
    marked: Ints


def new_walk(layer: Layer, deepest: int) -> Walk:
    nodes, links, risks = len(layer.node_risk), len(layer.risks_of.start) - 1, len(layer.links_of.start) - 1
    levels = deepest + 2
    return Walk(
        state=ints(8),
        goal=np.zeros(nodes, dtype=np.bool_),
        failed=np.zeros(risks, dtype=np.bool_),
        closed=np.zeros(risks, dtype=np.bool_),
        down=ints(links),
        chosen=ints(levels),
        options=ints((levels + 1) * risks),
        first=ints(levels),
        turn=ints(levels),
        after=ints(levels),
        seen=ints(nodes),
        before=ints(nodes),
        via=ints(nodes),
        queue=ints(nodes),
        marked=ints(risks),
    )


@hot
def set_failed(layer: Layer, walk: Walk, risk: int, failed: bool) -> None:
    walk.failed[risk] = failed
    step = 1 if failed else -1
    for slot in range(layer.links_of.start[risk], layer.links_of.start[risk + 1]):
        walk.down[layer.links_of.item[slot]] += step


@hot
def is_alive(layer: Layer, walk: Walk, node: int) -> bool:
    return bool(layer.node_risk[node] < 0 or not walk.failed[layer.node_risk[node]])


@hot
def explore(graph: Graph, walk: Walk, source: int, to_goal: bool) -> int:
    """Stamp what `source` reaches in `walk.seen`; with `to_goal`, return the first goal met, or -1."""
    stamp = walk.state[STAMP] + 1
    walk.state[STAMP] = walk.seen[source] = stamp
    walk.queue[0] = source
    head, tail = 0, 1
    while head < tail:
        at = walk.queue[head]
        head += 1
        walk.state[WORK] += graph.start[at + 1] - graph.start[at]
        for slot in range(graph.start[at], graph.start[at + 1]):
            to, link = np.uint64(graph.node[slot]), np.uint64(graph.edge[slot])
            if walk.down[link] == 0 and walk.seen[to] != stamp:
                walk.seen[to], walk.before[to], walk.via[to] = stamp, at, link
                if to_goal and walk.goal[to]:
                    return int(graph.node[slot])
                walk.queue[tail] = to
                tail += 1
    return -1


@hot
def _meet(graph: Graph, walk: Walk) -> int:
    """Search from the source and the sink in turn, so that a cut costs only its smaller side."""
    source, sink, last = walk.state[SOURCE], walk.state[SINK], len(walk.queue) - 1
    near = walk.seen[source] = walk.state[STAMP] + 1
    far = walk.seen[sink] = walk.state[STAMP] = near + 1
    walk.queue[0], walk.queue[last] = source, sink
    # The two searches fill one queue from its two ends, and swap these variables to take turns.
    head, tail, step, mine, other_head, other_tail = 0, 1, 1, near, last, last - 1
    while head != tail:
        at = walk.queue[head]
        head += step
        walk.state[WORK] += graph.start[at + 1] - graph.start[at]
        for slot in range(graph.start[at], graph.start[at + 1]):
            to, link = graph.node[slot], graph.edge[slot]
            if walk.down[link] or walk.seen[to] == mine:
                continue
            if walk.seen[to] >= near:
                behind, ahead = (at, to) if mine == near else (to, at)
                while ahead != sink:  # turn the sink's half around, to make one trail back to the source
                    onward, next_link = walk.before[ahead], walk.via[ahead]
                    walk.before[ahead], walk.via[ahead] = behind, link
                    behind, ahead, link = ahead, onward, next_link
                walk.before[sink], walk.via[sink] = behind, link
                return int(sink)
            walk.seen[to], walk.before[to], walk.via[to], walk.queue[tail] = mine, at, link, to
            tail += step
        if head != tail and abs(tail - head) > abs(other_tail - other_head):
            head, tail, other_head, other_tail = other_head, other_tail, head, tail
            step, mine = -step, near + far - mine
    return -1


@hot
def find_path(graph: Graph, walk: Walk) -> int:
    """The goal that a surviving path from the source ends at, or -1. `before` and `via` lead back."""
    return _meet(graph, walk) if walk.state[SINK] >= 0 else explore(graph, walk, walk.state[SOURCE], True)


@inner
def first_apart(layer: Layer, walk: Walk) -> int:
    """The place in `layer.order` of the first live router that the first live one cannot reach, or -1."""
    explored = False
    for place in range(len(layer.order)):
        router = layer.order[place]
        if is_alive(layer, walk, router):
            if not explored:
                explore(layer.graph, walk, router, False)
                explored = True
            elif walk.seen[router] != walk.state[STAMP]:
                return place
    return -1


@hot
def _open_risks(layer: Layer, walk: Walk, end: int, top: int) -> int:
    """Push the open risks on the path just found onto `walk.options`, and return the new top."""
    stamp = walk.state[STAMP]
    while end != walk.state[SOURCE]:
        link, end = walk.via[end], walk.before[end]
        for slot in range(layer.risks_of.start[link], layer.risks_of.start[link + 1]):
            risk = layer.risks_of.item[slot]
            if not walk.closed[risk] and walk.marked[risk] != stamp:
                walk.marked[risk], walk.options[top] = stamp, risk
                top += 1
    return top


@hot
def _choose_options(layer: Layer, walk: Walk, end: int, depth: int) -> None:
    """Branch on the least of some paths that share no open risk, or on nothing if they are too many."""
    base, spare = walk.first[depth], walk.state[LIMIT] - depth
    top = _open_risks(layer, walk, end, base)
    best, size, blocked, paths = base, top - base, base, 1
    while spare > 1 and size > 0:
        for slot in range(blocked, top):
            set_failed(layer, walk, walk.options[slot], True)
        blocked = top
        end = find_path(layer.graph, walk)
        if end < 0:
            break
        top = _open_risks(layer, walk, end, top)
        paths += 1
        if paths > spare:
            size = 0
        elif top - blocked < size:
            best, size = blocked, top - blocked
    for slot in range(base, blocked):
        set_failed(layer, walk, walk.options[slot], False)
    for offset in range(size):
        walk.options[base + offset] = walk.options[best + offset]
    walk.after[depth] = base + size


@hot
def _narrow_last_options(layer: Layer, walk: Walk, end: int, depth: int) -> None:
    """The last failure must lie on the path just found too, so drop the untried options that do not."""
    _open_risks(layer, walk, end, walk.after[depth])
    kept = walk.turn[depth]
    for slot in range(walk.turn[depth], walk.after[depth]):
        if walk.marked[walk.options[slot]] == walk.state[STAMP]:
            walk.options[kept] = walk.options[slot]
            kept += 1
    walk.after[depth] = kept


@hot
def _visit(layer: Layer, walk: Walk, depth: int, supersets: bool) -> bool:
    """Lay out the options at a new depth. Returns whether the source is cut off there."""
    walk.first[depth] = walk.turn[depth] = walk.after[depth] = walk.after[depth - 1] if depth else 0
    end = find_path(layer.graph, walk)
    if end >= 0:
        if depth < walk.state[LIMIT]:
            _choose_options(layer, walk, end, depth)
        elif depth:
            _narrow_last_options(layer, walk, end, depth - 1)
        return False
    if walk.state[SINK] < 0:
        for router in layer.order:
            if walk.goal[router] and is_alive(layer, walk, int(router)):
                break
        else:
            return False  # every goal's own site has failed: there is nobody to be cut off from
    if supersets and depth < walk.state[LIMIT]:
        for risk in range(len(walk.closed)):
            if not walk.closed[risk]:
                walk.options[walk.after[depth]] = risk
                walk.after[depth] += 1
    return True


@inner
def begin(layer: Layer, walk: Walk, source: int, sink: int, limit: int) -> None:
    """Start on the sets of at most `limit` failures that cut `source` off from `sink`, sparing their sites.

    With a sink of -1, it is from all of `walk.goal`.
    """
    walk.failed[:] = False
    walk.closed[:] = False
    walk.down[:] = 0
    for end in (source, sink):
        if end >= 0 and layer.node_risk[end] >= 0:
            walk.closed[layer.node_risk[end]] = True
    walk.state[SOURCE], walk.state[SINK], walk.state[LIMIT] = source, sink, limit
    walk.state[DEPTH], walk.state[FRESH] = 0, 1


@inner
def next_cut(layer: Layer, walk: Walk, supersets: bool, stop: Flag) -> int:
    """Advance to the next set and return its size; it is `walk.chosen[:size]`, and has failed.

    Every minimal set is met, and with `supersets` every other too. The walk is abandoned when
    `stop` is set or its work passes its budget.
    """
    depth, fresh = walk.state[DEPTH], walk.state[FRESH] == 1
    while depth >= 0:
        if fresh:
            if stop[0] or walk.state[WORK] > walk.state[BUDGET]:
                return ABANDONED
            fresh = False
            if _visit(layer, walk, depth, supersets):
                walk.state[DEPTH], walk.state[FRESH] = depth, 0
                return int(depth)
        if walk.turn[depth] > walk.first[depth]:
            set_failed(layer, walk, walk.chosen[depth], False)
        if walk.turn[depth] == walk.after[depth]:
            for slot in range(walk.first[depth], walk.after[depth]):
                walk.closed[walk.options[slot]] = False
            depth -= 1
        else:
            risk = walk.chosen[depth] = walk.options[walk.turn[depth]]
            walk.turn[depth] += 1
            walk.closed[risk] = True
            set_failed(layer, walk, risk, True)
            depth, fresh = depth + 1, True
    return EXHAUSTED
