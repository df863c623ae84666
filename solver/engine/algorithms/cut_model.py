"""The routings that survive some ways to be disconnected, as a CP-SAT model."""

from collections.abc import Collection, Iterable
from itertools import combinations

from solver.engine.algorithms.paths_model import PathsModel, Variable
from solver.engine.algorithms.workbench import Conflict
from solver.engine.clock import Clock
from solver.engine.limits import Limits
from solver.engine.metrics.logical import in_series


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
        if (links, target) not in self._spread:
            self._limit_losses(links, len(links) - target + 1)
            self._spread.add((links, target))

    def _limit_losses(self, links: tuple[int, ...], most: int) -> None:
        for risk in range(len(self._limits.problem.risks)):
            if risk not in self._router_risks:
                exposed = [hit for link in links if (hit := self.runs(link, risk)) is not None]
                if len(exposed) > most:
                    self.model.add(sum(exposed) - (self._fatal[risk] if self._fatal else 0) <= most)

    def keep_series_apart(self, conflict: Conflict) -> None:
        """Where a cut of two links must survive one failure, say so at once of all links in series with them."""
        if len(conflict.links) != 2 or (conflict.links, 2) in self._spread:
            return
        if self._router_risks.isdisjoint(conflict.risks):
            links = in_series(self._limits.problem, conflict.links[0])
            self._limit_losses(links, 1)
            self.share_sites(links)
            for pair in combinations(links, 2):
                self._spread.add((pair, 2))
                self.conflicts[Conflict(conflict.risks, pair)] = None

    def allow_single_cuts(self, most: int) -> None:
        self.model.add(sum(self._fatal) <= most)
