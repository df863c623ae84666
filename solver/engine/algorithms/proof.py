"""Decides with CP-SAT what the search cannot: that no better routing exists.

The model holds only some of the ways to be disconnected, so it admits every routing that is good
enough, and more. If it has no solution, there is none. A solution that is not good enough shows
which conflicts to add.
"""

from collections.abc import Iterable

from ortools.sat.python import cp_model

from solver.engine.algorithms.paths_model import PathsModel, Variable
from solver.engine.algorithms.workbench import Conflict, Workbench
from solver.engine.clock import Clock
from solver.engine.cpsat import solve
from solver.engine.errors import OutOfTimeError
from solver.engine.limits import Limits

_FIRST_CONFLICTS = 60
_NEW_CONFLICTS = 60
#: What one more solve is charged, in deterministic seconds, for the work that CP-SAT does not count.
_EFFORT_A_SOLVE = 0.02


class CutModel(PathsModel):
    """Routings with an MCLC of at least `target`, as far as the conflicts added so far can tell.

    With `counting`, the target is 2 and a risk may still be a cut by itself; see `allow_single_cuts`.
    """

    def __init__(self, limits: Limits, target: int, clock: Clock, *, counting: bool = False) -> None:
        super().__init__(limits, clock)
        self.conflicts: dict[Conflict, None] = {}
        self._target, self._spread = target, set[tuple[tuple[int, ...], int]]()
        problem = limits.problem
        self._router_risks = set(problem.node_risks)
        self._fatal = [self.model.new_bool_var("") for _ in problem.risks] if counting else []

    def add(self, conflicts: Iterable[Conflict]) -> None:
        for conflict in conflicts:
            if conflict in self.conflicts or len(conflict.risks) >= self._target:
                continue
            # The cut is one of the topology less the routers that failed, which used up some failures.
            lost_routers = len(self._router_risks.intersection(conflict.risks))
            if lost_routers or len(conflict.risks) > 1:
                self._keep_one_link(conflict)
            if self._target - lost_routers > 1:
                self._spread_cut(conflict.links, self._target - lost_routers)
            self.conflicts[conflict] = None

    def _keep_one_link(self, conflict: Conflict) -> None:
        """Some link of the cut avoids all of the conflict's failures."""
        ways: list[Variable] = [self._fatal[conflict.risks[0]]] if self._fatal else []
        for link in conflict.links:
            exposed = [self.runs(link, risk) for risk in conflict.risks]
            ways.append(self.model.new_bool_var(""))
            self.model.add_bool_and([~hit for hit in exposed if hit is not None]).only_enforce_if(ways[-1])
        self.model.add_bool_or(ways)

    def _spread_cut(self, links: tuple[int, ...], target: int) -> None:
        """No risk takes more than d − k + 1 of a cut's d links, or k − 2 more failures would take the rest."""
        if (links, target) in self._spread:
            return
        most = len(links) - target + 1
        for risk in range(len(self._limits.problem.risks)):
            if risk not in self._router_risks:
                exposed = [hit for link in links if (hit := self.runs(link, risk)) is not None]
                if len(exposed) > most:
                    self.model.add(sum(exposed) - (self._fatal[risk] if self._fatal else 0) <= most)
        self._spread.add((links, target))

    def allow_single_cuts(self, most: int) -> None:
        self.model.add(sum(self._fatal) <= most)


class Question:
    """Is there a routing with an MCLC of `target`? It is worked on a little at a time.

    With `counting`, it is instead whether there is one with at most so many single cuts.
    """

    def __init__(self, bench: Workbench, target: int, *, counting: bool = False) -> None:
        self.target = target
        self.refuted = self.too_large = False
        self._bench, self._counting, self._attempts = bench, counting, 0
        self._model: CutModel | None = None

    @property
    def conflicts(self) -> list[Conflict]:
        """Once it is refuted: conflicts that no routing avoids all of."""
        return list(self._model.conflicts) if self._model else []

    def work(self, effort: float, clock: Clock, single_cuts: int = 0) -> bool:
        """Returns True with such a routing on the bench. Otherwise, see whether it is `refuted`.

        From one call to the next, `single_cuts` may only fall.
        """
        try:
            return not self.too_large and self._work(effort, clock, single_cuts)
        except OutOfTimeError:
            self.too_large = not clock.expired  # either way there is no verdict
            return False

    def _work(self, effort: float, clock: Clock, single_cuts: int) -> bool:
        bench = self._bench
        self._model = self._model or CutModel(bench.limits, self.target, clock, counting=self._counting)
        model = self._model
        model.add([*bench.heaviest_conflicts(_FIRST_CONFLICTS), *self._missed(clock)])
        if self._counting:
            model.allow_single_cuts(single_cuts)
        # Plain clause learning is usually the faster, but only the relaxation sees that things do not fit.
        lp, self._attempts = self._attempts % 2, self._attempts + 1
        while effort > 0:
            status, solver = solve(
                model.model, clock, effort=effort, seed=bench.random.getrandbits(31), lp=lp
            )
            self.refuted = status == cp_model.INFEASIBLE
            if status != cp_model.OPTIMAL:
                break
            bench.load(model.read(solver, bench.draft()))
            missed = self._missed(clock)
            if len({conflict.risks for conflict in missed}) <= single_cuts:
                return True
            model.add(missed)
            effort -= solver.deterministic_time + _EFFORT_A_SOLVE
        return False

    def _missed(self, clock: Clock) -> list[Conflict]:
        """Conflicts that the routing on the bench violates: when counting, all of them."""
        problem = self._bench.limits.problem
        most = len(problem.risks) * len(problem.routers) if self._counting else _NEW_CONFLICTS
        return self._bench.conflicts(self.target - 1, most, clock)
