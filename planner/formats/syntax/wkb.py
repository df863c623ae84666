"""Well-known binary, in which a GeoPackage keeps its geometry."""

import struct
from struct import unpack_from

import numpy as np

from planner.formats.limits import MAX_NESTING
from planner.formats.maps.layers import Drawing

_POINT, _POLYGONS = 1, (3, 17)
#: An arc is taken by the points that define it.
_LINES = (2, 8)
_COLLECTIONS = (4, 5, 7, 9, 11)
_SURFACES = (6, 10, 12, 15, 16)


def parse(data: bytes, offset: int = 0) -> Drawing:
    """Return the points and lines. Raise ValueError for damaged data."""
    drawing = Drawing()
    try:
        _read(data, offset, drawing, 0)
    except (struct.error, IndexError) as error:
        raise ValueError(str(error)) from error
    return drawing


def _read(data: bytes, offset: int, drawing: Drawing, depth: int) -> int:
    """Add one geometry, and return where it ends."""
    order = "<" if data[offset] else ">"
    (code,) = unpack_from(f"{order}I", data, offset + 1)
    # ISO adds thousands for a height and a measure. PostGIS sets high bits, and a third for its SRID.
    extra, kind = divmod(code & 0xFFFF, 1000)
    width = 2 + (0, 1, 1, 2)[extra] + (code >> 30).bit_count()
    offset += 9 if code & 1 << 29 else 5
    count = 1
    if kind != _POINT:
        (count,), offset = unpack_from(f"{order}I", data, offset), offset + 4
    if kind == _POINT or kind in _LINES:
        rows = np.frombuffer(data, f"{order}f8", count * width, offset).reshape(count, width)
        if not np.isnan(rows[:, :2]).all():
            (drawing.points if kind == _POINT else drawing.lines).append(rows[:, :2].astype(np.float64))
        return offset + rows.nbytes
    if depth > MAX_NESTING or kind not in (*_POLYGONS, *_COLLECTIONS, *_SURFACES):
        raise ValueError(f"geometry type {code}")
    for _ in range(count):
        if kind in _POLYGONS:
            offset += 4 + 8 * width * unpack_from(f"{order}I", data, offset)[0]
        else:
            offset = _read(data, offset, drawing if kind in _COLLECTIONS else Drawing(), depth + 1)
    return offset
