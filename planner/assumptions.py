"""What must be true for a verdict to hold: the few things that could make a network look safer than it is."""

from planner import formats
from planner.naming import Names
from planner.phrases import listing


def of(plant: formats.Network, topology: formats.Topology) -> list[str]:
    """As sentences: those of its leased links, then those that were stored with the revisions."""
    return list(dict.fromkeys([*_of_leases(plant, topology), *topology.assumptions, *plant.assumptions]))


def _of_leases(plant: formats.Network, topology: formats.Topology) -> list[str]:
    leased = [link for link in topology.links if link.leased]
    if not leased:
        return []
    names = Names(plant, topology.links).links(link.id for link in leased)
    beyond = ", beyond the declared risk groups" * any(link.risk_groups for link in leased)
    if names[1:]:
        return [f"The leased links {listing(names)} share no trench with any other link{beyond}."]
    return [f"The leased link {names[0]} shares no trench with the others{beyond}."]
