"""Records as the rows of a table, and what has been typed into its cells as edits."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dashboard.pages import forms
from planner import editing, formats, lookup, revisions, routings
from planner.api import serializers
from planner.formats.references import groups_by_fiber
from planner.models import Network
from planner.naming import Names
from planner.phrases import named

Row = dict[str, Any]
#: What the browser notes: the `table`, `topology` and `row`, and then a `field` and its `text`, or `remove`.
Change = Mapping[str, Any]

#: By table, each field's header and least width. A field that begins with "_" is only shown.
COLUMNS: dict[str, dict[str, tuple[str, int]]] = {
    "sites": {"id": ("Id", 140), "name": ("Name", 140), "lat": ("Latitude", 100), "lon": ("Longitude", 100),
              "_fibers": ("Fibers", 80)},
    "fibers": {"id": ("Id", 120), "a": ("From", 120), "b": ("To", 120), "km": ("km", 80), "channels": ("Channels", 95),
               "_used": ("Used", 70), "_riders": ("Links on it", 240), "_groups": ("Risk groups", 150),
               "name": ("Name", 110), "failure_probability": ("Failure probability", 110)},
    "risk_groups": {"id": ("Id", 180), "fibers": ("Fibers", 320), "groups": ("Holds the groups", 150),
                    "failure_probability": ("Failure probability", 130)},
    "links": {"id": ("Id", 100), "a": ("From", 110), "b": ("To", 110), "route": ("Route", 240), "gbps": ("Gb/s", 70),
              "metric": ("Metric", 80), "a_router": ("From router", 90), "b_router": ("To router", 90),
              "wavelength": ("Wavelength", 110), "max_km": ("Max km", 70), "pinned": ("Pinned", 80),
              "leased": ("Leased", 80), "risk_groups": ("Risk groups", 90)},
    "demands": {"from": ("From", 160), "to": ("To", 160), "gbps": ("Gb/s", 100)},
}  # fmt: skip
_KINDS = {"a": "site", "b": "site", "route": "fiber", "fibers": "fiber", "from": "router", "to": "router"}
_LISTS = ("route", "fibers", "groups", "risk_groups")
_TEXTS, _FLAGS = ("name", "a_router", "b_router"), ("pinned", "leased")
#: A stored record's row is its id after this sign.
_STORED = "="


@dataclass
class Typed:
    """All that has been done to one row."""

    texts: dict[str, str] = field(default_factory=dict)
    removed: bool = False


def gathered(changes: Sequence[Change]) -> dict[tuple[str, str, str], Typed]:
    rows: dict[tuple[str, str, str], Typed] = defaultdict(Typed)
    for change in changes:
        typed = rows[change["table"], change["topology"], change["row"]]
        typed.removed |= bool(change.get("remove"))
        if "field" in change:
            typed.texts[change["field"]] = str(change["text"]).strip()
    return rows


def rows(network: Network, table: str, topology: str, changes: Sequence[Change]) -> list[Row]:
    """As they would be after the changes. New rows come first."""
    found = {row["_row"]: row for row in _stored(network, table, topology)}
    new = {}
    for (own_table, own_topology, key), typed in gathered(changes).items():
        if (own_table, own_topology) != (table, topology):
            continue
        if typed.removed:
            found.pop(key, None)
        elif key in found:
            found[key] |= typed.texts | {"_edited": True}
        elif not key.startswith(_STORED):
            new[key] = {"_row": key, "_edited": True, **typed.texts}
    return [*reversed(new.values()), *found.values()]


def _topology(network: Network, name: str) -> formats.Topology:
    if (stored := lookup.topologies().filter(network=network, name=name).first()) is None:
        return formats.Topology(name, ())
    return revisions.document_of(stored.current, routings.today(stored, stored.in_service).links)


def _stored(network: Network, table: str, topology: str) -> Iterator[Row]:
    plant, document = revisions.plant_of(network.current), _topology(network, topology)
    names = Names(plant, document.links)
    if table == "demands":
        for d in document.demands:
            ends = {"from": names("router", d.source), "to": names("router", d.target)}
            yield {"_row": _STORED + json.dumps([d.source, d.target, d.gbps]), **ends, "gbps": d.gbps}
        return
    more = _uses(network, plant) if table == "fibers" else defaultdict(dict)
    for fiber in plant.fibers if table == "sites" else ():
        for end in (fiber.a, fiber.b):
            more[end]["_fibers"] = more[end].get("_fibers", 0) + 1
    for record in document.links if table == "links" else getattr(plant, table):
        shown = {
            name: _shown(name, getattr(record, name), names) for name in COLUMNS[table] if name[0] != "_"
        }
        yield {"_row": _STORED + record.id, **shown, **more[record.id]}


def _uses(network: Network, plant: formats.Network) -> dict[str, Row]:
    riders, groups = defaultdict(list), groups_by_fiber(plant)
    for topology in lookup.topologies().filter(network=network):
        links = routings.today(topology, topology.in_service).links
        names = Names(plant, links)
        for link in links:
            for fiber in link.route:
                riders[fiber].append(f"{topology.name}: {names('link', link.id)}")
    return {
        f.id: {
            "_used": len(riders[f.id]),
            "_riders": named(riders[f.id], 100),
            "_groups": named(groups[f.id], 100),
        }
        | ({"km": f"≈ {f.km:.0f}"} if f.km_estimated else {})
        for f in plant.fibers
    }


def _shown(name: str, value: Any, names: Names) -> Any:
    if name in _LISTS:
        return "; ".join(
            names.readable_ids([key]) or names(_KINDS.get(name, "risk group"), key) for key in value
        )
    if name in _FLAGS:
        return "yes" * value
    return names(_KINDS[name], value) if name in _KINDS else value


def edits(network: Network, changes: Sequence[Change]) -> list[editing.Edit]:
    """A row that has been added and left empty is no edit."""
    plant, made, names = revisions.plant_of(network.current), [], dict[str, Names]()
    for (table, topology, row), typed in gathered(changes).items():
        key = row.removeprefix(_STORED) if row.startswith(_STORED) else None
        if key is None and (typed.removed or not any(typed.texts.values())):
            continue
        if topology not in names:
            names[topology] = Names(plant, _topology(network, topology).links)
        values = {name: _read(name, text, names[topology]) for name, text in typed.texts.items()}
        place = f"{table.replace('_', ' ').capitalize()}, {key or values.get('id') or 'a new row'}"
        if table == "demands" and key is not None:
            source, target, gbps = json.loads(key)
            made.append(editing.Edit(table, None, {"source": source, "target": target, "gbps": 0}, topology))
            key, values, place = (
                None,
                {"from": source, "to": target, "gbps": gbps} | values,
                f"Demands, from {source}",
            )
            if typed.removed:
                continue
        try:
            checked = (
                None
                if typed.removed
                else forms.validated(serializers.RECORDS[table], values, key is not None)
            )
        except formats.InputError as error:
            raise formats.InputError(*(f"{place}. {problem}" for problem in error.problems)) from None
        made.append(editing.Edit(table, key, checked and serializers.frozen(checked), topology))
    # With new ids given last, other cells may use either id. A demand that moves must first make room.
    return sorted(
        made,
        key=lambda e: (e.key is not None and "id" in (e.values or {}), (e.values or {}).get("gbps") != 0),
    )


def _read(name: str, text: str, names: Names) -> Any:
    def meant(word: str) -> str:
        return names.find(word, _KINDS[name]) if name in _KINDS else word

    if name in _LISTS:
        return [meant(word.strip()) for word in text.split(";") if word.strip()]
    if not text:
        return False if name in _FLAGS else "" if name in _TEXTS else None
    return meant(text)
