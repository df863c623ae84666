"""Ids for what a map leaves nameless. They come from names and positions, so that they outlast a redrawing."""

from collections import Counter
from collections.abc import Container, Hashable, Mapping
from typing import TypeVar

from planner.formats.coordinates import Point
from planner.formats.identifiers import loose, shortened

_Key = TypeVar("_Key", bound=Hashable)

#: From about a kilometer, which a redrawn line seldom leaves, to a decimeter.
_DECIMALS = range(2, 7)


def position_text(point: Point, decimals: int = 4) -> str:
    lon, lat = (round(value, decimals) for value in point)
    return f"{abs(lat):.{decimals}f}{'NS'[lat < 0]} {abs(lon):.{decimals}f}{'EW'[lon < 0]}"


def told_apart(wanted: Mapping[_Key, tuple[str, Point]], taken: Container[str]) -> dict[_Key, str]:
    """Give each its stem as its id. Where that is blank or shared, add its position, as coarsely as will do.

    `taken` has the loose spellings of the ids that are in use.
    """
    ids: dict[_Key, str] = {}
    used: set[str] = set()
    for decimals in (None, *_DECIMALS):
        tried = {key: _id(stem, point, decimals) for key, (stem, point) in wanted.items() if key not in ids}
        uses = Counter(map(loose, tried.values()))
        for key, id_ in tried.items():
            if id_ and uses[spelling := loose(id_)] == 1 and spelling not in taken and spelling not in used:
                ids[key] = id_
                used.add(spelling)
    for number, key in enumerate([key for key in wanted if key not in ids], start=1):
        ids[key] = shortened(f"{_id(*wanted[key], _DECIMALS[-1])}#{number}")
    return ids


def _id(stem: str, point: Point, decimals: int | None) -> str:
    if decimals is None:
        return shortened(stem)
    return shortened(f"{stem}@{position_text(point, decimals)}" if stem else position_text(point, decimals))
