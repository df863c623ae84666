"""Joins what the files of one import hold, and takes out what hangs on fibers that were left out."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from planner.formats.documents import Fiber, Link, Network, RiskGroup, Site
from planner.formats.identifiers import end_pair, with_ids
from planner.formats.names import is_storable
from planner.formats.report import Report, listed, quoted

_Record = TypeVar("_Record", Site, RiskGroup)


def merged(networks: Sequence[Network]) -> Network:
    """Join networks. Several may mention one site or group; any other repeat is left for validation to find."""
    return Network(
        name=next((network.name for network in networks if network.name), ""),
        sites=_joined([network.sites for network in networks], _one_site),
        fibers=tuple(fiber for network in networks for fiber in network.fibers),
        risk_groups=_joined([network.risk_groups for network in networks], _one_group),
        topologies=tuple(topology for network in networks for topology in network.topologies),
        assumptions=tuple(dict.fromkeys(text for network in networks for text in network.assumptions)),
    )


def with_own_ids(networks: Sequence[Network], report: Report) -> list[Network]:
    """Name by their ends the fibers that share an id with another file's, since it holds only within each."""
    ends: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for fiber in (fiber for network in networks for fiber in network.fibers):
        ends[fiber.id].add(end_pair(fiber))
    if not (shared := {id_ for id_, pairs in ends.items() if len(pairs) > 1}):
        return list(networks)
    report.warn(
        "",
        f"several files use the same fiber ids, so those fibers are named by their ends: {listed(sorted(shared))}.",
    )
    result, taken = [], set(ends)
    for network in networks:
        fibers = with_ids(
            [replace(fiber, id="") if fiber.id in shared else fiber for fiber in network.fibers], taken
        )
        ids = {old.id: new.id for old, new in zip(network.fibers, fibers, strict=True)}
        taken.update(ids.values())
        groups = tuple(
            replace(group, fibers=tuple(ids[id_] for id_ in group.fibers)) for group in network.risk_groups
        )
        result.append(replace(network, fibers=tuple(fibers), risk_groups=groups))
    return result


def without_left_out(network: Network, left_out: Sequence[Fiber], report: Report) -> Network:
    """A group does without a fiber that was left out, and a link that rides one loses its route."""
    gone = {id_ for fiber in left_out for id_ in (fiber.id, *fiber.aliases)}
    gone -= {id_ for fiber in network.fibers for id_ in (fiber.id, *fiber.aliases)}
    gone -= {group.id for group in network.risk_groups}

    def unrouted(link: Link) -> Link:
        if not (lost := [id_ for id_ in link.route if id_ in gone]):
            return link
        cause = (
            f"link {quoted(link.id)} lost its route and counts as down, since {quoted(lost[0])} was left out."
        )
        report.warn(link.place, cause)
        return replace(link, route=(), wavelength=None)

    return replace(
        network,
        left_out_fibers=tuple(
            Fiber(fiber.id, fiber.a, fiber.b, name=fiber.name, aliases=fiber.aliases)
            for fiber in left_out
            if fiber.id in gone
            and all(map(is_storable, (fiber.id, fiber.a, fiber.b, fiber.name or fiber.id, *fiber.aliases)))
        ),
        risk_groups=tuple(
            replace(group, fibers=tuple(id_ for id_ in group.fibers if id_ not in gone))
            for group in network.risk_groups
        ),
        topologies=tuple(
            replace(topology, links=tuple(map(unrouted, topology.links))) for topology in network.topologies
        ),
    )


def _joined(
    lists: Sequence[Sequence[_Record]], join: Callable[[_Record, _Record], _Record | None]
) -> tuple[_Record, ...]:
    result: list[_Record] = []
    for records in lists:
        earlier = {record.id: index for index, record in enumerate(result)}
        for record in records:
            index = earlier.pop(record.id, None)
            if index is not None and (both := join(result[index], record)):
                result[index] = both
            else:
                result.append(record)
    return tuple(result)


def _one_site(first: Site, second: Site) -> Site | None:
    """Return what two mentions of a site say together, or None if they put it in different places."""
    placed = [site for site in (first, second) if (site.lat, site.lon) != (None, None)]
    if len({(site.lat, site.lon) for site in placed}) > 1:
        return None
    return replace(
        placed[0] if placed else first,
        name=first.name or second.name,
        roadm=first.roadm or second.roadm,
        transceiver=first.transceiver or second.transceiver,
    )


def _one_group(first: RiskGroup, second: RiskGroup) -> RiskGroup | None:
    """Return what two mentions of a group say together, or None if they differ on its probability."""
    probabilities = {group.failure_probability for group in (first, second)} - {None}
    if len(probabilities) > 1:
        return None
    return replace(
        first,
        fibers=tuple(dict.fromkeys(first.fibers + second.fibers)),
        failure_probability=next(iter(probabilities), None),
        groups=tuple(dict.fromkeys(first.groups + second.groups)),
    )
