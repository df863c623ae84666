"""Takes a plant or a topology back to an old revision, by a new one."""

from dataclasses import replace

from django.db import transaction
from django.db.models import Count

from planner import editing, exporting, formats, importing, lookup, models, revisions, routings, succession
from planner.errors import NotFoundError
from planner.models import Network, Routing, Topology
from planner.phrases import named
from planner.succession import Succession

Lightpaths = dict[str, formats.Link]


@transaction.atomic
def revert(
    subject: Network | Topology, number: int, by: str, *, dry_run: bool = False, based_on: int | None = None
) -> importing.ImportReport:
    """Store a new revision with the content of an old one. Lightpaths that it lets work again come back."""
    network, subject = routings.locked(subject)
    lookup.refuse_archived(subject)
    if based_on is not None:
        revisions.require(subject, based_on)
    if not subject.revisions.filter(number=number).exists():
        raise NotFoundError(f"{subject} has no revision {number}. It has 1 to {subject.current.number}.")
    if isinstance(subject, Topology):
        return editing.store(_earlier_links(subject, number), network, by, dry_run=dry_run)
    old, ids = (
        network.revisions.get(number=number),
        revisions.succession(network.pk, number__gt=number).undone,
    )
    plant, topologies = revisions.plant_of(old), list(lookup.topologies().filter(network=network))
    followed = ids.then(succession.between(ids.rename(revisions.plant_of(network.current)), plant))
    documents, said = [], []
    today = exporting.current_document(network, topologies).topologies
    for topology, now in zip(topologies, map(followed.topology, today), strict=True):
        working = {link.id: link for link in now.links if link.route}
        documents.append(_on_either(working, _earlier_lightpaths(topology, old), plant, now))
        if back := [link.id for link in documents[-1].links if link.route and link.id not in working]:
            said.append(f"In {topology.name}, these links get their lightpaths back: {named(back)}.")
    report = editing.store(replace(plant, topologies=tuple(documents)), network, by, ids, dry_run)
    report.changes = [*report.changes, *said]
    return report


def _earlier_lightpaths(topology: Topology, plant: models.NetworkRevision) -> Lightpaths:
    """Those that were last in service on that plant, of the links that the topology has had ever since."""
    adopted = topology.routings.filter(adoptions__isnull=False, network_revision__number__lte=plant.number)
    if (routing := adopted.order_by("-adoptions__pk").first()) is None:
        return {}
    since = topology.revisions.filter(pk__gte=routing.topology_revision_id)
    uses = models.Link.objects.filter(revision__in=since).order_by().values("key").annotate(count=Count("pk"))
    lasting = set(uses.filter(count=since.count()).values_list("key", flat=True))
    return {key: link for key, link in routings.lightpaths_of(routing, plant).items() if key in lasting}


def _earlier_links(topology: Topology, number: int) -> formats.Network:
    """Today's plant with an old revision's links. They get the routes of that time, unless a plan was adopted."""
    old, plant = topology.revisions.get(number=number), revisions.plant_of(topology.network.current)
    ids = Succession(revisions.succession(topology.network_id, created_at__gt=old.created_at).sites)
    document = ids.topology(revisions.document_of(old, revisions.links_of(old), topology.name))
    adoptions = models.Adoption.objects.filter(routing__topology=topology).select_related("routing")
    ended = topology.revisions.filter(number__gt=number).last()
    since = adoptions.filter(created_at__gte=ended.created_at) if ended else adoptions.none()
    last = adoptions.exclude(pk__in=since).first()
    then, now = (
        routings.lightpaths_of(routing, topology.network.current)
        for routing in (last.routing if last else None, topology.in_service)
    )
    moved = since.exclude(routing__algorithm=Routing.IMPORTED).exists()
    first, second = (now, then) if moved else (then, now)
    return replace(plant, topologies=(_on_either(first, second, plant, document),))


def _on_either(
    first: Lightpaths, second: Lightpaths, plant: formats.Network, topology: formats.Topology
) -> formats.Topology:
    """Give each link its lightpath of `first` if that works on the plant, or else that of `second`."""
    pairs = zip(
        *(routings.carry_over(each, plant, topology.links).links for each in (first, second)), strict=True
    )
    return replace(topology, links=tuple(own if own.route else other for own, other in pairs))
