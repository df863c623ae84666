"""Crosscut's own JSON: the one format that holds everything, exactly."""

import json
from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

from planner.formats.documents import Demand, Fiber, Link, Network, RiskGroup, Site, Topology
from planner.formats.report import Report, quoted, refusal
from planner.formats.sources import Output
from planner.formats.syntax.typed_json import TypedObject, warn_of_unknown_keys

FORMAT = "crosscut/1"


def read(document: Mapping[str, Any], file: str, report: Report) -> Network:
    """Read a network file, or a bare topology: an object with "links" or "demands", and perhaps a "name"."""
    if document.get("format", FORMAT) != FORMAT:
        raise refusal(file, f'the format is {quoted(document["format"])}, but only "{FORMAT}" can be read.')
    root = TypedObject(document, file, report)
    root.get("format")
    if document.keys() & {"links", "demands"} and not document.keys() & {"sites", "fibers", "topologies"}:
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
    warn_of_unknown_keys([root], report)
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
                **_demands(topology),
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


def _demands(topology: Topology) -> dict[str, object]:
    demands = [{"from": one.source, "to": one.target, "gbps": one.gbps} for one in topology.demands]
    flag = {"demands_estimated": True} if topology.demands_estimated else {}
    return {**flag, "demands": demands} if demands else {}


def _layout(value: object, indent: str = "") -> str:
    """Lay JSON out with one record a line, which keeps the diff of two exports readable."""
    inner = indent + "  "
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    if isinstance(value, dict) and any(isinstance(item, list) for item in value.values()):
        lines = (f'{inner}"{key}": {_layout(item, inner)}' for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return json.dumps(value, ensure_ascii=False)


def _site(item: TypedObject) -> Site:
    return Site(
        id=item.text("id"),
        lat=item.number("lat"),
        lon=item.number("lon"),
        name=item.text("name"),
        place=item.place,
        roadm=item.text("roadm"),
        transceiver=item.text("transceiver"),
    )


def _fiber(item: TypedObject) -> Fiber:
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


def _risk_group(item: TypedObject) -> RiskGroup:
    return RiskGroup(
        id=item.text("id"),
        fibers=item.texts("fibers", "fiber ids"),
        failure_probability=item.number("failure_probability"),
        place=item.place,
        groups=item.texts("groups", "risk group ids"),
    )


def _topology(item: TypedObject) -> Topology:
    return Topology(
        name=item.text("name"),
        links=item.records("links", _link),
        place=item.place,
        assumptions=item.texts("assumptions", "sentences"),
        demands=item.records("demands", _demand),
        demands_estimated=item.flag("demands_estimated"),
    )


def _demand(item: TypedObject) -> Demand:
    if item.get("gbps") is None:
        item.report.problem(item.place, 'the demand has no "gbps". Give its traffic in Gb/s.')
    return Demand(item.text("from"), item.text("to"), item.number("gbps") or 0.0, item.place)


def _link(item: TypedObject) -> Link:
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
        metric=item.number("metric"),
    )
