"""Makes a fiber of each span of a map, with the attributes of the line that it is a stretch of."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import reduce

from planner.formats.coordinates import Point
from planner.formats.documents import Geometry, Site
from planner.formats.edges import Edge, joined
from planner.formats.identifiers import loose
from planner.formats.lengths import position
from planner.formats.maps.items import Line
from planner.formats.maps.joints import TOUCH_METERS
from planner.formats.maps.naming import told_apart
from planner.formats.maps.nearness import meters_between
from planner.formats.maps.spans import Span
from planner.formats.report import Report, counted, listed

#: A stated length within these multiples of the drawn one is a cable's, with its slack. Others are in
#: another unit, or those of a whole route that the line is a part of.
_PLAUSIBLE_STATED = (0.9, 2)


class Fibers:
    def __init__(
        self, lines: Sequence[Line], spans: Sequence[Span], taken: Collection[str], report: Report
    ) -> None:
        """`spans` are without their repeats. `taken` has the ids of the import's other fibers and groups."""
        self.lines = lines
        self.spans = spans
        self.report = report
        self._parts: dict[int, list[Span]] = defaultdict(list)
        for span in (one for kept in spans for one in (kept, *kept.repeats)):
            self._parts[span.line].append(span)
        self._meters = {line: sum(span.meters for span in parts) for line, parts in self._parts.items()}
        self._taken = set(map(loose, taken)) | {loose(group) for line in lines for group in line.edge.groups}
        # Lines that are left out count too, so that a change of status never hands an id to another fiber.
        drawn = {span.line for span in spans}
        uses = Counter(
            label
            for number, line in enumerate(lines)
            if number in drawn or line.edge.left_out
            for label in set(map(loose, line.labels))
        )
        #: The first label of each line that is its alone.
        self.labels = [
            next(
                (
                    label
                    for label in line.labels
                    if uses[loose(label)] <= 1 and loose(label) not in self._taken
                ),
                "",
            )
            for line in lines
        ]
        self._cables = Counter(cable for line in lines for cable in set(map(loose, line.edge.cables)))

    def edges(self, sites: Mapping[int, Site], place: str) -> list[Edge]:
        ids = self._ids(sites)
        self._warn(ids, place)
        edges = []
        for span in self.spans:
            own, *others = (self._edge(one, sites) for one in (span, *span.repeats))
            own = replace(own, fiber=replace(own.fiber, id=ids[span]))
            edge = reduce(joined, others, own)
            name = "" if edge.fiber.name == ids[span] else edge.fiber.name
            edges.append(replace(edge, fiber=replace(edge.fiber, km=own.fiber.km, name=name)))
        return sorted(edges, key=lambda edge: edge.fiber.id)

    def _is_whole(self, span: Span) -> bool:
        return len(self._parts[span.line]) == 1

    def _ids(self, sites: Mapping[int, Site]) -> dict[Span, str]:
        """A whole line goes by its label, a stretch of one by its label and its ends, any other by its ends."""
        ids = {
            span: self.labels[span.line]
            for span in self.spans
            if self._is_whole(span) and self.labels[span.line]
        }
        stems = {
            span: ":".join(
                filter(None, (self.labels[span.line], "-".join(sorted((sites[span.a].id, sites[span.b].id)))))
            )
            for span in self.spans
            if span not in ids
        }
        taken = self._taken | set(map(loose, self.labels))
        return ids | told_apart({span: (stem, span.middle) for span, stem in stems.items()}, taken)

    def _edge(self, span: Span, sites: Mapping[int, Site]) -> Edge:
        edge, whole = self.lines[span.line].edge, self._is_whole(span)
        fiber, share = edge.fiber, span.meters / (self._meters[span.line] or 1)
        span = span.starting_at(min(span.a, span.b, key=lambda joint: sites[joint].id))
        a, b = sites[span.a], sites[span.b]
        start, end = position(a), position(b)
        assert start is not None
        assert end is not None
        # Where a gap was closed, the cable is at least as long as the way between its sites.
        drawn = max(span.meters, meters_between(start, end)) / 1000
        stated = fiber.km * share if fiber.km and self._is_plausible(span.line) else None
        probability = fiber.failure_probability
        # A line without a bend stays one, so that nobody takes it for a surveyed course.
        straight = whole and len(span.course) == 2
        return replace(
            edge,
            fiber=replace(
                fiber,
                id=self.labels[span.line] if whole else "",
                a=a.id,
                b=b.id,
                km=round(drawn, 3) if stated is None else round(stated, 6),
                km_estimated=False,
                failure_probability=probability if whole or not probability else probability * share,
                geometry=(start, end) if straight else _from_site_to_site(span, start, end),
                aliases=fiber.aliases if whole else (),
                uids=(),
            ),
            # The stretches of one cable lie end to end, and no one cut takes two of them.
            cables=tuple(cable for cable in edge.cables if whole or self._cables[loose(cable)] > 1),
        )

    def _is_plausible(self, line: int) -> bool:
        low, high = (bound * self._meters[line] / 1000 for bound in _PLAUSIBLE_STATED)
        return low <= (self.lines[line].edge.fiber.km or 0) <= high

    def _warn(self, ids: Mapping[Span, str], place: str) -> None:
        if repeated := sorted(ids[span] for span in self.spans if span.repeats):
            self.report.warn(
                place,
                "lines that repeat one another were read as one fiber, since one cut would take both: "
                f"{listed(repeated)}.",
            )
        odd = {span.line: ids[span] for span in self.spans if self.lines[span.line].edge.fiber.km is not None}
        if odd := {line: id_ for line, id_ in odd.items() if not self._is_plausible(line)}:
            self.report.warn(
                place,
                f"the stated length of {counted(len(odd), 'line')} does not fit what is drawn, so the drawn one was "
                f"taken: {listed(sorted(odd.values()), 5)}. If the lengths are miles or meters, give --unit.",
            )


def _from_site_to_site(span: Span, start: Point, end: Point) -> Geometry:
    """Add the sites to the course. To move its ends onto them would swing a long first segment aside."""
    points: list[Point] = [(lon, lat) for lon, lat in span.course.tolist()]
    first = int(meters_between(start, points[0]) <= TOUCH_METERS)
    last = len(points) - int(meters_between(end, points[-1]) <= TOUCH_METERS)
    return start, *points[first:last], end
