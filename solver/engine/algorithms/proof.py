"""Decides with CP-SAT what the search cannot: that no better routing exists.

The model holds only some of the ways to be disconnected, so it admits every routing that is good
enough, and more. If it has no solution, there is none. A solution that is not good enough shows
which conflicts to add.
"""

from collections.abc import Iterator

from solver.engine.algorithms.cut_model import CutModel
from solver.engine.algorithms.workbench import Conflict, Workbench
from solver.engine.clock import Clock
from solver.engine.cpsat import solve
from solver.engine.errors import OutOfTimeError
from solver.engine.libraries import cp_model

#: One unit of effort is this many steps of the climb, and this many of CP-SAT's deterministic seconds.
CLIMB_STEPS_A_LINK, PROOF_EFFORT = 100, 0.25
MOST_DOUBLINGS = 10
_FIRST_CONFLICTS = 60
_NEW_CONFLICTS = 60
#: What one more solve is charged, in deterministic seconds, for the work that CP-SAT does not count.
_EFFORT_A_SOLVE = 0.02


class Question:
    """Is there a routing with an MCLC of `target`? It is worked on a little at a time.

    With `counting`, it is instead whether there is one with at most so many single cuts.
    """

    def __init__(self, bench: Workbench, target: int, *, counting: bool = False) -> None:
        self.target = target
        self.refuted = self.too_large = False
        self._bench, self._counting, self._attempts = bench, counting, 0
        self._model: CutModel | None = None
        #: Under a limit on moves, the links that have no flow in the model yet.
        self._sketched: set[int] | None = None

    @property
    def conflicts(self) -> list[Conflict]:
        """Once it is refuted: conflicts that no routing avoids all of."""
        return list(self._model.conflicts) if self._model else []

    def attempt(self, effort: int, clock: Clock) -> bool:
        """As `work`, after a climb from the routing on the bench."""
        bench = self._bench
        steps = effort * CLIMB_STEPS_A_LINK * len(bench.limits.home)
        if self.target and bench.moves <= bench.most_moves and bench.climb(self.target, steps, clock):
            return True
        return self.work(effort * PROOF_EFFORT, clock)

    def work(self, effort: float, clock: Clock, single_cuts: int = 0) -> bool:
        """Returns True with such a routing on the bench. Otherwise, see whether it is `refuted`.

        From one call to the next, `single_cuts` and the bench's limit on moves may only fall.
        """
        bench, before = self._bench, self._bench.draft()
        try:
            if not self.too_large and self._work(effort, clock, single_cuts):
                return True
        except OutOfTimeError:
            self.too_large = not clock.expired  # either way there is no verdict
        if self._sketched is not None:  # some links may have been left without a route
            bench.load(before)
        return False

    def _work(self, effort: float, clock: Clock, single_cuts: int) -> bool:
        bench, limits = self._bench, self._bench.limits
        if self._model is None and not self._counting and bench.most_moves < sum(map(bool, limits.home)):
            self._sketched = {link for link in limits.routed if limits.home[link]}
        model = self._model or self._build(clock)
        self._add(model, [*bench.heaviest_conflicts(_FIRST_CONFLICTS), *self._missed(clock)])
        if self._counting:
            model.allow_single_cuts(single_cuts)
        if self._sketched is not None:
            model.limit_changes(bench.most_moves)
        return any(self._solve(model, lp, effort, clock, single_cuts) for lp in self._relaxations())

    def _relaxations(self) -> Iterator[int]:
        """How much of the model goes into the linear relaxation, for each try of one turn.

        Plain clause learning is usually the faster, but only the relaxation sees that things do not fit.
        """
        self._attempts += 1
        if self._sketched:
            yield 2
        elif self.target == 2 and not self._counting:  # nearly all of that model is clauses
            yield 0
            if not self.refuted:
                yield 2
        else:
            yield 1 - self._attempts % 2

    def _solve(self, model: CutModel, lp: int, effort: float, clock: Clock, single_cuts: int) -> bool:
        bench = self._bench
        while effort > 0:
            status, solver = solve(
                model.model, clock, effort=effort, seed=bench.random.getrandbits(31), lp=lp
            )
            self.refuted = status == cp_model.INFEASIBLE
            if status != cp_model.OPTIMAL:
                break
            effort -= solver.deterministic_time + _EFFORT_A_SOLVE
            bench.load(model.read(solver, bench.draft()))
            missed = self._missed(clock)
            if len({conflict.risks for conflict in missed}) > single_cuts:
                self._add(model, missed)
            elif not self._sketched or self._fill_in(model.leaving(solver), self._sketched, clock):
                return True
            else:
                model = self._build(clock)
        return False

    def _build(self, clock: Clock) -> CutModel:
        bench, known = self._bench, self.conflicts
        sketched = None if self._sketched is None else frozenset(self._sketched)
        self._model = CutModel(bench.limits, self.target, clock, counting=self._counting, sketched=sketched)
        if sketched is not None:
            self._model.limit_changes(bench.most_moves)
            self._add(self._model, [*known, *bench.heaviest_conflicts(_FIRST_CONFLICTS)])
        return self._model

    def _add(self, model: CutModel, conflicts: list[Conflict]) -> None:
        for conflict in conflicts:
            if self.target == 2 and len(conflict.risks) == 1 and not self._counting:
                model.keep_series_apart(conflict)
            model.add([conflict])

    def _fill_in(self, leaving: list[int], sketched: set[int], clock: Clock) -> bool:
        """Find paths for the sketched links that leave. If that fails, those to blame get flows."""
        bench = self._bench
        lifted = [link for link in leaving if link in sketched]
        for link in lifted:
            bench.lift(link)
        with bench.moving_only(leaving):
            blamed = [k for k in lifted if not (bench.lay_at_home(k) or bench.lay_shortest(k))]
            if not blamed:
                bench.forget_conflicts()
                if not (lifted and self.target) or bench.climb(
                    self.target, CLIMB_STEPS_A_LINK * len(leaving), clock
                ):
                    return True
                heavy = [link for conflict in bench.heaviest_conflicts(3) for link in conflict.links]
                blamed = [link for link in lifted if link in heavy] or lifted
        sketched.difference_update(blamed)
        return False

    def _missed(self, clock: Clock) -> list[Conflict]:
        """Conflicts that the routing on the bench violates: when counting, all of them."""
        problem = self._bench.limits.problem
        most = len(problem.risks) * len(problem.routers) if self._counting else _NEW_CONFLICTS
        return self._bench.conflicts(self.target - 1, most, clock) if self.target else []
