"""Crosscut's own JSON: the one format that holds everything, exactly."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, fields
from typing import Any, TypeVar

from planner.formats.documents import Fiber, Geometry, Link, Network, RiskGroup, Site, Topology
from planner.formats.records.unread import part_assumption
from planner.formats.report import Report, quoted, refusal
from planner.formats.sources import Output

FORMAT = "crosscut/1"

_Record = TypeVar("_Record")


def read(document: Mapping[str, Any], file: str, report: Report) -> Network:
    """Read a network file, or a bare topology: an object with "links" and perhaps a "name"."""
    if document.get("format", FORMAT) != FORMAT:
        raise refusal(file, f'the format is {quoted(document["format"])}, but only "{FORMAT}" can be read.')
    root = _Object(document, file, report)
    root.get("format")
    if "links" in document and not document.keys() & {"sites", "fibers", "topologies"}:
        network = Network("", topologies=(_topology(root),))
    else:
        network = Network(
            name=root.text("name"),
            sites=root.records("sites", _site),
            fibers=root.records("fibers", _fiber),
            risk_groups=root.records("risk_groups", _risk_group),
            topologies=root.records("topologies", _topology),
            assumptions=root.texts("assumptions", "sentences"),
        )
    _warn_of_unknown_keys([root], report)
    return network


def write(network: Network) -> Output:
    document = {
        "format": FORMAT,
        "name": network.name,
        **_assumptions(network),
        "sites": [stated_fields(site) for site in network.sites],
        "fibers": [stated_fields(fiber) for fiber in network.fibers],
        "risk_groups": [stated_fields(group) for group in network.risk_groups],
        "topologies": [
            {
                "name": topology.name,
                **_assumptions(topology),
                "links": list(map(stated_fields, topology.links)),
            }
            for topology in network.topologies
        ],
    }
    return Output(f"{_layout(document)}\n".encode(), ".json", "application/json")


def stated_fields(record: Site | Fiber | RiskGroup | Link) -> dict[str, Any]:
    """Return the fields of a record that differ from their defaults."""
    return {
        field.name: getattr(record, field.name)
        for field in fields(record)
        if field.compare and (field.default is MISSING or getattr(record, field.name) != field.default)
    }


def _assumptions(holder: Network | Topology) -> dict[str, list[str]]:
    return {"assumptions": list(holder.assumptions)} if holder.assumptions else {}


def _layout(value: object, indent: str = "") -> str:
    """Lay JSON out with one record a line, which keeps the diff of two exports readable."""
    inner = indent + "  "
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    if isinstance(value, dict) and any(isinstance(item, list) for item in value.values()):
        lines = (f'{inner}"{key}": {_layout(item, inner)}' for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return json.dumps(value, ensure_ascii=False)


class _Object:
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

    def records(self, key: str, read_record: Callable[["_Object"], _Record]) -> tuple[_Record, ...]:
        objects = []
        for index, item in enumerate(self._list(key)):
            place = f"{self.place}, {key}[{index}]"
            if isinstance(item, dict):
                objects.append(_Object(item, place, self.report))
            else:
                self.report.problem(place, f"expected an object, but found {json.dumps(item)[:80]}.")
        records = tuple(map(read_record, objects))
        _warn_of_unknown_keys(objects, self.report)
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


def _warn_of_unknown_keys(objects: Sequence[_Object], report: Report) -> None:
    """Warn once of each key that nothing has read from these objects of one kind."""
    holders: dict[str, list[_Object]] = defaultdict(list)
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


def _site(item: _Object) -> Site:
    return Site(
        id=item.text("id"),
        lat=item.number("lat"),
        lon=item.number("lon"),
        name=item.text("name"),
        place=item.place,
        roadm=item.text("roadm"),
        transceiver=item.text("transceiver"),
    )


def _fiber(item: _Object) -> Fiber:
    return Fiber(
        id=item.text("id"),
        a=item.text("a"),
        b=item.text("b"),
        km=item.number("km"),
        channels=item.integer("channels"),
        km_estimated=item.flag("km_estimated"),
        failure_probability=item.number("failure_probability"),
        geometry=item.geometry("geometry"),
        place=item.place,
        name=item.text("name"),
        aliases=item.texts("aliases", "ids"),
        uids=item.texts("uids", "uids"),
    )


def _risk_group(item: _Object) -> RiskGroup:
    return RiskGroup(
        id=item.text("id"),
        fibers=item.texts("fibers", "fiber ids"),
        failure_probability=item.number("failure_probability"),
        place=item.place,
        groups=item.texts("groups", "risk group ids"),
    )


def _topology(item: _Object) -> Topology:
    links = item.records("links", _link)
    return Topology(item.text("name"), links, item.place, item.texts("assumptions", "sentences"))


def _link(item: _Object) -> Link:
    return Link(
        id=item.text("id"),
        a=item.text("a"),
        b=item.text("b"),
        route=item.texts("route", "fiber ids"),
        wavelength=item.integer("wavelength"),
        pinned=item.flag("pinned"),
        max_km=item.number("max_km"),
        gbps=item.number("gbps"),
        place=item.place,
        a_router=item.text("a_router"),
        b_router=item.text("b_router"),
        leased=item.flag("leased"),
        risk_groups=item.texts("risk_groups", "risk group ids"),
    )
