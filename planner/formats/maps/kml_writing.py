"""Writes KML for Google Earth. Its sites and fibers carry their data, so that it imports as the same plant."""

import html
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from planner.formats.documents import Geometry, Link, Network
from planner.formats.graph_records import fiber_attributes, graph_attributes, site_attributes
from planner.formats.lengths import position
from planner.formats.limits import MAX_FILE_BYTES, MEGABYTE
from planner.formats.maps.kml import ROLE
from planner.formats.names import UNSTORABLE
from planner.formats.report import counted, listed
from planner.formats.sources import Output

#: Each is a label and the courses to draw for it.
Trenches = Sequence[tuple[str, Sequence[Geometry]]]

#: The color, as KML's opacity, blue, green and red, and the width of each kind of line.
_STYLES = {
    "site": ("ffffffff", 1),
    "fiber": ("ffd67e1c", 3),
    "straight": ("99b0b0b0", 2),
    "group": ("cc00a5ff", 6),
    "lightpath": ("cc44b02f", 5),
    "trench": ("ff3131e0", 9),
}
#: They would cover the fibers, so they are drawn once the user ticks them.
_HIDDEN = {"group", "lightpath"}


def write(network: Network, trenches: Trenches = ()) -> Output:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _named(root, "Document", network.name)
    for id_, (color, width) in _STYLES.items():
        _add_style(document, id_, color, width)
    _add_data(document, graph_attributes(network))
    courses = _add_plant(document, network)
    if network.risk_groups:
        folder = _named(document, "Folder", "Risk groups", visible=False)
        for group in network.risk_groups:
            facts = {"Fibers": ", ".join(group.fibers)}
            _add_view(folder, group.id, "group", facts, (courses[id_] for id_ in group.fibers))
    for topology in network.topologies:
        folder = _named(document, "Folder", f"Lightpaths of {topology.name}", visible=False)
        for link in topology.links:
            _add_view(folder, link.id, "lightpath", _link_facts(link), (courses[id_] for id_ in link.route))
    if trenches:
        folder = _named(document, "Folder", "Shared trenches")
        for label, stretches in trenches:
            _add_view(folder, label, "trench", {}, stretches)
    indent(root, " ")
    data = tostring(root, "utf-8", xml_declaration=True) + b"\n"
    warnings = []
    if unplaced := [id_ for id_, course in courses.items() if not course]:
        count = counted(len(unplaced), "fiber")
        warnings.append(f"For want of coordinates, {count} cannot be drawn: {listed(unplaced, 5)}.")
    if len(data) > MAX_FILE_BYTES:
        warnings.append(f"The file is above {MAX_FILE_BYTES // MEGABYTE} MB, so it cannot be imported again.")
    return Output(data, ".kml", "application/vnd.google-earth.kml+xml", tuple(warnings))


def _add_plant(document: Element, network: Network) -> dict[str, Geometry]:
    """Add the sites and the fibers, and return how each fiber is drawn."""
    points = {site.id: position(site) for site in network.sites}
    folder = _named(document, "Folder", "Sites")
    for site in network.sites:
        values = {key: value for key, value in site_attributes(site).items() if key not in ("lat", "lon")}
        mark = _placemark(folder, site.name or site.id, "site", {"Site": site.id}, {ROLE: "node", **values})
        if point := points[site.id]:
            SubElement(SubElement(mark, "Point"), "coordinates").text = _coordinates([point])
    folder, courses = _named(document, "Folder", "Fibers"), {}
    for fiber, values in zip(network.fibers, fiber_attributes(network), strict=True):
        a, b = points[fiber.a], points[fiber.b]
        course = courses[fiber.id] = fiber.geometry or ((a, b) if a and b else ())
        facts = {
            "Fiber": fiber.id,
            "Ends": f"{fiber.a} – {fiber.b}",
            "Length": "" if fiber.km is None else f"{fiber.km:,.1f} km" + " (estimated)" * fiber.km_estimated,
            "Risk groups": ", ".join(values.get("risk_groups", ())),
            "Course": "" if fiber.geometry else "not known",
        }
        values = {ROLE: "span", "start": values.pop("a"), "end": values.pop("b"), **values}
        if course and not fiber.geometry:
            values["straight_line"] = True
        mark = _placemark(
            folder, fiber.name or fiber.id, "fiber" if fiber.geometry else "straight", facts, values
        )
        if course:
            _add_line(mark, course)
    return courses


def _link_facts(link: Link) -> dict[str, str]:
    unrouted = "leased" if link.leased else "none" if link.needs_route else "within the site"
    return {
        "Routers": " – ".join(link.routers),
        "Route": ", ".join(link.route) or unrouted,
        "Rate": "" if link.gbps is None else f"{link.gbps:g} Gb/s",
    }


def _add_style(document: Element, id_: str, color: str, width: int) -> None:
    style = SubElement(document, "Style", id=id_)
    line = SubElement(style, "LineStyle")
    SubElement(line, "color").text = color
    SubElement(line, "width").text = str(width)
    # The usual balloon would show the name and the data as HTML.
    SubElement(SubElement(style, "BalloonStyle"), "text").text = "$[description]"


def _named(parent: Element, tag: str, name: str, *, visible: bool = True) -> Element:
    element = SubElement(parent, tag)
    SubElement(element, "name").text = UNSTORABLE.sub(" ", name)
    if not visible:
        SubElement(element, "visibility").text = "0"
    return element


def _placemark(
    folder: Element, name: str, style: str, facts: Mapping[str, str], data: Mapping[str, Any]
) -> Element:
    mark = _named(folder, "Placemark", name, visible=style not in _HIDDEN)
    lines = [f"<b>{_as_html(name)}</b>", *(f"{key}: {_as_html(text)}" for key, text in facts.items() if text)]
    SubElement(mark, "description").text = "<br/>".join(lines)
    SubElement(mark, "styleUrl").text = f"#{style}"
    _add_data(mark, data)
    return mark


def _as_html(text: str) -> str:
    # In a balloon, "$[" begins a reference to other data.
    return html.escape(UNSTORABLE.sub(" ", text)).replace("$", "&#36;")


def _add_view(
    folder: Element, name: str, style: str, facts: Mapping[str, str], courses: Iterable[Geometry]
) -> None:
    mark = _placemark(folder, name, style, facts, {ROLE: style})
    if drawn := [course for course in courses if len(course) > 1]:
        holder = SubElement(mark, "MultiGeometry")
        for course in drawn:
            _add_line(holder, tuple((round(lon, 6), round(lat, 6)) for lon, lat in course))


def _add_line(parent: Element, course: Geometry) -> None:
    line = SubElement(parent, "LineString")
    SubElement(line, "tessellate").text = "1"
    SubElement(line, "coordinates").text = _coordinates(course)


def _coordinates(points: Iterable[tuple[float, float]]) -> str:
    return " ".join(f"{lon},{lat}" for lon, lat in points)


def _add_data(element: Element, values: Mapping[str, Any]) -> None:
    holder = SubElement(element, "ExtendedData")
    for name, value in values.items():
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        SubElement(SubElement(holder, "Data", name=name), "value").text = text
