"""Tells degrees from the positions of a drawing or of a projected map."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planner.formats.documents import Fiber
from planner.formats.lengths import are_degrees, typical_stretch
from planner.formats.report import Report, listed

Point = tuple[float, float]

#: So many places do not all lie on whole degrees.
_GRID_POINTS = 10
#: Up to this share of impossible coordinates are slips. More, and the rest are no degrees either.
_MAX_SLIP_SHARE = 0.05


def is_drawing(points: Mapping[str, Point], fibers: Sequence[Fiber]) -> bool:
    """Tell whether x and y values are positions on a canvas, even where they would pass as degrees."""
    values = [value for point in points.values() for value in point]
    if not values:
        return False
    if not all(are_degrees(*point) for point in points.values()):
        return True
    # Layout algorithms fill the unit square, where the globe has only sea.
    if max(map(abs, values)) <= 1:
        return True
    if len(points) >= _GRID_POINTS and all(value.is_integer() for value in values):
        return True
    stretch = typical_stretch(fibers, points)
    return stretch is not None and stretch < 0.25


def warn_of_drawing(place: str, report: Report) -> None:
    report.warn(place, "its coordinates are not degrees, so they were left out and give no lengths.")


def in_degrees(
    points: dict[str, Point], fibers: list[Fiber], file: str, report: Report, *, drawn: bool
) -> tuple[dict[str, Point], list[Fiber]]:
    """Leave out coordinates that are not degrees: the odd slip alone, or else all of them."""
    stray_sites = {id_ for id_, point in points.items() if not are_degrees(*point)}
    stray_fibers = {fiber for fiber in fibers if not all(are_degrees(*point) for point in fiber.geometry)}
    placed = len(points) + sum(bool(fiber.geometry) for fiber in fibers)
    if len(stray_sites) + len(stray_fibers) > _MAX_SLIP_SHARE * placed or (
        drawn and is_drawing(points, fibers)
    ):
        warn_of_drawing(file, report)
        return {}, [replace(fiber, geometry=()) for fiber in fibers]
    if stray_sites:
        report.warn(
            file,
            f"the coordinates of {listed(sorted(stray_sites))} are not degrees, and were left out.",
        )
    for place in sorted(fiber.place for fiber in stray_fibers):
        report.warn(place, "its geometry is not in degrees, and was left out.")
    return (
        {id_: point for id_, point in points.items() if id_ not in stray_sites},
        [replace(fiber, geometry=()) if fiber in stray_fibers else fiber for fiber in fibers],
    )
