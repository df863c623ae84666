"""What is stored: the networks, a network's topologies, a topology's routings, and the revisions of either."""

from typing import Any

from django.db.models import Count, Q

from planner import lookup
from planner.models import Network, Topology

Row = dict[str, Any]


def networks(archived_too: bool = False) -> list[Row]:
    rows = Network.objects.select_related("revision").annotate(
        in_use=Count("topologies", filter=Q(topologies__archived_at=None))
    )
    return [
        {
            "network": network.name,
            "id": network.pk,
            "revision": network.current.number,
            "sites": network.current.site_count,
            "fibers": network.current.fiber_count,
            "risk_groups": network.current.risk_group_count,
            "total_km": network.current.total_km,
            "topologies": network.in_use,
            "changed_at": network.current.created_at,
            "is_sample": network.is_sample,
            "archived_at": network.archived_at,
        }
        for network in rows.order_by("name")
        if archived_too or not network.archived_at
    ]


def topologies(network: Network, archived_too: bool = False) -> list[Row]:
    return [
        {
            "network": network.name,
            "topology": topology.name,
            "id": topology.pk,
            "revision": topology.current.number,
            "links": topology.current.link_count,
            "demands": topology.current.demand_count,
            "in_service": topology.in_service_id,
            "changed_at": topology.current.created_at,
            "archived_at": topology.archived_at,
        }
        for topology in lookup.topologies(archived_too=archived_too).filter(network=network)
    ]


def routings(topology: Topology) -> list[Row]:
    """The newest first."""
    today = topology.network.revision_id, topology.current.basis.pk
    return [
        {
            "network": topology.network.name,
            "topology": topology.name,
            "routing": routing.pk,
            "algorithm": routing.algorithm,
            "in_service": routing.pk == topology.in_service_id,
            "on_current_inventory": (routing.network_revision_id, routing.topology_revision_id) == today,
            "created_at": routing.created_at,
        }
        for routing in topology.routings.all()
    ]


def revisions(subject: Network | Topology) -> list[Row]:
    """The newest first."""
    names: Row = {"network": subject.name}
    if isinstance(subject, Topology):
        names = {"network": subject.network.name, "topology": subject.name}
    return [
        names | {"revision": number, "created_at": at, "created_by": by, "changes": changes}
        for number, at, by, changes in subject.revisions.values_list(
            "number", "created_at", "created_by", "changes"
        )
    ]
