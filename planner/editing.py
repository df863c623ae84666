"""Edits of the inventory. A batch is checked like a file, and makes one revision of each thing that it touches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from django.db import transaction

from planner import exporting, formats, importing, lookup, revisions, routings, updating
from planner.errors import ConflictError, NotFoundError
from planner.formats.names import typed_fault
from planner.models import Link, Network, Topology
from planner.phrases import named
from planner.succession import Succession

Part = Literal["sites", "fibers", "risk_groups"]

_RECORDS: dict[str, Any] = {
    "sites": formats.Site,
    "fibers": formats.Fiber,
    "risk_groups": formats.RiskGroup,
    "links": formats.Link,
}
PARTS = (*_RECORDS, "demands")
OF_TOPOLOGIES = ("links", "demands")
#: The place of a link that an edit has added or given another id.
_MADE = "The edited link"


@dataclass(frozen=True)
class Edit:
    """Add a record (no `key`), change one, or remove one (no `values`).

    A demand has no key. Its values are a `source`, a `target` and `gbps`, of which 0 removes it.
    """

    part: str
    key: str | None
    values: Mapping[str, Any] | None
    #: The name of the topology, for a link or a demand.
    topology: str = ""


def edit_plant(
    network: Network,
    part: Part,
    key: str | None,
    values: Mapping[str, Any] | None,
    *,
    based_on: int | None,
    by: str,
) -> importing.ImportReport:
    """One edit, on revision `based_on` or else on the latest."""
    return apply(network, [Edit(part, key, values)], based_on=based_on, by=by)


def edit_links(
    topology: Topology, key: str | None, values: Mapping[str, Any] | None, *, based_on: int | None, by: str
) -> importing.ImportReport:
    """Like `edit_plant`, for a link. A route among the values becomes the link's lightpath in service."""
    seen = {topology.name: based_on} if based_on else {}
    return apply(topology.network, [Edit("links", key, values, topology.name)], topologies=seen, by=by)


@transaction.atomic
def apply(
    network: Network,
    edits: Sequence[Edit],
    *,
    based_on: int | None = None,
    topologies: Mapping[str, int] | None = None,
    by: str,
    dry_run: bool = False,
) -> importing.ImportReport:
    """Make the edits in order. A site or a fiber that gets another id keeps all that refers to it.

    `based_on` and `topologies` are the revisions that the edits were made on, of the plant and by a topology's name.
    One that is no longer current is a conflict. Revision 0 starts a topology.
    """
    network = routings.lock(network)
    lookup.refuse_archived(network)
    if based_on is not None:
        revisions.require(network, based_on)
    stored, new = _topologies(network, edits, topologies or {})
    plant = exporting.current_document(network, stored)
    document, renamed = replace(plant, topologies=(*plant.topologies, *new), warnings=()), Succession()
    for edit in edits:
        given = (edit.values or {}).get("id", edit.key)
        if given != edit.key and (fault := typed_fault(str(given))):
            raise formats.InputError(f"The id {fault}")
        ids = _renaming(document, edit)
        document = _edited(
            replace(ids, retiring=False).rename(document), replace(edit, key=_key_after(edit, ids))
        )
        renamed = renamed.then(ids)
    _refuse_groups_in_use(network, plant, document)
    # A route that was not edited follows the plant like that of any other topology, and may go down with it.
    routed = {(e.topology, (e.values or {}).get("id", e.key)) for e in edits if _sets_lightpath(e)}
    finished, warnings = [], []
    for old, topology in zip((*renamed.rename(plant).topologies, *new), document.topologies, strict=True):
        _refuse_inheriting(old, topology)
        links = (k if (topology.name, k.id) in routed else revisions.without_route(k) for k in topology.links)
        left, dropped = updating.demands_left(old, replace(topology, links=tuple(links)))
        finished.append(left)
        warnings += dropped
    report = store(
        replace(document, topologies=tuple(finished), warnings=tuple(warnings)), network, by, renamed
    )
    for was in stored:
        _record_lightpaths(was, sorted(str(key) for name, key in routed if name == was.name), report, by)
    report.dry_run = dry_run
    transaction.set_rollback(dry_run)
    return report


def store(
    document: formats.Network,
    network: Network,
    by: str,
    renamed: Succession | None = None,
    dry_run: bool = False,
) -> importing.ImportReport:
    """Check and store a document that was made from the inventory, and so leaves nothing unsaid."""
    checked = formats.checked(replace(document, name=network.name))
    return importing.store(checked, by=by, dry_run=dry_run, renamed=renamed or Succession())


def _topologies(
    network: Network, edits: Sequence[Edit], seen: Mapping[str, int]
) -> tuple[list[Topology], list[formats.Topology]]:
    """The stored ones that the edits touch, and those that they start."""
    stored, new = [], []
    touched = dict.fromkeys(edit.topology for edit in edits if edit.part in OF_TOPOLOGIES)
    if any(edit.part == "sites" and edit.key and "id" in (edit.values or {}) for edit in edits):
        touched |= dict.fromkeys(lookup.topologies().filter(network=network).values_list("name", flat=True))
    for name in dict.fromkeys([*touched, *seen]):
        if seen.get(name) != 0:
            topology = lookup.subject(f"{network}/{name}")
            assert isinstance(topology, Topology)
            revisions.require(topology, seen.get(name, topology.current.number))
            stored += [topology] * (name in touched)
        elif network.topologies.filter(name=name).exists():
            raise ConflictError(f'{network} has a topology "{name}" already. Give the new one another name.')
        else:
            new.append(formats.Topology(name, ()))
    return stored, new


def _renaming(document: formats.Network, edit: Edit) -> Succession:
    new = (edit.values or {}).get("id", edit.key)
    if edit.part not in ("sites", "fibers") or edit.key is None or new == edit.key:
        return Succession()
    records = getattr(document, edit.part)
    _find(records, edit)
    if any(record.id == new for record in records):
        raise formats.InputError(
            f'"{edit.key}" cannot get the id "{new}": another of the {edit.part} has it.'
        )
    return Succession({edit.key: new}) if edit.part == "sites" else Succession(fibers={edit.key: (new,)})


def _key_after(edit: Edit, ids: Succession) -> str | None:
    return edit.values["id"] if ids and edit.values else edit.key


def _sets_lightpath(edit: Edit) -> bool:
    return edit.part == "links" and bool({"route", "wavelength", "id"} & (edit.values or {}).keys())


def _edited(document: formats.Network, edit: Edit) -> formats.Network:
    if edit.part in OF_TOPOLOGIES:
        change = _edited_links if edit.part == "links" else _edited_demands
        edited = (change(t, edit) if t.name == edit.topology else t for t in document.topologies)
        return replace(document, topologies=tuple(edited))
    if edit.part == "fibers" and edit.values is not None and "km" in edit.values:
        edit = replace(edit, values={**edit.values, "km_estimated": False})
    records: dict[str, Any] = {edit.part: _applied(getattr(document, edit.part), edit)}
    return replace(document, **records)


def _edited_links(topology: formats.Topology, edit: Edit) -> formats.Topology:
    links = topology.links
    if edit.values is not None and edit.values.get("id", edit.key) != edit.key:
        edit = replace(edit, values={**edit.values, "place": _MADE})
    if edit.values is not None:
        links = tuple(_before_edit(link, edit.values) if link.id == edit.key else link for link in links)
    return replace(topology, links=_applied(links, edit))


def _edited_demands(topology: formats.Topology, edit: Edit) -> formats.Topology:
    demand = formats.Demand(**edit.values or {})
    others = tuple(d for d in topology.demands if (d.source, d.target) != (demand.source, demand.target))
    demands = (*others, demand) if demand.gbps else others
    return replace(topology, demands=demands, demands_estimated=topology.demands_estimated and bool(others))


def _refuse_inheriting(old: formats.Topology, new: formats.Topology) -> None:
    """A link without a route keeps the lightpath that its id has in service, which must then be its own."""
    routed = {link.id: {link.a, link.b} for link in old.links if link.route}
    for link in new.links:
        if (
            link.needs_route
            and not link.route
            and routed.get(link.id) == {link.a, link.b}
            and link.place == _MADE
        ):
            raise formats.InputError(
                f'{new.name}: the id "{link.id}" is that of a link with a lightpath. Give the new link a route or '
                "another id, or save the other edits first."
            )


def _refuse_groups_in_use(network: Network, old: formats.Network, new: formats.Network) -> None:
    gone = {group.id for group in old.risk_groups} - {group.id for group in new.risk_groups}
    others = (
        lookup.topologies(archived_too=True)
        .filter(network=network)
        .exclude(name__in=[t.name for t in new.topologies])
    )
    for key in sorted(gone):
        if link := Link.objects.filter(
            revision__in=others.values("revision"), risk_groups__contains=[key]
        ).first():
            raise formats.InputError(
                f'The leased link {link.key} of {link.revision.topology} is in the risk group "{key}". '
                "Take it out first."
            )


def _record_lightpaths(was: Topology, links: Sequence[str], report: importing.ImportReport, by: str) -> None:
    """Routes are no part of a revision, but an edit of one must still tell a racing edit that it is late."""
    now = lookup.again(was)
    if links and now.in_service != was.in_service and now.revision == was.revision:
        said = [f"Changed the lightpath of link{'s' * bool(links[1:])} {named(links)}."]
        revisions.store_links(
            now, revisions.document_of(now.current, revisions.links_of(now.current)), said, by
        )
        report.topologies = [
            replace(each, revision=now.current.number, changes=said) if each.name == now.name else each
            for each in report.topologies
        ]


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


def _find(records: Sequence[Any], edit: Edit) -> None:
    if all(record.id != edit.key for record in records):
        raise NotFoundError(f'There is no "{edit.key}" among the {edit.part.replace("_", " ")}.')


def _applied(records: tuple[Any, ...], edit: Edit) -> tuple[Any, ...]:
    if edit.key is None:
        return (*records, _RECORDS[edit.part](**(edit.values or {})))
    _find(records, edit)
    if edit.values is None:
        return tuple(record for record in records if record.id != edit.key)
    return tuple(replace(record, **edit.values) if record.id == edit.key else record for record in records)
