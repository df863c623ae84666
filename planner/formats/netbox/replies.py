"""Lays out the records of NetBox's API like its CSV exports."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from planner.formats.netbox.exports import Export, Exports
from planner.formats.records.raw import Cell, Measure, Unreadable
from planner.formats.report import quoted, refusal
from planner.formats.sources import Source
from planner.formats.tables.sheet import Sheet

Record = Mapping[str, Any]

SITES, LOCATIONS = "dcim/sites", "dcim/locations"
CIRCUITS, TERMINATIONS = "circuits/circuits", "circuits/circuit-terminations"
ASSIGNMENTS = "circuits/circuit-group-assignments"

_COMMON = {"Tenant": "tenant", "Description": "description", "Comments": "comments", "Tags": "tags"}
_SITE = {"Facility": "facility", "Region": "region", "Group": "group", "Slug": "slug", **_COMMON}
_CIRCUIT = {"Account": "provider_account", **_COMMON}


@dataclass(frozen=True, slots=True)
class Replies(Source):
    """What a live NetBox answered, in the place of a file."""

    exports: Exports = field(default_factory=Exports, repr=False)


@dataclass(frozen=True, slots=True)
class _Listing(Sheet):
    """A sheet whose rows people know by name, since nobody sees their numbers."""

    places: Mapping[int, str] = field(default_factory=dict)

    def row_place(self, number: int) -> str:
        return self.places.get(number, self.place)


def gathered(fetch: Callable[[str], Sequence[Record]]) -> Replies:
    """Ask `fetch` for each list that a plant needs, by its path below /api/."""
    circuits, sites = fetch(CIRCUITS), fetch(SITES)
    for noun, found in ("circuits", circuits), ("sites", sites):
        if not found:
            raise refusal("NetBox", f"it lists no {noun}. Check that the token's user may view them.")
    terminations = fetch(TERMINATIONS)
    # Not every version lists a circuit's groups with the circuit.
    assignments = [] if all("assignments" in circuit for circuit in circuits) else fetch(ASSIGNMENTS)
    at_location = any(end.get("termination_type") == "dcim.location" for end in terminations)
    locations = fetch(LOCATIONS) if at_location else []
    lists = _Lists(circuits, terminations, locations, assignments)
    exports = Exports(
        circuits=[_export("circuit", circuits, lists.circuit)],
        sites=[_export("site", sites, _site)],
        terminations=[_export("termination", terminations, lists.termination)],
        locations=[_export("location", locations, lambda location: {"Name": _text(location.get("name"))})],
        live=True,
    )
    return Replies("netbox", b"", exports)


class _Lists:
    """Follows the references from one list to another. One that leads nowhere is refused."""

    def __init__(
        self,
        circuits: Iterable[Record],
        terminations: Iterable[Record],
        locations: Iterable[Record],
        assignments: Iterable[Record],
    ) -> None:
        self.circuits = {circuit["id"]: circuit for circuit in circuits}
        self.terminations = {end["id"]: end for end in terminations}
        self.locations = {location["id"]: location for location in locations}
        self.assignments: dict[int, list[Record]] = defaultdict(list)
        for found in assignments:
            if found.get("member_type", "circuits.circuit") == "circuits.circuit":
                member = _understood("group assignment", found, lambda it: it.get("member") or it["circuit"])
                self.assignments[_understood("circuit", member, lambda it: int(it["id"]))].append(found)

    def circuit(self, circuit: Record) -> dict[str, Cell]:
        assignments = circuit.get("assignments", self.assignments[circuit["id"]])
        return {
            "Circuit ID": _text(circuit["cid"]),
            "Provider": _text(circuit["provider"]),
            "Type": _text(circuit["type"]),
            "Status": _status(circuit),
            "Side A": self._side(circuit, "a"),
            "Side Z": self._side(circuit, "z"),
            "Distance": _distance(circuit),
            "Assignments": _cell([found["group"] for found in assignments]),
            **{header: _cell(circuit.get(key)) for header, key in _CIRCUIT.items()},
        }

    def termination(self, end: Record) -> dict[str, Cell]:
        # One whose circuit the token may not see belongs to no fiber.
        circuit = self.circuits.get(end["circuit"]["id"], {})
        kind, point = _point(end)
        location = self.locations.get(point["id"], {}) if point and kind == "dcim.location" else {}
        return {
            "Circuit": _text(circuit.get("cid")),
            "Provider": _text(circuit.get("provider")),
            "Side": _text(end["term_side"]),
            "Termination Type": kind,
            "Termination Point": _text(point),
            "Site": _text(location.get("site")),
            "Tags": _cell(end.get("tags")),
        }

    def _side(self, circuit: Record, side: str) -> str:
        if (end := circuit[f"termination_{side}"]) is None:
            return ""
        if end["id"] not in self.terminations:
            raise refusal(
                _place("circuit", circuit),
                f"its termination {side.upper()} is not in the list of terminations. Either NetBox changed "
                "while it was read, or the token's user may not view that termination.",
            )
        return _text(_point(end)[1])


def _site(site: Record) -> dict[str, Cell]:
    return {
        "Name": _text(site["name"]),
        "Status": _status(site),
        "Latitude": _number(site.get("latitude")),
        "Longitude": _number(site.get("longitude")),
        **{header: _cell(site.get(key)) for header, key in _SITE.items()},
    }


def _point(end: Record) -> tuple[str, Record | None]:
    """Return what a termination is at, and its kind. Up to NetBox 4.1 there were two kinds, each with a key."""
    if "termination_type" in end:
        return _text(end["termination_type"]), end["termination"]
    if end.get("provider_network"):
        return "circuits.providernetwork", end["provider_network"]
    return "dcim.site", end["site"]


def _export(noun: str, records: Sequence[Record], lay_out: Callable[[Record], dict[str, Cell]]) -> Export:
    def custom_of(record: Record) -> dict[str, Cell]:
        return {name: _cell(value) for name, value in (record.get("custom_fields") or {}).items()}

    own = [{**_understood(noun, record, lay_out), "ID": str(record["id"])} for record in records]
    custom = [_understood(noun, record, custom_of) for record in records]
    names = sorted(set().union(*custom))
    rows: dict[int, list[Cell]] = {0: [*(own[0] if own else ()), *names]}
    for number, (values, more) in enumerate(zip(own, custom, strict=True), start=1):
        rows[number] = [*values.values(), *(more.get(name, "") for name in names)]
    places = {number: _place(noun, record) for number, record in enumerate(records, start=1)}
    return Export(_Listing(f"NetBox's {noun}s", "netbox", "", rows, places=places), 0)


def _understood(noun: str, record: Record, read: Callable[[Record], Any]) -> Any:
    try:
        return read(record)
    except KeyError as error:
        cause = f"it has no {quoted(error.args[0])}."
    except (AttributeError, TypeError, ValueError, OverflowError):
        cause = "one of its fields has another form than NetBox gives it."
    raise refusal(_place(noun, record), cause)


def _place(noun: str, record: object) -> str:
    known = record if isinstance(record, dict) else {}
    name = known.get("cid") or known.get("name")
    return f"NetBox's {noun} {known.get('id', '?')}" + (f" ({name})" if name else "")


def _status(record: Record) -> str:
    """The exports have the label. That of "active" may be translated or reworded."""
    status = record["status"]
    value, label = (status["value"], status.get("label")) if isinstance(status, dict) else (status, None)
    if not value:
        raise KeyError("status")
    return "Active" if value == "active" else _text(label or value)


def _distance(circuit: Record) -> Cell:
    number, unit = _number(circuit.get("distance")), _text(circuit.get("distance_unit"))
    if not (isinstance(number, float) and unit):
        return number
    distance = Measure(number)
    distance.unit = unit
    return distance


def _number(value: Any) -> Cell:
    """Older versions write decimals as text."""
    return "" if value is None else float(value)


def _text(value: object) -> str:
    """Return a value as the exports show it: an object by its name, and a choice by its value."""
    if isinstance(value, dict):
        value = next(
            (value[key] for key in ("name", "value", "display") if value.get(key) is not None), value
        )
    if isinstance(value, dict | list):
        raise TypeError
    return "" if value is None else str(value)


def _cell(value: object) -> Cell:
    try:
        if isinstance(value, list):
            return json.dumps(sorted(map(_text, value)), ensure_ascii=False) if value else ""
        return value if isinstance(value, float) else _text(None if value == {} else value)
    except TypeError:
        return Unreadable("nested JSON, which cannot be read. Use text or a list of names.")
