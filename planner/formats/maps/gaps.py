"""Says where the lines of a map just miss each other, and which snap would join them."""

from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from copy import deepcopy
from math import ceil, floor, inf, log10

import numpy as np

from planner.formats.coordinates import Point
from planner.formats.limits import MAX_SNAP_METERS
from planner.formats.maps.joints import REACH, Joints
from planner.formats.maps.naming import position_text
from planner.formats.maps.nearness import Hit, TooDenseError, meters_between
from planner.formats.report import counted, quoted

_MAX_NAMED = 5
#: In snaps. A loose end that is nearer than this to another line was likely meant to meet it.
_NEAR_MISS = 10
#: In gaps. A loose end that is nearer than this to where the line that it misses stops was meant to stop there too.
_NEAR_AN_END = 2


def between_pieces(joints: Joints, count: int) -> str:
    """Describe the shortest gaps that would make one of `count` pieces."""
    gaps = _shortest_gaps(joints, count)
    if not gaps:
        return f"no line was found near enough to join two of the {count:,} pieces with --snap."
    # Of the snaps that make a difference, the first two and the last.
    left = {_rounded_up(gap.meters): count - closed for closed, gap in enumerate(gaps, start=1)}
    snaps = list(dict.fromkeys([*list(left)[:2], list(left)[-1]]))
    outcomes = ", ".join(
        f"--snap {snap} would {'join them all' if left[snap] == 1 else f'leave {left[snap]:,}'}"
        for snap in snaps
    )
    return (
        f"the nearest gaps between the {count:,} pieces are {_named(gaps, joints)}. Draw the missing lines, or if the "
        f"gaps are only slips of the pen: {outcomes}."
    )


def at_loose_ends(joints: Joints, loose: Collection[int]) -> str:
    """Describe the joints where a line stops with no point and no other line."""
    # The far end of a line that is drawn there and back is no node.
    nodes = sorted(joint for joint in loose if joint < len(joints.nodes))
    misses: dict[int, Hit] = {}
    with suppress(TooDenseError):
        for found in joints.index.near(
            np.array([joints.nodes[node] for node in nodes]), _NEAR_MISS * joints.snap
        ):
            hit = found._replace(point=nodes[found.point])
            # A gap between two pieces has a warning of its own.
            is_new = hit.point not in misses and joints.pieces.find(hit.point) == joints.piece_of(hit.line)
            if is_new and hit.meters > joints.snap and not joints.reaches(hit, REACH * hit.meters):
                misses[hit.point] = hit
    remark = f"{counted(len(loose), 'loose end')}, where a line stops at no point and no other line"
    if not misses:
        return f"It has {remark}."
    gaps = sorted(_to_an_end(hit, joints) for hit in misses.values())
    return (
        f"It has {remark}. These just miss a line: {_named(gaps, joints)}. "
        f"If they do meet it, give --snap {_rounded_up(gaps[-1].meters)}."
    )


def _to_an_end(miss: Hit, joints: Joints) -> Hit:
    """A line that stops near another's end was meant to reach that, and not to make a junction just before it."""
    others = (joints.nodes[node] for _, node in joints.stops[miss.line] if node != miss.point)
    meters = min((meters_between(joints.nodes[miss.point], other) for other in others), default=inf)
    return miss._replace(meters=meters) if meters <= _NEAR_AN_END * miss.meters else miss


def from_points(joints: Joints, points: Sequence[Point], names: Sequence[str]) -> str:
    """Say which snap would put the nearest of some points on a line, if one is near."""
    with suppress(TooDenseError):
        for hit in joints.index.near(np.array(points), _NEAR_MISS * joints.snap)[:1]:
            nearest = f"The nearest, {quoted(names[hit.point])}, is {hit.meters:,.0f} m from one"
            return f"{nearest}, and --snap {_rounded_up(hit.meters)} would make it a site."
    return ""


def _shortest_gaps(joints: Joints, count: int) -> list[Hit]:
    """Search ever further, as Kruskal's algorithm would, but never from the largest piece to itself."""
    pieces, positions = deepcopy(joints.pieces), np.array(joints.nodes)
    nodes = np.array([node for node in range(len(positions)) if joints.has_lines(node)])
    starts = [stops[0][1] for stops in joints.stops]
    gaps: list[Hit] = []
    meters = joints.snap
    with suppress(TooDenseError):
        while len(gaps) < count - 1 and meters < MAX_SNAP_METERS:
            meters = min(2 * meters, MAX_SNAP_METERS)
            of_line = np.array([pieces.find(node) for node in starts])
            largest = Counter(of_line.tolist()).most_common(1)[0][0]
            inside = np.array([pieces.find(node) == largest for node in nodes.tolist()])
            hits = [
                hit._replace(point=int(askers[hit.point]))
                for askers, among in ((nodes[~inside], None), (nodes[inside], of_line != largest))
                for hit in joints.index.near(positions[askers], meters, among)
            ]
            for hit in sorted(hits):
                if pieces.find(hit.point) != pieces.find(starts[hit.line]):
                    pieces.join(hit.point, starts[hit.line])
                    gaps.append(hit)
    return gaps


def _named(gaps: Sequence[Hit], joints: Joints) -> str:
    named = ", ".join(
        f"{gap.meters:,.0f} m at {position_text(joints.nodes[gap.point])}" for gap in gaps[:_MAX_NAMED]
    )
    return named + (f" and {len(gaps) - _MAX_NAMED:,} more" if gaps[_MAX_NAMED:] else "")


def _rounded_up(meters: float) -> int:
    """Round up to two digits."""
    step: int = 10 ** max(0, floor(log10(max(meters, 1))) - 1)
    return ceil(meters / step) * step
