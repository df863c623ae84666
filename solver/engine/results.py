"""What the engine answers."""

from dataclasses import dataclass, field
from typing import Literal

from solver.engine.records import Routing


@dataclass(frozen=True)
class Cut:
    """A set of failures that disconnects the routers.

    `isolated` is the routers outside the largest part that is left. The cut is `unavoidable` when
    it separates routers in the plant itself, so that no routing survives it. `stretches` has, for each
    risk, the consecutive fibers that drop the same links, in order: any of them makes the same cut.
    """

    risks: tuple[str, ...]
    isolated: tuple[str, ...]
    unavoidable: bool
    stretches: tuple[tuple[str, ...], ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Survivability:
    """How many failures a routing survives. A count that is None was not affordable."""

    #: The fewest failures that disconnect the routers; always exact. 0 if they are apart already.
    mclc: int
    #: One such set of failures.
    witness: tuple[str, ...]
    #: How many such sets there are.
    min_cuts: int | None
    #: How many were counted before the counting stopped; equal to `min_cuts` when that is known.
    min_cuts_at_least: int
    #: How many of them no routing survives.
    unavoidable_cuts: int | None
    #: How many sets of `mclc + 1` failures disconnect.
    next_cuts: int | None
    #: Some of the minimum cuts: those that isolate the most first, and among equals the avoidable.
    weakest: tuple[Cut, ...]
    #: Links that need a route and have none.
    down: tuple[str, ...]
    #: The summed length of the lightpaths over fibers of known length; None if none is known.
    total_km: float | None
    #: How many fibers in use have no length, and so are missing from `total_km`.
    unmeasured_fibers: int

    def safer_than(self, other: "Survivability") -> bool:
        """Whether this is strictly ahead on MCLC, then minimum cuts, then the next size.

        Counts decide only where both sides have them.
        """
        if self.mclc != other.mclc:
            return self.mclc > other.mclc
        for mine, theirs in ((self.min_cuts, other.min_cuts), (self.next_cuts, other.next_cuts)):
            if mine is None or theirs is None:
                return False
            if mine != theirs:
                return mine < theirs
        return False


@dataclass(frozen=True)
class Progress:
    """Where a run stands. `mclc` and `min_cuts` are those of its best routing so far."""

    stage: str
    seconds: float
    mclc: int | None = None
    min_cuts: int | None = None
    upper_bound: int | None = None

    @property
    def text(self) -> str:
        bound = "" if self.upper_bound is None else f" of at most {self.upper_bound}"
        best = "" if self.mclc is None else f"; MCLC {self.mclc}{bound}"
        return self.stage + best + ("" if self.min_cuts is None else f", minimum cuts {self.min_cuts:,}")


@dataclass(frozen=True)
class Plan:
    """A routing that passed the check of every constraint, and what is known about it."""

    routing: Routing
    survivability: Survivability
    #: No routing that meets the constraints has a higher MCLC than this, by proof.
    upper_bound: int
    #: Whether it is proved that no routing of this MCLC has fewer minimum cuts.
    min_cuts_optimal: bool
    #: Working lightpaths that get another route or wavelength.
    moved: tuple[str, ...]
    seconds: float
    seconds_to_mclc: float
    #: A run that ends as "finished" gives the same plan again for the same seed.
    ended: Literal["finished", "time_limit", "interrupted"]
    #: What the planner should know, as sentences: a limit that could not be checked, say.
    warnings: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no routing has a higher MCLC."""
        return self.survivability.mclc >= self.upper_bound


@dataclass(frozen=True)
class Stage:
    """One point of the trade-off between safety and moves."""

    routing: Routing
    survivability: Survivability
    #: Working lightpaths that get another route or wavelength.
    moved: tuple[str, ...]
    #: The expected minutes a year in which the routers are apart, and its standard error: 0 if it is exact.
    downtime_minutes: float
    downtime_error: float


@dataclass(frozen=True)
class Tradeoff:
    """The best plan that was found for each number of moves."""

    #: None when no link has a lightpath in service.
    in_service: Stage | None
    #: By rising moves, each better than those before it and than the routing in service: on MCLC, then on
    #: downtime. Where that routing has links down or breaks a limit it is no rival, and the first plan is
    #: the repair with the fewest moves.
    plans: tuple[Stage, ...]
    #: The place in `plans` of the first with the best MCLC and 90% of the drop in downtime; None without plans.
    recommended: int | None
    #: No routing that meets the constraints has a higher MCLC than this, by proof.
    upper_bound: int
    #: The moves to the best MCLC that was found, and whether it is proved that fewer do not reach it.
    fewest_moves: int
    fewest_moves_proved: bool
    seconds: float
    #: When the search first held a plan; None without plans.
    seconds_to_first_plan: float | None
    #: A run that ends as "finished" gives the same curve again for the same seed.
    ended: Literal["finished", "time_limit", "interrupted"]
    #: What the planner should know about any of the plans, as sentences.
    warnings: tuple[str, ...] = ()
