"""The traffic of a routing with no failure, and at worst over every failure or pair of failures."""

import threading
from dataclasses import dataclass

import numpy as np

from solver.engine import loading
from solver.engine.clock import Clock, run
from solver.engine.errors import OptionError
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.traffic.scenarios import Batch, Scenarios
from solver.engine.traffic.simulator import (
    DECIMALS,
    Impact,
    LinkLoad,
    Simulator,
    heavier,
    lost_between_standing,
)

#: How many of the worst pairs are kept by lost traffic, and how many by utilization.
_PAIRS_KEPT = 100


@dataclass(frozen=True)
class LinkTraffic(LinkLoad):
    """A link's load with no failure, and at worst."""

    #: In its larger direction.
    worst_gbps: float
    worst_utilization: float | None
    #: The risks that bring that about; none if no failure adds to its load.
    worst_failure: tuple[str, ...]


@dataclass(frozen=True)
class Scenario(Impact):
    """The failure of some `risks` together."""

    risks: tuple[str, ...]
    #: For each of them, all the risks that take down the same links and routers, itself included.
    alike: tuple[tuple[str, ...], ...]
    links_lost: tuple[str, ...]


@dataclass(frozen=True)
class Traffic:
    """A worst figure is over every scenario and over no failure. Utilizations are None if no link has a `gbps`."""

    #: The most risks that fail together, and the factor by which the demands were scaled.
    failures: int
    growth: float
    total_gbps: float
    #: With no failure.
    max_utilization: float | None
    lost_gbps: float
    worst_utilization: float | None
    worst_link: str | None
    worst_failure: tuple[str, ...]
    #: Between routers that are up.
    worst_lost_gbps: float
    worst_lost_failure: tuple[str, ...]
    #: From or to the routers of failed sites, which is counted apart because no routing saves it.
    worst_gbps_at_failed_routers: float
    #: The worst utilization when any one link is lost alone. No routing is likely to be much below it.
    single_link_utilization: float | None
    #: The factor on the demands as given, without `growth`, that fills a link: at worst, and with no failure.
    #: None if no link with a `gbps` carries anything.
    max_growth: float | None
    max_growth_without_failure: float | None
    #: How many different failures were simulated, how many of them overload a link, and how many lose traffic.
    scenarios: int
    overloading_scenarios: int
    losing_scenarios: int
    #: Every single failure and the worst pairs: by lost traffic and then by utilization, the worst first.
    worst_scenarios: tuple[Scenario, ...]
    links: dict[str, LinkTraffic]
    #: They carry traffic, but have no utilization and are never counted as overloaded.
    links_without_gbps: tuple[str, ...]
    seconds: float


def simulate(
    problem: Problem,
    routing: Routing,
    *,
    failures: int = 1,
    growth: float = 1.0,
    time_limit: float | None,
    stop: threading.Event | None = None,
) -> Traffic:
    """Route the demands under every failure of up to 1 or 2 risks. It is complete, or OutOfTimeError is raised.

    >>> from solver.engine.records import Demand, Fiber, Link
    >>> links = [Link("L1", "A", "B", gbps=100), Link("L2", "A", "B", gbps=100)]
    >>> problem = Problem([Fiber("F1", "A", "B"), Fiber("F2", "A", "B")], links, demands=[Demand("A", "B", 125)])
    >>> traffic = simulate(problem, Routing({"L1": ("F1",), "L2": ("F2",)}), time_limit=5)
    >>> traffic.max_utilization, traffic.worst_utilization, traffic.links["L2"].worst_failure, traffic.max_growth
    (0.625, 1.25, ('F1',), 0.8)
    """
    if failures not in (1, 2):
        raise OptionError(f"Traffic is simulated under 1 or 2 failures, not {failures}.", "failures")
    loading.to_simulate()

    def answer(clock: Clock) -> Traffic:
        scenarios, simulator = Scenarios(problem, routing), Simulator(problem, routing, growth=growth)
        worst = _Worst(simulator, scenarios)
        for batch in scenarios.simulate(simulator, failures, clock):
            worst.add(batch)
        return worst.traffic(failures, growth, clock)

    return run(answer, time_limit, stop)


@dataclass(frozen=True)
class _Kept:
    failed: tuple[int, ...]
    lost: float
    fullest: float
    impact: Impact


class _Worst:
    """The worst that the batches have shown so far. Among equals the first stays, which has the fewest risks."""

    def __init__(self, simulator: Simulator, scenarios: Scenarios) -> None:
        self._simulator, self._scenarios = simulator, scenarios
        self._now = simulator.loads()
        self._peak = np.full(len(simulator.capacity), -1.0)
        self._cause: list[tuple[int, ...]] = [()] * len(self._peak)
        self._singles: list[_Kept] = []
        self._pairs: list[_Kept] = []
        #: A pair is kept if it passes either of these.
        self._least_lost, self._least_full = 0.0, -1.0
        self._count = self._overloading = self._losing = 0
        self._at_failed = 0.0

    def add(self, batch: Batch) -> None:
        peak, utilization = heavier(batch.load), self._simulator.utilization(batch.load)
        for link in np.flatnonzero(peak.max(axis=0) > self._peak):
            row = peak[:, link].argmax()
            self._peak[link], self._cause[link] = peak[row, link], batch.failed[row]
        lost, fullest = lost_between_standing(batch.pathless, batch.at_failed), utilization.max(axis=1)
        sizes = np.array([len(failed) for failed in batch.failed])
        self._count += int((sizes > 0).sum())
        self._overloading += int((fullest[sizes > 0] > 1).sum())
        self._losing += int((lost[sizes > 0] > 0).sum())
        self._at_failed = max(self._at_failed, float(batch.at_failed.max()))
        notable = (sizes == 1) | (sizes > 1) & ((lost > self._least_lost) | (fullest > self._least_full))
        for row in np.flatnonzero(notable):
            impact = self._simulator.impact_of(
                utilization[row], batch.pathless[row], float(batch.at_failed[row])
            )
            kept = _Kept(batch.failed[row], float(lost[row]), float(fullest[row]), impact)
            (self._singles if sizes[row] == 1 else self._pairs).append(kept)
        if len(self._pairs) > _PAIRS_KEPT:
            losing = sorted(self._pairs, key=lambda kept: -kept.lost)[:_PAIRS_KEPT]
            full = sorted(self._pairs, key=lambda kept: -kept.fullest)[:_PAIRS_KEPT]
            self._least_lost, self._least_full = losing[-1].lost, full[-1].fullest
            self._pairs = list({kept.failed: kept for kept in (*losing, *full)}.values())

    def traffic(self, failures: int, growth: float, clock: Clock) -> Traffic:
        simulator, scenarios, now = self._simulator, self._scenarios, self._now
        shares = (self._peak / simulator.capacity).round(DECIMALS).tolist()
        links = {
            key: LinkTraffic(
                **vars(load),
                worst_gbps=float(peak),
                worst_utilization=None if load.utilization is None else share,
                worst_failure=scenarios.risks(cause),
            )
            for (key, load), peak, share, cause in zip(
                now.links.items(), self._peak, shares, self._cause, strict=True
            )
        }
        rated = [key for key, link in links.items() if link.utilization is not None]
        fullest = max(rated, key=lambda key: links[key].worst_utilization or 0, default=None)
        worst = None if fullest is None else links[fullest].worst_utilization
        kept = [*self._singles, *self._pairs]
        kept.sort(key=lambda each: (-each.lost, -each.fullest, len(each.failed), each.failed))
        losing = max(kept, key=lambda each: (each.lost, -len(each.failed)), default=None)
        losing = losing if losing and losing.lost > now.lost_gbps else None
        alone = simulator.utilization(simulator.route(np.eye(len(links), dtype=np.bool_), clock)[0])
        return Traffic(
            failures=failures,
            growth=growth,
            total_gbps=round(simulator.total_gbps, DECIMALS),
            max_utilization=now.max_utilization,
            lost_gbps=now.lost_gbps,
            worst_utilization=worst,
            worst_link=fullest,
            worst_failure=() if fullest is None else links[fullest].worst_failure,
            worst_lost_gbps=losing.lost if losing else now.lost_gbps,
            worst_lost_failure=scenarios.risks(losing.failed) if losing else (),
            worst_gbps_at_failed_routers=round(self._at_failed, DECIMALS),
            single_link_utilization=max(float(alone.max()), now.max_utilization or 0) if rated else None,
            max_growth=round(growth / worst, DECIMALS) if worst else None,
            max_growth_without_failure=round(growth / now.max_utilization, DECIMALS)
            if now.max_utilization
            else None,
            scenarios=self._count,
            overloading_scenarios=self._overloading,
            losing_scenarios=self._losing,
            worst_scenarios=tuple(map(self._scenario, kept)),
            links=links,
            links_without_gbps=tuple(key for key, link in links.items() if link.utilization is None),
            seconds=clock.elapsed,
        )

    def _scenario(self, kept: _Kept) -> Scenario:
        return Scenario(
            **vars(kept.impact),
            risks=self._scenarios.risks(kept.failed),
            alike=self._scenarios.alike(kept.failed),
            links_lost=self._scenarios.links_lost(kept.failed),
        )
