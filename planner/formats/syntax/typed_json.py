"""JSON objects whose keys and types are fixed, as those of the network file are."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from planner.formats.documents import Geometry
from planner.formats.records.unread import part_assumption
from planner.formats.report import Report, quoted

_Record = TypeVar("_Record")


class TypedObject:
    """A JSON object whose values are taken by type. A value of the wrong type is reported and left out."""

    def __init__(self, values: Mapping[str, Any], place: str, report: Report) -> None:
        self.values = values
        self.place = place
        self.report = report
        self.known_keys: set[str] = set()

    def get(self, key: str) -> Any:
        self.known_keys.add(key)
        return self.values.get(key)

    def text(self, key: str) -> str:
        value = self.get(key)
        if value is not None and not _is_id(value):
            self._wrong(key, "text")
        return "" if value is None else _id(value)

    def number(self, key: str) -> float | None:
        value = self.get(key)
        if _is_number(value):
            return float(value)
        if value is not None:
            self._wrong(key, "a number")
        return None

    def integer(self, key: str) -> int | None:
        value = self.get(key)
        if _is_number(value) and float(value).is_integer():
            return int(value)
        if value is not None:
            self._wrong(key, "a whole number")
        return None

    def flag(self, key: str) -> bool:
        value = self.get(key)
        if value is not None and not isinstance(value, bool):
            self._wrong(key, "true or false")
        return value is True

    def texts(self, key: str, what: str) -> tuple[str, ...]:
        items = self._list(key)
        if all(map(_is_id, items)):
            return tuple(map(_id, items))
        self._wrong(key, f"a list of {what}")
        return ()

    def geometry(self, key: str) -> Geometry:
        items = self._list(key)
        if all(isinstance(item, list) and len(item) == 2 and all(map(_is_number, item)) for item in items):
            return tuple((float(lon), float(lat)) for lon, lat in items)
        self._wrong(key, "a list of [longitude, latitude] points")
        return ()

    def records(self, key: str, read_record: Callable[["TypedObject"], _Record]) -> tuple[_Record, ...]:
        objects = []
        for index, item in enumerate(self._list(key)):
            place = f"{self.place}, {key}[{index}]"
            if isinstance(item, dict):
                objects.append(TypedObject(item, place, self.report))
            else:
                self.report.problem(place, f"expected an object, but found {json.dumps(item)[:80]}.")
        records = tuple(map(read_record, objects))
        warn_of_unknown_keys(objects, self.report)
        return records

    def _list(self, key: str) -> list[Any]:
        value = self.get(key)
        if isinstance(value, list):
            return value
        if value is not None:
            self._wrong(key, "a list")
        return []

    def _wrong(self, key: str, expected: str) -> None:
        found = json.dumps(self.values[key], ensure_ascii=False)[:80]
        self.report.problem(self.place, f'"{key}" must be {expected}, but is {found}.')


def warn_of_unknown_keys(objects: Sequence[TypedObject], report: Report) -> None:
    """Warn once of each key that nothing has read from these objects of one kind."""
    holders: dict[str, list[TypedObject]] = defaultdict(list)
    for item in objects:
        for key in item.values:
            if key not in item.known_keys:
                holders[key].append(item)
    for key, (first, *others) in holders.items():
        elsewhere = f" here and in {len(others):,} more" if others else ""
        hint = report.suggestion(key, first.known_keys)
        report.warn(first.place, f"the unknown key {quoted(key)} was ignored{elsewhere}.{hint}")
        report.assume(part_assumption("key", key))


def _is_id(value: object) -> bool:
    return type(value) in (str, int) or (isinstance(value, float) and value.is_integer())


def _id(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _is_number(value: object) -> bool:
    return type(value) in (int, float)
