"""The bends of a GML edge, as its course on the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from planner.formats.coordinates import Point
from planner.formats.documents import Geometry
from planner.formats.graph import Graph
from planner.formats.lengths import are_degrees, course_km, great_circle_km
from planner.formats.records.attributes import number_of
from planner.formats.records.vocabulary import header_key
from planner.formats.report import Report, counted

#: The lists of points: one in an edge's own attributes, and GML's standard one in its "graphics".
HOLDERS = ("points", "Line", "point")

_AXES = (("longitude", "latitude"), ("lon", "lat"), ("x", "y"))
#: Bends that make an edge longer than this are positions on a canvas, though they would pass as degrees.
_MAX_DETOUR, _SLACK_KM = 5, 50


def bends_of(values: Mapping[str, Any]) -> list[Point | None]:
    """Return the points of an edge's or its graphics' attributes, with None for any that cannot be read."""
    holder = next(
        (found for key in HOLDERS if isinstance(found := values.get(key), dict) and "point" in found), values
    )
    points = holder.get("point", [])
    return [_point(point) for point in (points if isinstance(points, list) else [points])]


def add_courses(graph: Graph, bends: Sequence[Sequence[Point | None]], report: Report) -> None:
    """Give each edge its bends between its two nodes, unless they only say how to draw it."""
    points = {node.key: node.point for node in graph.nodes}
    courses = {
        index: _course(points.get(edge.fiber.a), own, points.get(edge.fiber.b))
        for index, (edge, own) in enumerate(zip(graph.edges, bends, strict=True))
        if own and not edge.fiber.geometry
    }
    unfit = sum(course is None for course in courses.values())
    if 2 * unfit > len(courses):
        unfit, courses = len(courses), {}
    if unfit and any(points.values()):
        report.warn(
            graph.file,
            f"the bends of {counted(unfit, 'edge')} are no course on the ground, and were left out.",
        )
    for index, course in courses.items():
        # Two points are the straight line that any edge is drawn as, and no evidence of a course.
        if course and len(course) > 2:
            graph.edges[index] = replace(
                graph.edges[index], fiber=replace(graph.edges[index].fiber, geometry=course)
            )


def _point(values: object) -> Point | None:
    numbers = (
        {header_key(key): number_of(value) for key, value in values.items()}
        if isinstance(values, dict)
        else {}
    )
    for x, y in _AXES:
        if (lon := numbers.get(x)) is not None and (lat := numbers.get(y)) is not None:
            return lon, lat
    return None


def _course(start: Point | None, bends: Sequence[Point | None], end: Point | None) -> Geometry | None:
    if not (start and end) or not all(point and are_degrees(*point) for point in (start, *bends, end)):
        return None
    inner = [point for point in bends if point and point not in (start, end)]
    course = min((start, *inner, end), (start, *reversed(inner), end), key=course_km)
    return course if course_km(course) <= _MAX_DETOUR * great_circle_km(start, end) + _SLACK_KM else None
