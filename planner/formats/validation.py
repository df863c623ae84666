"""The rules that a network meets before it is stored, wherever it came from."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from planner.formats.demands import rules
from planner.formats.documents import Fiber, Link, Network, RiskGroup, Site, Topology
from planner.formats.lengths import are_degrees, with_length
from planner.formats.limits import MAX_AMOUNT, MAX_INTEGER
from planner.formats.names import UNSTORABLE, name_fault, text_fault
from planner.formats.references import normalized
from planner.formats.report import Report, listed, quoted


def checked(network: Network) -> Network:
    """Return the network with its lengths and groups completed, or raise InputError with every problem."""
    return completed(network, Report(warnings=list(network.warnings)))


def completed(network: Network, report: Report) -> Network:
    """Do what `checked` does, adding to the problems and warnings that a reader has found."""
    network = normalized(network)
    _Validator(network, report).check()
    report.raise_problems()
    sites = {site.id: site for site in network.sites}
    fibers = tuple(with_length(fiber, sites) for fiber in network.fibers)
    topologies = tuple(rules.summed(topology, report) for topology in network.topologies)
    return replace(
        network, fibers=fibers, topologies=topologies, warnings=tuple(dict.fromkeys(report.warnings))
    )


def route_fault(link: Link, fibers: Mapping[str, Fiber]) -> str | None:
    """Say why a route over known fibers is no simple path from the link's `a` to its `b`."""
    here, visited = link.a, {link.a}
    for fiber in (fibers[id_] for id_ in link.route):
        if here not in (fiber.a, fiber.b):
            ends = f"{quoted(fiber.a)} and {quoted(fiber.b)}"
            return f"fiber {quoted(fiber.id)} joins {ends}, so it does not go on from {quoted(here)}"
        here = fiber.b if here == fiber.a else fiber.a
        if here in visited:
            return f"it comes to {quoted(here)} twice"
        visited.add(here)
    if link.route and here != link.b:
        return f"it ends at {quoted(here)}, not at {quoted(link.b)}"
    return None


class _Validator:
    def __init__(self, network: Network, report: Report) -> None:
        self.network = network
        self.report = report
        self.sites = {site.id for site in network.sites}
        self.fibers = {fiber.id: fiber for fiber in reversed(network.fibers)}
        self.groups = {group.id for group in network.risk_groups}

    def check(self) -> None:
        network = self.network
        if fault := name_fault(network.name):
            self.report.problem("", f"the network's name {fault}")
        self._assumptions("", network.assumptions)
        self._ids(("site", site.id, site.place) for site in network.sites)
        for site in network.sites:
            self._site(site)
        self._ids(
            [("fiber", fiber.id, fiber.place) for fiber in network.fibers]
            + [("risk group", group.id, group.place) for group in network.risk_groups]
        )
        for fiber in network.fibers:
            self._fiber(fiber)
        for group in network.risk_groups:
            self._risk_group(group)
        names: set[str] = set()
        for topology in network.topologies:
            if topology.name in names:
                self.report.problem(topology.place, f"two topologies are named {quoted(topology.name)}.")
            names.add(topology.name)
            self._topology(topology)

    def _ids(self, records: Iterable[tuple[str, str, str]]) -> None:
        """Check the (kind, id, place) of records that share one space of ids."""
        first: dict[str, tuple[str, str]] = {}
        for kind, id_, place in records:
            if fault := text_fault(id_):
                self.report.problem(place, f"the {kind}'s id {fault}")
            elif id_ in first:
                first_kind, first_place = first[id_]
                where = f" ({first_place})" if first_place else ""
                if first_kind == kind:
                    cause = f"is repeated{where}. Give each {kind} its own."
                else:
                    cause = (
                        f"is a {first_kind}'s too{where}. Either can be named as a failure, so rename one."
                    )
                self.report.problem(place, f"the {kind} id {quoted(id_)} {cause}")
            else:
                first[id_] = kind, place

    def _site(self, site: Site) -> None:
        place = site.place or f"Site {quoted(site.id)}"
        self._texts(place, "the site's name", site.name)
        self._texts(place, "the GNPy uid", site.roadm, site.transceiver)
        if (site.lat is None) != (site.lon is None):
            self.report.problem(place, "only one of lat and lon is given. Give both or neither.")
        self._range(place, "lat", site.lat, -90, 90)
        self._range(place, "lon", site.lon, -180, 180)

    def _fiber(self, fiber: Fiber) -> None:
        place = fiber.place or f"Fiber {quoted(fiber.id)}"
        self._ends(place, "fiber", fiber)
        if fiber.a and fiber.a == fiber.b:
            self.report.problem(place, f"fiber {quoted(fiber.id)} has both ends at {quoted(fiber.a)}.")
        self._texts(place, "the fiber's name", fiber.name)
        self._texts(place, "the alias", *fiber.aliases)
        self._texts(place, "the GNPy uid", *fiber.uids)
        if len(fiber.uids) not in (0, 2):
            self.report.problem(place, "uids must hold two: the first span from a, and the first from b.")
        self._range(place, "the length (km)", fiber.km, 0, MAX_AMOUNT)
        self._range(place, "channels", fiber.channels, 0, MAX_INTEGER)
        self._range(place, "failure_probability", fiber.failure_probability, 0, 1)
        if len(fiber.geometry) == 1:
            self.report.problem(place, "the geometry has one point. A course needs at least two.")
        if stray := next((point for point in fiber.geometry if not are_degrees(*point)), None):
            self.report.problem(
                place, f"the geometry's point {stray} is no longitude and latitude in degrees."
            )

    def _risk_group(self, group: RiskGroup) -> None:
        place = group.place or f"Risk group {quoted(group.id)}"
        self._range(place, "failure_probability", group.failure_probability, 0, 1)
        self._known(place, "fiber", group.fibers, self.fibers)
        self._known(place, "risk group", group.groups, self.groups)
        if repeated := [fiber for fiber, count in Counter(group.fibers).items() if count > 1]:
            self.report.problem(place, f"risk group {quoted(group.id)} lists {listed(repeated)} twice.")

    def _topology(self, topology: Topology) -> None:
        if fault := name_fault(topology.name):
            self.report.problem(topology.place, f"the topology's name {fault}")
        if not topology.links:
            self.report.problem(topology.place, f"topology {quoted(topology.name)} has no links.")
        self._ids(("link", link.id, link.place) for link in topology.links)
        self._assumptions(topology.place, topology.assumptions)
        router_sites: dict[str, str] = {}
        for link in topology.links:
            place = link.place or f"Link {quoted(link.id)} of {quoted(topology.name)}"
            self._link(place, link)
            self._routers(place, link, router_sites)
        rules.check_demands(topology, self.report)
        rules.warn_of_missing_metrics(topology, self.report)

    def _routers(self, place: str, link: Link, router_sites: dict[str, str]) -> None:
        self._texts(place, "the router's id", link.a_router, link.b_router)
        if link.a and link.a == link.b and len(set(link.routers)) == 1:
            cause = f"link {quoted(link.id)} has both ends at {quoted(link.routers[0])}."
            self.report.problem(place, f"{cause} A link within a site needs two different routers.")
        for router, site in zip(link.routers, (link.a, link.b), strict=True):
            if site in self.sites and (first := router_sites.setdefault(router, site)) != site:
                cause = f"router {quoted(router)} is at {quoted(site)} here, and also at {quoted(first)}."
                self.report.problem(place, f"{cause} A router stands at one site, so give each its own id.")

    def _link(self, place: str, link: Link) -> None:
        ends_are_sound = self._ends(place, "link", link)
        self._range(place, "wavelength", link.wavelength, 1, MAX_INTEGER)
        self._range(place, "gbps", link.gbps, 0, MAX_AMOUNT)
        for label, value, default in ("max_km", link.max_km, "no limit"), ("metric", link.metric, "1"):
            if value is not None and value <= 0:
                self.report.problem(
                    place, f"{label} is {value:g}, but must be above 0. Leave it out for {default}."
                )
            else:
                self._range(place, label, value, 0, MAX_AMOUNT)
        if link.risk_groups and not link.leased:
            cause = f"link {quoted(link.id)} has risk groups, but is not leased."
            self.report.problem(place, f"{cause} Put the fibers of its route into those groups instead.")
        self._known(place, "risk group", link.risk_groups, self.groups)
        if not link.needs_route:
            self._link_off_the_plant(place, link)
            return
        if link.wavelength is not None and not link.route:
            self.report.problem(place, f"link {quoted(link.id)} has a wavelength but no route.")
        if not (self._known(place, "fiber", link.route, self.fibers) and ends_are_sound):
            return
        if fault := route_fault(link, self.fibers):
            self.report.problem(place, f"the route of link {quoted(link.id)} is no simple path: {fault}.")

    def _link_off_the_plant(self, place: str, link: Link) -> None:
        what = f"link {quoted(link.id)} " + (
            f"stays within {quoted(link.a)}" if link.a == link.b else "is leased"
        )
        given = {"a route": link.route, "a wavelength": link.wavelength, "a max_km": link.max_km}
        if extra := [label for label, value in given.items() if value]:
            cause = f"{what}, so it rides no fiber of the plant and cannot have {' or '.join(extra)}."
            self.report.problem(place, f"{cause} Leave that out.")
        if link.leased and link.a == link.b:
            self.report.problem(place, f"{what}, so it cannot be leased.")

    def _texts(self, place: str, label: str, *texts: str) -> None:
        for text in texts:
            if text and (fault := text_fault(text)):
                self.report.problem(place, f"{label} {fault}")

    def _assumptions(self, place: str, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            if not sentence.strip() or UNSTORABLE.search(sentence):
                self.report.problem(place, f"the assumption {quoted(sentence)} must be one line of text.")

    def _ends(self, place: str, kind: str, edge: Fiber | Link) -> bool:
        unknown = [end for end in dict.fromkeys((edge.a, edge.b)) if end not in self.sites]
        for end in unknown:
            if end:
                hint = self.report.suggestion(end, self.sites)
                self.report.problem(place, f"site {quoted(end)} is not in the plant.{hint}")
            else:
                self.report.problem(place, f"{kind} {quoted(edge.id)} lacks an end. Give both a and b.")
        return not unknown

    def _known(self, place: str, kind: str, ids: Iterable[str], known: Collection[str]) -> bool:
        unknown = [id_ for id_ in ids if id_ not in known]
        for id_ in unknown:
            hint = self.report.suggestion(id_, known)
            self.report.problem(place, f"{kind} {quoted(id_)} is not in the plant.{hint}")
        return not unknown

    def _range(self, place: str, label: str, value: float | None, low: float, high: float) -> None:
        if value is None or low <= value <= high:
            return
        if isinstance(value, float) and not math.isfinite(value):
            cause = "but must be a finite number"
        elif value < low == 0:
            cause = "but cannot be negative"
        else:
            cause = f"but must be between {low:,.0f} and {high:,.0f}"
        self.report.problem(place, f"{label} is {str(value).removesuffix('.0')}, {cause}.")
