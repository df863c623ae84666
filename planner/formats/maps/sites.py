"""Gives each joint of a map its position and its name."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from planner.formats.coordinates import Point
from planner.formats.documents import Site
from planner.formats.identifiers import loose
from planner.formats.lengths import great_circle_km
from planner.formats.maps.items import Line, Mark
from planner.formats.maps.joints import Joints
from planner.formats.maps.naming import told_apart
from planner.formats.report import Report, listed

#: A line that names a point as its end may stop short of it, but not by more than a town's width.
_SAME_NAME_KM = 5
_MAX_COMPARED = 50


def named_ends(
    lines: Sequence[Line], owners: Sequence[int], marks: Sequence[Mark], joints: Joints
) -> dict[int, list[str]]:
    """Return the names that lines give to the nodes at their ends, and join those to the points of that name.

    A name alone joins nothing, since a city's "From" and "To" are often streets.
    """
    tips: dict[int, Counter[int]] = defaultdict(Counter)
    for owner, stops in zip(owners, joints.stops, strict=True):
        if lines[owner].edge.fiber.a:
            tips[owner].update(node for _, node in stops)
    ends = {
        line: (free[0], free[-1])
        for line, uses in tips.items()
        if (free := [n for n in uses if uses[n] == 1])
    }
    #: For each name, the two ends of each line that has it. A point of that name counts as both.
    claims: dict[str, list[tuple[int, tuple[int, int]]]] = defaultdict(list)
    for node, mark in enumerate(marks):
        for name in {loose(mark.id), loose(mark.name)} - {""}:
            claims[name].append((-1, (node, node)))
    holders = {name: [nodes[0] for _, nodes in found] for name, found in claims.items()}
    for line, nodes in ends.items():
        for name in lines[line].edge.fiber.a, lines[line].edge.fiber.b:
            claims[loose(name)].append((line, nodes))

    def km(one: int, other: int) -> float:
        return great_circle_km(joints.nodes[one], joints.nodes[other])

    def misfit(name: str, node: int, line: int) -> float:
        others = (nodes for owner, nodes in claims[loose(name)][:_MAX_COMPARED] if owner != line)
        return sum(min(km(node, other) for other in nodes) for nodes in others)

    names: dict[int, list[str]] = defaultdict(list)
    for line, (first, last) in ends.items():
        a, b = lines[line].edge.fiber.a, lines[line].edge.fiber.b
        if lines[line].backwards:
            first, last = last, first
        # Lines are not always drawn from their "From" to their "To".
        if misfit(a, last, line) + misfit(b, first, line) < misfit(a, first, line) + misfit(b, last, line):
            first, last = last, first
        for name, node in ((a, first), (b, last)) if loose(a) != loose(b) else ():
            names[node].append(name)
            gaps = ((km(node, point), point) for point in holders.get(loose(name), [])[:_MAX_COMPARED])
            if (nearest := min(gaps, default=None)) and nearest[0] <= _SAME_NAME_KM:
                joints.join(node, nearest[1])
    return names


class Sites:
    def __init__(self, joints: Joints, marks: Sequence[Mark], end_names: Mapping[int, Sequence[str]]) -> None:
        members: dict[int, list[int]] = defaultdict(list)
        for node in range(len(joints.nodes)):
            members[joints.of(node)].append(node)
        cuts: dict[int, list[Point]] = defaultdict(list)
        for line, stops in enumerate(joints.stops):
            for along, node in stops[1:-1]:
                cuts[joints.of(node)].append(joints.cuts[line, along])
        self.positions: dict[int, Point] = {}
        #: The points at each joint that has some, with the one that names it first.
        self.marks: dict[int, list[Mark]] = {}
        self._end_names: dict[int, str] = {}
        for joint, nodes in members.items():
            # A junction lies on the line that passes, which then need not bend.
            ends = cuts[joint] or [joints.nodes[node] for node in nodes if node >= len(marks)]
            sample = sorted(ends)[:_MAX_COMPARED]
            if own := [marks[node] for node in nodes if node < len(marks)]:
                own.sort(
                    key=lambda mark: (not mark.fixed, not mark.id, _remoteness(mark.point, sample), mark.id)
                )
                self.marks[joint], self.positions[joint] = own, own[0].point
            else:
                self.positions[joint] = min(sample, key=lambda point: _remoteness(point, sample))
            if names := Counter(name for node in nodes for name in end_names.get(node, ())):
                self._end_names[joint] = min(names, key=lambda name: (-names[name], name))

    @property
    def labelled(self) -> set[int]:
        return self.marks.keys() | self._end_names.keys()

    def named(
        self, joints: Collection[int], taken: Sequence[Site], place: str, report: Report
    ) -> dict[int, Site]:
        """Return the site of each of these joints. `taken` has the sites of the import's other files."""
        first = {joint: marks[0] for joint, marks in self.marks.items() if joint in joints}
        fixed = {joint: mark.id for joint, mark in first.items() if mark.fixed}
        stems = {
            joint: (first[joint].id if joint in first else "") or self._end_names.get(joint, "")
            for joint in joints
            if joint not in fixed
        }
        # A table may list a site without coordinates, which the map then supplies.
        placed = {loose(site.id) for site in taken if site.lat is not None}
        ids = fixed | told_apart(
            {joint: (stem, self.positions[joint]) for joint, stem in stems.items()}, placed
        )
        if namesakes := sorted({stem for joint, stem in stems.items() if stem and ids[joint] != stem}):
            remark = "these names stand at several places, so each such site has its position added"
            report.warn(place, f"{remark}: {listed(namesakes)}.")
        shared = (dict.fromkeys(mark.id for mark in self.marks[joint]) for joint in first)
        if crowded := sorted(
            " + ".join(named) for names in shared if len(named := [*filter(None, names)]) > 1
        ):
            report.warn(
                place,
                f"points that lie together became one site, named after the first: {listed(crowded)}. "
                "To keep them apart, give a smaller --snap.",
            )
        sites = {}
        for joint, id_ in ids.items():
            (lon, lat), mark = self.positions[joint], first.get(joint)
            name = (mark.name if mark else "") or stems.get(joint, "")
            sites[joint] = Site(id_, lat, lon, "" if name == id_ else name, mark.place if mark else place)
        return sites


def _remoteness(point: Point, others: Sequence[Point]) -> float:
    return round(sum(great_circle_km(point, other) for other in others), 5)
