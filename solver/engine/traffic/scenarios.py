"""The different things that one failure, or two, can take from a routing."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, combinations, islice

import numpy as np

from solver.engine.clock import Clock
from solver.engine.kernels.compiler import Floats, FloatTable
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.traffic.simulator import Simulator

_BATCH = 512


@dataclass(frozen=True)
class Batch:
    """Some simulated scenarios, a row each."""

    #: Each one's numbers in `Scenarios.classes`.
    failed: list[tuple[int, ...]]
    load: FloatTable
    pathless: Floats
    at_failed: Floats


def routers_by_risk(problem: Problem) -> dict[int, list[str]]:
    """The routers that fail with each risk that is their site."""
    routers: dict[int, list[str]] = {}
    for router in problem.routers if problem.site_failures else ():
        routers.setdefault(problem.router_risk(router), []).append(router)
    return routers


def riders_by_risk(problem: Problem, routing: Routing) -> list[int]:
    """The working links that each risk takes down, as the bits of a number."""
    bit = {link.id: 1 << number for number, link in enumerate(problem.links)}
    riders = [0] * len(problem.risks)
    for link in problem.working(routing):
        for risk in problem.link_risks(link, routing):
            riders[risk] |= bit[link.id]
    return riders


def links_of(masks: list[int], links: int) -> np.ndarray:
    """A row of booleans for each set of links, which is given as the bits of a number."""
    size = links // 8 + 1
    packed = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), dtype=np.uint8)
    return np.unpackbits(packed.reshape(-1, size), axis=1, count=links, bitorder="little").view(np.bool_)


class Scenarios:
    """Risks that take down the same links and routers are one of `classes`. Those that take none are left out."""

    def __init__(self, problem: Problem, routing: Routing) -> None:
        problem.check_paths(routing)
        self._problem, self._routers = problem, routers_by_risk(problem)
        self._links = len(problem.links)
        effects = riders_by_risk(problem, routing)
        for risk in self._routers:  # the bits above the links' stand for sites with routers
            effects[risk] |= 1 << self._links + risk
        alike: dict[int, list[int]] = {}
        for risk, effect in enumerate(effects):
            if effect:
                alike.setdefault(effect, []).append(risk)
        self._effects, self.classes = list(alike), list(alike.values())

    def _distinct(self, failures: int) -> Iterator[tuple[tuple[int, ...], int]]:
        seen = set()
        for failed in chain(*(combinations(range(len(self.classes)), size) for size in range(failures + 1))):
            effect = 0
            for number in failed:
                effect |= self._effects[number]
            if effect not in seen:
                seen.add(effect)
                yield failed, effect & (1 << self._links) - 1

    def simulate(self, simulator: Simulator, failures: int, clock: Clock) -> Iterator[Batch]:
        """Every scenario of up to that many failures, once. The smaller come first, and no failure at all leads."""
        distinct = self._distinct(failures)
        while batch := list(islice(distinct, _BATCH)):
            load, pathless = simulator.route(links_of([mask for _, mask in batch], self._links), clock)
            at_failed = np.array([simulator.gbps_at(self._routers_down(failed)) for failed, _ in batch])
            yield Batch([failed for failed, _ in batch], load, pathless, at_failed)

    def _routers_down(self, failed: tuple[int, ...]) -> list[str]:
        return [router for number in failed for router in self._routers.get(self.classes[number][0], ())]

    def alike(self, failed: tuple[int, ...]) -> tuple[tuple[str, ...], ...]:
        """The ids of the risks in each of these classes."""
        return tuple(tuple(self._problem.risks[risk] for risk in self.classes[number]) for number in failed)

    def risks(self, failed: tuple[int, ...]) -> tuple[str, ...]:
        """The id of one risk of each of these classes."""
        return tuple(self._problem.risks[self.classes[number][0]] for number in failed)

    def links_lost(self, failed: tuple[int, ...]) -> tuple[str, ...]:
        effects = [self._effects[number] & (1 << self._links) - 1 for number in failed]
        lost = np.flatnonzero(links_of(effects, self._links).any(axis=0))
        return tuple(self._problem.links[link].id for link in lost.tolist())
