"""Puts routings in order: higher MCLC, fewer minimum cuts, fewer of the next size, fewer moves, fewer km."""

import math
from dataclasses import dataclass

from solver.engine.algorithms.workbench import Draft
from solver.engine.audit import moved
from solver.engine.clock import Clock
from solver.engine.limits import Limits
from solver.engine.metrics.cuts import CutFinder
from solver.engine.metrics.survivability import COUNTING_WORK, NEXT_SIZE_WORK


@dataclass(frozen=True)
class Candidate:
    """A routing whose MCLC is known exactly. A count is infinite where it was not made."""

    draft: Draft
    witness: tuple[int, ...]
    min_cuts: float = math.inf
    next_cuts: float = math.inf
    moves: float = math.inf
    length: float = math.inf
    #: The work that counting the minimum cuts took.
    work: int = 0

    @property
    def mclc(self) -> int:
        return len(self.witness)

    @property
    def rank(self) -> tuple[float, ...]:
        """Less is better."""
        return -self.mclc, self.min_cuts, self.next_cuts, self.moves, round(self.length, 6)


def score(
    limits: Limits, draft: Draft, bound: int, rival: Candidate | None, clock: Clock, deep: bool
) -> Candidate:
    """Measure a draft afresh, as far as is needed to rank it against `rival`.

    The next size is counted only if `deep`. Raises OutOfTimeError if not even MCLC is found.
    """
    routing = draft.named(limits)
    finder = CutFinder(limits.problem, routing)
    witness = finder.smallest(0, bound, clock)
    assert witness is not None, "a routing beat the upper bound"
    least = finder.listing(len(witness), clock, work=COUNTING_WORK)
    min_cuts, next_cuts = least.count if least.complete else math.inf, math.inf
    behind = rival is not None and (-len(witness), min_cuts) > rival.rank[:2]
    if deep and least.complete and least.work < NEXT_SIZE_WORK and not behind:
        larger = finder.listing(len(witness) + 1, clock, work=NEXT_SIZE_WORK)
        next_cuts = larger.count + least.doubled if larger.complete else math.inf
    moves = len(moved(limits.problem.in_service, routing))
    length = sum(float(limits.length[list(route)].sum()) for route in draft.routes)
    return Candidate(draft, witness, min_cuts, next_cuts, moves, length, least.work)
