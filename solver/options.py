"""What can be asked of a run. Commands, the API and the dashboard all check it here."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from django.conf import settings as server

from solver.declarations import option
from solver.engine import ALGORITHMS as ALGORITHMS
from solver.engine import Constraints, OptionError
from solver.engine.metrics.failures import FailureRates
from solver.engine.optimizer import DEFAULT_TIME_LIMIT, check_options
from solver.kinds import KINDS, LIMITS, RATES
from solver.models import NightlySettings

#: The options that each kind of run takes.
TAKEN: dict[str, set[str]] = {name: set(kind.options) for name, kind in KINDS.items()}
_MOST_UTILIZATION = 3


def refuse_long_limit(seconds: float) -> None:
    if seconds > server.MAX_TIME_LIMIT:
        raise OptionError(
            f"The time limit can be at most {server.MAX_TIME_LIMIT} seconds on this server.", "time_limit"
        )


def refuse_percentage(share: float, name: str) -> None:
    """80 for 80% would turn the check off."""
    if not 0 < share <= _MOST_UTILIZATION:
        raise OptionError(
            f"The {name.replace('_', ' ')} is a share above 0 and up to {_MOST_UTILIZATION}, not {share:g}. "
            "Write 0.8 for 80%.",
            name,
        )


@dataclass(frozen=True)
class Options:
    time_limit: float = option(
        DEFAULT_TIME_LIMIT, float, "Time limit", "Seconds a topology; it ends early when done", "S",
        low=0.01, high=server.MAX_TIME_LIMIT,
    )  # fmt: skip
    seed: int = option(0, int, "Seed", "The same seed repeats a run that finishes", "N")
    algorithm: str = option(
        "search", str, "Algorithm", "search finds the best, with proof", choices=ALGORITHMS
    )
    rounds: int | None = option(None, int, "Rounds", "For the paper's algorithms: draws to round", "K", low=1)
    exact: bool = option(False, bool, "Integer program", "For the paper's algorithms, instead of rounds")

    site_failures: bool = option(False, bool, "Sites can fail too", "A failed site drops what crosses it")
    max_stretch: float | None = option(
        None, float, "Longest detour", "At most this many times the shortest path", "X", low=1
    )
    avoid: Sequence[str] = option((), str, "Keep off", "Fibers or risk groups under works", "RISK", "list")
    max_changes: int | None = option(None, int, "Most lightpaths to move", "Of those in service", "N")
    continuity: bool = option(False, bool, "Wavelength continuity", "One wavelength from end to end")

    routing: int | None = option(
        None, int, "Routing", "Default: the one in service, else the newest", "ID", low=1
    )
    all_metrics: bool = option(False, bool, "All metrics", "The relaxation, load factors and downtime")
    pair: Sequence[str] = option(
        (), str, "Pair", "Flows, cuts and path sets of two routers", ("A", "B"), "pair"
    )
    failure_probability: float | None = option(
        None, float, "Failure probability", "Of every risk; with own probabilities, of those that have none", "P",
        high=1,
    )  # fmt: skip
    own_probabilities: bool = option(False, bool, "Own probabilities", "From the inventory, or from length")
    cut_rate: float | None = option(None, float, "Cut rate", "Cuts a year per 1,000 km; 2 by default", "N")
    repair_hours: float | None = option(None, float, "Repair time", "Hours; 12 by default", "H")

    target: int | None = option(None, int, "Target MCLC", "Find additions that together reach it", "K", low=1)
    add_links: Sequence[Sequence[str]] = option(
        (),
        str,
        "New links",
        "Try it with a new link between two routers",
        ("A", "B"),
        "pairs",
        flag="--add-link",
    )
    add_fibers: Sequence[Sequence[str]] = option(
        (),
        str,
        "New fibers",
        "Try it with a new fiber between two sites",
        ("A", "B"),
        "pairs",
        flag="--add-fiber",
    )

    objective: str = option(
        "cuts", str, "Objective", "What ranks after MCLC; traffic needs demands", choices=("cuts", "traffic")
    )
    failures: int = option(1, int, "Failures", "How many fail together: 1 or 2", "N", low=1, high=2)
    growth: float = option(1.0, float, "Growth", "A factor on every demand: 1.3 is 30% more", "X", low=1e-6)
    max_utilization: float = option(0.8, float, "Max utilization", "A share: 0.8 is 80%", "U", low=1e-6)
    step: float = option(100.0, float, "Step", "Capacity is bought in so many Gb/s", "GBPS", low=1e-6)

    @classmethod
    def nightly(cls, settings: NightlySettings) -> "Options":
        return cls(**{name: getattr(settings, name) for name in ("time_limit", "objective", *LIMITS)})

    @property
    def constraints(self) -> Constraints:
        return Constraints(
            self.max_stretch, tuple(sorted(set(self.avoid))), self.max_changes, self.continuity
        )

    @property
    def rates(self) -> FailureRates:
        """One probability for all risks, or each risk's own with that one for those that have none."""
        usual = FailureRates()
        if not self.own_probabilities:
            if self.cut_rate is not None or self.repair_hours is not None:
                raise OptionError("A cut rate and a repair time apply only with each risk's own probability.")
            return usual if self.failure_probability is None else FailureRates(self.failure_probability)
        return FailureRates(
            uniform=None,
            cuts_per_1000_km=usual.cuts_per_1000_km if self.cut_rate is None else self.cut_rate,
            repair_hours=usual.repair_hours if self.repair_hours is None else self.repair_hours,
            fallback=self.failure_probability,
        )

    def checked_for(self, kind: str) -> dict[str, Any]:
        """The options as they are stored with a run of this kind. One that it would ignore is refused."""
        given = {f.name for f in fields(self) if getattr(self, f.name) not in (f.default, [])}
        if spare := sorted(given - TAKEN[kind]):
            raise OptionError(f"A run of the kind {kind} does not take {', '.join(spare)}.", spare[0])
        if (spare := sorted(given & {*RATES})) and not self.all_metrics:
            raise OptionError(f"{spare[0]} applies only together with all_metrics.", spare[0])
        if not 0 < self.time_limit < math.inf:
            raise OptionError(
                f"The time limit must be a number of seconds above 0, not {self.time_limit:g}.", "time_limit"
            )
        if self.target is not None and self.target < 1:
            raise OptionError(f"The target MCLC must be 1 or more, not {self.target}.")
        if self.objective not in ("cuts", "traffic"):
            raise OptionError(f'The objective is "cuts" or "traffic", not "{self.objective}".', "objective")
        if self.objective == "traffic" and self.algorithm != "search":
            raise OptionError(f"Only search can plan for the traffic, not {self.algorithm}.", "objective")
        if endless := sorted(name for name in given if getattr(self, name) in (math.inf, -math.inf)):
            raise OptionError(f"{endless[0]} must be a finite number.", endless[0])
        refuse_percentage(self.max_utilization, "max_utilization")
        check_options(self.algorithm, self.rounds, self.exact)
        _ = self.constraints, self.rates  # both check their own values
        return {name: value for name, value in asdict(self).items() if name in TAKEN[kind]}
