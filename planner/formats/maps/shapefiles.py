"""Esri shapefiles: geometry in a .shp, attributes in a .dbf, and the coordinate system in a .prj."""

import codecs
import re
from collections.abc import Mapping
from datetime import date
from io import BytesIO
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import shapefile  # type: ignore[import-untyped]

from planner.formats.context import Context
from planner.formats.limits import MAX_CELLS
from planner.formats.maps.layers import Drawing, Layer, Shape, course_of, in_degrees, reserve
from planner.formats.maps.projections import on_wgs84
from planner.formats.report import refusal
from planner.formats.sources import Source
from planner.formats.syntax.decoding import decode, likeliest_encoding
from planner.formats.syntax.libraries import refused_as

#: By the last digit of a shape's type. The tens only add heights and measures.
_POINTS, _LINE, _MULTIPATCH = (1, 8), 3, 31
_DAMAGED = "it is damaged or cut short. Export the shapefile again."
_LANGUAGE_DRIVER_AT = 29
#: The code page of each dBASE language driver. 0x57 is left out: it means whichever the writer's Windows had.
_LANGUAGE_DRIVERS = {
    0x01: 437, 0x02: 850, 0x03: 1252, 0x08: 865, 0x13: 932, 0x1F: 852, 0x22: 852, 0x23: 852, 0x26: 866,
    0x4D: 936, 0x4E: 949, 0x4F: 950, 0x50: 874, 0x58: 1252, 0x59: 1252, 0x64: 852, 0x65: 866, 0x66: 865,
    0x67: 861, 0x6A: 737, 0x6B: 857, 0x78: 950, 0x79: 949, 0x7A: 936, 0x7B: 932, 0x7C: 874, 0x7D: 1255,
    0x7E: 1256, 0x87: 852, 0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253, 0xCC: 1257,
}  # fmt: skip


def read(files: Mapping[str, Source], context: Context) -> Layer:
    """`files` are those of one shapefile, by their suffixes in lowercase."""
    main, report = files[".shp"], context.report
    drawings = _drawings(main, files.get(".shx"), context)
    if ".dbf" in files:
        records = _records(files[".dbf"], files.get(".cpg"), context)
    else:
        records = [{} for _ in drawings]
        report.warn(main.name, "its .dbf file is missing, so no name and no status was read.")
        report.assume("The lines of the shapefile that came without attributes are in service.")
    if len(records) != len(drawings):
        cause = f"it has {len(drawings):,} shapes, but its .dbf has {len(records):,} records."
        raise refusal(main.name, f"{cause} Export the layer again.")
    title = PureWindowsPath(main.name).stem
    shapes = [
        Shape(values, f"{main.name}, feature {number}", drawing, (title,))
        for number, (drawing, values) in enumerate(zip(drawings, records, strict=True), start=1)
        if values is not None
    ]
    layer = Layer(main.name, shapes)
    if ".prj" in files and files[".prj"].data.strip():
        return on_wgs84(layer, files[".prj"].data.decode("utf-8-sig", "replace"), context)
    report.warn(main.name, "its .prj file is missing, so it was read as longitude and latitude on WGS 84.")
    return in_degrees(layer, context, "Add the .prj file, which names the coordinate system.")


def _drawings(main: Source, index: Source | None, context: Context) -> list[Drawing]:
    drawings = []
    with refused_as(main.name, _DAMAGED):
        if 2 * int.from_bytes(main.data[24:28]) > len(main.data):
            raise EOFError
        # Only the index tells which shapes an editor has replaced in place.
        reader = shapefile.Reader(shp=BytesIO(main.data), shx=BytesIO(index.data) if index else None)
        for shape in reader.iterShapes():
            kind, drawing = shape.shapeType % 10, Drawing()
            if kind == _LINE:
                drawing.lines = np.split(course_of(shape.points), list(shape.parts)[1:])
            elif kind in _POINTS and shape.shapeType != _MULTIPATCH:
                drawing.points = [course_of([point]) for point in shape.points]
            drawings.append(reserve(drawing, main.name, context))
    return drawings


def _records(table: Source, code_page: Source | None, context: Context) -> list[dict[str, Any] | None]:
    """Return None for a record that is deleted."""
    with refused_as(table.name, _DAMAGED):
        # Latin-1 keeps every byte, until all the text is there to tell the encoding by.
        reader = shapefile.DbfReader(BytesIO(table.data), encoding="latin-1")
        names = [field.name for field in reader.data_fields]
        if len(reader) * max(1, len(names)) > MAX_CELLS:
            raise refusal(table.name, f"it has more than the limit of {MAX_CELLS:,} cells.")
        rows = [row if row is None else list(row) for row in reader.iterRecords(deleted_as_None=True)]
    texts = {
        text for row in (names, *rows) for text in row or () if isinstance(text, str) and not text.isascii()
    }
    encoding = _encoding(table, code_page, "\n".join(sorted(texts)).encode("latin-1"), context)

    def value(cell: object) -> object:
        if isinstance(cell, str) and cell in texts:
            # A fixed width may cut the last character in half.
            return cell.encode("latin-1").decode(encoding, "replace").rstrip("\ufffd")
        return cell.isoformat() if isinstance(cell, date) else cell

    header = [str(value(name)) for name in names]
    return [row if row is None else dict(zip(header, map(value, row), strict=True)) for row in rows]


def _encoding(table: Source, code_page: Source | None, sample: bytes, context: Context) -> str:
    if chosen := context.encoding():
        decode(Source(table.name, sample), context)
        return chosen
    if code_page and (named := _codec(code_page.data[:40].decode("utf-8-sig", "replace"))):
        if named != "utf-8" or _is_utf_8(sample):
            return named
    elif _is_utf_8(sample):
        return "utf-8"
    elif driver := _LANGUAGE_DRIVERS.get(table.data[_LANGUAGE_DRIVER_AT]):
        return f"cp{driver}"
    return likeliest_encoding(Source(table.name, sample), context.report)


def _is_utf_8(sample: bytes) -> bool:
    texts = [text.decode(errors="replace") for text in sample.split(b"\n")]
    whole = [text.rstrip("\ufffd") for text in texts]
    return not sample or (not any("\ufffd" in text for text in whole) and not all(map(str.isascii, whole)))


def _codec(text: str) -> str | None:
    """Read "UTF-8", "1252", "ANSI 1251" or "88591"."""
    name = re.sub(r"^(ANSI|OEM) ", "", text.strip().upper())
    name = re.sub(r"^8859-?", "iso8859-", name.replace("65001", "UTF-8"))
    try:
        found = codecs.lookup(f"cp{name}" if name.isdigit() else name).name
        b"a".decode(found, "replace")
    except (LookupError, ValueError):
        return None
    return found
