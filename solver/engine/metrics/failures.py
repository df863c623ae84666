"""How likely each risk is to be down."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from statistics import median

from solver.engine.errors import InvalidProblemError, OptionError, listing
from solver.engine.problem import Problem

HOURS_A_YEAR = 365 * 24


@dataclass(frozen=True)
class FailureRates:
    """Risks fail independently: all with the `uniform` probability or, if that is None, each with its own.

    A risk's own probability is the `failure_probability` in the inventory. For a fiber without one it is
    the share of time under repair, from its length, `cuts_per_1000_km` a year and `repair_hours`. A leased
    link counts as a fiber as long as the plant's shortest path between its ends. What is left (sites, groups
    without a probability, and fibers and leased links with neither that nor a length) gets `fallback`.
    Without a fallback, those that can drop a lightpath are refused by name.

    >>> from solver.engine.records import Fiber, Link
    >>> problem = Problem([Fiber("F1", "A", "B", km=365)], [Link("L1", "A", "B")])
    >>> round(FailureRates(None, cuts_per_1000_km=2, repair_hours=12).probabilities(problem, {0})[0], 6)
    0.000999
    """

    uniform: float | None = 0.01
    cuts_per_1000_km: float = 2.0
    repair_hours: float = 12.0
    fallback: float | None = None

    def __post_init__(self) -> None:
        for probability in (self.uniform, self.fallback):
            if probability is not None and not 0 <= probability <= 1:
                raise OptionError(f"A failure probability must be from 0 to 1, not {probability:g}.")
        for name, rate in (("cut rate", self.cuts_per_1000_km), ("repair time", self.repair_hours)):
            if not 0 <= rate < math.inf:
                raise OptionError(f"The {name} must be a number of 0 or more, not {rate:g}.")

    @classmethod
    def usual(cls, problem: Problem) -> "FailureRates":
        """The rates behind the downtime in history: each risk's own, else that of the median fiber, else 1%."""
        own = cls(uniform=None)
        known = [p for p in own.probabilities(problem, ())[: len(problem.fibers)] if p]
        return replace(own, fallback=median(known) if known else cls.uniform)

    def probabilities(self, problem: Problem, needed: Collection[int]) -> list[float]:
        """The probability of each risk. One that is unknown and not `needed` is given as 0."""
        if self.uniform is not None:
            return [self.uniform] * len(problem.risks)
        own = [
            self.by_length(fiber.km) if fiber.failure_probability is None else fiber.failure_probability
            for fiber in problem.fibers
        ]
        own += [group.failure_probability for group in problem.risk_groups]
        own += [self.by_length(km) for km in problem.lease_km]
        own += [None] * (len(problem.risks) - len(own))
        own = [self.fallback if probability is None else probability for probability in own]
        if unknown := [problem.risks[risk] for risk in sorted(needed) if own[risk] is None]:
            raise OptionError(
                f"There is no failure probability for {listing(unknown)}, and no length to derive one from. "
                "Give it in the inventory, or give a uniform or a fallback probability."
            )
        if odd := [name for name, p in zip(problem.risks, own, strict=True) if p and not 0 <= p <= 1]:
            raise InvalidProblemError(f"The failure probability of {listing(odd)} must be from 0 to 1.")
        return [probability or 0.0 for probability in own]

    def by_length(self, km: float | None) -> float | None:
        """The share of time for which so much fiber is under repair."""
        if km is None:
            return None
        down_per_up = km / 1000 * self.cuts_per_1000_km * self.repair_hours / HOURS_A_YEAR
        return down_per_up / (1 + down_per_up)
