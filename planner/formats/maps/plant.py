"""Builds one plant from the lines and points of all the maps of an import."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.formats import assembly
from planner.formats.context import Context
from planner.formats.documents import Network, Site
from planner.formats.edges import Edge
from planner.formats.identifiers import loose
from planner.formats.lengths import are_degrees, position
from planner.formats.maps import gaps
from planner.formats.maps import spans as cutting
from planner.formats.maps.fibers import Fibers
from planner.formats.maps.items import Line, Mark, lines_of, marks_of
from planner.formats.maps.joints import Joints
from planner.formats.maps.layers import Layer
from planner.formats.maps.naming import position_text, told_apart
from planner.formats.maps.nearness import Index, TooDenseError
from planner.formats.maps.sites import Sites, named_ends
from planner.formats.maps.spans import Span
from planner.formats.records.selection import name_left_out
from planner.formats.report import counted, listed, refusal
from planner.formats.risk_groups import RiskGroups


def read(layers: Sequence[Layer], base: Network, context: Context, *, all_points: bool) -> Network:
    """Return what the maps add to `base`, whose sites count as points.

    With `all_points`, a point near no line is a site too, since a table has fibers that may end there.
    """
    report = context.report
    place = (
        layers[0].place
        if len(layers) == 1
        else f"{layers[0].place} and {counted(len(layers) - 1, 'more layer')}"
    )
    lines = sorted(
        (line.in_one_direction() for layer in layers for line in lines_of(layer, context)), key=Line.order
    )
    marks = [mark for layer in layers for mark in marks_of(layer, context)]
    name_left_out(
        "point",
        ((mark.left_out, mark.id or position_text(mark.point)) for mark in marks if mark.left_out),
        report,
    )
    marks = [mark for mark in marks if not mark.left_out]
    marks += [
        Mark(point, site.id, site.name, site.place, fixed=True)
        for site in base.sites
        if (point := position(site)) and are_degrees(*point)
    ]
    marks.sort(key=lambda mark: (mark.point, mark.id, mark.name))
    if all(line.edge.left_out for line in lines):
        sites = _of_points(marks, base)
        edges = _left_out(lines, Fibers(lines, [], (), report).labels, sites, 0)
    else:
        snap = context.snap()
        try:
            sites, edges = _Plant(lines, marks, snap, place, context).built(base, all_points=all_points)
        except TooDenseError:
            cause = f"too many lines and points lie within {snap:g} m of one another."
            raise refusal(place, f"{cause} Give a smaller --snap, or take fewer with --where.") from None
    edges = assembly.identified(edges, (fiber.id for fiber in base.fibers), report)
    groups = RiskGroups(report, base.risk_groups)
    fibers = assembly.in_service(edges, groups, context)
    placed = {site.id for site in base.sites if position(site)}
    own = sorted((site for site in sites if site.id not in placed), key=lambda site: site.id)
    return Network("", tuple(own), fibers, groups.result())


class _Plant:
    def __init__(
        self, lines: Sequence[Line], marks: Sequence[Mark], snap: float, place: str, context: Context
    ) -> None:
        self.lines, self.snap, self.place, self.report = lines, snap, place, context.report
        # A line that is not in service joins nothing, and cuts nothing.
        live = [(number, line) for number, line in enumerate(lines) if not line.edge.left_out]
        courses = [course for _, line in live for course in line.courses]
        owners = [number for number, line in live for _ in line.courses]
        fixed = (node for node, mark in enumerate(marks) if mark.fixed)
        joints = self.joints = Joints(courses, [mark.point for mark in marks], fixed, snap)
        end_names = named_ends(lines, owners, marks, joints)
        joints.join_ends()
        passing = joints.cut_lines(
            [bool(lines[owner].edge.fiber.a) for owner in owners], [*range(len(marks)), *end_names]
        )
        if express := sorted({_called(lines[owners[course]]) for course in passing}):
            self.report.warn(
                place,
                "these lines name their two ends, so they were not split at the sites that they pass: "
                f"{listed(express)}. "
                'To split them, ignore those names with --column "HEADER=ignore".',
            )
        self.sites = Sites(joints, marks, end_names)
        spans = cutting.with_parts_joined(list(cutting.cut(courses, owners, joints)), self.sites.labelled)
        spans = cutting.with_rings_opened(spans, self.sites.positions, len(joints.nodes))
        self.parts = Counter(span.line for span in spans)
        self.spans = cutting.without_repeats(sorted(spans, key=self._precedence), joints.snap)

    def _precedence(self, span: Span) -> tuple[object, ...]:
        """Of the spans that repeat each other, a whole line with a name gives the fiber its id."""
        labels = self.lines[span.line].labels
        return not labels, self.parts[span.line] > 1, labels, span.line

    def built(self, base: Network, *, all_points: bool) -> tuple[list[Site], list[Edge]]:
        degrees = Counter(joint for span in self.spans for joint in (span.a, span.b))
        idle = [
            joint for joint, marks in self.sites.marks.items() if joint not in degrees and not marks[0].fixed
        ]
        sites = self.sites.named(
            {*degrees, *(idle if all_points else ())}, base.sites, self.place, self.report
        )
        taken = [*(fiber.id for fiber in base.fibers), *(group.id for group in base.risk_groups)]
        fibers = Fibers(self.lines, self.spans, taken, self.report)
        self._describe(degrees)
        self._warn_of_crossings(sites)
        if not all_points:
            self._warn_of_idle([mark for joint in idle for mark in self.sites.marks[joint]])
        found = list(sites.values())
        return found, fibers.edges(sites, self.place) + _left_out(
            self.lines, fibers.labels, found, self.joints.snap
        )

    def _describe(self, degrees: Mapping[int, int]) -> None:
        joints, report = self.joints, self.report
        pieces = len({joints.piece_of(line) for line in range(len(joints.stops))})
        split = sum(count > 1 for count in self.parts.values())
        remarks = [
            f"with whatever lies within {self.snap:g} m joined, its {counted(len(self.parts), 'line')} became "
            f"{counted(len(self.spans), 'fiber')} between {counted(len(degrees), 'site')}, "
            f"in {counted(pieces, 'piece')}."
        ]
        if split:
            remarks.append(f"A junction, a point or a ring's far side splits {split:,} of the lines.")
        labelled = self.sites.labelled
        if ends := [joint for joint, count in degrees.items() if count == 1 and joint not in labelled]:
            remarks.append(gaps.at_loose_ends(joints, ends))
        report.warn(self.place, " ".join(remarks))
        if pieces > 1:
            report.warn(self.place, gaps.between_pieces(joints, pieces))
        lost = [
            line
            for number, line in enumerate(self.lines)
            if number not in self.parts and not line.edge.left_out
        ]
        if lost:
            report.warn(
                self.place,
                f"left out {counted(len(lost), 'line')} too short to leave one site: {listed(map(_called, lost), 5)}. "
                "To keep them, give a smaller --snap.",
            )

    def _warn_of_crossings(self, sites: Mapping[int, Site]) -> None:
        """Lines that both pass a site were joined there, though neither is drawn to end."""
        passing: dict[int, set[Span]] = defaultdict(set)
        for span in self.spans:
            passing[span.a].add(span)
            passing[span.b].add(span)
        cuts = Counter(self.joints.of(node) for stops in self.joints.stops for _, node in stops[1:-1])
        doubtful = sorted(
            sites[joint].name or sites[joint].id
            for joint, count in cuts.items()
            if count > 1 and len(passing[joint]) > 3
        )
        if doubtful:
            self.report.warn(
                self.place,
                f"several lines pass these sites, and all were joined there: {listed(doubtful)}. "
                "If one only passes by, give a smaller --snap, or move it on the map.",
            )
            self.report.assume(
                f"The lines that pass the same site on the map, as at {listed(doubtful[:1])}, are joined there, "
                "and share no trench there but those that are found."
            )

    def _warn_of_idle(self, marks: Sequence[Mark]) -> None:
        if not marks:
            return
        names = [mark.id or position_text(mark.point) for mark in marks]
        advice = gaps.from_points(self.joints, [mark.point for mark in marks], names)
        remark = f"left out {counted(len(marks), 'point')} that no line comes within {self.snap:g} m of"
        self.report.warn(self.place, f"{remark}: {listed(sorted(names))}. {advice}".strip())


def _called(line: Line) -> str:
    return line.labels[0] if line.labels else line.edge.fiber.place


def _of_points(marks: Sequence[Mark], base: Network) -> list[Site]:
    """Without lines, a map only places the sites that other files name."""
    own = dict(enumerate(dict.fromkeys(replace(mark, place="") for mark in marks if not mark.fixed)))
    placed = {loose(site.id) for site in base.sites if position(site)}
    own = {key: mark for key, mark in own.items() if loose(mark.id) not in placed}
    ids = told_apart({key: (mark.id, mark.point) for key, mark in own.items()}, placed)
    return [
        Site(ids[key], mark.point[1], mark.point[0], "" if mark.name == ids[key] else mark.name)
        for key, mark in own.items()
    ]


def _left_out(lines: Sequence[Line], labels: Sequence[str], sites: Sequence[Site], snap: float) -> list[Edge]:
    """Give the lines that are not in service their ends, since a route may still name them."""
    gone = [(line, label) for line, label in zip(lines, labels, strict=True) if line.edge.left_out]
    if not gone:
        return []
    tips = np.array([tip for line, _ in gone for tip in (line.courses[0][0], line.courses[-1][-1])])
    ends = [position_text((lon, lat), 2) for lon, lat in tips.tolist()]
    with suppress(TooDenseError):
        hits = Index([np.array([position(site)] * 2) for site in sites]).near(tips, snap) if sites else []
        for hit in reversed(hits):
            ends[hit.point] = sites[hit.line].id
    return [
        replace(line.edge, fiber=replace(line.edge.fiber, id=label, a=a, b=b))
        for (line, label), a, b in zip(gone, ends[::2], ends[1::2], strict=True)
    ]
