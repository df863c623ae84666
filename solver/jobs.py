"""What the work of every kind of run is given, and what it gives back."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from planner.errors import ConflictError
from solver import engine
from solver.cases import Case
from solver.engine import traffic
from solver.models import Evaluation, Point, Run
from solver.options import Options
from solver.runs.heartbeat import Monitor
from solver.runs.reconnecting import persistently
from solver.standing import evaluations, loads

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

    def glance_at_service(self) -> Evaluation | None:
        """Like `measure_in_service`, for a search that should not wait long for it. None if it takes too long."""
        with suppress(engine.OutOfTimeError):
            return self.measure_in_service(max(self.options.time_limit / 20, 0.4))
        return None

    def plan(self, algorithm: str) -> engine.Plan:
        options = self.options
        if options.objective == "traffic" and algorithm == "search":
            loads.require(self.case)
            return traffic.optimize_traffic(self.case.problem, **self.controls)
        return engine.optimize(
            self.case.problem, algorithm, rounds=options.rounds, exact=options.exact, **self.controls
        )

    def trace(self) -> engine.Tradeoff:
        if self.options.objective == "traffic":
            loads.require(self.case)
            return traffic.tradeoff_for_traffic(self.case.problem, **self.controls)
        return engine.tradeoff(self.case.problem, **self.controls)

    @property
    def controls(self) -> dict[str, Any]:
        """The arguments that every search of the engine takes."""
        options, monitor = self.options, self.monitor
        return {
            "time_limit": options.time_limit,
            "seed": options.seed,
            "stop": monitor.stop,
            "progress": monitor.report,
        }
