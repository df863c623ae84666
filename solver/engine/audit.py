"""Checks a finished routing against every constraint, whatever algorithm made it."""

import math
from collections import defaultdict
from collections.abc import Iterator

from solver.engine.errors import OptionError, listing
from solver.engine.limits import Limits
from solver.engine.problem import Problem
from solver.engine.records import Routing


def moved(before: Routing, after: Routing) -> tuple[str, ...]:
    """The lightpaths of `before` that get another route or wavelength."""
    return tuple(
        name
        for name, route in before.routes.items()
        if tuple(after.routes.get(name, ())) != tuple(route)
        or (name in before.wavelengths and after.wavelengths.get(name) != before.wavelengths[name])
    )


def violations(problem: Problem, routing: Routing) -> list[str]:
    """A sentence for each limit that the routing breaks. Links without a route break none."""
    problem.check_paths(routing)
    limits = Limits(problem)
    return [
        *_of_links(limits, routing),
        *_of_channels(limits, routing),
        *wavelength_violations(problem, routing),
        *_of_changes(problem, routing),
    ]


def insist(problem: Problem, routing: Routing, maker: str) -> None:
    """A plan that breaks a limit or leaves a link down is a bug of its maker, and must not get out."""
    down = [f"{link} has no route." for link in problem.down(routing)]
    if broken := [*violations(problem, routing), *down]:
        raise RuntimeError(f"{maker} returned a routing that breaks a limit: {broken[0]}")


def refuse_clashes(problem: Problem) -> None:
    """A run without continuity would keep a clash of wavelengths in service."""
    if not problem.constraints.continuity:
        for clash in wavelength_violations(problem, problem.in_service):
            raise OptionError(
                f"{clash} Plan with continuity to mend that, or correct the inventory.", "continuity"
            )


def warnings(problem: Problem, routing: Routing) -> tuple[str, ...]:
    """All that a planner should know about a plan."""
    return *caveats(problem, routing), *assumptions(problem, routing)


def caveats(problem: Problem, routing: Routing) -> list[str]:
    """A sentence for each limit that the inventory says too little to check."""
    unmeasured, name = {fiber.id for fiber in problem.fibers if fiber.km is None}, problem.name_of
    notes = [
        f"Link {name('link', link.id)}: its max_km cannot be checked, because there is no length for "
        f"{problem.called('fiber', unknown)}."
        for link in problem.links
        if link.max_km is not None
        and (unknown := [fiber for fiber in routing.routes.get(link.id, ()) if fiber in unmeasured])
    ]
    if loose := [
        k.id for k in problem.links if k.pinned and k.needs_route and k.id not in problem.in_service.routes
    ]:
        pins = problem.called("link", loose)
        notes.append(f"The pin on {pins} holds nothing, because no lightpath is in service there.")
    for link in problem.leases:
        if link.max_km is not None:
            notes.append(f"Link {name('link', link.id)}: its max_km cannot be checked, because it is leased.")
        if avoided := [group for group in link.risk_groups if group in problem.constraints.avoid]:
            notes.append(
                f"The leased link {name('link', link.id)} is in {listing(avoided)}, which is to be avoided, "
                "and is not ours to move."
            )
    return [*notes, *_of_unknown_wavelengths(problem, routing)]


def _of_unknown_wavelengths(problem: Problem, routing: Routing) -> Iterator[str]:
    """Where a wavelength is to be lit beside one that is not on record, nothing shows that it is free."""
    live = problem.in_service
    fresh = [
        link
        for link, wavelength in routing.wavelengths.items()
        if (routing.routes.get(link), wavelength) != (live.routes.get(link), live.wavelengths.get(link))
    ]
    lit = {fiber for link in fresh for fiber in routing.routes.get(link, ())}
    if blind := [
        f.id for f in problem.fibers if f.id in lit and f.channels_in_use > len(f.wavelengths_in_use)
    ]:
        yield (
            f"Other topologies use channels on {problem.called('fiber', blind)} with no wavelength on record. "
            "Room is left for them, but check the wavelengths there."
        )
    if own := [k for k, route in routing.routes.items() if k not in routing.wavelengths and lit & {*route}]:
        yield (
            f"No wavelength is on record for {problem.called('link', own)}, beside which a new one is lit. "
            "Check that it is free."
        )


def assumptions(problem: Problem, routing: Routing) -> list[str]:
    """A sentence for each gap in the inventory that a plan had to work around."""
    notes, live = [], problem.in_service
    unmeasured = [fiber.id for fiber in problem.fibers if fiber.km is None]
    if unmeasured and (limited := [link.id for link in problem.links if link.max_km is not None]):
        notes.append(
            f"There is no length for {problem.called('fiber', unmeasured)}, so no link with a max_km "
            f"({problem.called('link', limited)}) could be moved there. Enter the lengths to widen the choice."
        )
    staying = [name for name, route in live.routes.items() if routing.routes[name] == route]
    if guessed := [name for name in staying if name in routing.wavelengths and name not in live.wavelengths]:
        notes.append(
            f"No wavelength is on record for {problem.called('link', guessed)}, and the plan chooses one without "
            "counting that as a move. Check it against the network."
        )
    return notes


def _of_links(limits: Limits, routing: Routing) -> Iterator[str]:
    problem = limits.problem
    for number, link in enumerate(problem.links):
        names, called = routing.routes.get(link.id, ()), problem.name_of("link", link.id)
        route = tuple(problem.fiber_number[name] for name in names)
        if closed := [problem.fibers[fiber].id for fiber in route if not limits.usable[fiber]]:
            yield f"Link {called} uses {problem.called('fiber', closed)}, which is to be avoided."
        if limits.too_long(number, route):
            km = problem.route_km(names)
            if link.max_km is not None and km > link.max_km:
                yield f"Link {called} is {km:,.1f} km long, over its max_km of {link.max_km:g}."
            else:
                yield f"Link {called} is longer than {problem.constraints.max_stretch:g} times its shortest path."
        elif route != limits.home[number] and limits.reach[number] < math.inf == limits.km[list(route)].sum():
            yield f"Link {called} has a length limit, and moves onto a fiber of unknown length."
        elif limits.capped[number] and limits.guessed[list(route)].any():
            yield f"Link {called} has a max_km, and uses a fiber whose length is only a guess."
        if route and problem.constraints.continuity and link.id not in routing.wavelengths:
            yield f"Link {called} has no wavelength."


def _riders(routing: Routing) -> dict[str, list[str]]:
    riders = defaultdict(list)
    for link, route in routing.routes.items():
        for name in route:
            riders[name].append(link)
    return riders


def _of_channels(limits: Limits, routing: Routing) -> Iterator[str]:
    riders = _riders(routing)
    for fiber, free in zip(limits.problem.fibers, limits.free, strict=True):
        if len(links := riders[fiber.id]) > free:
            others = f" ({fiber.channels_in_use} in use by other topologies)" if fiber.channels_in_use else ""
            called, crowd = limits.problem.name_of("fiber", fiber.id), limits.problem.called("link", links)
            yield f"Fiber {called} has channels for {fiber.channels}{others}, too few for {crowd}."


def wavelength_violations(problem: Problem, routing: Routing) -> Iterator[str]:
    riders = _riders(routing)
    for fiber in problem.fibers:
        lit = dict.fromkeys(fiber.wavelengths_in_use, "another topology")
        for key in riders[fiber.id]:
            if (wavelength := routing.wavelengths.get(key)) is None:
                continue
            link, called = problem.name_of("link", key), problem.name_of("fiber", fiber.id)
            if wavelength in lit:
                yield f"Fiber {called} has wavelength {wavelength} for both {lit[wavelength]} and {link}."
            elif fiber.channels is not None and wavelength > fiber.channels:
                yield f"Link {link} has wavelength {wavelength}, but those of {called} end at {fiber.channels}."
            lit[wavelength] = link


def _of_changes(problem: Problem, routing: Routing) -> Iterator[str]:
    changed = moved(problem.in_service, routing)
    for link in problem.links:
        if link.pinned and link.id in changed:
            yield f"Link {problem.name_of('link', link.id)} is pinned, and its lightpath moves."
    most = problem.constraints.max_changes
    if most is not None and len(changed) > most:
        yield f"Max changes is {most}, but the routing moves {problem.called('link', changed)}."
