"""Finds stored things by the names that users give them."""

from collections.abc import Iterable
from difflib import get_close_matches

from django.db.models import QuerySet

from planner.errors import NotFoundError
from planner.models import Network, Routing, Topology


def topologies() -> QuerySet[Topology]:
    """All topologies, with what nearly every use of one needs."""
    return Topology.objects.select_related("network__revision", "revision__same_links", "in_service")


def network(name: str) -> Network:
    found = Network.objects.select_related("revision").filter(name=name).first()
    if found is None:
        hint = _hint(name, Network.objects.values_list("name", flat=True)) or "Store one with import_network."
        raise NotFoundError(f'There is no network "{name}". {hint}')
    return found


def target(text: str) -> list[Topology]:
    """The topology NETWORK/TOPOLOGY, or each topology of NETWORK."""
    network_name, _, name = text.partition("/")
    every = list(topologies().filter(network=network(network_name)))
    if not every:
        raise NotFoundError(f'Network "{network_name}" has no topology. Store one with import_topology.')
    chosen = [topology for topology in every if name in ("", topology.name)]
    if not chosen:
        hint = _hint(name, (topology.name for topology in every))
        raise NotFoundError(f'Network "{network_name}" has no topology "{name}". {hint}')
    return chosen


def routing(number: int, among: list[Topology] | None = None) -> Routing:
    """The routing with this id, which must belong to one of `among` if that is given."""
    found = Routing.objects.select_related("topology__network").filter(pk=number).first()
    if found is None:
        raise NotFoundError(f"There is no routing {number}.")
    if among is not None and found.topology not in among:
        wanted = among[0] if len(among) == 1 else among[0].network
        raise NotFoundError(f"Routing {number} belongs to {found.topology}, not to {wanted}.")
    return found


def _hint(name: str, known: Iterable[str]) -> str:
    names = list(known)
    if near := get_close_matches(name, names, 1):
        return f'Did you mean "{near[0]}"?'
    return f"Stored: {', '.join(names[:10])}{', …' if names[10:] else '.'}" if names else ""
