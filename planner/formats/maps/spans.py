"""Cuts the lines of a map into the stretches between their joints."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from planner.formats.coordinates import Point
from planner.formats.maps.joints import REACH, Joints
from planner.formats.maps.layers import Course
from planner.formats.maps.nearness import measures, meters_per_degree, point_along, wrapped

#: Two lines that never part by more than this were traced from one, and no dig would spare either.
_REPEAT_METERS = 3
#: Keeps thousands of lines between the same two joints from each being compared with all the others.
_MAX_TRIED = 50


@dataclass(eq=False)
class Span:
    #: The number of the feature that it is a stretch of.
    line: int
    a: int
    b: int
    course: Course
    meters: float
    #: The spans that are drawn on top of it.
    repeats: list["Span"] = field(default_factory=list)

    @cached_property
    def middle(self) -> Point:
        along = measures(self.course)
        return point_along(self.course, along, along[-1] / 2)

    def starting_at(self, joint: int) -> "Span":
        return self if joint == self.a else Span(self.line, self.b, self.a, self.course[::-1], self.meters)


def cut(courses: Sequence[Course], owners: Sequence[int], joints: Joints) -> Iterator[Span]:
    """`owners` has the feature of each course. What stays within one joint is no span."""
    for line, (course, stops) in enumerate(zip(courses, joints.stops, strict=True)):
        along = joints.index.measures[line]
        tips = {0.0: course[0], along[-1]: course[-1]}
        for (start, a), (end, b) in pairwise(stops):
            a, b = joints.of(a), joints.of(b)
            if a != b or end - start > REACH * joints.snap:
                first, last = (tips[at] if at in tips else joints.cuts[line, at] for at in (start, end))
                inner = course[np.searchsorted(along, start + 0.01) : np.searchsorted(along, end - 0.01)]
                yield Span(owners[line], a, b, np.vstack([first, inner, last]), end - start)


def with_parts_joined(spans: Sequence[Span], kept: Container[int]) -> list[Span]:
    """Where only two parts of one feature meet, there is no site, unless the joint is to be `kept`."""
    at: dict[int, list[Span]] = defaultdict(list)
    for span in spans:
        at[span.a].append(span)
        at[span.b].append(span)
    idle = {
        joint
        for joint, met in at.items()
        if joint not in kept and len(met) == 2 and met[0] is not met[1] and met[0].line == met[1].line
    }
    result, seen = [], set()
    # Chains first. What is left of the idle joints then lies on rings, which begin at their lowest.
    for start in [*sorted(at.keys() - idle), *sorted(idle)]:
        for span in at[start]:
            chain, here = [], start
            while span not in seen:
                seen.add(span)
                chain.append(span.starting_at(here))
                if (here := chain[-1].b) in idle:
                    span = at[here][at[here][0] is span]
            if chain:
                courses = [chain[0].course]
                for before, part in pairwise(chain):
                    courses.append(part.course[int((before.course[-1] == part.course[0]).all()) :])
                meters = sum(part.meters for part in chain)
                result.append(Span(span.line, start, here, np.concatenate(courses), meters))
    return result


def with_rings_opened(spans: Sequence[Span], positions: dict[int, Point], unused: int) -> list[Span]:
    """Cut each span that comes back to its start in half, at a new joint from `unused` on."""
    result = [span for span in spans if span.a != span.b]
    for joint, span in enumerate((span for span in spans if span.a == span.b), start=unused):
        along = measures(span.course)
        positions[joint] = span.middle
        before, after = (np.searchsorted(along, along[-1] / 2 + margin) for margin in (-0.01, 0.01))
        result += [
            Span(span.line, span.a, joint, np.vstack([span.course[:before], span.middle]), span.meters / 2),
            Span(span.line, joint, span.b, np.vstack([span.middle, span.course[after:]]), span.meters / 2),
        ]
    return result


def without_repeats(spans: Sequence[Span], snap: float) -> list[Span]:
    """Keep the first of the spans that have one course between the same joints."""
    between: dict[frozenset[int], list[Span]] = defaultdict(list)
    for span in spans:
        kept = between[frozenset((span.a, span.b))]
        alike = (
            other
            for other in kept[-_MAX_TRIED:]
            if abs(other.meters - span.meters) <= 2 * snap + span.meters / 20
        )
        if first := next((other for other in alike if _same_course(span, other, snap)), None):
            first.repeats.append(span)
        else:
            kept.append(span)
    return [span for kept in between.values() for span in kept]


def _same_course(one: Span, other: Span, snap: float) -> bool:
    if np.array_equal(one.course, other.starting_at(one.a).course):
        return True
    return _lies_on(one, other, snap) and _lies_on(other, one, snap)


def _lies_on(one: Span, other: Span, snap: float) -> bool:
    """The ends are left out, since two lines may stop at different places around one site."""
    along = measures(one.course)
    margin = min(snap, along[-1] / 4)
    inner = one.course[(along > margin) & (along < along[-1] - margin)]
    probes = np.vstack([inner, *(point_along(one.course, along, at) for at in (margin, along[-1] - margin))])
    lon, lat = one.middle

    def flat(course: Course) -> Course:
        east, north = meters_per_degree(lat)
        return np.column_stack([wrapped(course[:, 0] - lon) * east, (course[:, 1] - lat) * north])

    line = shapely.LineString(flat(other.course))
    shapely.prepare(line)
    return bool(shapely.dwithin(line, shapely.points(flat(probes)), _REPEAT_METERS).all())
