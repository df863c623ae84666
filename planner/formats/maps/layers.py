"""What every format of maps is read into."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.formats.context import Context
from planner.formats.limits import MAX_VERTICES
from planner.formats.report import counted, refusal

#: Rows of x and y. Once a layer is `in_degrees`, they are longitude and latitude on WGS 84.
Course = NDArray[np.float64]


@dataclass(slots=True)
class Drawing:
    """A geometry, taken apart."""

    #: Each has one row.
    points: list[Course] = field(default_factory=list)
    lines: list[Course] = field(default_factory=list)

    @property
    def parts(self) -> list[Course]:
        """A point that comes with a line only carries its label."""
        return self.lines or self.points


@dataclass(frozen=True, slots=True)
class Shape:
    values: dict[str, Any]
    place: str
    drawing: Drawing
    #: The names of the folders or the layer that it is in, outermost first.
    folders: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Layer:
    place: str
    shapes: Sequence[Shape]
    #: What the format calls a named value.
    noun: str = "attribute"

    @property
    def has_lines(self) -> bool:
        return any(shape.drawing.lines for shape in self.shapes)


def course_of(rows: Iterable[Sequence[Any]]) -> Course:
    """Keep x and y of each position, and stop just past the limit. Raise ValueError if one is no position."""
    try:
        pairs = ((row[0], row[1]) for row in islice(rows, MAX_VERTICES + 1))
        return np.fromiter(pairs, np.dtype((np.float64, 2)))
    except (TypeError, LookupError, OverflowError) as error:
        raise ValueError(str(error)) from error


def reserve(drawing: Drawing, file: str, context: Context) -> Drawing:
    """Count a feature against the import's limits."""
    parts = drawing.lines + drawing.points
    context.reserve_drawing(max(1, len(parts)), sum(map(len, parts)), file)
    return drawing


def in_degrees(layer: Layer, context: Context, advice: str) -> Layer:
    """Leave out what cannot be placed on the globe. `advice` is for a layer that is not in degrees at all."""
    kept, stray, other = [], [], []
    for shape in layer.shapes:
        drawing = Drawing(
            [point for point in shape.drawing.points if len(point)],
            [line for line in shape.drawing.lines if len(line) > 1],
        )
        if not drawing.parts:
            other.append(shape)
        # Maps of the Pacific often count longitude on past 180.
        elif all((np.abs(part) <= (360, 90)).all() for part in drawing.parts):
            kept.append(replace(shape, drawing=drawing))
        else:
            stray.append(shape)
    if len(stray) > len(kept):
        x, y = next(
            row for part in stray[0].drawing.parts for row in part if not (np.abs(row) <= (360, 90)).all()
        )
        swapped = " Longitude comes first." if abs(x) <= 90 and abs(y) <= 180 else ""
        raise refusal(stray[0].place, f"{x:.10g}, {y:.10g} is no longitude and latitude.{swapped} {advice}")
    for shape in stray:
        context.report.warn(shape.place, "its coordinates are no longitude and latitude, so it was left out.")
    if other:
        remark = f"skipped {counted(len(other), 'feature')}: neither a point nor a line. The first is here."
        context.report.warn(other[0].place, remark)
    for part in (part for shape in kept for part in shape.drawing.parts):
        beyond = np.abs(part[:, 0]) > 180
        part[beyond, 0] -= np.sign(part[beyond, 0]) * 360
    return replace(layer, shapes=kept)
