"""Short ways to draw a map in meters, and to write it in each format."""

import csv
import sqlite3
import struct
from io import BytesIO, StringIO
from math import cos, radians
from xml.sax.saxutils import escape, quoteattr

import pytest
import shapefile
import shapely
from pyproj import CRS, Transformer

from planner.formats.syntax.archive import pack
from tests.planner.formats.support import source

ORIGIN = 9.0, 50.0


def at(east, north, origin=ORIGIN):
    """Return the longitude and latitude of a place so many meters from the origin."""
    lon = origin[0] + east / 111_500 / cos(radians(origin[1]))
    return round((lon + 180) % 360 - 180, 7), round(origin[1] + north / 111_230, 7)


def line(*meters, origin=ORIGIN, **values):
    return {"type": "LineString", "coordinates": [at(*place, origin) for place in meters]}, values


def point(east, north, origin=ORIGIN, **values):
    return {"type": "Point", "coordinates": at(east, north, origin)}, values


def geojson(features, **members):
    listed = [{"type": "Feature", "geometry": shape, "properties": values} for shape, values in features]
    return source({"type": "FeatureCollection", "features": listed, **members}, "map.geojson")


def placemark(shape, values):
    positions = [shape["coordinates"]] if shape["type"] == "Point" else shape["coordinates"]
    text = " ".join(f"{lon},{lat},12" for lon, lat in positions)
    own = "".join(f"<{key}>{escape(values[key])}</{key}>" for key in ("name", "description") if key in values)
    data = "".join(
        f"<Data name={quoteattr(key)}><value>{escape(str(value))}</value></Data>"
        for key, value in values.items()
        if key not in ("name", "description")
    )
    drawn = f"<{shape['type']}><coordinates>{text}</coordinates></{shape['type']}>"
    return f"<Placemark>{own}<ExtendedData>{data}</ExtendedData>{drawn}</Placemark>"


def kml_of(content):
    return source(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{content}</Document></kml>', "map.kml"
    )


def kml(features):
    return kml_of("".join(placemark(*feature) for feature in features))


def kmz(features):
    return source(pack({"doc.kml": kml(features).data, "files/pin.png": bytes(range(256))}), "map.kmz")


def _layers(features, system):
    """Yield the name, the header and the rows of the points and of the lines, in a coordinate system."""
    move = Transformer.from_crs(4326, system, always_xy=True).transform
    for name, kind in ("sites", "Point"), ("cables", "LineString"):
        if own := [(shape, values) for shape, values in features if shape["type"] == kind]:
            header = list(dict.fromkeys(key for _, values in own for key in values)) or ["note"]
            rows = [
                (
                    shapely.transform(shapely.geometry.shape(shape), move, interleaved=False),
                    [str(values.get(key, "")) for key in header],
                )
                for shape, values in own
            ]
            yield name, header, rows


def shapefile_parts(features, system=25832, encoding="utf-8"):
    files = {}
    for name, header, rows in _layers(features, system):
        parts = {suffix: BytesIO() for suffix in ("shp", "shx", "dbf")}
        with shapefile.Writer(**parts, encoding=encoding) as writer:
            for key in header:
                writer.field(key, "C", 200)
            for shape, cells in rows:
                writer.point(shape.x, shape.y) if name == "sites" else writer.line([list(shape.coords)])
                writer.record(*cells)
        files |= {f"{name}.{suffix}": part.getvalue() for suffix, part in parts.items()}
        files[f"{name}.prj"] = CRS(system).to_wkt("WKT1_ESRI").encode()
    return files


def shapefiles(features):
    return source(pack(shapefile_parts(features)), "map.zip")


def geopackage(features, system=3857, script=""):
    database = sqlite3.connect(":memory:")
    database.executescript(
        "CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);"
        f"INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'epsg', {system}, '');"
        "CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);"
    )
    for name, header, rows in _layers(features, system):
        database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 7)", [name])
        database.execute(
            f"CREATE TABLE {name} (fid INTEGER PRIMARY KEY, geom, {', '.join(map(repr, header))})"
        )
        for shape, cells in rows:
            body = shapely.to_wkb(shapely.force_3d(shape), flavor="iso", byte_order=0)
            blob = b"GP\0\3" + struct.pack("<i4d", 7, *shape.bounds) + body
            database.execute(f"INSERT INTO {name} VALUES (NULL, ?{', ?' * len(header)})", [blob, *cells])
    database.executescript(script)
    database.commit()
    return source(database.serialize(), "map.gpkg")


def wkt_table(features):
    header = list(dict.fromkeys(key for _, values in features for key in values))
    rows = [[shapely.geometry.shape(shape).wkt, *map(values.get, header)] for shape, values in features]
    csv.writer(text := StringIO()).writerows([["the_geom", *header], *rows])
    return source(text.getvalue(), "map.csv")


def ends(network):
    return {fiber.id: {fiber.a, fiber.b} for fiber in network.fibers}


WRITERS = [geojson, kml, kmz, shapefiles, geopackage, wkt_table]
each_map_format = pytest.mark.parametrize("write", WRITERS, ids=lambda write: write.__name__)

#: A triangle of named sites, whose lines stop a little short of them.
TRIANGLE = [
    point(0, 0, name="Åby"),
    point(8000, 0, name="Brun"),
    point(4000, 6000, name="Cask"),
    line((20, 10), (4000, -500), (7990, 30), name="F1"),
    line((4010, 5960), (6500, 3500), (8030, 0), name="F2"),
    line((4000, 6020), (1500, 3500), (-30, 20), name="F3"),
]
TRIANGLE_ENDS = {"F1": {"Åby", "Brun"}, "F2": {"Brun", "Cask"}, "F3": {"Cask", "Åby"}}
