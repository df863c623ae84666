"""Demands as a file gives them, before it is known which routers their ends are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from planner.formats.documents import Demand


@dataclass(frozen=True, slots=True)
class Listing:
    place: str
    demands: Sequence[Demand]
    #: The topology that the file gives them to, if it names one.
    topology: str = ""
    #: That of its sheet or file, which may tell the topology too.
    title: str = ""
    estimated: bool = False
    #: They came in another tool's file along with its links, so a fault in them must not stop the import.
    incidental: bool = False
    #: For an end that is only a key of the file, what its node is called, best first.
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: What was assumed, as sentences. They are shown only if the demands are used.
    remarks: tuple[str, ...] = ()
    #: For `Topology.demand_assumptions`.
    assumptions: tuple[str, ...] = ()


def is_one_sided(demands: Sequence[Demand]) -> bool:
    """Tell whether there is traffic, but no two ends have some in both directions."""
    pairs = {(demand.source, demand.target) for demand in demands if demand.gbps > 0}
    return bool(pairs) and not any((b, a) in pairs for a, b in pairs if a != b)


def both_ways(demands: Sequence[Demand]) -> list[Demand]:
    filled = [demand for demand in demands if demand.gbps and demand.source != demand.target]
    return filled + [replace(demand, source=demand.target, target=demand.source) for demand in filled]


def undirected_if_one_sided(listing: Listing) -> Listing:
    """For a format that leaves direction open. The full value each way is the heavier reading."""
    if not is_one_sided(listing.demands):
        return listing
    remark = "no demand has a reverse, so they were taken as undirected: each flows in full both ways."
    return replace(listing, demands=both_ways(listing.demands), remarks=(*listing.remarks, remark))


def assumed_unit(stated: str = "") -> str:
    cause = f'are in "{stated[:40]}", which is no known rate' if stated else "state no unit"
    return f"its demands {cause}, and were read as Gb/s."
