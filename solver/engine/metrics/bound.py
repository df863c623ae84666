"""An MCLC that no routing can exceed, from the topology and the plant alone."""

from contextlib import suppress

from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.kernels.graphs import edge_connectivity, graph_of
from solver.engine.metrics.cuts import WORK_PER_SECOND, CutFinder, Web, web_of
from solver.engine.problem import Problem

_WORK = WORK_PER_SECOND // 4


def plant_web(problem: Problem) -> tuple[Web, dict[str, int]]:
    """The fibers and the leased links, which are all that could join the routers; and each router's node.

    A router with a lightpath is one node with its site. One that only has leased links stands apart.
    """
    riding = {node for link in problem.links if link.needs_route for node in problem.nodes_of(link)}
    places: list[str | int] = [
        problem.site_of[n[0]] if i in riding else i for i, n in enumerate(problem.nodes)
    ]
    node_risks = dict(zip(places, problem.node_risks, strict=True))
    number = {place: n for n, place in enumerate(dict.fromkeys([*places, *problem.sites]))}
    node_of = {router: number[places[node]] for router, node in problem.node_number.items()}
    ends = [(number[fiber.a], number[fiber.b]) for fiber in problem.fibers]
    ends += [(node_of[link.routers[0]], node_of[link.routers[1]]) for link in problem.leases]
    risks = [*problem.fiber_risks, *(problem.own_risks[link.id] for link in problem.leases)]
    return Web(ends, risks, list(node_risks.values())), node_of


def plant_cuts(problem: Problem, *, merge: bool = True) -> CutFinder:
    """The cuts that separate routers in the plant itself, and so defeat every routing."""
    return CutFinder.over(problem, plant_web(problem)[0], merge=merge)


def router_cuts(problem: Problem) -> CutFinder:
    """The cuts that need no fiber at all: of routers' sites, and of leased links and their groups."""
    risks = [problem.own_risks[link.id] for link in problem.links]
    return CutFinder.over(problem, web_of(problem, problem.links, risks), merge=True)


def upper_bound(problem: Problem, clock: Clock) -> int:
    """Bound MCLC by max flow on each layer, then by a search where one risk can take many edges.

    A search that takes too long leaves the flow bound, which holds all the same.
    """
    nodes, links = len(problem.nodes), [problem.nodes_of(link) for link in problem.links]
    bound = edge_connectivity(graph_of(nodes, links), nodes, len(links))
    if problem.site_failures or problem.leases:
        bound = _tighten(bound, router_cuts(problem), clock)
    plant = plant_web(problem)[0]
    bound = edge_connectivity(graph_of(len(problem.sites) + nodes, plant.ends), len(plant.node_risks), bound)
    if problem.risk_groups or problem.site_failures:
        bound = _tighten(bound, plant_cuts(problem), clock)
    return bound


def _tighten(bound: int, finder: CutFinder, clock: Clock) -> int:
    with suppress(OutOfTimeError):
        if bound > 1 and (cut := finder.smallest(1, bound - 1, clock, _WORK)):
            return len(cut)
    return bound
