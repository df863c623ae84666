"""Reads the attributes of a map's lines and points through the vocabulary."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from planner.formats.context import Context
from planner.formats.coordinates import Point
from planner.formats.edges import Edge, edge_of
from planner.formats.identifiers import shortened
from planner.formats.maps.descriptions import with_description
from planner.formats.maps.layers import Course, Layer, Shape
from planner.formats.names import UNSTORABLE
from planner.formats.records import words
from planner.formats.records.attributes import records_of
from planner.formats.records.raw import Records, shown
from planner.formats.records.row import Row
from planner.formats.records.selection import Exclusion
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind, header_key, words_of
from planner.formats.report import quoted

#: What drawing tools call a thing that nobody has named.
_UNNAMED = re.compile(
    r"(untitled|unnamed|unbenannte?r?|new)( \w+)?|\w+ (sans titre|sin t[ií]tulo|sem t[ií]tulo|senza titolo)"
    r"|(path|line) measure|placemark|(poly)?line(string)?|path|point|0",
    re.I,
)
#: What GIS tools and converters add to every feature.
_TECHNICAL = (
    "folder", "layer", "fid", "objectid", "shapelen", "shapeleng", "shapelength", "tessellate", "extrude",
    "visibility", "altitudemode", "draworder", "icon", "styleurl", "stroke", "strokewidth", "strokeopacity",
)  # fmt: skip
#: Narrower than the words of a status, since these are looked for in names: there is a County Down.
_NOT_BUILT = re.compile(
    r"(?<![a-z])(planned|proposed|future|under construction|in progress|progressing|decommissioned|abandoned"
    r"|retired|out of service|geplant|stillgelegt|planifiée?s?|planificad[oa]s?|planejad[oa]s?)(?![a-z])"
)
_NO_CABLE = re.compile(r"(?<![a-z])(micro ?wave|radio links?|satellite|vsat|richtfunk)(?![a-z])")
_BUILT = re.compile(r"(?<![a-z])(existing|live|current|active|built|in service)(?![a-z])")
_CABLE = re.compile(r"fib(er|re)")


@dataclass(frozen=True, slots=True)
class Line:
    #: Its ends are the names that its attributes give them, or blank.
    edge: Edge
    courses: Sequence[Course]
    #: What it could go by, best first.
    labels: tuple[str, ...]
    #: Its courses now run against the direction that they were drawn in.
    backwards: bool = False

    def in_one_direction(self) -> "Line":
        """Turn it so that nothing that follows depends on the direction that it was drawn in."""
        ends = [(course[0].tolist(), course[-1].tolist()) for course in self.courses]
        if ends[0][0] <= ends[-1][1]:
            return self
        return replace(self, courses=[course[::-1] for course in reversed(self.courses)], backwards=True)

    def order(self) -> tuple[object, ...]:
        return self.courses[0][0].tolist(), self.courses[-1][-1].tolist(), self.labels, self.edge.groups


@dataclass(frozen=True, slots=True)
class Mark:
    """A point of the map, or a site that another file has placed."""

    point: Point
    id: str
    name: str
    place: str
    left_out: Exclusion | None = None
    #: It is a site of another file, and keeps its id.
    fixed: bool = False


def lines_of(layer: Layer, context: Context) -> list[Line]:
    shapes = [shape for shape in layer.shapes if shape.drawing.lines]
    rows = _rows(layer, shapes, Kind.FIBERS, context)
    lines = []
    for shape, row, id_ in zip(shapes, rows, _ids(rows), strict=True):
        a, b, name = _label(row.name("a")), _label(row.name("b")), _label(row.name("name"))
        edge = edge_of(row, *((a, b) if a and b else ("", "")))
        edge = replace(
            edge,
            fiber=replace(
                edge.fiber, id="", name=name, km=None if edge.fiber.km_estimated else edge.fiber.km
            ),
        )
        labels = (name, id_) if _is_serial(row, id_) else (id_, name)
        lines.append(Line(edge, shape.drawing.lines, tuple(filter(None, labels))))
    return lines


def marks_of(layer: Layer, context: Context) -> list[Mark]:
    shapes = [shape for shape in layer.shapes if not shape.drawing.lines]
    rows = _rows(layer, shapes, Kind.SITES, context)
    marks = []
    for shape, row, id_ in zip(shapes, rows, _ids(rows), strict=True):
        name = _label(row.name("name"))
        id_ = name if not id_ or (name and _is_serial(row, id_)) else id_
        marks += [
            Mark((lon, lat), id_, name, shape.place, row.left_out)
            for point in shape.drawing.points
            for lon, lat in point.tolist()
        ]
    return marks


def _rows(layer: Layer, shapes: Sequence[Shape], kind: Kind, context: Context) -> list[Row]:
    if not shapes:
        return []

    def values(shape: Shape) -> dict[str, object]:
        found = with_description(shape.values, lambda key: context.headers.count_known([key]) > 0)
        own = set(map(header_key, found))
        return found | {
            key: list(shape.folders) for key in ("folder", "layer") if key not in own and context.where(key)
        }

    records = records_of(((values(shape), shape.place) for shape in shapes), layer.place, layer.noun)
    unused = ("geometry", "directed", "router", "a_lat", "a_lon", "b_lat", "b_lon")
    # One end alone is none: a "Source" is then where the data came from.
    paired = {"a", "b"} <= context.headers.match(records.header, Kind.FIBERS).keys()
    table = Table(
        records,
        kind,
        context,
        own={"name": "name"},
        without=unused if paired else (*unused, "a", "b"),
        handled=(*_TECHNICAL, *_phases_read(records)),
        forgiven=("km", "unit"),
        marked=lambda number, row: _marked(shapes[number], row, kind, context),
    )
    return table.rows


def _label(text: str) -> str:
    text = " ".join(UNSTORABLE.sub(" ", text).split())
    return "" if _UNNAMED.fullmatch(text) else shortened(text)


def _is_serial(row: Row, id_: str) -> bool:
    """A number under "id" is a database's. Under "Circuit ID" somebody chose it."""
    columns = row.filled("id")
    return id_.isdigit() and bool(columns) and columns[0].key == "id" and not columns[0].mapped


def _ids(rows: Sequence[Row]) -> list[str]:
    """Return the stated ids, unless they only count the features, as each export does anew."""
    ids = [row.name("id") for row in rows]
    if all(map(_is_serial, rows, ids)) and {*ids} <= {str(number) for number in range(len(ids) + 1)}:
        return [""] * len(ids)
    return list(map(_label, ids))


def _marked(shape: Shape, row: Row, kind: Kind, context: Context) -> Exclusion | None:
    """A map often has no status but the name of a folder, a phase or the line itself."""
    header = row.values.records.header
    texts = [("in", folder) for folder in shape.folders]
    texts += [
        (f"with {quoted(header[index])} as", shown(cell))
        for index, cell in row.cells.items()
        if _tells_a_phase(header[index]) and not context.headers.ignored_by_request(header[index])
    ]
    texts += [("named", row.name("name"))]
    for how, text in texts:
        plain = _plain(text)
        found, opposite = _NOT_BUILT.search(plain), _BUILT
        if not found and kind is Kind.FIBERS:
            found, opposite = _NO_CABLE.search(plain), _CABLE
        if not found:
            continue
        if not (context.takes_status(found[1]) or opposite.search(plain)):
            cause = f"with {quoted(found[1])} in the name" if how == "named" else f"{how} {quoted(text)}"
            return Exclusion(row.source, cause, f"To include them, give --status {quoted(found[1])}.")
        if kind is Kind.FIBERS and not row.filled("status") + row.filled("in_service"):
            context.report.assume(f"The lines marked {quoted(found[1])} on the map are fibers in service.")
    return None


def _phases_read(records: Records) -> Iterator[str]:
    """Yield the keys of the attributes of which `_marked` understands all that says "not in service"."""
    for index, header in enumerate(records.header):
        if _tells_a_phase(header):
            doubtful = [text for text in set(records.texts(index)) if words.says_out_of_service(text)]
            if doubtful and all(_NOT_BUILT.search(_plain(text)) for text in doubtful):
                yield header_key(header)


def _plain(text: str) -> str:
    return text.casefold().replace("_", " ")


@lru_cache(maxsize=1024)
def _tells_a_phase(header: str) -> bool:
    return bool(words_of(header) & {"phase", "stage", "layer", "folder", "type", "category"})
