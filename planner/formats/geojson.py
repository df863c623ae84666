"""GeoJSON, with OFDS's names: points are sites, and lines that name their two ends are fibers."""

import json
from collections.abc import Mapping, Sequence

from planner.formats import ofds
from planner.formats.context import Context
from planner.formats.documents import Network, Site
from planner.formats.graph import Graph
from planner.formats.graph_records import fiber_attributes, graph_attributes, site_attributes, start_graph
from planner.formats.lengths import position
from planner.formats.records.attributes import text_of
from planner.formats.report import counted
from planner.formats.sources import Output
from planner.formats.syntax.json_text import JsonObject, as_object, objects

_MEMBERS = ("type", "features", "crs", "bbox")
_FEATURE_TYPES = {"Point": "node", "MultiPoint": "node", "LineString": "span", "MultiLineString": "span"}


def recognizes(document: JsonObject) -> bool:
    return document.get("type") == "FeatureCollection"


def read(collections: Sequence[tuple[JsonObject, str]], context: Context) -> Graph:
    """Read the (document, file name) pairs as one plant, since nodes and spans often come in two files."""
    graph, *_ = [start_graph(document, file, context, _MEMBERS) for document, file in collections]
    graph.file = ", ".join(file for _, file in collections)
    features: dict[str, list[ofds.Feature]] = {"node": [], "span": []}
    names: set[str] = set()
    for document, file in collections:
        skipped = 0
        for feature, place in objects(document, "features", file):
            values, geometry = dict(as_object(feature.get("properties"))), as_object(feature.get("geometry"))
            if feature.get("id") is not None and values.get("id") in (None, ""):
                # Last, so that a property "ID" goes before it.
                values.pop("id", None)
                values["id"] = feature["id"]
            stated = values.pop("featureType", None)
            kind = _FEATURE_TYPES.get(text_of(geometry.get("type"))) or text_of(stated)
            if not kind and not geometry:
                kind = "span" if any(map(context.headers.names_an_end, values)) else "node"
            network = as_object(values.get("network"))
            names.add(text_of(network.get("name")))
            if values.pop("straight_line", None) is True:
                geometry = {}
            if kind in features:
                features[kind].append(ofds.Feature(values, place, geometry, text_of(network.get("id"))))
            else:
                skipped += 1
        if skipped:
            context.report.warn(file, f"skipped {counted(skipped, 'feature')}: neither a point nor a line.")
    names.discard("")
    if len(names) == 1:
        graph.name = names.pop()
    return ofds.filled(graph, features["node"], features["span"], context, "property")


def write(network: Network) -> Output:
    points = {site.id: position(site) for site in network.sites}
    features = [
        _feature("Point", points[site.id], {"featureType": "node", "name": None} | _unplaced(site))
        for site in network.sites
    ]
    for fiber, values in zip(network.fibers, fiber_attributes(network), strict=True):
        properties = {"featureType": "span", "start": values.pop("a"), "end": values.pop("b"), **values}
        ends = points[fiber.a], points[fiber.b]
        if not fiber.geometry and all(ends):
            features.append(_feature("LineString", ends, properties | {"straight_line": True}))
        else:
            features.append(_feature("LineString", fiber.geometry, properties))
    document = {"type": "FeatureCollection", **graph_attributes(network), "features": features}
    return Output(
        f"{json.dumps(document, ensure_ascii=False)}\n".encode(), ".geojson", "application/geo+json"
    )


def _unplaced(site: Site) -> dict[str, object]:
    return {key: value for key, value in site_attributes(site).items() if key not in ("lat", "lon")}


def _feature(type_: str, coordinates: object, properties: Mapping[str, object]) -> JsonObject:
    geometry = {"type": type_, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}
