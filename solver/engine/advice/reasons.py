"""Says why MCLC is no higher: too few links, too thin a plant, a constraint, or links that must meet."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import networkx as nx

from solver.engine.advice.collisions import colliding_cuts, colliding_demands
from solver.engine.advice.losses import dark_fibers
from solver.engine.advice.phrases import counted, named_risks
from solver.engine.advice.replanning import Trial
from solver.engine.algorithms.feasible import Demand, describe
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError, listing
from solver.engine.metrics.bound import plant_cuts
from solver.engine.metrics.cuts import WORK_PER_SECOND, CutFinder, parts
from solver.engine.problem import Problem

_MOST_GROUPS_NAMED = 4
#: Bounds come from searches of less work than this, so what gave one is found again without a clock.
_WITNESS_WORK = WORK_PER_SECOND // 2


@dataclass(frozen=True)
class Limit:
    """What holds MCLC down, with the ids to show on a map. Every kind but "unproved" rests on a proof."""

    kind: Literal["routers", "plant", "constraints", "links", "unproved"]
    routers: tuple[str, ...] = ()
    links: tuple[str, ...] = ()
    risks: tuple[str, ...] = ()


Reason = tuple[Limit, str]


def explain(trial: Trial, seed: int, clock: Clock) -> Reason:
    """The limit on the MCLC of a planned problem, and a sentence about it. More time gives a narrower one."""
    if trial.mclc < trial.bound:
        return Limit("unproved"), (
            f"Nothing is proved: the best routing found has MCLC {trial.mclc}, and one with up to "
            f"{trial.bound} may exist. A longer time limit may find it or rule it out."
        )
    if trial.conflicts:
        return _collision(trial, seed, clock)
    logical, physical = _too_few_links(trial) or _router_in_between(trial), _bottleneck(trial)
    if logical and physical and trial.mclc:
        return logical[0], f"{logical[1][:-1]}; the plant allows no more either: {physical[1]}."
    if logical:
        return logical
    if physical:
        return physical[0], f"The plant allows no more than MCLC {trial.mclc}: {physical[1]}."
    return _collision(trial, seed, clock)


def _too_few_links(trial: Trial) -> Reason | None:
    """Routers that hang on no more links than the MCLC, alone or as a group."""
    problem, mclc = trial.problem, trial.mclc
    if mclc == 0:
        apart = sorted(router for part in parts(problem, trial.routing, ())[1:] for router in part)
        return Limit(
            "routers", tuple(apart)
        ), f"No link joins {listing(apart)} to the other routers, so MCLC is 0."
    degree = Counter(end for link in problem.links for end in (link.a, link.b))
    if routers := sorted(router for router in problem.routers if degree[router] == mclc):
        links = [link.id for link in problem.links if link.a in routers or link.b in routers]
        claim = (
            f"Routers {listing(routers)} have only {counted(mclc, 'link')} each"
            if routers[1:]
            else f"Router {routers[0]} has only {counted(mclc, 'link')} ({listing(links)})"
        )
    else:
        topology: nx.Graph[str] = nx.Graph()
        widths = Counter((min(k.a, k.b), max(k.a, k.b)) for k in problem.links)
        topology.add_weighted_edges_from((a, b, width) for (a, b), width in widths.items())
        width, sides = nx.stoer_wagner(topology)
        if width > mclc:
            return None
        routers = min(map(sorted, sides), key=lambda side: (len(side), side))
        links = [link.id for link in problem.links if (link.a in routers) != (link.b in routers)]
        claim = f"Routers {listing(routers)} reach the others over only {counted(mclc, 'link')} ({listing(links)})"
    return Limit("routers", tuple(routers), tuple(links)), f"{claim}, so no routing has an MCLC above {mclc}."


def _router_in_between(trial: Trial) -> Reason | None:
    """Where sites fail: routers that all links between some others pass through."""
    problem = trial.problem
    if not problem.site_failures:
        return None
    ends = [[problem.site_risk(problem.site_number[end]) for end in (k.a, k.b)] for k in problem.links]
    if not (cut := _cut_of_size(CutFinder.over(problem, problem.links, ends, merge=True), trial.mclc)):
        return None
    hubs = {problem.sites[risk - problem.site_risk(0)] for risk in cut}
    topology: nx.Graph[str] = nx.Graph((link.a, link.b) for link in problem.links)
    topology.remove_nodes_from(hubs)
    behind = min(map(sorted, nx.connected_components(topology)), key=lambda side: (len(side), side))
    links = [link.id for link in problem.links if (link.a in behind) != (link.b in behind)]
    risks = tuple(problem.risks[risk] for risk in cut)
    return Limit("routers", tuple(behind), tuple(links), risks), (
        f"Every link from {listing(behind)} to the other routers ends at {named_risks(problem, risks, 'or')}, "
        f"which can fail, so no routing has an MCLC above {trial.mclc}."
    )


def _bottleneck(trial: Trial) -> Reason | None:
    """As few risks as the MCLC that separate routers in the plant itself, with a clause about them."""
    problem = trial.problem
    if not (cut := _cut_of_size(plant_cuts(problem), trial.mclc)):
        return None
    dark = dark_fibers(problem, cut)
    plant: nx.Graph[str] = nx.Graph((fiber.a, fiber.b) for fiber in problem.fibers if fiber.id not in dark)
    standing = {
        router for number, router in enumerate(problem.routers) if problem.site_risk(number) not in cut
    }
    plant.add_nodes_from(standing)
    sides = [sorted(standing & side) for side in nx.connected_components(plant) if standing & side]
    behind = min(sides, key=lambda side: (len(side), side))
    risks = tuple(problem.risks[risk] for risk in cut)
    clause = f"every path from {listing(behind)} to the other routers runs through {named_risks(problem, risks, 'or')}"
    return Limit("plant", tuple(behind), risks=risks), clause


def _cut_of_size(finder: CutFinder, size: int) -> tuple[int, ...] | None:
    with suppress(OutOfTimeError):
        return finder.smallest(size, size, Clock(), _WITNESS_WORK)
    return None


def _collision(trial: Trial, seed: int, clock: Clock) -> Reason:
    """The reason behind a proof by CP-SAT: the constraints that it needs or, without any, the links."""
    problem, target = trial.problem, trial.mclc + 1
    demands, refuted = colliding_demands(trial, seed, clock)
    if demands:
        return _constraints(problem, demands, target)
    groups = [[problem.links[link] for link in cut] for cut in colliding_cuts(refuted, target, clock)]
    links = [link for link in problem.links if not groups or any(link in group for group in groups)]
    names = tuple(link.id for link in links)
    failures = "one failure takes" if trial.mclc == 1 else f"{trial.mclc} failures take"
    sentence = (
        f"Links {listing(names, 12)} cannot all be routed apart on this plant: "
        f"however they run, {failures} down enough of them to cut routers off"
    )
    if 1 < len(groups) <= _MOST_GROUPS_NAMED:
        sentence += f" ({listing([' + '.join(link.id for link in group) for group in groups], last='or')})"
    routers = tuple(sorted({end for link in links for end in (link.a, link.b)}))
    return Limit("links", routers, names), f"{sentence}."


def _constraints(problem: Problem, demands: list[Demand], target: int) -> Reason:
    limit = Limit(
        "constraints",
        links=tuple(dict.fromkeys(each.name for each in demands if each.kind in ("pin", "max_km"))),
        risks=tuple(dict.fromkeys(each.name for each in demands if each.kind in ("avoid", "channels"))),
    )
    rules = listing([describe(problem, demand) for demand in demands], 12)
    return limit, f"The constraints set the limit: no routing reaches MCLC {target} with {rules}."
