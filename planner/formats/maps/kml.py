"""KML, from Google Earth's version 2.0 to OGC's 2.3. A KMZ is a zip archive of it."""

import re
from collections.abc import Container, Iterator
from typing import Any
from xml.etree.ElementTree import Element

from planner.formats import network_file
from planner.formats.context import Context
from planner.formats.maps.layers import Course, Drawing, Layer, Shape, course_of, in_degrees, reserve
from planner.formats.report import counted, listed, refusal
from planner.formats.syntax.json_text import JsonObject
from planner.formats.syntax.xml_text import place

#: The attribute by which an export tells sites and fibers from what it draws only to be looked at.
ROLE = "featureType"

_ROOT = re.compile(r"<(?:\w+:)?kml\b")
_PREFIX = re.compile(r"[<\s](gx|xsi|atom|kml|xal):\w")
_POSITION = re.compile(r"[^\s,]++(?:\s*+,\s*+[^\s,]++)*+")
_CONTAINERS = ("kml", "Document", "Folder")


def recognizes(root: Element) -> bool:
    return root.tag in ("kml", "Placemark") or (
        root.tag in _CONTAINERS and root.find(".//Placemark") is not None
    )


def with_prefixes_declared(text: str) -> str:
    """Google Earth reads, and at times writes, prefixes that the file never declares."""
    if not (root := _ROOT.search(text, 0, 4096)):
        return text
    tag = text[root.end() : text.find(">", root.end())]
    missing = sorted(prefix for prefix in set(_PREFIX.findall(text)) if f"xmlns:{prefix}" not in tag)
    added = "".join(f' xmlns:{prefix}="{prefix}"' for prefix in missing)
    return text[: root.end()] + added + text[root.end() :] if added else text


def read(
    root: Element, file: str, context: Context, beside: Container[str]
) -> tuple[Layer, JsonObject | None]:
    """Return what is drawn. Of an export, return its sites and fibers as GeoJSON, and only the rest as drawn.

    `beside` has the names of the files that came with it, and are read in any case.
    """
    document = root.find("Document")
    about = {} if document is None else _extended_data(document)
    is_own = about.get("format") == network_file.FORMAT
    # Before version 2.2, a schema made a kind of placemark with a tag of its own.
    tags = {"Placemark"} | {
        schema.get("name", schema.findtext("name", ""))
        for schema in root.iter("Schema")
        if (schema.get("parent") or schema.findtext("parent")) == "Placemark"
    }
    shapes, features = [], []
    for element, folders in _placemarks(root, tags, ()):
        data = _extended_data(element)
        role = data.get(ROLE) if is_own else None
        if role in ("node", "span"):
            features.append(_feature(data, reserve(_drawing(element), file, context)))
        elif not role:
            drawing = reserve(_drawing(element), file, context)
            shapes.append(Shape(_values(element, data), place(element), drawing, folders))
    _warn_of_unread(root, file, context, beside)
    layer = in_degrees(Layer(file, shapes), context, "KML holds degrees on WGS 84. Export the map again.")
    return layer, {**about, "type": "FeatureCollection", "features": features} if is_own else None


def _placemarks(
    element: Element, tags: set[str], folders: tuple[str, ...]
) -> Iterator[tuple[Element, tuple[str, ...]]]:
    """Hidden ones count too: whether a folder was ticked says nothing about its cables."""
    if element.tag in tags:
        yield element, folders
    elif element.tag in _CONTAINERS:
        name = " ".join(element.findtext("name", "").split())
        for child in element:
            yield from _placemarks(child, tags, (*folders, name) if name else folders)


def _values(element: Element, data: dict[str, str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    if (name := element.find("name")) is not None:
        values["name"] = " ".join("".join(name.itertext()).split())
    if (description := element.find("description")) is not None:
        values["description"] = _markup(description)
    if element.tag != "Placemark":
        data = {
            child.tag: child.text or "" for child in element if not len(child) and child.tag not in values
        } | data
    for key, value in data.items():
        values[f"{key} (data)" if values.get(key, value) not in (value, "") else key] = value
    return values


def _markup(element: Element) -> str:
    """HTML should stand in a description as text, but often stands there as elements."""
    inner = (f"<{child.tag}>{_markup(child)}</{child.tag}>{child.tail or ''}" for child in element)
    return (element.text or "") + "".join(inner)


def _extended_data(element: Element) -> dict[str, str]:
    values = {}
    for holder in (*element.iterfind("ExtendedData"), *element.iterfind("Metadata")):
        for item in holder.iter():
            if item.tag == "Data":
                label = item.get("name", "")
                # Some tools only number their fields, and name them for display.
                if re.fullmatch(r"(field|col(umn)?)?[ _]?\d*", label, re.I):
                    label = item.findtext("displayName") or label
                values[label] = item.findtext("value", "").strip()
            elif item.tag == "SimpleData":
                values[item.get("name", "")] = (item.text or "").strip()
            elif item.tag not in ("value", "displayName") and not len(item) and (item.text or "").strip():
                values[item.tag] = (item.text or "").strip()
    return values


def _drawing(element: Element, drawing: Drawing | None = None) -> Drawing:
    drawing = drawing or Drawing()
    for child in element:
        if child.tag in (
            "MultiGeometry",
            "MultiTrack",
            "GeometryCollection",
            "MultiLineString",
            "MultiPoint",
        ):
            _drawing(child, drawing)
        elif child.tag == "Point":
            drawing.points.append(_course(child)[:1])
        elif child.tag in ("LineString", "LinearRing", "Track"):
            drawing.lines.append(_course(child))
    return drawing


def _course(element: Element) -> Course:
    try:
        return course_of(_positions(element))
    except ValueError:
        pass
    form = '"longitude,latitude" with a decimal point, and a space between two positions'
    raise refusal(place(element), f"these coordinates cannot be read. Write {form}.")


def _positions(element: Element) -> Iterator[list[str]]:
    # In a track, a blank position stands for a moment without a fix.
    yield from filter(
        None, ((coord.text or "").replace(",", " ").split() for coord in element.iterfind("coord"))
    )
    for found in _POSITION.finditer(element.findtext("coordinates", "")):
        # More than three numbers are decimal commas, or positions that run together.
        if len(numbers := found[0].split(",", 3)) > 3:
            raise ValueError(found[0])
        yield numbers


def _feature(data: dict[str, str], drawing: Drawing) -> JsonObject:
    geometry = None
    if drawing.lines and data.pop("straight_line", "") != "true":
        geometry = {"type": "MultiLineString", "coordinates": [line.tolist() for line in drawing.lines]}
    elif drawing.points and len(drawing.points[0]):
        geometry = {"type": "Point", "coordinates": drawing.points[0][0].tolist()}
    return {"properties": data, "geometry": geometry}


def _warn_of_unread(root: Element, file: str, context: Context, beside: Container[str]) -> None:
    targets = [link.findtext(".//href", "").strip() for link in root.iter("NetworkLink")]
    if outside := [target for target in targets if target.removeprefix("./") not in beside]:
        context.report.warn(
            file,
            f"it links to {listed(outside, 3)}, and links are never followed. "
            "Save what they show as files of their own, and import those too.",
        )
    if pictures := sum(1 for _ in root.iter("GroundOverlay")):
        context.report.warn(
            file, f"skipped {counted(pictures, 'picture')}. Lines in a picture cannot be read."
        )
