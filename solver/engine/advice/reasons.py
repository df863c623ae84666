"""Says why MCLC is no higher: too few links, too thin a plant, a constraint, or links that must meet."""

from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from solver.engine.advice.collisions import colliding_cuts, colliding_demands
from solver.engine.advice.phrases import counted, named_risks
from solver.engine.advice.replanning import Trial
from solver.engine.algorithms.feasible import Demand, describe
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError, listing
from solver.engine.libraries import nx
from solver.engine.metrics.bound import plant_cuts, plant_web, router_cuts
from solver.engine.metrics.cuts import WORK_PER_SECOND, CutFinder, parts, parts_over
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
    logical, physical = _too_few_links(trial) or _beyond_routing(trial), _bottleneck(trial)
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
        ), f"No link joins {problem.called('router', apart)} to the other routers, so MCLC is 0."
    ends = [pair for pair in map(problem.nodes_of, problem.links) if pair[0] != pair[1]]
    degree = Counter(node for pair in ends for node in pair)
    if routers := sorted(
        node[0] for n, node in enumerate(problem.nodes) if degree[n] == mclc and not node[1:]
    ):
        links = [link.id for link in problem.links if {*link.routers} & {*routers}]
        claim = (
            f"Routers {problem.called('router', routers)} have only {counted(mclc, 'link')} each"
            if routers[1:]
            else f"Router {problem.called('router', routers)} has only {counted(mclc, 'link')} "
            f"({problem.called('link', links)})"
        )
    else:
        topology: nx.Graph[int] = nx.Graph()
        widths = Counter((min(pair), max(pair)) for pair in ends)
        topology.add_weighted_edges_from((a, b, width) for (a, b), width in widths.items())
        width, sides = nx.stoer_wagner(topology)
        if width > mclc:
            return None
        routers = _smallest([router for node in side for router in problem.nodes[node]] for side in sides)
        links = _leaving(problem, routers)
        claim = (
            f"Routers {problem.called('router', routers)} reach the others over only {counted(mclc, 'link')} "
            f"({problem.called('link', links)})"
        )
    return Limit("routers", tuple(routers), tuple(links)), f"{claim}, so no routing has an MCLC above {mclc}."


def _smallest(sides: Iterable[Iterable[str]]) -> list[str]:
    return min(filter(None, map(sorted, sides)), key=lambda side: (len(side), side))


def _leaving(problem: Problem, routers: Collection[str]) -> list[str]:
    return [link.id for link in problem.links if (link.routers[0] in routers) != (link.routers[1] in routers)]


def _beyond_routing(trial: Trial) -> Reason | None:
    """Failures that cut routers off wherever the lightpaths run: of other routers' sites, and of leased links."""
    problem = trial.problem
    if not (problem.site_failures or problem.leases) or not (
        cut := _cut_of_size(router_cuts(problem), trial.mclc)
    ):
        return None
    standing = [router for router in problem.routers if problem.router_risk(router) not in cut]
    behind = _smallest(
        parts_over(standing, (k for k in problem.links if not {*cut} & {*problem.own_risks[k.id]}))
    )
    risks = tuple(problem.risks[risk] for risk in cut)
    how = "ends at {}, which can fail" if {*cut} <= {*problem.node_risks} else "goes down with {}"
    return Limit("routers", tuple(behind), tuple(_leaving(problem, behind)), risks), (
        f"Every link from {problem.called('router', behind)} to the other routers "
        f"{how.format(named_risks(problem, risks, 'or'))}, so no routing has an MCLC above {trial.mclc}."
    )


def _bottleneck(trial: Trial) -> Reason | None:
    """As few risks as the MCLC that separate routers in the plant itself, with a clause about them."""
    problem = trial.problem
    if not (cut := _cut_of_size(plant_cuts(problem), trial.mclc)):
        return None
    web, node_of = plant_web(problem)
    plant: nx.Graph[int] = nx.Graph(
        pair for pair, own in zip(web.ends, web.risks, strict=True) if not {*cut} & {*own}
    )
    plant.add_nodes_from(node_of.values())
    standing = [router for router in problem.routers if problem.router_risk(router) not in cut]
    behind = _smallest([r for r in standing if node_of[r] in side] for side in nx.connected_components(plant))
    risks = tuple(problem.risks[risk] for risk in cut)
    through = named_risks(problem, risks, "or")
    clause = f"every path from {problem.called('router', behind)} to the other routers runs through {through}"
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
        f"Links {problem.called('link', names, 12)} cannot all be routed apart on this plant: "
        f"however they run, {failures} down enough of them to cut routers off"
    )
    if 1 < len(groups) <= _MOST_GROUPS_NAMED:
        together = [" + ".join(problem.name_of("link", link.id) for link in group) for group in groups]
        sentence += f" ({listing(together, last='or')})"
    routers = tuple(sorted({end for link in links for end in link.routers}))
    return Limit("links", routers, names), f"{sentence}."


def _constraints(problem: Problem, demands: list[Demand], target: int) -> Reason:
    limit = Limit(
        "constraints",
        links=tuple(dict.fromkeys(each.name for each in demands if each.kind in ("pin", "max_km"))),
        risks=tuple(dict.fromkeys(each.name for each in demands if each.kind in ("avoid", "channels"))),
    )
    rules = listing([describe(problem, demand) for demand in demands], 12)
    return limit, f"The constraints set the limit: no routing reaches MCLC {target} with {rules}."
