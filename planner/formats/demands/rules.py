"""The rules for a topology's demands and metrics."""

from dataclasses import replace
from math import isfinite

from planner.formats.documents import Demand, Topology
from planner.formats.limits import MAX_AMOUNT
from planner.formats.report import Report, counted, listed, quoted

#: A matrix that is wrong in one way is so in thousands of cells.
_MAX_PROBLEMS = 10


def routers_of(topology: Topology) -> dict[str, str]:
    """Return the site of each router."""
    return {
        router: site
        for link in topology.links
        for router, site in zip(link.routers, (link.a, link.b), strict=True)
    }


def check_demands(topology: Topology, report: Report) -> None:
    routers, name = routers_of(topology), f"Topology {quoted(topology.name)}"
    unknown: dict[str, str] = {}
    faults = []
    for demand in topology.demands:
        for end in demand.source, demand.target:
            if end and end not in routers:
                unknown.setdefault(end, demand.place or name)
        if fault := _fault(demand):
            faults.append((demand.place or name, fault))
    if unknown:
        first, place = next(iter(unknown.items()))
        cause = f"demands end at {listed(unknown)}, but topology {quoted(topology.name)} has no such router."
        report.problem(place, cause + report.suggestion(first, routers))
    for place, fault in faults[:_MAX_PROBLEMS]:
        report.problem(place, fault)
    if more := faults[_MAX_PROBLEMS:]:
        report.problem(more[0][0], f"there are faults in {counted(len(more), 'more demand')}, from here on.")


def warn_of_missing_metrics(topology: Topology, report: Report) -> None:
    bare = [link.id for link in topology.links if link.metric is None]
    if 0 < len(bare) < len(topology.links):
        report.warn(
            topology.place or f"Topology {quoted(topology.name)}",
            f"other links have an IGP metric, but not {listed(bare)}. "
            "These count as 1, which may draw traffic onto them. Give every link its metric.",
        )


def summed(topology: Topology, report: Report) -> Topology:
    """Leave one demand for each ordered pair of routers."""
    totals: dict[tuple[str, str], Demand] = {}
    repeated: dict[str, str] = {}
    for demand in topology.demands:
        pair = demand.source, demand.target
        if first := totals.get(pair):
            repeated.setdefault(" → ".join(pair), demand.place)
            demand = replace(first, gbps=round(first.gbps + demand.gbps, 12))
        totals[pair] = demand
    if repeated:
        report.warn(
            next(iter(repeated.values())),
            f"demands that are given more than once were added up: {listed(repeated, 5)}.",
        )
    return replace(
        topology,
        demands=tuple(totals.values()),
        demands_estimated=topology.demands_estimated and bool(totals),
    )


def _fault(demand: Demand) -> str | None:
    if not (demand.source and demand.target):
        return 'the demand lacks an end. Give both "from" and "to".'
    if demand.source == demand.target:
        return f"the demand has both ends at {quoted(demand.source)}. Leave it out, since it crosses no link."
    if 0 <= demand.gbps <= MAX_AMOUNT:
        return None
    rule = f"must be below {MAX_AMOUNT:,.0f}" if isfinite(demand.gbps) else "must be a finite number"
    return (
        f"the demand from {quoted(demand.source)} to {quoted(demand.target)} is {demand.gbps:g} Gb/s, "
        f"but {'cannot be negative' if demand.gbps < 0 else rule}."
    )
