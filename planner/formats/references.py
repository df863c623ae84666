"""Gives what records say of each other one form: fibers by their ids, groups flattened, routers short."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from planner.formats.documents import Link, Network, RiskGroup


def groups_by_fiber(network: Network) -> defaultdict[str, list[str]]:
    """The ids of the risk groups that name each fiber, in the network's order."""
    found = defaultdict(list)
    for group in network.risk_groups:
        for fiber in group.fibers:
            found[fiber].append(group.id)
    return found


def normalized(network: Network) -> Network:
    """Return the network in the form that is stored. What names nothing is left for validation to find."""
    ids = {record.id for record in network.fibers} | {group.id for group in network.risk_groups}
    aliases = {alias: fiber.id for fiber in network.fibers for alias in fiber.aliases if alias not in ids}
    group_ids = {group.id for group in network.risk_groups} - {fiber.id for fiber in network.fibers}

    def sorted_out(group: RiskGroup) -> RiskGroup:
        fibers = [member for member in group.fibers if member not in group_ids]
        if aliases.keys() & fibers:
            fibers = list(_once(aliases.get(fiber, fiber) for fiber in fibers))
        nested = (member for member in group.fibers if member in group_ids)
        return replace(group, fibers=tuple(fibers), groups=_once([*group.groups, *nested]))

    topologies = tuple(
        replace(topology, links=tuple(_link(link, aliases) for link in topology.links))
        for topology in network.topologies
    )
    groups = _flattened([sorted_out(group) for group in network.risk_groups])
    return replace(network, risk_groups=groups, topologies=topologies)


def _link(link: Link, aliases: Mapping[str, str]) -> Link:
    return replace(
        link,
        route=tuple(aliases.get(fiber, fiber) for fiber in link.route),
        a_router="" if link.a_router == link.a else link.a_router,
        b_router="" if link.b_router == link.b else link.b_router,
        risk_groups=_once(link.risk_groups),
    )


def _flattened(groups: Sequence[RiskGroup]) -> tuple[RiskGroup, ...]:
    """Give each group all that it holds at any depth. Groups that hold each other fail together."""
    by_id = {group.id: group for group in groups}

    def whole(group: RiskGroup) -> RiskGroup:
        held = [id_ for id_ in group.groups if id_ != group.id]
        seen, own = {group.id, *held}, set(group.fibers)
        more: list[str] = []
        for id_ in held:
            inner = by_id.get(id_, RiskGroup(id_))
            held += [nested for nested in inner.groups if nested not in seen]
            seen.update(inner.groups)
            more += [fiber for fiber in inner.fibers if fiber not in own]
        return replace(group, fibers=group.fibers + _once(more), groups=tuple(held))

    return tuple(whole(group) if group.groups else group for group in groups)


def _once(ids: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(ids))
