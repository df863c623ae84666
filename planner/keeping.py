"""Housekeeping: archive, delete and rename, for a network or a topology."""

from dataclasses import dataclass, replace
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet

from crosscut import log
from planner import (
    editing,
    formats,
    importing,
    lookup,
    models,
    revisions,
    routings,
    signals,
    timeline,
)
from planner.errors import ConflictError
from planner.models import Network, Routing, Topology
from planner.naming import Names
from planner.phrases import counted
from planner.succession import Succession

Subject = Network | Topology


@dataclass(frozen=True)
class Done:
    network: str
    #: None if it is about the network itself.
    topology: str | None
    changed: bool
    summary: str
    warnings: tuple[str, ...] = ()


def _done(subject: Subject, by: str | None, summary: str, *warnings: str) -> Done:
    """`by` is who changed it, or None if nothing has changed."""
    if changed := by is not None:
        log.event("changes", "%s: %s", by, summary)
    if isinstance(subject, Network):
        return Done(subject.name, None, changed, summary, warnings)
    return Done(subject.network.name, subject.name, changed, summary, warnings)


def _topologies(subject: Subject) -> QuerySet[Topology]:
    rows = lookup.topologies(archived_too=True)
    return rows.filter(network=subject) if isinstance(subject, Network) else rows.filter(pk=subject.pk)


@transaction.atomic
def archive(subject: Subject, by: str) -> Done:
    """Hide it, stop its nights and free its channels. Nothing is lost."""
    _, subject = routings.locked(subject)
    if subject.archived_at:
        return _done(subject, None, f"{subject} is archived already.")
    subject.archived_at, hidden = timeline.now(), list(_topologies(subject).filter(archived_at=None))
    subject.save(update_fields=["archived_at"])
    Topology.objects.filter(pk__in=[each.pk for each in hidden]).update(archived_at=subject.archived_at)
    signals.archived.send(type(subject), topologies=hidden)
    how = "it is hidden and is not planned at night" + ", and its channels are free" * isinstance(
        subject, Topology
    )
    return _done(subject, by, f"Archived {subject}: {how}.")


@transaction.atomic
def restore(subject: Subject, by: str) -> Done:
    """Undo `archive`, on the plant as it is now."""
    network, subject = routings.locked(subject)
    if not (since := subject.archived_at):
        return _done(subject, None, f"{subject} is not archived.")
    if subject != network:
        lookup.refuse_archived(network)
    back = list(_topologies(subject).filter(archived_at=since).values_list("pk", flat=True))
    subject.archived_at = None
    subject.save(update_fields=["archived_at"])
    Topology.objects.filter(pk__in=back).update(archived_at=None)
    topologies, ids = (
        list(lookup.topologies().filter(pk__in=back)),
        revisions.succession(network.pk, created_at__gt=since),
    )
    documents = (
        Succession(ids.sites).topology(
            revisions.document_of(t.current, revisions.links_of(t.current), t.name)
        )
        for t in topologies
    )
    try:
        report = editing.store(
            replace(revisions.plant_of(network.current), topologies=tuple(documents)), network, by
        )
    except formats.InputError as error:
        advice = (
            f"{subject} stays archived. Give the plant what it lacks, by an edit or a revert, and try again."
        )
        raise formats.InputError(*error.problems, advice) from None
    signals.restored.send(type(subject), topologies=list(lookup.topologies().filter(pk__in=back)))
    return _done(subject, by, f"{subject} is back in use.", *report.warnings)


@transaction.atomic
def delete(subject: Subject, by: str) -> Done:
    """Remove an archived one for good, with all its history."""
    network, subject = routings.locked(subject)
    if not subject.archived_at:
        raise ConflictError(f"{subject} is in use. Only what is archived can be deleted: archive it first.")
    doomed = list(_topologies(subject))
    signals.deleting.send(type(subject), topologies=doomed)
    own = models.TopologyRevision.objects.filter(topology__in=doomed)
    matrices = list(own.exclude(matrix=None).values_list("matrix", flat=True))
    tables: list[QuerySet[Any]] = [
        models.Hop.objects.filter(lightpath__routing__topology__in=doomed),
        models.Lightpath.objects.filter(routing__topology__in=doomed),
        models.Adoption.objects.filter(routing__topology__in=doomed),
        Routing.objects.filter(topology__in=doomed),
        models.Link.objects.filter(revision__topology__in=doomed),
        own,
        models.Matrix.objects.filter(pk__in=matrices),
        Topology.objects.filter(pk__in=[each.pk for each in doomed]),
    ]
    if subject == network:
        parts: tuple[Any, ...] = (models.RiskGroup, models.Fiber, models.Site, models.Survey)
        tables += [
            models.Member.objects.filter(group__revision__network=network),
            *(part.objects.filter(revision__network=network) for part in parts),
            network.revisions.all(),
            network.trench_decisions.all(),
            Network.objects.filter(pk=network.pk),
        ]
    with connection.cursor() as cursor:
        cursor.execute("SELECT set_config('crosscut.deleting', 'on', true)")  # the triggers look for this
        erase(*tables)
        cursor.execute("SELECT set_config('crosscut.deleting', '', true)")
    topologies = f", and {counted(len(doomed), 'topology')}" * (subject == network and bool(doomed))
    return _done(subject, by, f"Deleted {subject}, with its history{topologies}.")


def erase(*tables: QuerySet[Any]) -> None:
    """Delete rows without loading them. What still refers to one fails the transaction as it ends."""
    for rows in tables:
        rows.order_by()._raw_delete(rows.db)


@transaction.atomic
def rename(subject: Subject, name: str, by: str) -> Done:
    formats.check_name(name)
    network, subject = routings.locked(subject)
    if subject.name == name:
        return _done(subject, None, f"{subject} has that name already.")
    if (Network.objects if subject == network else network.topologies).filter(name=name).exists():
        raise ConflictError(
            f'The name "{name}" is taken. An archived one keeps its name until it is deleted.'
        )
    old, subject.name = str(subject), name
    subject.save(update_fields=["name"])
    return _done(subject, by, f"Renamed {old} to {name}.")


def rename_parts(
    network: Network, sites: list[tuple[str, str]], fibers: list[tuple[str, str]], by: str
) -> importing.ImportReport:
    """Give sites and fibers, which may be named as people call them, other ids in one new revision."""
    names = Names(revisions.plant_of(network.current))
    edits = [
        editing.Edit(f"{kind}s", names.find(old, kind), {"id": new})
        for kind, pairs in (("site", sites), ("fiber", fibers))
        for old, new in pairs
    ]
    return editing.apply(network, edits, by=by)
