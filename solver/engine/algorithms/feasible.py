"""Finds some routing that keeps the limits, or says which links and limits collide."""

import math
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from solver.engine.algorithms import congestion
from solver.engine.algorithms.paths_model import PathsModel
from solver.engine.algorithms.workbench import Draft, Workbench
from solver.engine.clock import Clock
from solver.engine.cores import shrink
from solver.engine.cpsat import solve
from solver.engine.errors import InfeasibleError, OutOfTimeError, listing
from solver.engine.libraries import cp_model, nx
from solver.engine.limits import Limits
from solver.engine.problem import Problem
from solver.engine.records import Constraints, Routing

_GREEDY_TRIES = 10
_ATTEMPTS_A_TEST = 1


def refuse_unjoined(problem: Problem) -> None:
    """Raise if the plant has no path at all for some link."""
    joined: nx.utils.UnionFind[str] = nx.utils.UnionFind()
    for fiber in problem.fibers:
        joined.union(fiber.a, fiber.b)
    apart = [link for link in problem.links if link.needs_route and joined[link.a] != joined[link.b]]
    name = problem.name_of
    if lost := [f"{name('link', k.id)} ({name('site', k.a)} to {name('site', k.b)})" for k in apart]:
        raise InfeasibleError(f"The plant has no path for {'links' if lost[1:] else 'link'} {listing(lost)}.")


def fill(bench: Workbench, *, keep: bool, noise: float = 0.0) -> bool:
    """Lay each link in turn on the shortest path with room; with `keep`, lightpaths in service first stay."""
    limits = bench.limits
    bench.clear()
    order = list(limits.routed)
    if noise:
        bench.random.shuffle(order)
    order.sort(key=lambda link: not limits.pinned[link])
    left = [link for link in order if not ((keep or limits.pinned[link]) and bench.lay_at_home(link))]
    return all(bench.lay_shortest(link, noise) or bench.lay_at_home(link) for link in left)


def start(bench: Workbench, clock: Clock) -> Draft:
    """A routing that keeps the limits, as close to the one in service as is easy. It is left on the bench."""
    problem = bench.limits.problem
    draft = _find(bench, clock, math.inf)
    if draft is None:
        refuse_unjoined(problem)
        raise InfeasibleError(_explain(problem, clock))
    return draft


def _find(bench: Workbench, clock: Clock, attempts: float) -> Draft | None:
    """None is a proof that there is no routing."""
    for attempt in range(_GREEDY_TRIES):
        if fill(bench, keep=attempt % 2 == 0, noise=attempt // 2 * 0.3):
            return bench.draft()
    refuse_unjoined(bench.limits.problem)
    links = bench.limits.routed
    for link in links:  # a link that has no path even when alone spares the model
        if not (bench.limits.may_stay[link] or bench.limits.allowed[link].any()):
            return None
    if (fits := congestion.negotiate(bench, clock)) is not None:
        return bench.draft() if fits else None
    paths = PathsModel(bench.limits, clock)
    for link in links:
        paths.include(link)
    for (
        attempt
    ) in count():  # with and without the linear relaxation in turn: each decides what the other cannot
        status, solver = solve(
            paths.model, clock, effort=2 ** (attempt / 2 - 1), seed=attempt, lp=attempt % 2 * 2
        )
        if status != cp_model.UNKNOWN or clock.expired or attempt >= attempts:
            break
    if status == cp_model.INFEASIBLE:
        return None
    if status == cp_model.UNKNOWN:
        raise OutOfTimeError(
            "Time ran out before a routing within the limits was found, or proved impossible. "
            "Raise the time limit or loosen a limit."
        )
    bench.load(paths.read(solver))
    return bench.draft()


class Demand(NamedTuple):
    kind: str
    name: str = ""


def demands_of(problem: Problem) -> list[Demand]:
    """All that the problem asks for, in the order in which to try doing without."""
    rules, routed = problem.constraints, [link for link in problem.links if link.needs_route]
    options = {
        "continuity": rules.continuity or None,
        "changes": rules.max_changes,
        "stretch": rules.max_stretch,
    }
    return [
        *(Demand(kind) for kind, value in options.items() if value is not None),
        *(Demand("link", link.id) for link in routed),
        *(Demand("pin", link.id) for link in routed if link.pinned),
        *(Demand("max_km", link.id) for link in routed if link.max_km is not None),
        *(Demand("avoid", name) for name in dict.fromkeys(rules.avoid)),
        *(Demand("channels", f.id) for f in problem.fibers if f.channels is not None or f.wavelengths_in_use),
    ]


def with_only(problem: Problem, demands: set[Demand]) -> Problem | None:
    """The problem without the other demands, or None if no link between sites is left."""
    links = [
        replace(k, pinned=("pin", k.id) in demands, max_km=k.max_km if ("max_km", k.id) in demands else None)
        for k in problem.links
        if ("link", k.id) in demands or not k.needs_route
    ]
    fibers = [
        f if ("channels", f.id) in demands else replace(f, channels=None, wavelengths_in_use=frozenset())
        for f in problem.fibers
    ]
    rules, live = problem.constraints, problem.in_service
    rules = Constraints(
        max_stretch=rules.max_stretch if Demand("stretch") in demands else None,
        avoid=[name for name in rules.avoid if ("avoid", name) in demands],
        max_changes=rules.max_changes if Demand("changes") in demands else None,
        continuity=Demand("continuity") in demands,
    )
    routes = {link.id: live.routes[link.id] for link in links if link.id in live.routes}
    live = Routing(
        routes, {name: wavelength for name, wavelength in live.wavelengths.items() if name in routes}
    )
    if all(link.a == link.b for link in links):
        return None
    return Problem(fibers, links, problem.risk_groups, False, live, rules, problem.name_of)


def _explain(problem: Problem, clock: Clock) -> str:
    def impossible(demands: list[Demand]) -> bool:
        smaller = with_only(problem, set(demands))
        try:
            return (
                smaller is not None
                and _find(Workbench(Limits(smaller), 1, ""), clock, _ATTEMPTS_A_TEST) is None
            )
        except OutOfTimeError:
            return False

    demands = demands_of(problem)
    # Continuity makes every test slow, and is often not to blame.
    if problem.constraints.continuity and impossible(plain := [d for d in demands if d.kind != "continuity"]):
        demands = plain
    core = shrink(demands, impossible, clock)
    links = [problem.name_of("link", demand.name) for demand in core if demand.kind == "link"]
    limits = [describe(problem, demand) for demand in core if demand.kind != "link"]
    subject = f"Links {listing(links)} cannot all" if links[1:] else f"Link {links[0]} cannot"
    return f"No routing keeps the limits. {subject} be routed with {listing(limits, 12)}."


def describe(problem: Problem, demand: Demand) -> str:
    rules = problem.constraints
    match demand.kind:
        case "channels":
            fiber = problem.fibers[problem.fiber_number[demand.name]]
            if fiber.channels is None:
                return f"the wavelengths that other topologies use on {problem.name_of('fiber', fiber.id)}"
            others = f" ({fiber.channels_in_use} in use by other topologies)" if fiber.channels_in_use else ""
            channels = f"{fiber.channels} channel{'' if fiber.channels == 1 else 's'}"
            return f"{channels} on {problem.name_of('fiber', fiber.id)}{others}"
        case "max_km":
            unmeasured = [fiber.id for fiber in problem.fibers if fiber.km is None]
            barred = (
                f" (which bars {problem.called('fiber', unmeasured, 4)} for having no length)"
                if unmeasured
                else ""
            )
            return next(
                f"max_km {k.max_km:g} on {problem.name_of('link', k.id)}{barred}"
                for k in problem.links
                if k.id == demand.name
            )
        case "pin":
            return f"{problem.name_of('link', demand.name)} pinned"
        case "avoid":
            return f"{problem.name_of('fiber', demand.name)} avoided"
        case "stretch":
            return f"max stretch {rules.max_stretch:g}"
        case "changes":
            return f"max changes {rules.max_changes}"
    return "wavelength continuity"
