"""An invented NetBox: what its API answers in either shape of termination, and what it exports."""

import csv
from dataclasses import dataclass, field
from io import StringIO

from planner.formats import NetBoxOptions, ReadOptions, Source, read_network
from planner.formats.netbox import replies

SITES = {"Reno": (39.53, -119.81), "Elko": (40.83, -115.76), "Ely": (39.25, -114.89)}
#: An end that is no site is a tuple of its kind, its name and, for a location, its site.
CAGE = ("dcim.location", "Cage 4", "Ely")
CLOUD = ("circuits.providernetwork", "Nimbus", "")


@dataclass
class Circuit:
    cid: str
    a: object
    z: object
    provider: str = "Basin"
    type: str = "Dark Fiber"
    status: str = "Active"
    distance: tuple | None = None
    tags: tuple = ()
    groups: tuple = ()
    fields: dict = field(default_factory=dict)
    #: The custom fields of its termination A.
    a_fields: dict = field(default_factory=dict)


def ring(**changes):
    """Three fibers. `changes` has other values for the first two."""
    return [
        Circuit("C1", "Reno", "Elko", **{"distance": (465.5, "km"), **changes}),
        Circuit("C2", "Elko", "Ely", **{"distance": (125, "mi"), **changes}),
        Circuit("C3", "Ely", "Reno"),
    ]


def _choice(label):
    return {"value": label.lower(), "label": label}


def _ends(circuits):
    for number, circuit in enumerate(circuits, start=1):
        for side, end in ("A", circuit.a), ("Z", circuit.z):
            if end:
                yield number, circuit, side, ("dcim.site", end, end) if isinstance(end, str) else end


def _padded(own, all_fields):
    return {name: own.get(name) for fields in all_fields for name in fields}


def lists(circuits, *, old=False):
    """Return the records of each list. `old` is NetBox 4.1, but with a list of group assignments only."""
    found = {path: [] for path in (replies.TERMINATIONS, replies.LOCATIONS, replies.ASSIGNMENTS)}
    found[replies.SITES] = [
        {
            "id": id_,
            "name": name,
            "slug": name.lower(),
            "status": _choice("Active"),
            "latitude": lat,
            "longitude": lon,
        }
        for id_, (name, (lat, lon)) in enumerate(SITES.items(), start=1)
    ]
    found[replies.CIRCUITS] = []
    for id_, circuit in enumerate(circuits, start=1):
        assignments = [{"group": {"name": name}, "circuit": {"id": id_}} for name in circuit.groups]
        for assignment in assignments:
            found[replies.ASSIGNMENTS].append({"id": len(found[replies.ASSIGNMENTS]) + 1, **assignment})
        found[replies.CIRCUITS].append(
            {
                "id": id_,
                "cid": circuit.cid,
                "provider": {"name": circuit.provider},
                "type": {"name": circuit.type},
                "status": _choice(circuit.status),
                "distance": circuit.distance and circuit.distance[0],
                "distance_unit": circuit.distance and _choice(circuit.distance[1]),
                "termination_a": None,
                "termination_z": None,
                "tags": [{"name": name} for name in circuit.tags],
                "custom_fields": _padded(circuit.fields, [other.fields for other in circuits]),
                "last_updated": "2024-01-01T00:00:00Z",
                **({} if old else {"assignments": assignments}),
            }
        )
    for id_, (number, circuit, side, (kind, name, site)) in enumerate(_ends(circuits), start=1):
        point = {"id": id_, "name": name}
        if old:
            end = {"site": {"name": site} if site else None, "provider_network": None if site else point}
        else:
            end = {"termination_type": kind, "termination": point}
            if kind == "dcim.location":
                found[replies.LOCATIONS].append({**point, "site": {"name": site}})
        found[replies.CIRCUITS][number - 1][f"termination_{side.lower()}"] = {"id": id_, **end}
        fields = _padded(circuit.a_fields if side == "A" else {}, [other.a_fields for other in circuits])
        found[replies.TERMINATIONS].append(
            {"id": id_, "circuit": {"id": number}, "term_side": side, "custom_fields": fields, **end}
        )
    return found


def _file(name, rows, without):
    header = [text for text in rows[0] if text not in without]
    writer = csv.DictWriter(text := StringIO(), header, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return Source(f"{name}.csv", text.getvalue().encode())


def _labelled(own, all_fields):
    return {
        name.replace("_", " ").capitalize(): ",".join(value) if isinstance(value, list) else value
        for name, value in _padded(own, all_fields).items()
    }


def exports(circuits, without=()):
    """Return the CSV files by name, `without` some columns."""
    points = {(number, side): end[1] for number, _, side, end in _ends(circuits)}
    tables = {
        "circuits": [
            {
                "Circuit ID": circuit.cid,
                "Provider": circuit.provider,
                "Type": circuit.type,
                "Status": circuit.status,
                "Tenant": "",
                "Side A": points.get((id_, "A")),
                "Side Z": points.get((id_, "Z")),
                "ID": id_,
                "Installed": "2020-02-03",
                "Tags": ",".join(circuit.tags),
                "Assignments": ", ".join(f"{name} (Primary)" for name in circuit.groups),
                "Distance": circuit.distance and "{:.2f} {}".format(*circuit.distance),
                **_labelled(circuit.fields, [other.fields for other in circuits]),
            }
            for id_, circuit in enumerate(circuits, start=1)
        ],
        "sites": [
            {"Name": name, "Status": "Active", "Facility": "", "ID": id_, "Latitude": lat, "Longitude": lon}
            for id_, (name, (lat, lon)) in enumerate(SITES.items(), start=11)
        ],
        "terminations": [
            {
                "Circuit": circuit.cid,
                "Provider": circuit.provider,
                "Side": side,
                "Termination Type": kind,
                "Termination Point": name,
                "Site": site,
                **_labelled(circuit.a_fields if side == "A" else {}, [other.a_fields for other in circuits]),
            }
            for _, circuit, side, (kind, name, site) in _ends(circuits)
        ],
    }
    return {name: _file(name, rows, without) for name, rows in tables.items()}


def plant(sources, **options):
    """Read with any options, NetBox's among them."""
    own = {name: options.pop(name) for name in list(options) if hasattr(NetBoxOptions, name)}
    return read_network(list(sources), ReadOptions(**options, netbox=NetBoxOptions(**own)))


def from_api(circuits, *, old=False, **options):
    return plant([replies.gathered(lists(circuits, old=old).__getitem__)], **options)


def from_files(circuits, **options):
    return plant(exports(circuits).values(), **options)
