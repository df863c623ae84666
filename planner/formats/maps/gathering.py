"""Collects the maps of one import. What a file of only points is depends on the files that come with it."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from planner.formats import geojson
from planner.formats.contents import Contents
from planner.formats.context import Context
from planner.formats.maps import features, kml, wkt_tables
from planner.formats.records.vocabulary import Kind
from planner.formats.sources import Source
from planner.formats.syntax.json_text import JsonObject
from planner.formats.tables.layout import find_layout
from planner.formats.tables.sheet import Sheet

SQLITE_SIGNATURE = b"SQLite format 3\0"


class Maps:
    def __init__(self, contents: Contents, context: Context) -> None:
        self.contents = contents
        self.context = context
        #: The names of all files, and of the members of archives within them.
        self.names: set[str] = set()
        #: GeoJSON that holds only points, or lines that name their ends.
        self._collections: list[tuple[JsonObject, str]] = []
        self._point_sheets: list[wkt_tables.MapSheet] = []

    def add_shapefile(self, files: Mapping[str, Source]) -> None:
        from planner.formats.maps import shapefiles

        self.contents.layers.append(shapefiles.read(files, self.context))

    def add_geopackage(self, source: Source) -> None:
        from planner.formats.maps import geopackage

        self.contents.layers += geopackage.read(source, self.context)

    def add_kml(self, root: Element, file: str) -> None:
        layer, own = kml.read(root, file, self.context, self.names)
        if own and self.context.subject is Kind.FIBERS:
            self._collections.append((own, file))
            if not layer.shapes:
                return
        self.contents.layers.append(layer)

    def takes_json(self, document: JsonObject, file: str) -> bool:
        if not geojson.recognizes(collection := features.as_collection(document)):
            return False
        if self.context.subject is Kind.FIBERS and features.is_map(collection, file, self.context):
            self.contents.layers.append(features.read(collection, file, self.context))
        else:
            self._collections.append((collection, file))
        return True

    def takes_sheet(self, sheet: Sheet) -> bool:
        if not (found := wkt_tables.find(sheet, self.context.headers)):
            return False
        if not found.has_lines and (layout := find_layout(sheet, self.context.headers)):
            if "lat" not in layout.readings.get(Kind.SITES, ()):
                self._point_sheets.append(found)
            return False
        self.contents.layers.append(wkt_tables.read(found, self.context))
        return True

    def finish(self) -> None:
        """Put the points with the lines, of whichever kind those are."""
        contents, context, collections = self.contents, self.context, self._collections
        if any(layer.has_lines for layer in contents.layers):
            sheets = [found.sheet for found in self._point_sheets]
            contents.layouts = [
                layout
                for layout in contents.layouts
                if layout.sheet not in sheets or Kind.ROUTERS in layout.readings
            ]
            contents.layers += [wkt_tables.read(found, context) for found in self._point_sheets]
            if not any(features.has_named_spans(*collection, context) for collection in collections):
                contents.layers += [features.read(*collection, context) for collection in collections]
                return
        if collections:
            contents.graphs.append(geojson.read(collections, context))
