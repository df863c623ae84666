"""Decides with CP-SAT what the search cannot: that no better routing exists.

The model holds only some of the ways to be disconnected, so it admits every routing that is good
enough, and more. If it has no solution, there is none. A solution that is not good enough shows
which conflicts to add.
"""

from collections.abc import Collection, Iterable

from ortools.sat.python import cp_model

from solver.engine.algorithms.paths_model import PathsModel, Variable
from solver.engine.algorithms.workbench import Conflict, Workbench
from solver.engine.clock import Clock
from solver.engine.cpsat import solve
from solver.engine.errors import OutOfTimeError
from solver.engine.limits import Limits

#: One unit of effort is this many steps of the climb, and this many of CP-SAT's deterministic seconds.
CLIMB_STEPS_A_LINK, PROOF_EFFORT = 100, 0.25
MOST_DOUBLINGS = 10
_FIRST_CONFLICTS = 60
_NEW_CONFLICTS = 60
#: What one more solve is charged, in deterministic seconds, for the work that CP-SAT does not count.
_EFFORT_A_SOLVE = 0.02


class CutModel(PathsModel):
    """Routings with an MCLC of at least `target`, as far as the conflicts added so far can tell.

    With `counting`, the target is 2 and a risk may still be a cut by itself; see `allow_single_cuts`.
    """

    def __init__(
        self,
        limits: Limits,
        target: int,
        clock: Clock,
        *,
        counting: bool = False,
        sketched: Collection[int] | None = None,
    ) -> None:
        super().__init__(limits, clock, sketched)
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
        if self._sketched:
            bench.load(before)
        return False

    def _work(self, effort: float, clock: Clock, single_cuts: int) -> bool:
        bench, limits = self._bench, self._bench.limits
        if self._model is None and not self._counting and bench.most_moves < sum(map(bool, limits.home)):
            self._sketched = {link for link in limits.routed if limits.home[link]}
        model = self._model or self._build(clock)
        model.add([*bench.heaviest_conflicts(_FIRST_CONFLICTS), *self._missed(clock)])
        if self._counting:
            model.allow_single_cuts(single_cuts)
        if self._sketched is not None:
            model.limit_changes(bench.most_moves)
        # Plain clause learning is usually the faster, but only the relaxation sees that things do not fit.
        lp, self._attempts = self._attempts % 2, self._attempts + 1
        while effort > 0:
            status, solver = solve(
                model.model,
                clock,
                effort=effort,
                seed=bench.random.getrandbits(31),
                lp=2 if self._sketched else lp,
            )
            self.refuted = status == cp_model.INFEASIBLE
            if status != cp_model.OPTIMAL:
                break
            effort -= solver.deterministic_time + _EFFORT_A_SOLVE
            bench.load(model.read(solver, bench.draft()))
            missed = self._missed(clock)
            if len({conflict.risks for conflict in missed}) > single_cuts:
                model.add(missed)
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
            self._model.add([*known, *bench.heaviest_conflicts(_FIRST_CONFLICTS)])
        return self._model

    def _fill_in(self, leaving: list[int], sketched: set[int], clock: Clock) -> bool:
        """Find paths for the sketched links that leave. If that fails, those to blame get flows."""
        bench = self._bench
        lifted = [link for link in leaving if link in sketched]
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
