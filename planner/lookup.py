"""Finds stored things by the names that users give them."""

from collections.abc import Iterable
from difflib import get_close_matches

from django.db.models import QuerySet

from planner.errors import NotFoundError
from planner.models import Network, Routing, Topology


def topologies(*, archived_too: bool = False) -> QuerySet[Topology]:
    """The topologies in use, with what nearly every use of one needs."""
    rows = Topology.objects.select_related("network__revision", "revision__same_links", "in_service")
    return rows if archived_too else rows.filter(archived_at=None)


def again(topology: Topology) -> Topology:
    """The topology as it is now, unless it is no longer in use."""
    if (found := topologies(archived_too=True).filter(pk=topology.pk).first()) is None:
        raise NotFoundError(f"The topology {topology.name} has been deleted.")
    refuse_archived(found)
    return found


def numbered(number: int | str, *, archived_too: bool = False) -> Topology:
    """The topology with this id."""
    rows = topologies(archived_too=True)
    if not str(number).isdecimal() or (found := rows.filter(pk=int(number)).first()) is None:
        raise NotFoundError(f"There is no topology {number}.")
    if not archived_too:
        refuse_archived(found)
    return found


def is_archived(subject: Network | Topology) -> str:
    """That it is, and what can be done about it."""
    whole = subject.network if isinstance(subject, Topology) and subject.network.archived_at else subject
    kind = "Network" if isinstance(whole, Network) else "Topology"
    return f"{kind} {whole} is archived. Bring it back with archive --undo, or free its name with rename or delete."


def refuse_archived(subject: Network | Topology) -> None:
    if subject.archived_at:
        raise NotFoundError(is_archived(subject))


def network(name: str, *, archived_too: bool = False) -> Network:
    found = Network.objects.select_related("revision").filter(name=name).first()
    if found is None:
        known = Network.objects.filter(archived_at=None).values_list("name", flat=True)
        raise NotFoundError(
            f'There is no network "{name}". {_hint(name, known) or "Store one with import_network."}'
        )
    if not archived_too:
        refuse_archived(found)
    return found


def subject(text: str, *, archived_too: bool = False) -> Network | Topology:
    """The topology NETWORK/TOPOLOGY, or the NETWORK itself."""
    network_name, slash, name = text.partition("/")
    plant = network(network_name, archived_too=archived_too)
    if not slash:
        return plant
    if (found := topologies(archived_too=True).filter(network=plant, name=name).first()) is None:
        known = topologies().filter(network=plant).values_list("name", flat=True)
        hint = _hint(name, known) or "Store one with import_topology."
        raise NotFoundError(f'Network "{network_name}" has no topology "{name}". {hint}')
    if not archived_too:
        refuse_archived(found)
    return found


def target(text: str) -> list[Topology]:
    """The topology NETWORK/TOPOLOGY, or each topology of NETWORK."""
    found = subject(text.removesuffix("/"))
    every = [found] if isinstance(found, Topology) else list(topologies().filter(network=found))
    if not every:
        raise NotFoundError(f'Network "{found}" has no topology. Store one with import_topology.')
    return every


def routing(number: int, among: list[Topology] | None = None) -> Routing:
    """The routing with this id, which must belong to one of `among` if that is given."""
    found = Routing.objects.select_related("topology__network").filter(pk=number).first()
    if found is None:
        raise NotFoundError(f"There is no routing {number}.")
    refuse_archived(found.topology)
    if among is not None and found.topology not in among:
        wanted = among[0] if len(among) == 1 else among[0].network
        raise NotFoundError(f"Routing {number} belongs to {found.topology}, not to {wanted}.")
    return found


def _hint(name: str, known: Iterable[str]) -> str:
    names = list(known)
    if near := get_close_matches(name, names, 1):
        return f'Did you mean "{near[0]}"?'
    return f"Stored: {', '.join(names[:10])}{', …' if names[10:] else '.'}" if names else ""
