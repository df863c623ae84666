"""Every metric of a routing that the paper defines, within one time limit."""

import threading
from dataclasses import dataclass, replace

from solver.engine import loading
from solver.engine.clock import Clock, run
from solver.engine.metrics.failures import FailureRates
from solver.engine.metrics.interval import Interval
from solver.engine.metrics.load import (
    LoadFactor,
    WeightedLoadFactor,
    load_bound,
    load_factor,
    weighted_load_factor,
)
from solver.engine.metrics.mclc_program import mclc_by_program
from solver.engine.metrics.outage import Outage, outage
from solver.engine.metrics.relaxation import relaxed_mclc
from solver.engine.problem import Problem
from solver.engine.records import Routing

_OUTAGE_EFFORT = 4


@dataclass(frozen=True)
class Metrics:
    """The metrics that are None are those not defined with site failures."""

    #: By the integer program M_MCLC, with `mclc.high` failures that disconnect.
    mclc: Interval[int]
    witness: tuple[str, ...]
    outage: Outage
    mclc_relaxed: Interval[float] | None = None
    #: 1/ρ under the min-cut weights.
    load_bound: float | None = None
    load_factor: LoadFactor | None = None
    wlf: WeightedLoadFactor | None = None
    #: Sentences on what is not exact or not defined.
    notes: tuple[str, ...] = ()


def all_metrics(
    problem: Problem,
    routing: Routing,
    *,
    failures: FailureRates = FailureRates(),  # noqa: B008 (frozen)
    time_limit: float | None,
    seed: int = 0,
    stop: threading.Event | None = None,
) -> Metrics:
    """Measure a routing. What the time limit leaves unproved is an interval, and has a note."""
    problem.check_paths(routing)
    loading.to_solve()
    metrics = run(lambda clock: _measure(problem, routing, failures, seed, clock), time_limit, stop)
    return replace(metrics, notes=_notes(metrics))


def _measure(problem: Problem, routing: Routing, failures: FailureRates, seed: int, clock: Clock) -> Metrics:
    # Each step gets a part of the time that is left, and the slowest comes last.
    with clock.portion(clock.remaining / 3) as part:
        down = outage(problem, routing, failures, part, seed, _OUTAGE_EFFORT)
    with clock.portion(clock.remaining / 2) as part:
        bounds = mclc_by_program(problem, routing, part)
    mclc = Interval(bounds.low, len(bounds.witness))
    metrics = Metrics(mclc, tuple(problem.risks[risk] for risk in bounds.witness), down)
    if problem.site_failures:
        return metrics
    relaxed = relaxed_mclc(problem, routing, clock)
    with clock.portion(clock.remaining / 2) as part:
        unweighted = load_factor(problem, routing, part)
    weighted = weighted_load_factor(problem, routing, clock, at_most=mclc.high)
    return replace(
        metrics,
        mclc_relaxed=relaxed,
        load_bound=load_bound(problem, routing),
        load_factor=unweighted,
        wlf=weighted,
    )


def _notes(metrics: Metrics) -> tuple[str, ...]:
    values: dict[str, Interval[int] | Interval[float] | None] = {
        "MCLC by the integer program": metrics.mclc,
        "The relaxed MCLC": metrics.mclc_relaxed,
        "The load factor": metrics.load_factor.factor if metrics.load_factor else None,
        "The weighted load factor": metrics.wlf.factor if metrics.wlf else None,
    }
    notes = [
        f"{name} is not settled: it is proved only to be from {value}."
        for name, value in values.items()
        if value is not None and not value.exact
    ]
    if not metrics.outage.exact:
        error = metrics.outage.standard_error
        notes.append(
            f"The probability of disconnection is an estimate, with a standard error of {error:.1e}."
        )
    if metrics.wlf is None:
        notes.append("The relaxed MCLC and the load factors are not defined with site failures.")
    return tuple(notes)
