"""The risk groups that a new plant, or new links, no longer have."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from planner import formats, revisions
from planner.models import Link, Topology
from planner.phrases import named
from planner.succession import Succession

#: A leased link, by its topology's name and its id.
Lease = tuple[str, str]


class Dropped(NamedTuple):
    """An old group, with those of its members that are still there."""

    id: str
    fibers: tuple[str, ...]
    leases: tuple[Lease, ...]


def with_leased_groups(
    plant: formats.Network, old_plant: formats.Network, untouched: Sequence[Topology]
) -> formats.Network:
    """Keep each group that a stored leased link is in: a list of fibers cannot name it, and it is a risk."""
    rows = Link.objects.filter(revision__in=[topology.current for topology in untouched], leased=True)
    used = {name for names in rows.values_list("risk_groups", flat=True) for name in names}
    missing = used - {group.id for group in plant.risk_groups}
    if not missing:
        return plant
    kept = (replace(group, fibers=(), groups=()) for group in old_plant.risk_groups if group.id in missing)
    return formats.checked(replace(plant, risk_groups=(*plant.risk_groups, *kept)))


def groups(
    old_plant: formats.Network, stored: Iterable[Topology], new: formats.Network, ids: Succession
) -> list[Dropped]:
    """The old groups whose fibers and leased links are still there, and no longer all in one group."""
    rows = Link.objects.filter(revision__in=[topology.current for topology in stored], leased=True)
    were = {
        (row.revision.topology.name, row.key): revisions.link_of(row)
        for row in rows.select_related("revision__topology")
    }
    given = {topology.name for topology in new.topologies}
    are = {lease: link for lease, link in were.items() if lease[0] not in given}
    are |= {(t.name, link.id): link for t in new.topologies for link in t.links if link.leased}
    fibers, holding, dropped = {fiber.id for fiber in new.fibers}, defaultdict[object, set[str]](set), []
    for group in new.risk_groups:
        for member in (*group.fibers, *_leases_in(group, are)):
            holding[member].add(group.id)
    for group in old_plant.risk_groups:
        pieces = [own for fiber in group.fibers if (own := fibers.intersection(ids.follow([fiber])))]
        leases = tuple(lease for lease in _leases_in(group, were) if lease in are)
        held = [
            set().union(*(holding[member] for member in own)) for own in (*pieces, *([k] for k in leases))
        ]
        if held and not set.intersection(*held):
            dropped.append(Dropped(group.id, tuple(sorted(set().union(*pieces))), leases))
    return dropped


def _leases_in(group: formats.RiskGroup, leases: dict[Lease, formats.Link]) -> list[Lease]:
    return [lease for lease, link in leases.items() if {group.id, *group.groups} & {*link.risk_groups}]


def warnings(dropped: Sequence[Dropped]) -> list[str]:
    lost, who = (
        [group.id for group in dropped],
        "members" if any(group.leases for group in dropped) else "fibers",
    )
    return [
        f"The {who} of the risk group{'s' * len(lost[1:2])} {named(lost)} no longer count as failing together, so "
        "the network may look safer than it is. If that was not meant, import the plant again with its risk groups."
    ] * bool(lost)
