"""Documents of the inventory as the engine's types. It needs no database."""

from collections.abc import Iterable, Mapping

from planner import formats
from planner.naming import Names
from solver import engine
from solver.engine import traffic


def problem_of(
    plant: formats.Network,
    links: tuple[formats.Link, ...],
    site_failures: bool = False,
    others: Mapping[str, tuple[int, frozenset[int]]] | None = None,
    demands: Iterable[formats.Demand] = (),
) -> engine.Problem:
    """The problem whose routing in service is the routes of `links`.

    `others` has, by fiber id, how many channels other topologies use, and which of them are on record.
    """
    fibers = []
    for f in plant.fibers:
        count, wavelengths = (others or {}).get(f.id, (0, frozenset()))
        fibers.append(
            engine.Fiber(f.id, f.a, f.b, f.km, f.channels, count, wavelengths, f.failure_probability)
        )
    return engine.Problem(
        fibers=fibers,
        links=[
            engine.Link(
                k.id,
                k.a,
                k.b,
                k.max_km,
                k.pinned,
                k.gbps,
                k.a_router,
                k.b_router,
                k.leased,
                _groups_of(k, plant),
                k.metric or 1,
            )
            for k in links
        ],
        risk_groups=[engine.RiskGroup(g.id, g.fibers, g.failure_probability) for g in plant.risk_groups],
        site_failures=site_failures,
        in_service=routing_of(links),
        name_of=Names(plant, links),
        demands=[traffic.Demand(demand.source, demand.target, demand.gbps) for demand in demands],
    )


def routing_of(links: Iterable[formats.Link]) -> engine.Routing:
    routed = [link for link in links if link.route]
    return engine.Routing(
        {k.id: k.route for k in routed}, {k.id: k.wavelength for k in routed if k.wavelength}
    )


def _groups_of(link: formats.Link, plant: formats.Network) -> list[str]:
    """A leased link goes down with its groups, and with those that hold one of them."""
    own = set(link.risk_groups)
    return [group.id for group in plant.risk_groups if own & {group.id, *group.groups}] if own else []
