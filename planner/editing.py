"""Single edits. Each is checked like a file and makes a new revision."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

from django.db import transaction

from planner import formats, importing, lookup, revisions, routings
from planner.errors import NotFoundError
from planner.models import Link, Network, Topology

Part = Literal["sites", "fibers", "risk_groups"]

_RECORDS: dict[str, Any] = {
    "sites": formats.Site,
    "fibers": formats.Fiber,
    "risk_groups": formats.RiskGroup,
    "links": formats.Link,
}


def edit_plant(
    network: Network, part: Part, key: str | None, values: Mapping[str, Any] | None, *, based_on: int, by: str
) -> importing.ImportReport:
    """Add a record (no `key`), change one, or remove one (no `values`), on revision `based_on`."""
    plant = replace(revisions.plant_of(network.current), name=network.name)
    if part == "fibers" and values is not None and "km" in values:
        values = {**values, "km_estimated": False}
    revisions.require(network, based_on)
    if part == "risk_groups" and key is not None and (values is None or values.get("id", key) != key):
        _refuse_group_in_use(network, key)
    change: dict[str, Any] = {part: _apply(getattr(plant, part), part, key, values)}
    edited = replace(plant, **change)
    return importing.store(formats.checked(edited), by=by, based_on=based_on)


def _refuse_group_in_use(network: Network, key: str) -> None:
    current = network.topologies.values("revision")
    if link := Link.objects.filter(revision__in=current, risk_groups__contains=[key]).first():
        raise formats.InputError(
            f'The leased link {link.key} of {link.revision.topology} is in the risk group "{key}". Take it out first.'
        )


@transaction.atomic
def edit_links(
    topology: Topology, key: str | None, values: Mapping[str, Any] | None, *, based_on: int, by: str
) -> importing.ImportReport:
    """Like `edit_plant`, for a link. A route among the values becomes the link's lightpath in service."""
    routings.lock(topology.network)
    topology = lookup.topologies().get(pk=topology.pk)
    revisions.require(topology, based_on)
    links = routings.today(topology, topology.in_service).links
    if values is not None:
        links = tuple(_before_edit(link, values) if link.id == key else link for link in links)
    edited = formats.Topology(
        topology.name, _apply(links, "links", key, values), assumptions=tuple(topology.current.assumptions)
    )
    plant = replace(
        revisions.plant_of(topology.network.current), name=topology.network.name, topologies=(edited,)
    )
    report = importing.store(formats.checked(plant), by=by)
    if report.changed and report.topologies[0].revision == based_on:
        # Routes are no part of a revision, but an edit of one must still tell a racing edit that it is late.
        sentence = f"Changed the lightpath of link {key}."
        revisions.store_links(topology, revisions.document_of(topology.current, links), [sentence], by)
        report.topologies[0] = replace(
            report.topologies[0], revision=topology.current.number, changes=[sentence]
        )
    return report


def _before_edit(link: formats.Link, values: Mapping[str, Any]) -> formats.Link:
    """The link without what the edit makes void: new ends void its route, and a new route its wavelength."""
    if values.get("leased"):
        return revisions.without_route(link)
    cleared = [name for name in ("route", "wavelength") if getattr(link, name) and not values.get(name, True)]
    if cleared and values.get("route", link.route) in ((), link.route):
        raise formats.InputError(
            f"Link {link.id}: its {cleared[0]} in service can be replaced, but not cleared."
        )
    same = all(values.get(name, getattr(link, name)) == getattr(link, name) for name in ("a", "b", "route"))
    return link if same else revisions.without_route(link)


def _apply(
    records: tuple[Any, ...], part: str, key: str | None, values: Mapping[str, Any] | None
) -> tuple[Any, ...]:
    if key is None:
        return (*records, _RECORDS[part](**(values or {})))
    if all(record.id != key for record in records):
        raise NotFoundError(f'There is no "{key}" among the {part.replace("_", " ")}.')
    if values is None:
        return tuple(record for record in records if record.id != key)
    return tuple(replace(record, **values) if record.id == key else record for record in records)
