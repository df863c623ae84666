"""Fibers that files bring back under an id that the plant had lost, while lightpaths in service still name it."""

from collections.abc import Iterable

from django.db.models import Max

from planner import formats, models, revisions, routings
from planner.formats.references import groups_by_fiber
from planner.phrases import named
from planner.succession import Succession, is_another, retirement


def examined(
    network: models.Network, topologies: Iterable[models.Topology], old: formats.Network, new: formats.Network
) -> tuple[Succession, list[str]]:
    """Retire the ids that other fibers have taken, and warn of those fibers that return with fewer risks."""
    had = {fiber.id for fiber in old.fibers}
    added = {fiber.id: fiber for fiber in new.fibers if fiber.id not in had}
    awaited = added.keys() & {
        key
        for topology in (topologies if added else ())
        for link in routings.lightpaths_of(topology.in_service, network.revision).values()
        for key in link.route
    }
    rows = models.Fiber.objects.filter(revision__network=network, key__in=awaited)
    last_seen = dict(rows.values_list("key").annotate(Max("revision")).order_by())
    others, fewer, groups_now = [], [], groups_by_fiber(new)
    for revision in network.revisions.filter(pk__in=last_seen.values()):
        then = revisions.plant_of(revision)
        groups_then = groups_by_fiber(then)
        for fiber in (fiber for fiber in then.fibers if last_seen.get(fiber.id) == revision.pk):
            if is_another(fiber, added[fiber.id]):
                others.append(fiber.id)
            elif lost := sorted({*groups_then[fiber.id]} - {*groups_now[fiber.id]}):
                fewer.append(f"{fiber.id} ({named(lost)})")
    warnings = (
        (
            "have the ids of earlier ones, but other lengths or aliases, so they get none of their lightpaths",
            others,
        ),
        ("are back without risk groups that they were in, so the network may look safer than it is", fewer),
    )
    return retirement(others), [
        f"These fibers {what}: {named(sorted(keys))}." for what, keys in warnings if keys
    ]
