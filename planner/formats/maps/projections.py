"""Brings a layer from its own coordinate system to longitude and latitude on WGS 84."""

import re

import numpy as np
from pyproj import CRS, Transformer, network
from pyproj.exceptions import ProjError

from planner.formats.context import Context
from planner.formats.maps.layers import Layer, in_degrees
from planner.formats.report import quoted, refusal

_CODE = re.compile(
    r"(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?(EPSG|ESRI|OGC)[:/](?:[\d.]*[:/])?(\w+)", re.I
)
#: With these, a definition makes PROJ open a file of its choosing.
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|GRIDS\W*(?!\W*null\b)\w|\b(init|file|model)\s*=", re.I)
_MAX_DEFINITION = 20_000
#: About a centimeter.
_DECIMALS = 7
_ADVICE = "Save the layer in WGS 84 (EPSG:4326)."


def on_wgs84(layer: Layer, definition: str, context: Context) -> Layer:
    """`definition` is well-known text, or a code such as "EPSG:25832"."""
    transformer = _transformer(definition.strip(), layer.place)
    if parts := [part for shape in layer.shapes for part in shape.drawing.parts]:
        points = np.concatenate(parts)
        points = np.column_stack(transformer.transform(points[:, 0], points[:, 1])).round(_DECIMALS)
        for part, moved in zip(parts, np.split(points, np.cumsum(list(map(len, parts)))), strict=False):
            part[:] = moved
    return in_degrees(layer, context, f"The coordinate system that it states cannot be its own. {_ADVICE}")


def _transformer(definition: str, place: str) -> Transformer:
    # PROJ would otherwise fetch grids of datum shifts, where the environment allows it.
    network.set_network_enabled(False)  # type: ignore[attr-defined]
    if len(definition) > _MAX_DEFINITION or _NAMES_A_FILE.search(definition):
        raise refusal(
            place, f"its coordinate system refers to another file, which is never opened. {_ADVICE}"
        )
    try:
        code = _CODE.fullmatch(definition)
        system = CRS.from_authority(code[1].upper(), code[2]) if code else CRS.from_wkt(definition)
        if system.is_geographic or system.is_projected:
            return Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except (ProjError, ValueError):
        pass
    raise refusal(
        place, f"its coordinate system {quoted(definition)} is not known, or has no place on Earth. {_ADVICE}"
    )
