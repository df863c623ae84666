"""Turns the free-form attributes of nodes, edges and features into records."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from planner.formats.identifiers import tidy
from planner.formats.records.cells import guarded
from planner.formats.records.raw import Cell, Record, Records, Unreadable

#: The attributes of one node, edge or feature, and its place in the file.
Attributed = tuple[Mapping[str, Any], str]

#: Beyond this, a float no longer holds every digit of an id.
_MAX_EXACT_INTEGER = 2**53


def records_of(
    items: Iterable[Attributed], place: str, noun: str = "attribute", *, exact: bool = False
) -> Records:
    indexes: dict[str, int] = {}
    rows = [
        Record(
            here,
            {indexes.setdefault(name, len(indexes)): _cell(value, exact) for name, value in _flat(values)},
        )
        for values, here in items
    ]
    return Records(place, list(indexes), rows, noun, exact=exact)


def text_of(value: object) -> str:
    """Return a JSON value as an id. A networkx node may be a tuple, which arrives as a list."""
    if value is None:
        return ""
    return tidy(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))


def number_of(value: object) -> float | None:
    if isinstance(value, str | int | float) and not isinstance(value, bool) and "_" not in str(value):
        with suppress(ValueError):
            return float(value)
    return None


def point_of(value: object) -> tuple[float, float] | None:
    """Read [x, y], perhaps with a height, or the same as text."""
    if isinstance(value, str):
        value = value.strip("[]()! ").replace(",", " ").split()
    if isinstance(value, list) and len(value) >= 2:
        x, y = number_of(value[0]), number_of(value[1])
        if x is not None and y is not None:
            return x, y
    return None


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Name what a nested object holds "outer.inner", unless the object only refers to something."""
    for name, value in values.items():
        if isinstance(value, dict) and value and _referent(value) is value:
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _referent(value: object) -> object:
    if isinstance(value, dict):
        return next((value[key] for key in ("name", "id", "value") if value.get(key) is not None), value)
    return value


def _cell(value: object, exact: bool) -> Cell:
    value = _referent(value)
    if isinstance(value, str):
        return guarded(value, against_formulas=False) if exact else value
    if isinstance(value, Unreadable):
        return value
    if isinstance(value, list):
        items = [item for item in map(_referent, value) if item is not None]
        if all(type(item) in (str, int) for item in items):
            return json.dumps(items, ensure_ascii=False) if items else ""
        return json.dumps([text_of(item) for item in items], ensure_ascii=False)
    if isinstance(value, float):
        # Tools that keep attributes in arrays write NaN for a missing value.
        return "" if math.isnan(value) else value
    if type(value) is int and abs(value) <= _MAX_EXACT_INTEGER:
        return float(value)
    return text_of(value) if value != {} else ""
