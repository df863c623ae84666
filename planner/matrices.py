"""Replaces a topology's demands. Its links and lightpaths stay as they are."""

from collections.abc import Callable
from dataclasses import replace

from django.db import transaction

from planner import changes, exporting, formats, importing, lookup, revisions, routings
from planner.models import Network, Topology
from planner.signals import inventory_stored


@transaction.atomic
def store(
    topology: Topology, edit: Callable[[formats.Network], formats.Network], *, by: str, dry_run: bool = False
) -> importing.ImportReport:
    """Store the demands that `edit` gives a document of the plant and this topology."""
    routings.lock(topology.network)
    topology = lookup.topologies().get(pk=topology.pk)
    document = replace(exporting.current_document(topology.network, [topology]), warnings=())
    edited = edit(document)
    (old,), (new,) = document.topologies, edited.topologies
    new = replace(old, demands=new.demands, demands_estimated=new.demands_estimated)
    report = importing.store(replace(document, warnings=edited.warnings), by=by)
    if changed := revisions.demands_digest(old) != revisions.demands_digest(new):
        revisions.store_links(topology, new, changes.of_demands(old, new), by)
        inventory_stored.send(Network, topologies=[], changed=[topology])
    edits = topology.current.changes * changed
    report.topologies[0] = replace(
        report.topologies[0], revision=topology.current.number, changes=edits, demands=len(new.demands)
    )
    report.changed, report.dry_run = changed, dry_run
    transaction.set_rollback(dry_run)
    return report
