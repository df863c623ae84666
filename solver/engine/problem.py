"""A question for the engine: a plant, a topology on it, what can fail and what is allowed."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from solver.engine.errors import InvalidProblemError, OptionError, listing
from solver.engine.libraries import nx
from solver.engine.records import Constraints, Demand, Fiber, Link, RiskGroup, Routing

RiskKind = Literal["fiber", "risk group", "leased link", "site"]


def _by_id(kind: str, key: str) -> str:
    return key


@dataclass(frozen=True)
class Problem:
    """A topology to route or measure on a plant.

    `in_service` holds the lightpaths that work today; pins and `max_changes` refer to it. With
    `site_failures`, a site can fail too: it drops the lightpaths that end at it or cross it, and
    its own routers are then left out of the question. `name_of` says what sentences call a "site",
    "fiber", "router" or "link" with some id. `demands` matter only to questions about traffic.
    """

    fibers: Sequence[Fiber]
    links: Sequence[Link]
    risk_groups: Sequence[RiskGroup] = ()
    site_failures: bool = False
    in_service: Routing = field(default_factory=Routing)
    constraints: Constraints = field(default_factory=Constraints)
    name_of: Callable[[str, str], str] = field(default=_by_id, compare=False, repr=False)
    demands: Sequence[Demand] = ()

    def __post_init__(self) -> None:
        if not self.links:
            raise InvalidProblemError("The topology has no links.")
        _refuse_repeats(
            "fiber or risk group", [*(f.id for f in self.fibers), *(g.id for g in self.risk_groups)]
        )
        _refuse_repeats("link", [link.id for link in self.links])
        loops = [f.id for f in self.fibers if f.a == f.b] + [
            k.id for k in self.links if len({*k.routers}) < 2
        ]
        if loops:
            raise InvalidProblemError(f"Both ends are at the same site for {listing(loops)}.")
        self._check_links()
        self._check_traffic()
        if odd := [f.id for f in self.fibers if f.km is not None and not 0 <= f.km < math.inf]:
            raise InvalidProblemError(f"The length of {listing(odd)} must be 0 km or more.")
        for group in self.risk_groups:
            if unknown := [name for name in group.fibers if name not in self.fiber_number]:
                raise InvalidProblemError(f"Risk group {group.id} has {listing(unknown)}, not in the plant.")
        known = self.fiber_number.keys() | {group.id for group in self.risk_groups}
        if unknown := [name for name in self.constraints.avoid if name not in known]:
            raise OptionError(
                f"Cannot avoid {listing(unknown)}: the plant has no such fiber or risk group.", "avoid"
            )
        self.check_paths(self.in_service)

    def _check_links(self) -> None:
        groups = {group.id for group in self.risk_groups}
        for link in self.links:
            for router, site in zip(link.routers, (link.a, link.b), strict=True):
                if site != self.site_of[router]:
                    raise InvalidProblemError(
                        f"Router {router} stands at both {site} and {self.site_of[router]}."
                    )
            if link.leased and link.a == link.b:
                raise InvalidProblemError(f"Link {link.id} stays within one site, so it cannot be leased.")
            if link.risk_groups and not link.leased:
                raise InvalidProblemError(f"Link {link.id} has risk groups of its own, and is not leased.")
            if unknown := [name for name in link.risk_groups if name not in groups]:
                raise InvalidProblemError(
                    f"Link {link.id} is in {listing(unknown)}, no risk group of the plant."
                )
        if len(self.router_sites) < 2:
            raise InvalidProblemError(
                "All routers stand at one site, so there is nothing that a cut could part."
            )

    def _check_traffic(self) -> None:
        if odd := [link.id for link in self.links if not 0 < link.metric < math.inf]:
            raise InvalidProblemError(f"The metric of {self.called('link', odd)} must be a number above 0.")
        ends = dict.fromkeys(end for demand in self.demands for end in (demand.source, demand.target))
        if unknown := [end for end in ends if end not in self.site_of]:
            raise InvalidProblemError(f"There are demands for {listing(unknown)}, where no link ends.")
        for demand in self.demands:
            if demand.source == demand.target or not 0 <= demand.gbps < math.inf:
                source, target = (self.name_of("router", end) for end in (demand.source, demand.target))
                rule = "join two routers" if demand.source == demand.target else "be 0 Gb/s or more"
                raise InvalidProblemError(f"The demand from {source} to {target} must {rule}.")

    def called(self, kind: str, keys: Iterable[str], most: int = 8, last: str = "and") -> str:
        """The names of some things of one kind, joined for a sentence."""
        return listing([self.name_of(kind, key) for key in keys], most, last)

    @cached_property
    def fiber_number(self) -> dict[str, int]:
        return {fiber.id: number for number, fiber in enumerate(self.fibers)}

    @cached_property
    def site_of(self) -> dict[str, str]:
        """The site of each router."""
        return {r: site for k in self.links for r, site in zip(k.routers, (k.a, k.b), strict=True)}

    @cached_property
    def routers(self) -> tuple[str, ...]:
        return tuple(self.site_of)

    @cached_property
    def nodes(self) -> tuple[tuple[str, ...], ...]:
        """The routers, with those that links within a site join as one: no failure parts them."""
        leader = {router: router for router in self.routers}
        for link in self.links:
            if link.a == link.b:
                kept, merged = (leader[router] for router in link.routers)
                leader = {router: kept if own == merged else own for router, own in leader.items()}
        nodes: dict[str, list[str]] = {}
        for router in self.routers:
            nodes.setdefault(leader[router], []).append(router)
        return tuple(map(tuple, nodes.values()))

    @cached_property
    def node_number(self) -> dict[str, int]:
        """By router."""
        return {router: number for number, node in enumerate(self.nodes) for router in node}

    def nodes_of(self, link: Link) -> tuple[int, int]:
        a, b = link.routers
        return self.node_number[a], self.node_number[b]

    @cached_property
    def router_sites(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(end for link in self.links for end in (link.a, link.b)))

    @cached_property
    def sites(self) -> tuple[str, ...]:
        """The routers' sites, then the others."""
        return tuple(dict.fromkeys([*self.router_sites, *(end for f in self.fibers for end in (f.a, f.b))]))

    @cached_property
    def site_number(self) -> dict[str, int]:
        return {site: number for number, site in enumerate(self.sites)}

    @cached_property
    def leases(self) -> tuple[Link, ...]:
        return tuple(link for link in self.links if link.leased)

    @cached_property
    def lease_km(self) -> tuple[float | None, ...]:
        """For each leased link, the plant's shortest way between its ends over the fibers of known length."""
        if not self.leases:
            return ()
        plant: nx.MultiGraph[str] = nx.MultiGraph()
        plant.add_nodes_from(self.sites)
        plant.add_weighted_edges_from((f.a, f.b, f.km) for f in self.fibers if f.km is not None)
        return tuple(nx.single_source_dijkstra_path_length(plant, link.a).get(link.b) for link in self.leases)

    @cached_property
    def risks(self) -> tuple[str, ...]:
        """The ids of all that can fail: fibers, risk groups, leased links, then sites if they can.

        A site that has the id of a fiber or a group is called "site:ID", and a leased link that has the
        id of any of the three "link:ID".
        """
        names = [*(fiber.id for fiber in self.fibers), *(group.id for group in self.risk_groups)]
        if not (self.site_failures or self.leases):
            return tuple(names)
        taken = set(names)
        sites = [claim("site", site, taken) for site in self.sites]
        return (*names, *(claim("link", link.id, taken) for link in self.leases), *sites * self.site_failures)

    def risk_record(self, risk: int) -> tuple[RiskKind, str]:
        """The kind of a risk, and its id among its kind."""
        kinds: tuple[tuple[RiskKind, Sequence[Fiber | RiskGroup | Link]], ...]
        kinds = ("fiber", self.fibers), ("risk group", self.risk_groups), ("leased link", self.leases)
        for kind, records in kinds:
            if risk < len(records):
                return kind, records[risk].id
            risk -= len(records)
        return "site", self.sites[risk]

    @cached_property
    def own_risks(self) -> dict[str, tuple[int, ...]]:
        """By link id, the numbers of the risks that take it down wherever it runs, ascending."""
        groups = {group.id: number for number, group in enumerate(self.risk_groups, start=len(self.fibers))}
        leases = {k.id: number for number, k in enumerate(self.leases, start=len(self.fibers) + len(groups))}
        table = {}
        for link in self.links:
            risks = {leases.get(link.id, -1), *map(groups.__getitem__, link.risk_groups)}
            risks |= {self.site_risk(self.site_number[end]) for end in (link.a, link.b)}
            table[link.id] = tuple(sorted(risks - {-1}))
        return table

    @cached_property
    def node_risks(self) -> tuple[int, ...]:
        """For each of `nodes`, the failure of its site, or -1 when sites do not fail."""
        return tuple(self.router_risk(node[0]) for node in self.nodes)

    @cached_property
    def fiber_risks(self) -> tuple[tuple[int, ...], ...]:
        """For each fiber, the numbers of the risks that take it down."""
        risks = [[number] for number in range(len(self.fibers))]
        for number, group in enumerate(self.risk_groups, start=len(self.fibers)):
            for name in dict.fromkeys(group.fibers):
                risks[self.fiber_number[name]].append(number)
        if self.site_failures:
            for own, fiber in zip(risks, self.fibers, strict=True):
                own += [self.site_risk(self.site_number[end]) for end in (fiber.a, fiber.b)]
        return tuple(map(tuple, risks))

    @cached_property
    def risk_fibers(self) -> tuple[frozenset[str], ...]:
        """For each risk, the ids of the fibers that it takes down."""
        fibers: list[set[str]] = [set() for _ in self.risks]
        for fiber, risks in zip(self.fibers, self.fiber_risks, strict=True):
            for risk in risks:
                fibers[risk].add(fiber.id)
        return tuple(map(frozenset, fibers))

    @property
    def limits(self) -> tuple[str, ...]:
        """All but the plant's shape that could rule out a routing, in words."""
        rules, routed = self.constraints, [link for link in self.links if link.needs_route]
        scarce = [
            f.id
            for f in self.fibers
            if f.channels is not None and f.channels - f.channels_in_use < len(routed)
        ]
        pinned, capped = [k.id for k in routed if k.pinned], [k.id for k in routed if k.max_km is not None]
        in_force = {
            f"max changes {rules.max_changes}": rules.max_changes is not None,
            f"max stretch {rules.max_stretch or 0:g}": rules.max_stretch,
            f"{self.called('fiber', rules.avoid, 3)} avoided": rules.avoid,
            "wavelength continuity": rules.continuity,
            f"the free channels of {self.called('fiber', scarce, 3)}": scarce,
            f"{self.called('link', pinned, 3)} pinned": pinned,
            f"the max_km of {self.called('link', capped, 3)}": capped,
        }
        return tuple(words for words, holds in in_force.items() if holds)

    @property
    def has_limits(self) -> bool:
        return bool(self.limits)

    def site_risk(self, site: int) -> int:
        """The number of the risk that is this site's failure, or -1 when sites do not fail."""
        return (
            len(self.fibers) + len(self.risk_groups) + len(self.leases) + site if self.site_failures else -1
        )

    def router_risk(self, router: str) -> int:
        return self.site_risk(self.site_number[self.site_of[router]])

    def working(self, routing: Routing) -> list[Link]:
        """The links that are up while nothing has failed."""
        return [link for link in self.links if link.id in routing.routes or not link.needs_route]

    def down(self, routing: Routing) -> tuple[str, ...]:
        """The ids of the other links: those that need a route and have none."""
        return tuple(link.id for link in self.links if link.needs_route and link.id not in routing.routes)

    def link_risks(self, link: Link, routing: Routing) -> Sequence[int]:
        """The numbers of the risks that take down a working link, ascending."""
        return self.route_risks(routing.routes[link.id]) if link.needs_route else self.own_risks[link.id]

    def route_risks(self, route: Sequence[str]) -> list[int]:
        """The numbers of the risks that take down a lightpath on these fibers, ascending."""
        return sorted({risk for name in route for risk in self.fiber_risks[self.fiber_number[name]]})

    def route_km(self, route: Sequence[str]) -> float:
        """The length of those of the fibers whose length is known."""
        return sum(self.fibers[self.fiber_number[name]].km or 0.0 for name in route)

    def check_paths(self, routing: Routing) -> None:
        """Raise unless every route is a simple path between the ends of its link."""
        links = {link.id: link for link in self.links}
        for name, route in routing.routes.items():
            if name not in links:
                raise InvalidProblemError(f"There is a route for {name}, which is no link of the topology.")
            if not links[name].needs_route:
                raise InvalidProblemError(
                    f"There is a route for {name}, which is leased or stays within a site."
                )
            self._check_path(links[name], route)

    def _check_path(self, link: Link, route: Sequence[str]) -> None:
        at, seen = link.a, {link.a}
        for name in route:
            fiber = self.fibers[self.fiber_number[name]] if name in self.fiber_number else None
            if fiber is None or at not in (fiber.a, fiber.b):
                raise InvalidProblemError(f"Link {link.id}: no fiber {name} leaves {at}.")
            at = fiber.b if at == fiber.a else fiber.a
            if at in seen:
                raise InvalidProblemError(f"Link {link.id}: its route visits {at} twice.")
            seen.add(at)
        if at != link.b:
            raise InvalidProblemError(f"Link {link.id}: its route ends at {at}, not at {link.b}.")


def claim(kind: str, name: str, taken: set[str]) -> str:
    """Take a name, with its kind before it for as long as something else has it."""
    while name in taken:
        name = f"{kind}:{name}"
    taken.add(name)
    return name


def _refuse_repeats(kind: str, ids: Sequence[str]) -> None:
    if repeated := [name for name, count in Counter(ids).items() if count > 1]:
        raise InvalidProblemError(f"More than one {kind} has the id {listing(repeated)}.")
