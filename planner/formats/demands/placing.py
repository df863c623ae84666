"""Gives demands to their topology, and finds the router at each of their ends."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from planner.formats.demands.listing import Listing
from planner.formats.demands.rules import routers_of
from planner.formats.documents import Demand, Site, Topology
from planner.formats.identifiers import Directory, folded, loose
from planner.formats.limits import MAX_AMOUNT
from planner.formats.report import Report, counted, listed, quoted


def with_demands(
    topologies: Sequence[Topology], listings: Sequence[Listing], sites: Sequence[Site], report: Report
) -> tuple[Topology, ...]:
    """Return the topologies of an import, each with the demands that came for it."""
    given: dict[str, list[Listing]] = defaultdict(list)
    sole = len({loose(listing.topology) for listing in listings if not listing.incidental} - {""}) <= 1
    for listing in listings:
        if listing.incidental:
            given[listing.topology].append(listing)
        elif owner := _owner(listing, topologies, sites, report, sole=sole):
            given[owner.name].append(listing)
    return tuple(
        placed(topology, found, sites, report) if (found := given[topology.name]) else topology
        for topology in topologies
    )


def placed(
    topology: Topology, listings: Sequence[Listing], sites: Sequence[Site], report: Report
) -> Topology:
    """Replace a topology's demands. Tables go before those that came along with its links."""
    tables = [listing for listing in listings if not listing.incidental]
    if tables and (topology.demands or len(tables) < len(listings)):
        report.warn(tables[0].place, "these demands replace those that came in the file of the links.")
    ends, listings = _Ends(topology, sites), tables or listings
    demands = tuple(demand for listing in listings for demand in _at_routers(listing, ends, report))
    return replace(
        topology,
        demands=demands,
        demands_estimated=any(listing.estimated for listing in listings),
        demand_assumptions=tuple(sentence for listing in listings for sentence in listing.assumptions),
    )


class _Ends:
    """What an end may be: a router, or a site by its id or name."""

    def __init__(self, topology: Topology, sites: Sequence[Site]) -> None:
        self.topology = topology.name
        self.at_site: dict[str, list[str]] = defaultdict(list)
        for router, site in (routers := routers_of(topology)).items():
            self.at_site[site].append(router)
        self.routers = Directory(routers)
        self.sites = Directory.of_sites([site for site in sites if site.id in self.at_site])

    def matches(self, end: str, listing: Listing) -> list[str]:
        for name in listing.names.get(end) or (end,):
            if found := self.routers.matches(name) or [
                router for site in self.sites.matches(name) for router in self.at_site[site]
            ]:
                return found
        return []


def _named_ends(listing: Listing) -> dict[str, str]:
    """Return each end that has traffic, with the place where it first does."""
    return {
        end: demand.place
        for demand in reversed(listing.demands)
        if demand.gbps
        for end in (demand.target, demand.source)
    }


def _at_routers(listing: Listing, ends: _Ends, report: Report) -> list[Demand]:
    for remark in listing.remarks:
        report.warn(listing.place, remark)
    names = {end for demand in listing.demands for end in (demand.source, demand.target)}
    found = {end: ends.matches(end, listing) for end in names}
    _report_misses(listing, found, ends, report)
    routers = {end: matches[0] for end, matches in found.items() if len(matches) == 1}
    demands = [
        Demand(routers[demand.source], routers[demand.target], demand.gbps, demand.place)
        for demand in listing.demands
        if demand.source in routers and demand.target in routers
    ]
    if local := [demand for demand in demands if demand.source == demand.target and demand.gbps]:
        where = listed(dict.fromkeys(demand.source for demand in local), 5)
        report.warn(
            local[0].place, f"traffic that stays at one router crosses no link, and was left out: {where}."
        )
    demands = [demand for demand in demands if demand.source != demand.target]
    if listing.incidental and (odd := [demand for demand in demands if not 0 <= demand.gbps <= MAX_AMOUNT]):
        report.warn(odd[0].place, f"left out {counted(len(odd), 'demand')} with a value that is no rate.")
        return [demand for demand in demands if 0 <= demand.gbps <= MAX_AMOUNT]
    return demands


def _report_misses(listing: Listing, found: dict[str, list[str]], ends: _Ends, report: Report) -> None:
    places = _named_ends(listing)
    say = report.warn if listing.incidental else report.problem
    outcome = " Their traffic was left out." if listing.incidental else ""

    def shown(end: str) -> str:
        return next(iter(listing.names.get(end, ())), end)

    if unknown := sorted(end for end in places if not found[end]):
        hint = report.suggestion(shown(unknown[0]), ends.routers.ids)
        say(
            places[unknown[0]],
            f"these ends of demands are neither routers of topology {quoted(ends.topology)} nor their sites: "
            f"{listed(map(shown, unknown))}.{hint or f' Its routers are {listed(ends.routers.ids, 5)}.'}{outcome}",
        )
    if several := sorted(end for end in places if len(found[end]) > 1):
        others = f" The same goes for {listed(map(shown, several[1:]))}." if several[1:] else ""
        say(
            places[several[0]],
            f"demands end at {quoted(shown(several[0]))}, which could be any of the routers "
            f"{listed(found[several[0]])}. Name the router.{others}{outcome}",
        )


def _owner(
    listing: Listing, topologies: Sequence[Topology], sites: Sequence[Site], report: Report, *, sole: bool
) -> Topology | None:
    """`sole` says that the import's tables of demands name no more than one topology."""
    names = [topology.name for topology in topologies]
    if not topologies:
        advice = "Import the links along with them, or use import_demands."
        report.problem(listing.place, f"it holds demands, but no file holds a topology for them. {advice}")
        return None
    if found := Directory(names).matches(listing.topology):
        return topologies[names.index(found[0])]
    if len(topologies) == 1 and (sole or not listing.topology):
        if listing.topology:
            remark = (
                f"the demands of {quoted(listing.topology)} went to the only topology, {quoted(names[0])}."
            )
            report.warn(listing.place, remark)
        return topologies[0]
    if listing.topology:
        cause = f"it has demands of {quoted(listing.topology)}, but the topologies are {listed(names)}."
        report.problem(listing.place, cause)
        return None
    titled = [topology for topology in topologies if folded(topology.name) in folded(listing.title)]
    used = _named_ends(listing)
    fitting = [
        topology
        for topology in titled or topologies
        if (ends := _Ends(topology, sites)) and all(ends.matches(end, listing) for end in used)
    ]
    if len(fitting := fitting or titled) == 1:
        report.warn(listing.place, f"its demands went to the topology {quoted(fitting[0].name)}.")
        return fitting[0]
    report.problem(
        listing.place,
        f"its demands could be those of any of {listed(names)}. "
        'Add a column "topology", or put the name of one in the name of the sheet or file.',
    )
    return None
