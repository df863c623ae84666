"""The features of GeoJSON whose lines do not name their ends."""

from typing import Any

from planner.formats.context import Context
from planner.formats.maps.layers import Drawing, Layer, Shape, course_of, in_degrees, reserve
from planner.formats.records.attributes import text_of
from planner.formats.records.vocabulary import Kind
from planner.formats.report import refusal
from planner.formats.syntax.json_text import JsonObject, as_object, objects

_LINES = ("LineString", "MultiLineString", "GeometryCollection")


def as_collection(document: JsonObject) -> JsonObject:
    """A file may also hold one feature, or one bare geometry."""
    if document.get("type") in _LINES:
        return {"type": "FeatureCollection", "features": [{"geometry": document}]}
    if document.get("type") == "Feature":
        return {"type": "FeatureCollection", "crs": document.get("crs"), "features": [document]}
    return document


def is_map(document: JsonObject, file: str, context: Context) -> bool:
    """Tell whether most of its lines leave it to their courses to say where they end."""
    named, bare = _count_lines(document, file, context)
    return bare > named


def has_named_spans(document: JsonObject, file: str, context: Context) -> bool:
    return "format" in document or _count_lines(document, file, context)[0] > 0


def _count_lines(document: JsonObject, file: str, context: Context) -> tuple[int, int]:
    """Return how many spans name both of their ends, and how many lines do not."""
    named = bare = 0
    sides: dict[tuple[str, ...], bool] = {}
    for feature, _ in objects(document, "features", file):
        filled = tuple(
            name for name, value in as_object(feature.get("properties")).items() if value not in (None, "")
        )
        if filled not in sides:
            sides[filled] = {"a", "b"} <= context.headers.match(filled, Kind.FIBERS).keys()
        named += sides[filled]
        bare += not sides[filled] and as_object(feature.get("geometry")).get("type") in _LINES
    return named, bare


def read(document: JsonObject, file: str, context: Context) -> Layer:
    shapes = []
    title = text_of(document.get("name"))
    for feature, place in objects(document, "features", file):
        values = dict(as_object(feature.get("properties")))
        # A number in this place is only the feature's position in some table.
        if isinstance(feature.get("id"), str) and values.get("id") in (None, ""):
            values["id"] = feature["id"]
        drawing = Drawing()
        try:
            _add(feature.get("geometry"), drawing)
        except (ValueError, TypeError) as error:
            cause = "its coordinates cannot be read. A position is [longitude, latitude], and a line a list of them."
            raise refusal(place, cause) from error
        shapes.append(Shape(values, place, reserve(drawing, file, context), (title,) if title else ()))
    layer = Layer(file, shapes, "property")
    # The first edition of GeoJSON could name a coordinate system, and GIS tools still do.
    stated = as_object(as_object(document.get("crs")).get("properties"))
    system = text_of(stated.get("name")) or (f"EPSG:{text_of(stated['code'])}" if "code" in stated else "")
    if system and not system.endswith(("CRS84", ":4326")):
        from planner.formats.maps.projections import on_wgs84

        return on_wgs84(layer, system, context)
    return in_degrees(layer, context, "Export the layer in WGS 84 (EPSG:4326).")


def _add(value: object, drawing: Drawing) -> None:
    geometry = as_object(value)
    kind = geometry.get("type")
    coordinates: Any = geometry.get("coordinates") or []
    if kind == "GeometryCollection":
        for part in geometry.get("geometries") or ():
            _add(part, drawing)
    elif kind in ("Point", "MultiPoint") and coordinates:
        drawing.points += [
            course_of([point]) for point in ([coordinates] if kind == "Point" else coordinates)
        ]
    elif kind in _LINES:
        drawing.lines += map(course_of, [coordinates] if kind == "LineString" else coordinates)
