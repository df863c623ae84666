"""What the work of every kind of run is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass

from planner.errors import ConflictError
from solver import engine
from solver.cases import Case
from solver.models import Evaluation, Point, Run
from solver.options import Options
from solver.runs.heartbeat import Monitor
from solver.runs.reconnecting import persistently
from solver.standing import evaluations

#: Stores what a job found and fills in its run, inside the transaction that finishes the run.
Conclusion = Callable[[Run], None]


class OvertakenError(ConflictError):
    """A conclusion finds that something has since taken what it counted on. The work is then done again."""


@dataclass(frozen=True)
class Job:
    run: Run
    case: Case
    options: Options
    monitor: Monitor

    def measure_in_service(self, seconds: float, *, recount: bool = False) -> Evaluation | None:
        """Evaluate the routing in service on today's inventory, and record that point of history."""
        if (routing := self.case.topology.in_service) is None:
            return None
        self.monitor.stage("measuring the routing in service")
        evaluation = evaluations.evaluate(self.case, routing, seconds, self.monitor.stop, recount=recount)
        persistently(lambda: evaluations.record(self.case, Point.IN_SERVICE, evaluation, self.run))
        return evaluation

    def plan(self, algorithm: str) -> engine.Plan:
        options = self.options
        return engine.optimize(
            self.case.problem,
            algorithm,
            time_limit=options.time_limit,
            seed=options.seed,
            rounds=options.rounds,
            exact=options.exact,
            stop=self.monitor.stop,
            progress=self.monitor.report,
        )
