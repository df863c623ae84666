"""Replaces a topology's demands. Its links and lightpaths stay as they are."""

from collections.abc import Callable
from dataclasses import replace

from django.db import transaction

from planner import editing, exporting, formats, importing, lookup, routings, updating
from planner.models import Topology


@transaction.atomic
def store(
    topology: Topology, edit: Callable[[formats.Network], formats.Network], *, by: str, dry_run: bool = False
) -> importing.ImportReport:
    """Store the demands that `edit` gives a document of the plant and this topology."""
    routings.lock(topology.network)
    topology = lookup.again(topology)
    document = replace(exporting.current_document(topology.network, [topology]), warnings=())
    edited = edit(document)
    (old,), (new,) = document.topologies, edited.topologies
    document = replace(document, topologies=(updating.with_demands_of(new, old),), warnings=edited.warnings)
    return editing.store(document, topology.network, by, dry_run=dry_run)
