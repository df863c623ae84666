"""Wavelength continuity: first-fit for routes that are drawn, and constraint (6) for integer programs."""

from collections import defaultdict
from collections.abc import Sequence

from solver.engine.algorithms.paper.flows import FlowModel, Route
from solver.engine.limits import Limits
from solver.engine.mathopt import Linear, Solution, total


def first_fit(limits: Limits, routes: Sequence[Route]) -> dict[int, int]:
    """Wavelengths by link. Lightpaths that stay keep theirs, and the rest take the lowest, longest first.

    A link for which none is free is left out, as is any that moves when continuity is not asked for.
    """
    lit: dict[int, set[int]] = defaultdict(set)
    chosen: dict[int, int] = {}

    def light(link: int, options: Sequence[int]) -> None:
        route = routes[link]
        for wavelength in options:
            if all(_offers(limits, fiber, wavelength) and wavelength not in lit[fiber] for fiber in route):
                chosen[link] = wavelength
                for fiber in route:
                    lit[fiber].add(wavelength)
                return

    for link in sorted(range(len(routes)), key=lambda link: not limits.pinned[link]):
        if routes[link] == limits.home[link] and (own := _in_service(limits, link)) is not None:
            light(link, [own])
    for link in sorted(range(len(routes)), key=lambda link: -len(routes[link])):
        if link not in chosen:
            light(link, range(1, limits.wavelengths + 1))
    return chosen


class Continuity:
    """Splits each link's flow by wavelength, holds it to one of them, and lights each at most once a fiber.

    This multiplies the size of the model by the number of wavelengths, so it is added only after
    first-fit has failed on an optimum without it.
    """

    def __init__(self, flows: FlowModel) -> None:
        limits = flows.limits
        spectrum = range(1, limits.wavelengths + 1)
        self._takes = [{wavelength: flows.binary() for wavelength in spectrum} for _ in flows.links]
        lighting: dict[tuple[int, int], list[Linear]] = defaultdict(list)
        for link, takes in enumerate(self._takes):
            flows.require(total(takes.values()).equals(1))
            for fiber in sorted({arc.fiber for arc in flows.flow[link]}):
                flows.check_time()
                split = {each: flows.binary() for each in spectrum if _offers(limits, fiber, each)}
                flows.require(total(split.values()).equals(flows.on_fiber(link, fiber)))
                for wavelength, lights in split.items():
                    flows.require(lights <= takes[wavelength])
                    lighting[fiber, wavelength].append(lights)
            if (own := _in_service(limits, link)) is not None:
                keeps = takes.get(own, Linear())
                if limits.pinned[link]:
                    flows.require(keeps >= 1)
                elif link in flows.stays:
                    flows.require(keeps >= flows.stays[link])
        for rivals in lighting.values():
            flows.require(total(rivals) <= 1)

    def read(self, solution: Solution) -> dict[int, int]:
        return {
            link: wavelength
            for link, takes in enumerate(self._takes)
            for wavelength, taken in takes.items()
            if solution[taken] > 0.5
        }


def _offers(limits: Limits, fiber: int, wavelength: int) -> bool:
    own = limits.problem.fibers[fiber]
    return wavelength not in own.wavelengths_in_use and (own.channels is None or wavelength <= own.channels)


def _in_service(limits: Limits, link: int) -> int | None:
    return limits.problem.in_service.wavelengths.get(limits.problem.links[link].id)
