"""The probability that the routers are disconnected, accurate however small it is.

The probability is a sum over the number of failures. The terms of few failures, which are nearly all
of it when failures are rare, come from listing every set that disconnects. Each later term is sampled
among sets of exactly that size, so no sample is spent on the likely case that nothing is down.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solver.engine.clock import Clock
from solver.engine.kernels.compiler import IntTable
from solver.engine.mathopt import Floats
from solver.engine.metrics.cuts import WORK_PER_SECOND, CutFinder
from solver.engine.metrics.exposure import Exposure
from solver.engine.metrics.failures import HOURS_A_YEAR, FailureRates
from solver.engine.metrics.interval import Interval
from solver.engine.problem import Problem
from solver.engine.records import Routing

#: The probability is exact when all that was not counted is less than this share of it.
_NEGLIGIBLE = 1e-10
#: Sampling stops when the standard error is this share of the probability.
_TARGET_ERROR = 0.002
#: The minimum cuts are the leading term, so they get far more work than the sizes after them.
_MINIMUM_CUT_WORK = 20 * WORK_PER_SECOND
_LARGER_CUT_WORK = WORK_PER_SECOND // 4
_MOST_LISTED = 1 << 20
_FIRST_SAMPLES = 64
_BATCH = 1 << 14
_BATCHES = 12


@dataclass(frozen=True)
class Outage:
    """How much of the time the routers are apart."""

    #: An estimate, unless `exact`.
    probability: float
    standard_error: float
    #: What is certain without any sampling.
    bounds: Interval[float]
    exact: bool
    #: The expected minutes a year.
    downtime_minutes: float
    #: P(the risk is down | the routers are apart), largest first, for the risks that can drop a lightpath.
    #: Estimates unless `exact`. An outage takes several failures, so the shares add up to more than 1.
    shares: Mapping[str, float]
    #: How many sets of failures were sampled.
    samples: int


def outage(
    problem: Problem, routing: Routing, failures: FailureRates, clock: Clock, seed: int = 0, effort: int = 1
) -> Outage:
    """Count the small cuts and sample the rest. Each unit of `effort` allows about half a second.

    The result depends on the seed alone, unless the clock cuts the work short; its error then shows it.
    """
    exposure = Exposure(problem, routing)
    needed = set(np.flatnonzero(exposure.drops.any(axis=1)).tolist())
    if problem.site_failures:
        needed |= set(problem.node_risks)
    own = np.array(failures.probabilities(problem, needed))
    names = {risk: problem.risks[risk] for risk in sorted(needed)}
    if not problem.site_failures and not exposure.topology.connected:
        return _outage(1.0, 0.0, Interval(1.0, 1.0), {names[risk]: own[risk] for risk in names}, 0)

    finder = CutFinder(problem, routing)
    sizes = _Sizes([own[members] for members in finder.classes])
    terms = _Terms(finder, sizes)
    with clock.portion(clock.remaining * 0.7) as counting:
        terms.count(counting, effort * _LARGER_CUT_WORK)
    low = min(terms.counted, 1.0)
    high = low if terms.uncounted <= _NEGLIGIBLE * low else min(low + terms.uncounted, 1.0)
    if low < high:
        terms.sample(np.random.default_rng(seed % 2**64), clock, effort * _BATCHES)

    probability, by_class = min(terms.probability, high), terms.by_class
    shares = {
        names[risk]: by_class[number] / probability * own[risk] / (sizes.down[number] or 1)
        for number, members in enumerate(finder.classes)
        for risk in members
        if risk in names and probability > 0
    }
    error = terms.standard_error if low < high else 0.0
    return _outage(probability, error, Interval(low, high), shares, int(terms.samples.sum()))


def _outage(
    probability: float, error: float, bounds: Interval[float], shares: Mapping[str, float], samples: int
) -> Outage:
    ranked = {name: min(float(shares[name]), 1.0) for name in sorted(shares, key=lambda name: -shares[name])}
    return Outage(probability, error, bounds, bounds.exact, probability * HOURS_A_YEAR * 60, ranked, samples)


class _Sizes:
    """Which classes of risks are down, by how many are. Logarithms keep the rare sizes from vanishing."""

    def __init__(self, members: list[Floats]) -> None:
        with np.errstate(divide="ignore"):
            # A certain failure is given a chance of about 1e-17 to hold, so that its odds are finite.
            log_up = np.array([max(np.log1p(-own).sum(), -40.0) for own in members])
            #: For each class, the probability that any of its risks is down.
            self.down: Floats = -np.expm1(log_up)
            self._log_odds = np.log(self.down) - log_up
        self._log_all_up = log_up.sum()
        # Entry [k, n] sums the odds of all sets of k among the first n classes.
        self._log_sums = np.full((len(members) + 1, len(members) + 1), -np.inf)
        self._log_sums[0] = 0
        for size, fewer in enumerate(self._log_sums[:-1], start=1):
            self._log_sums[size, 1:] = np.logaddexp.accumulate(self._log_odds + fewer[:-1])
        #: For each k, the probability that exactly k classes are down.
        self.chance: Floats = np.exp(self._log_sums[:, -1] + self._log_all_up)

    def probabilities(self, sets: IntTable) -> Floats:
        """For each row, the probability that these classes are down and no others."""
        return np.asarray(np.exp(self._log_odds[sets].sum(axis=1) + self._log_all_up))

    def draw(self, size: int, count: int, rng: np.random.Generator) -> IntTable:
        """Sets of `size` classes, each as likely as it is to be the one that is down."""
        sets = np.empty((count, size), dtype=np.int64)
        among = np.full(count, len(self.down))
        for left in range(size, 0, -1):
            sums = self._log_sums[left]
            among = np.searchsorted(sums, sums[among] - rng.exponential(size=count)) - 1
            sets[:, left - 1] = among
        return sets


class _Terms:
    """The sum over sizes, as far as it has been counted and sampled."""

    def __init__(self, finder: CutFinder, sizes: _Sizes) -> None:
        self._finder, self._sizes = finder, sizes
        self.counted = 0.0
        self._counted_by_class = np.zeros(len(sizes.down))
        #: The probability of each size that has not been counted, and 0 for the others.
        self._open = sizes.chance.copy()
        self.samples = np.zeros(len(self._open))
        self._hits = np.zeros(len(self._open))
        self._hits_by_class = np.zeros((len(self._open), len(sizes.down)))

    @property
    def uncounted(self) -> float:
        return float(self._open.sum())

    @property
    def probability(self) -> float:
        return self.counted + float(self._per_sample @ self._hits)

    @property
    def by_class(self) -> Floats:
        """For each class, the probability that it is down and the routers are apart."""
        return np.asarray(self._counted_by_class + self._per_sample @ self._hits_by_class)

    @property
    def standard_error(self) -> float:
        return math.hypot(*(self._spread / np.sqrt(np.maximum(self.samples, 1))).tolist())

    @property
    def _per_sample(self) -> Floats:
        return self._open / np.maximum(self.samples, 1)

    @property
    def _spread(self) -> Floats:
        # One hit and one miss are imagined, so that a size where no sample hit still shows an error.
        rate = (self._hits + 1) / (self.samples + 2)
        return np.asarray(self._open * np.sqrt(rate * (1 - rate)))

    def count(self, clock: Clock, work: int) -> None:
        """List the sets that disconnect, size by size, while that is affordable and still matters."""
        listed: list[int] = []
        expected = 0.0
        for size in range(len(self._open)):
            # A listing that is given up is work for nothing, so one that would not fit is not begun.
            if self.uncounted <= _NEGLIGIBLE * self.counted or work <= expected:
                return
            allowed = work if self.counted else _MINIMUM_CUT_WORK
            found = self._finder.listing(size, clock, rows=_MOST_LISTED, work=allowed)
            if not found.whole:
                return
            work -= found.work if self.counted else 0
            chances = self._sizes.probabilities(found.sets)
            self.counted += float(chances.sum())
            self._counted_by_class += self._tally(found.sets, np.repeat(chances, size))
            self._open[size] = 0
            listed += [len(found.sets)] if self.counted and len(found.sets) else []
            expected = found.work * _growth(listed, len(self._open) - 1 - size)

    def sample(self, rng: np.random.Generator, clock: Clock, batches: int) -> None:
        """Sample the sizes that were not counted, most of all where the error is largest."""
        likely = self._open > _NEGLIGIBLE * self.uncounted
        self._sample(np.where(likely, _FIRST_SAMPLES, 0.0), rng, Clock())  # so few that there is always time
        for _ in range(batches):
            due = (self.samples.sum() + _BATCH) * self._spread / self._spread.sum() - self.samples
            self._sample(np.ceil(due.clip(0) * _BATCH / due.clip(0).sum()) * likely, rng, clock)
            if clock.expired or self.standard_error <= _TARGET_ERROR * self.probability:
                return

    def _sample(self, counts: Floats, rng: np.random.Generator, clock: Clock) -> None:
        for size in np.flatnonzero(counts).tolist():
            sets = self._sizes.draw(size, int(counts[size]), rng)
            if (apart := self._finder.disconnecting(sets, clock)) is None:
                return
            self.samples[size] += len(sets)
            self._hits[size] += apart.sum()
            self._hits_by_class[size] += self._tally(sets[apart], None)

    def _tally(self, sets: IntTable, weights: Floats | None) -> Floats:
        return np.bincount(sets.ravel(), weights, minlength=len(self._sizes.down)).astype(np.float64)


def _growth(listed: list[int], spare: int) -> float:
    """A low guess at how many times more sets the next size has, given how many each size so far had.

    Most are a minimum cut and any other classes, of which `spare` are left, so they grow like a binomial.
    """
    if len(listed) < 2:
        return 0.0
    return 0.8 * listed[-1] / listed[-2] * (len(listed) - 1) / len(listed) * spare / (spare + 1)
