"""Stored routings, and what is left of one after the inventory has changed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import Count, Exists, OuterRef

from planner import formats, models, revisions
from planner.errors import NotFoundError
from planner.naming import Names

_NO_ROUTE = "it has no route"


@dataclass(frozen=True)
class Routed:
    """A topology's links, each with its lightpath if that works on the plant."""

    links: tuple[formats.Link, ...]
    #: Why each link that needs a lightpath and has none counts as down.
    down: Mapping[str, str]


def not_on_record(down: Mapping[str, str]) -> list[str]:
    """Those of the links that are down which may well work: nobody has said where they run."""
    return [link for link, why in down.items() if why.startswith(_NO_ROUTE)]


def lightpaths_of(
    routing: models.Routing | None, on: models.NetworkRevision | None = None
) -> dict[str, formats.Link]:
    """The routing by link id: as it was stored, or in the ids that its sites and fibers have `on` a later plant."""
    if routing is None:
        return {}
    if on is not None and on.pk != routing.network_revision_id:
        ids = revisions.succession(on.network_id, pk__gt=routing.network_revision_id, pk__lte=on.pk)
        return {key: ids.link(link) for key, link in lightpaths_of(routing).items()}
    routes: dict[tuple[Any, ...], list[str]] = defaultdict(list)
    hops = models.Hop.objects.filter(lightpath__routing=routing).order_by("lightpath", "position")
    for *link, fiber in hops.values_list(
        "lightpath__link__key",
        "lightpath__link__a",
        "lightpath__link__b",
        "lightpath__wavelength",
        "fiber__key",
    ):
        routes[tuple(link)].append(fiber)
    return {
        key: formats.Link(key, a, b, tuple(route), wavelength)
        for (key, a, b, wavelength), route in routes.items()
    }


def carry_over(
    lightpaths: Mapping[str, formats.Link], plant: formats.Network, links: Iterable[formats.Link]
) -> Routed:
    """Give each link its lightpath, where that still leads from one end to the other on this plant."""
    fibers = {fiber.id: fiber for fiber in plant.fibers}
    merged = {alias: fiber.id for fiber in plant.fibers for alias in fiber.aliases if alias not in fibers}
    routed, down, names = [], {}, Names(plant)
    for link in links:
        old = lightpaths.get(link.id)
        route = tuple(merged.get(name, name) for name in old.route) if old else ()
        if not link.needs_route:
            pass
        elif old is None:
            down[link.id] = f"{_NO_ROUTE} on record"
        elif gone := [name for name in route if name not in fibers]:
            down[link.id] = f"its route uses {', '.join(gone)}, no longer in the plant"
        elif not (route := _in_order(link, [fibers[name] for name in route])):
            down[link.id] = (
                f"its route no longer leads from {names('site', link.a)} to {names('site', link.b)}"
            )
        else:
            routed.append(replace(link, route=route, wavelength=old.wavelength))
            continue
        routed.append(revisions.without_route(link))
    return Routed(tuple(routed), down)


def _in_order(link: formats.Link, fibers: Sequence[formats.Fiber]) -> tuple[str, ...]:
    """The fibers' ids from `a` to `b`, or none unless they are a simple path between the two."""
    at: dict[str, list[formats.Fiber]] = defaultdict(list)
    for fiber in fibers:
        at[fiber.a].append(fiber)
        at[fiber.b].append(fiber)
    here, route = link.a, list[str]()
    while len(onward := [fiber for fiber in at.pop(here, ()) if fiber.id not in route[-1:]]) == 1:
        route.append(onward[0].id)
        here = onward[0].b if here == onward[0].a else onward[0].a
    return tuple(route) if here == link.b and len(route) == len(fibers) else ()


def today(topology: models.Topology, routing: models.Routing | None) -> Routed:
    """A routing of the topology on the current inventory."""
    plant = revisions.plant_of(topology.network.current)
    lightpaths = lightpaths_of(routing, topology.network.current)
    return carry_over(lightpaths, plant, revisions.links_of(topology.current))


def used_by_others(topology: models.Topology) -> dict[str, tuple[int, frozenset[int]]]:
    """By fiber id, how many channels the plant's other topologies have in service, and the known wavelengths."""
    others = topology.network.topologies.exclude(pk=topology.pk).filter(
        in_service__isnull=False, archived_at=None
    )
    still_a_link = models.Link.objects.filter(
        revision=OuterRef("lightpath__routing__topology__revision"), key=OuterRef("lightpath__link__key")
    )
    rows = (
        models.Hop.objects.filter(Exists(still_a_link), lightpath__routing__in=others.values("in_service"))
        .values_list("fiber__key")
        .annotate(count=Count("*"), wavelengths=ArrayAgg("lightpath__wavelength", distinct=True))
    )
    return {key: (count, frozenset(filter(None, wavelengths))) for key, count, wavelengths in rows}


def routes_digest(links: Iterable[formats.Link]) -> str:
    return revisions.digest((link.id, link.route, link.wavelength) for link in links if link.route)


def store(
    plant: models.NetworkRevision,
    topology: models.TopologyRevision,
    links: Sequence[formats.Link],
    algorithm: str,
    objective: str = "cuts",
) -> models.Routing:
    """Store the routes of `links` as a routing on these revisions."""
    routed = [link for link in links if link.route]
    routing = models.Routing.objects.create(
        topology_id=topology.topology_id,
        network_revision=plant,
        topology_revision=topology,
        algorithm=algorithm,
        objective=objective,
        digest=routes_digest(routed),
    )
    link_ids = dict(topology.links.values_list("key", "pk"))
    used = {name for link in routed for name in link.route}
    fiber_ids = dict(plant.fibers.filter(key__in=used).values_list("key", "pk"))
    lightpaths = models.Lightpath.objects.bulk_create(
        models.Lightpath(routing=routing, link_id=link_ids[link.id], wavelength=link.wavelength)
        for link in routed
    )
    models.Hop.objects.bulk_create(
        models.Hop(lightpath=lightpath, position=position, fiber_id=fiber_ids[name])
        for lightpath, link in zip(lightpaths, routed, strict=True)
        for position, name in enumerate(link.route)
    )
    return routing


def put_in_service(topology: models.Topology, routing: models.Routing, by: str) -> models.Adoption:
    """Record an adoption. The caller holds the network's lock and has checked the routing."""
    topology.in_service = routing
    topology.save(update_fields=["in_service"])
    return models.Adoption.objects.create(routing=routing, created_by=by)


def lock(network: models.Network) -> models.Network:
    """Wait for other imports, edits and adoptions on this plant, and return the network as it is then."""
    if (
        locked := models.Network.objects.select_for_update(no_key=True).filter(pk=network.pk).first()
    ) is None:
        raise NotFoundError(f"The network {network} has been deleted.")
    return locked


def locked(
    subject: models.Network | models.Topology,
) -> tuple[models.Network, models.Network | models.Topology]:
    """Like `lock`, for a network or a topology. Returns the network, and the subject as it is then."""
    network = lock(subject if isinstance(subject, models.Network) else subject.network)
    if isinstance(subject, models.Network):
        return network, network
    if (topology := network.topologies.filter(pk=subject.pk).first()) is None:
        raise NotFoundError(f"{subject} has been deleted.")
    return network, topology
