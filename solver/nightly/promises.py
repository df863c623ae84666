"""The channels that the proposals of a plant's other topologies count on. One night promises each only once."""

from collections import Counter, defaultdict
from dataclasses import replace

from planner import routings
from solver import engine
from solver.cases import Case
from solver.standing import overview, terms


def kept(case: Case) -> tuple[Case, list[str]]:
    """The case with those channels taken, and the names of the topologies whose proposals narrow its choice."""
    problem = case.problem
    if not problem.constraints.continuity and all(fiber.channels is None for fiber in problem.fibers):
        return case, []
    others = overview.annotated().filter(network=case.topology.network).exclude(pk=case.topology.pk)
    counts, lit, holders = Counter[str](), defaultdict[str, set[int]](set), []
    for standing in overview.standings(others):
        if standing.proposal is None:
            continue
        holders.append(standing.topology.name)
        today = routings.lightpaths_of(standing.topology.in_service, case.revision)
        for name, link in routings.lightpaths_of(standing.proposal.routing, case.revision).items():
            counts.update({*link.route} - {*(today[name].route if name in today else ())})
            for fiber in link.route if link.wavelength else ():
                lit[fiber].add(link.wavelength or 0)
    fibers = [_less(fiber, counts[fiber.id], lit[fiber.id], problem.in_service) for fiber in problem.fibers]
    narrowed = replace(case, problem=replace(problem, fibers=fibers))
    return narrowed, holders * (terms.fingerprint(narrowed) != terms.fingerprint(case))


def _less(fiber: engine.Fiber, count: int, wavelengths: set[int], live: engine.Routing) -> engine.Fiber:
    """What is in service keeps its place, whatever has been promised to others."""
    if not (count or wavelengths):
        return fiber
    own = [link for link, route in live.routes.items() if fiber.id in route]
    spare = count if fiber.channels is None else max(fiber.channels - fiber.channels_in_use - len(own), 0)
    taken = fiber.wavelengths_in_use | (wavelengths - {live.wavelengths.get(link) for link in own})
    return replace(
        fiber, channels_in_use=fiber.channels_in_use + min(count, spare), wavelengths_in_use=frozenset(taken)
    )
