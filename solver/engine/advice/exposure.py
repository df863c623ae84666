"""Ranks every risk by what it takes down alone, and by its part in the minimum cuts and the outages."""

import threading
from dataclasses import dataclass

import numpy as np

from solver.engine import loading
from solver.engine.advice.losses import Loss, loss
from solver.engine.clock import Clock, run
from solver.engine.metrics.bound import plant_cuts
from solver.engine.metrics.cuts import CutFinder
from solver.engine.metrics.failures import FailureRates
from solver.engine.metrics.outage import outage
from solver.engine.metrics.survivability import COUNTING_WORK, smallest_cut
from solver.engine.metrics.weakest import stretches
from solver.engine.problem import Problem, RiskKind
from solver.engine.records import Routing
from solver.engine.traffic.simulator import Impact, Simulator

_MOST_LISTED = 1 << 21


@dataclass(frozen=True)
class RiskExposure(Loss):
    """One risk, and the loss when it alone fails. A figure that is None was not affordable."""

    risk: str
    kind: RiskKind
    #: How many minimum cuts it is in, and what share of them all that is.
    min_cuts: int | None
    min_cut_share: float | None
    #: The share of the outage time during which it is down; 0 if it can drop no lightpath.
    outage_share: float
    #: Whether it is in minimum cuts, and no routing survives any of those.
    unavoidable: bool | None
    #: The consecutive fibers that drop the same links as it does, in order; else itself alone.
    stretch: tuple[str, ...] = ()
    #: What becomes of the demands when it alone fails; None without any.
    traffic: Impact | None = None


@dataclass(frozen=True)
class Exposures:
    #: Every risk: by routers cut off, then traffic lost and overload where there are demands, then
    #: minimum cuts, share of outages, Gb/s and links lost.
    risks: tuple[RiskExposure, ...]
    mclc: int
    min_cuts: int | None
    #: The probability that the routers are apart. It and the shares are estimates unless `outage_exact`.
    outage_probability: float
    outage_exact: bool


def exposure(
    problem: Problem,
    routing: Routing,
    *,
    failures: FailureRates,
    time_limit: float | None,
    seed: int = 0,
    stop: threading.Event | None = None,
) -> Exposures:
    """Rank the problem's risks under this routing. MCLC is exact or OutOfTimeError is raised."""
    problem.check_paths(routing)
    loading.to_measure()
    if problem.demands:
        loading.to_simulate()
    return run(lambda clock: _rank(problem, routing, failures, seed, clock), time_limit, stop)


def _rank(problem: Problem, routing: Routing, failures: FailureRates, seed: int, clock: Clock) -> Exposures:
    mclc = len(smallest_cut(problem, routing, clock))
    finder = CutFinder(problem, routing)
    losses: dict[int, Loss] = {}
    for alike in finder.classes:
        losses |= dict.fromkeys(alike, loss(problem, routing, alike[:1]))
    simulator = Simulator(problem, routing) if problem.demands else None
    impacts = {
        lost: simulator.impact(lost.links_lost, lost.routers_down) for lost in {*losses.values()} if simulator
    }
    with clock.portion(clock.remaining * 0.6) as counting:
        total, cuts = _cuts_by_risk(finder, mclc, counting)
        # Whatever separates routers in the plant is a cut of the routing too, so these are among its own.
        doomed = _cuts_by_risk(plant_cuts(problem), mclc, counting)[1] if cuts else {}
    outages, stretch_of = outage(problem, routing, failures, clock, seed), stretches(problem, routing)

    def describe(risk: int) -> RiskExposure:
        own = cuts.get(risk)
        return RiskExposure(
            **vars(losses[risk]),
            risk=problem.risks[risk],
            kind=problem.risk_record(risk)[0],
            min_cuts=own,
            min_cut_share=own / total if own is not None and total else None,
            outage_share=outages.shares.get(problem.risks[risk], 0.0),
            unavoidable=False if own == 0 else own == doomed[risk] if doomed else None,
            stretch=stretch_of[problem.risks[risk]],
            traffic=impacts.get(losses[risk]),
        )

    ranked = sorted(map(describe, range(len(problem.risks))), key=_severity, reverse=True)
    return Exposures(tuple(ranked), mclc, total, float(outages.probability), bool(outages.exact))


def _cuts_by_risk(finder: CutFinder, size: int, clock: Clock) -> tuple[int | None, dict[int, int]]:
    """How many cuts of `size` there are, with none smaller, and how many each risk is in, if known."""
    found = finder.listing(size, clock, rows=_MOST_LISTED, work=COUNTING_WORK)
    if not found.whole:
        return found.count if found.complete else None, {}
    copies = np.array([len(alike) for alike in finder.classes])
    weights = np.repeat(copies[found.sets].prod(axis=1), size)
    by_class = np.bincount(found.sets.ravel(), weights, minlength=len(copies)) // copies
    return found.count, {
        risk: int(count) for alike, count in zip(finder.classes, by_class, strict=True) for risk in alike
    }


def _severity(risk: RiskExposure) -> tuple[float, ...]:
    share = round(risk.outage_share, 9)  # or rounding errors would decide between equals
    harm = (risk.traffic.lost_gbps, max(risk.traffic.overloaded.values(), default=0)) if risk.traffic else ()
    return len(risk.cut_off), *harm, risk.min_cuts or 0, share, risk.gbps_lost or 0, len(risk.links_lost)
