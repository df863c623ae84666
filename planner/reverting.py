"""Takes a plant or a topology back to an old revision, by a new one."""

from dataclasses import replace

from django.db import transaction

from planner import editing, exporting, formats, importing, lookup, models, revisions, routings, succession
from planner.errors import NotFoundError
from planner.models import Network, Routing, Topology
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
    documents = []
    for topology, now in zip(
        topologies, exporting.current_document(network, topologies).topologies, strict=True
    ):
        then = topology.routings.filter(adoptions__isnull=False, network_revision__number__lte=number)
        earlier = routings.lightpaths_of(then.order_by("-adoptions__pk").first(), old)
        document = followed.topology(now)
        documents.append(_on_either({k.id: k for k in document.links if k.route}, earlier, plant, document))
    return editing.store(replace(plant, topologies=tuple(documents)), network, by, ids, dry_run)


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
