"""The import use case. Files and edits alike become revisions here, all or nothing."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from django.conf import settings
from django.db import transaction

from planner import (
    changes,
    dropping,
    formats,
    lookup,
    reading,
    returning,
    revisions,
    routings,
    succession,
    trenches,
    updating,
)
from planner.errors import ConflictError
from planner.models import Network, Topology
from planner.phrases import named
from planner.reports import ImportReport, TopologyReport, TouchedLightpath
from planner.signals import inventory_stored
from planner.succession import Succession

__all__ = [
    "ImportReport",
    "TopologyReport",
    "TouchedLightpath",
    "import_files",
    "refuse_large_upload",
    "store",
]


def refuse_large_upload(size: int) -> None:
    if size > settings.MAX_UPLOAD_BYTES:
        raise formats.InputError(f"An upload can be at most {settings.MAX_UPLOAD_BYTES // 2**20} MB in all.")


def import_files(
    sources: Sequence[formats.Source],
    options: formats.ReadOptions,
    *,
    onto: Network | None = None,
    name: str | None = None,
    by: str,
    dry_run: bool = False,
) -> ImportReport:
    """Store a plant and the topologies in its files, or a topology `onto` a stored plant.

    Stored topologies that the files lack are kept.
    """
    document = reading.document(sources, options, onto, name)
    return store(document, by=by, dry_run=dry_run, based_on=onto.current.number if onto else None)


@transaction.atomic
def store(
    document: formats.Network,
    *,
    by: str,
    dry_run: bool = False,
    based_on: int | None = None,
    renamed: Succession | None = None,
) -> ImportReport:
    """Store a checked document. With `based_on`, refuse unless that is still the plant's revision.

    An edit gives `renamed`, which may be empty. Its document is all that is meant. One from files leaves the
    demands and the accepted trenches, of which it says nothing, as they are.
    """
    network = routings.lock(Network.objects.get_or_create(name=document.name)[0])
    lookup.refuse_archived(network)
    if based_on is not None:
        revisions.require(network, based_on)
    every, last = list(network.topologies.select_related("revision", "in_service")), network.revision
    document = _without_archived(document, every, files_have_plant=based_on is None and renamed is None)
    stored = {topology.name: topology for topology in every if not topology.archived_at}
    given = {topology.name: topology for topology in document.topologies}

    old_plant, stated = revisions.plant_of(last) if last else formats.Network(""), renamed or Succession()
    found = succession.between(stated.rename(old_plant), document, edited=renamed is not None)
    ids, of_returned = stated.then(found), list[str]()
    if renamed is None:
        retired, of_returned = returning.examined(network, every, old_plant, document)
        ids = retired.then(ids)
    document = dropping.with_leased_groups(document, old_plant, [t for t in every if t.name not in given])
    if renamed is None:
        document = trenches.with_accepted(network, old_plant, document, ids)
    new_plant, edits = last is None or last.digest != revisions.plant_digest(document), []
    if new_plant:
        edits = [*ids.sentences, *changes.of_plant(ids.rename(old_plant), document)] if last else []
        revisions.store_plant(network, document, edits, by, ids)
        trenches.follow(network, ids, old_plant, document, edited=renamed is not None)
    dropped = dropping.groups(old_plant, stored.values(), document, ids)
    report = ImportReport(
        network=network.name,
        revision=network.current.number,
        sites=len(document.sites),
        fibers=len(document.fibers),
        risk_groups=len(document.risk_groups),
        total_km=revisions.total_km(document),
        dry_run=dry_run,
        changes=edits,
        warnings=[
            *document.warnings,
            *_of_succession(found, document),
            *of_returned,
            *dropping.warnings(dropped),
        ],
        assumptions=list(document.assumptions),
    )
    report.warnings += trenches.notice(network) if new_plant and renamed is None else []

    way_back = updating.way_back(network, last.number) if last and new_plant else ""
    update = updating.Update(old_plant, document, ids, renamed is not None, by, report, way_back)
    concerned, changed = [], []
    for name in dict.fromkeys([*given, *(stored if new_plant else ())]):
        topology = stored.get(name) or Topology.objects.create(network=network, name=name)
        concerned.append(topology)
        lightpaths = routings.lightpaths_of(topology.in_service, last)
        if updating.update(topology, given.get(name), update, lightpaths) or new_plant:
            changed.append(topology)
    report.changed = new_plant or bool(changed)
    told = inventory_stored.send(
        Network, topologies=concerned, changed=changed, update=update, dropped=dropped
    )
    report.warnings += [warning for _, warnings in told for warning in cast(list[str], warnings or ())]
    transaction.set_rollback(dry_run)
    return report


def _without_archived(
    document: formats.Network, stored: Sequence[Topology], files_have_plant: bool
) -> formats.Network:
    """Files of a whole network may still hold a topology that has been archived. It stays so."""
    archived = {topology.name: topology for topology in stored if topology.archived_at}
    hidden = [lookup.is_archived(archived[t.name]) for t in document.topologies if t.name in archived]
    if hidden and not files_have_plant:
        raise ConflictError(hidden[0])
    return replace(
        document,
        topologies=tuple(topology for topology in document.topologies if topology.name not in archived),
        warnings=(*document.warnings, *(f"Left out of this import: {why}" for why in hidden)),
    )


def _of_succession(found: Succession, plant: formats.Network) -> list[str]:
    fibers = {fiber.id for fiber in plant.fibers}
    heirs = [f"{old} as {' + '.join(new)}" for old, new in found.fibers.items() if new[0] in fibers]
    return [
        f"By their ends and any lengths, these fibers are taken to go on, with their lightpaths: {named(heirs)}."
    ] * bool(heirs)
