"""Chooses the minimum cuts that a planner should see: those that isolate the most, each stretch once."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice, product

import numpy as np

from solver.engine.clock import Clock
from solver.engine.metrics.bound import plant_cuts
from solver.engine.metrics.cuts import WORK_PER_SECOND, CutFinder, Listing, parts
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.results import Cut

MOST_SORTED = 200_000
_MOST_SHOWN = 50
_WORK = WORK_PER_SECOND // 2


def sort_cuts(
    problem: Problem,
    routing: Routing,
    finder: CutFinder,
    least: Listing,
    witness: tuple[int, ...],
    clock: Clock,
) -> tuple[int | None, tuple[Cut, ...]]:
    """Count the minimum cuts that are unavoidable, and describe a few: the worst first, then the avoidable."""
    losses = finder.isolating(least.sets, [len(node) for node in problem.nodes], clock)
    rows = np.argsort(-losses, kind="stable")
    every = ((row, *cut) for row in rows for cut in product(*(finder.classes[n] for n in least.sets[row])))
    # The plant is searched once for each cut, so a large plant can afford fewer of them.
    most = min(MOST_SORTED, _WORK // (2 * len(problem.fibers) + 1))
    table = np.array(list(islice(every, most)) or [(0, *witness)], dtype=np.int64)
    plant, sets = plant_cuts(problem, merge=False), np.ascontiguousarray(table[:, 1:])
    doomed = plant.disconnecting(sets, clock)
    counted = doomed is not None and least.complete and len(sets) == least.count
    if doomed is None:
        sets = sets[:_MOST_SHOWN]
        doomed = plant.disconnecting(sets, Clock())
        assert doomed is not None
    order = (
        np.lexsort((doomed, -losses[table[: len(sets), 0]])) if len(losses) else np.zeros(1, dtype=np.int64)
    )

    stretch_of, weakest = _stretches(problem, finder.classes), []
    for row in _each_stretch_first(sets, order.tolist(), stretch_of):
        risks = sorted(sets[row].tolist())
        isolated = sorted(router for part in parts(problem, routing, risks)[1:] for router in part)
        stretches = tuple(tuple(problem.risks[each] for each in stretch_of[risk]) for risk in risks)
        weakest.append(
            Cut(tuple(problem.risks[r] for r in risks), tuple(isolated), bool(doomed[row]), stretches)
        )
    return int(doomed.sum()) if counted else None, tuple(weakest)


def _each_stretch_first(
    sets: np.ndarray, order: list[int], stretch_of: dict[int, tuple[int, ...]]
) -> list[int]:
    """The first few of `order`. A row on the same stretches as an earlier one is taken only if there is room."""
    leaders: dict[frozenset[int], int] = {}
    for place, row in enumerate(order):
        leaders.setdefault(frozenset(stretch_of[risk][0] for risk in sets[row].tolist()), place)
        if len(leaders) == _MOST_SHOWN:
            break
    chosen = set(leaders.values())
    chosen.update(islice((p for p in range(len(order)) if p not in chosen), _MOST_SHOWN - len(chosen)))
    return [order[place] for place in sorted(chosen)]


def stretches(problem: Problem, routing: Routing) -> dict[str, tuple[str, ...]]:
    """By risk id, its stretch."""
    found = _stretches(problem, CutFinder(problem, routing).classes)
    return {problem.risks[risk]: tuple(problem.risks[each] for each in own) for risk, own in found.items()}


def _stretches(problem: Problem, classes: Sequence[Sequence[int]]) -> dict[int, tuple[int, ...]]:
    """For each risk, the consecutive fibers that drop the same links as it does, in order; else itself."""
    found: dict[int, tuple[int, ...]] = {risk: (risk,) for risk in range(len(problem.risks))}
    for alike in (alike for alike in classes if len(alike) > 1):
        meeting: dict[str, list[int]] = defaultdict(list)
        for fiber in (risk for risk in alike if risk < len(problem.fibers)):
            meeting[problem.fibers[fiber].a].append(fiber)
            meeting[problem.fibers[fiber].b].append(fiber)
        for site, fibers in meeting.items():
            if len(fibers) == 1 and len(found[fibers[0]]) == 1:
                chain = _follow(problem, meeting, site)
                found.update(dict.fromkeys(chain, chain))
    return found


def _follow(problem: Problem, meeting: dict[str, list[int]], site: str) -> tuple[int, ...]:
    chain: list[int] = []
    while len(onward := [fiber for fiber in meeting[site] if fiber not in chain[-1:]]) == 1:
        chain += onward
        fiber = problem.fibers[onward[0]]
        site = fiber.b if site == fiber.a else fiber.a
    return tuple(chain)


def effects(problem: Problem, routing: Routing) -> set[frozenset[str]]:
    """The sets of links that one failure can take down, however many risks have each as their effect."""
    lost: dict[int, set[str]] = defaultdict(set)
    for link in problem.working(routing):
        for risk in problem.link_risks(link, routing):
            lost[risk].add(link.id)
    return set(map(frozenset, lost.values()))


def single_points(problem: Problem, routing: Routing) -> dict[str, int]:
    """Every risk whose failure alone disconnects a joined topology, with how many routers it cuts off."""
    finder = CutFinder(problem, routing)
    sets = finder.listing(1, Clock(), rows=len(finder.classes)).sets
    losses = finder.isolating(sets, [len(node) for node in problem.nodes], Clock()).tolist()
    return {
        problem.risks[r]: lost
        for (n,), lost in zip(sets.tolist(), losses, strict=True)
        for r in finder.classes[n]
    }
