"""GeoPackage: an SQLite database with a table for each layer.

A database can hold code, in views, triggers, virtual tables and computed columns. None of it is run:
only the stored columns of plain tables are read, from a copy in memory.
"""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from planner.formats.context import Context
from planner.formats.limits import MAX_ARCHIVE_MEMBERS, MAX_FILE_BYTES
from planner.formats.maps.layers import Drawing, Layer, Shape, in_degrees, reserve
from planner.formats.maps.projections import on_wgs84
from planner.formats.records import unread
from planner.formats.report import quoted, refusal
from planner.formats.sources import Source
from planner.formats.syntax import wkb

#: The bytes of each kind of envelope, which stands between a geometry's header and its well-known binary.
_ENVELOPES = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}
_ALLOWED = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ)
_PLAIN_TABLE = re.compile(r"CREATE\s+TABLE\b", re.I)
_OWN_TABLES = ("gpkg", "rtree_", "sqlite_", "layer_styles", "qgis_")


def read(source: Source, context: Context) -> list[Layer]:
    data = bytearray(source.data)
    # A database in memory cannot have a write-ahead log, which QGIS leaves switched on.
    data[18:20] = b"\x01\x01"
    try:
        with closing(sqlite3.connect(":memory:")) as connection:
            connection.deserialize(data)
            return list(_Package(connection, source.name, context).layers())
    except (sqlite3.Error, UnicodeError, LookupError, MemoryError) as error:
        raise refusal(source.name, "this GeoPackage is damaged or cut short. Export it again.") from error


class _Package:
    def __init__(self, connection: sqlite3.Connection, file: str, context: Context) -> None:
        self.connection = connection
        self.file = file
        self.context = context
        connection.text_factory = lambda text: text.decode(errors="replace")
        connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_FILE_BYTES)
        for setting in "trusted_schema = OFF", "query_only = ON", "cell_size_check = ON":
            connection.execute(f"PRAGMA {setting}")
        connection.set_authorizer(_authorize)
        listed = connection.execute("SELECT name, sql FROM sqlite_master").fetchall()
        self.tables = {
            str(name).casefold(): str(name) for name, sql in listed if _PLAIN_TABLE.match(str(sql))
        }

    def layers(self) -> Iterator[Layer]:
        if "gpkg_geometry_columns" not in self.tables:
            cause = "this database is no GeoPackage with points or lines. Export its layers as GeoPackage or GeoJSON."
            raise refusal(self.file, cause)
        systems = {row["srs_id"]: row for row in self._rows("gpkg_spatial_ref_sys")}
        entries = {str(row["table_name"]): row for row in self._rows("gpkg_geometry_columns")}
        if len(entries) > MAX_ARCHIVE_MEMBERS:
            raise refusal(self.file, f"it holds more than the limit of {MAX_ARCHIVE_MEMBERS:,} layers.")
        for name, entry in entries.items():
            if name.casefold() in self.tables:
                yield self._layer(name, str(entry["column_name"]), systems.get(entry["srs_id"], {}))
            else:
                remark = (
                    f"the layer {quoted(name)} is a view or is missing, and was not read. Save it as a table."
                )
                self.context.report.warn(self.file, remark)
        known = {name.casefold() for name in entries}
        others = (
            name for key, name in self.tables.items() if key not in known and not key.startswith(_OWN_TABLES)
        )
        unread.name_parts(self.file, "table", sorted(others), self.context.report)

    def _layer(self, name: str, column: str, system: dict[str, Any]) -> Layer:
        place, shapes = f"{self.file}, layer {quoted(name)}", []
        for number, row in enumerate(self._rows(name), start=1):
            here = f"{place}, feature {number}"
            drawing = reserve(
                _drawing(
                    row.pop(next((key for key in row if key.casefold() == column.casefold()), ""), None), here
                ),
                self.file,
                self.context,
            )
            values = {key: value for key, value in row.items() if not isinstance(value, bytes)}
            shapes.append(Shape(values, here, drawing, (name,)))
        layer = Layer(place, shapes)
        authority, definition = (
            str(system.get("organization")).upper(),
            str(system.get("definition", "undefined")),
        )
        if authority in ("EPSG", "ESRI"):
            return on_wgs84(layer, f"{authority}:{system.get('organization_coordsys_id')}", self.context)
        if definition.casefold() != "undefined" and not definition.startswith("LOCAL_CS"):
            return on_wgs84(layer, definition, self.context)
        self.context.report.warn(
            place, "it states no coordinate system, and was read as longitude and latitude."
        )
        return in_degrees(layer, self.context, "Give the layer its coordinate system, and export it again.")

    def _rows(self, table: str) -> Iterator[dict[str, Any]]:
        name = _identifier(self.tables[table.casefold()])
        # Unlike table_xinfo, this leaves computed columns out.
        columns = [row[1] for row in self.connection.execute(f"PRAGMA table_info({name})")]
        for row in self.connection.execute(f"SELECT {', '.join(map(_identifier, columns))} FROM {name}"):
            # The pages of a crafted file can be shared by any number of rows.
            size = sum(len(value) if isinstance(value, str | bytes) else 8 for value in row)
            self.context.reserve_unpacked(size + 64, self.file)
            yield {column: value for column, value in zip(columns, row, strict=True) if column != "fid"}


def _authorize(action: int, subject: str | None, _: str | None, __: str | None, view: str | None) -> int:
    describes = action == sqlite3.SQLITE_PRAGMA and subject == "table_info"
    return sqlite3.SQLITE_OK if (action in _ALLOWED or describes) and not view else sqlite3.SQLITE_DENY


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _drawing(blob: object, place: str) -> Drawing:
    if blob is None:
        return Drawing()
    try:
        if isinstance(blob, bytes) and blob.startswith(b"GP"):
            return wkb.parse(blob, 8 + _ENVELOPES[blob[3] >> 1 & 7])
    except (ValueError, LookupError):
        pass
    raise refusal(place, "its geometry is damaged, or of an unknown type. Export the layer again as lines.")
