"""What can be asked of a run. Commands, the API and the dashboard all check it here."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from django.conf import settings as server

from solver.engine import ALGORITHMS as ALGORITHMS
from solver.engine import Constraints, OptionError
from solver.engine.metrics.failures import FailureRates
from solver.engine.optimizer import DEFAULT_TIME_LIMIT, check_options
from solver.models import NightlySettings, Run

_LIMITS = {"site_failures", "max_stretch", "avoid", "max_changes", "continuity"}
_RATES = {"failure_probability", "own_probabilities", "cut_rate", "repair_hours"}
#: The options that each kind of run takes.
TAKEN: dict[str, set[str]] = {
    Run.Kind.OPTIMIZE: {"time_limit", "seed", "algorithm", "rounds", "exact", *_LIMITS},
    Run.Kind.EVALUATE: {"time_limit", "seed", "routing", "site_failures", "all_metrics", "pair", *_RATES},
    Run.Kind.ADVISE: {"time_limit", "seed", "target", "add_links", "add_fibers", *_LIMITS},
    Run.Kind.NIGHTLY: {"time_limit", "seed", *_LIMITS},
}


def refuse_long_limit(seconds: float) -> None:
    if seconds > server.MAX_TIME_LIMIT:
        raise OptionError(
            f"The time limit can be at most {server.MAX_TIME_LIMIT} seconds on this server.", "time_limit"
        )


@dataclass(frozen=True)
class Options:
    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0
    algorithm: str = "search"
    rounds: int | None = None
    exact: bool = False

    site_failures: bool = False
    max_stretch: float | None = None
    avoid: Sequence[str] = ()
    max_changes: int | None = None
    continuity: bool = False

    routing: int | None = None
    all_metrics: bool = False
    pair: Sequence[str] = ()
    failure_probability: float | None = None
    own_probabilities: bool = False
    cut_rate: float | None = None
    repair_hours: float | None = None

    target: int | None = None
    add_links: Sequence[Sequence[str]] = ()
    add_fibers: Sequence[Sequence[str]] = ()

    @classmethod
    def nightly(cls, settings: NightlySettings) -> "Options":
        return cls(**{name: getattr(settings, name) for name in ("time_limit", *_LIMITS)})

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
        if (spare := sorted(given & _RATES)) and not self.all_metrics:
            raise OptionError(f"{spare[0]} applies only together with all_metrics.", spare[0])
        if not 0 < self.time_limit < math.inf:
            raise OptionError(
                f"The time limit must be a number of seconds above 0, not {self.time_limit:g}.", "time_limit"
            )
        if self.target is not None and self.target < 1:
            raise OptionError(f"The target MCLC must be 1 or more, not {self.target}.")
        check_options(self.algorithm, self.rounds, self.exact)
        _ = self.constraints, self.rates  # both check their own values
        return {name: value for name, value in asdict(self).items() if name in TAKEN[kind]}
