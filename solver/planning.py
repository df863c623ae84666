"""The evaluate and optimize use cases."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from solver import engine
from solver.cases import Case
from solver.conversion import routing_of
from solver.engine import audit
from solver.engine.metrics.pairs import pair_metrics
from solver.engine.metrics.report import all_metrics
from solver.models import Evaluation, Point, Run
from solver.options import Options
from solver.runs.heartbeat import Monitor
from solver.runs.reconnecting import persistently
from solver.standing import evaluations, results, sentences

#: Stores what a job found and fills in its run, inside the transaction that finishes the run.
Conclusion = Callable[[Run], None]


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

    def is_improvement(self, found: engine.Survivability, live: Evaluation | None) -> bool:
        """Whether a routing that keeps the limits is safer than the one in service, or repairs that."""
        problem = self.case.problem
        # A lightpath whose wavelength is not on record is not broken for that.
        lenient = replace(problem, constraints=replace(problem.constraints, continuity=False))
        if self.case.in_service.down or audit.violations(lenient, problem.in_service):
            return True
        return live is not None and found.safer_than(evaluations.survivability_of(live))


def evaluate(job: Job) -> Conclusion:
    case, options, stop = job.case, job.options, job.monitor.stop
    routing = persistently(lambda: case.choose(options.routing))
    routes = routing_of(persistently(lambda: case.routed(routing)).links)
    deadline = time.monotonic() + options.time_limit

    def seconds_left(sharers: int = 1) -> float:
        return max((deadline - time.monotonic()) / sharers, 0.1)

    job.monitor.stage("measuring")
    evaluation = evaluations.evaluate(case, routing, options.time_limit, stop, recount=True)
    result: dict[str, Any] = results.of_routing(case, evaluation, routes)
    result["summary"] = sentences.of_evaluation(case, evaluation)
    if options.pair:
        job.monitor.stage("measuring the pair")
        (a, b), seconds = options.pair, seconds_left(1 + options.all_metrics)
        result["pair"] = results.of_pair(
            pair_metrics(case.problem, routes, a, b, time_limit=seconds, stop=stop)
        )
    if options.all_metrics:
        job.monitor.stage("measuring all metrics")
        seconds, rates = seconds_left(), options.rates
        metrics = all_metrics(
            case.problem, routes, failures=rates, time_limit=seconds, seed=options.seed, stop=stop
        )
        evaluation.all_metrics = results.of_metrics(metrics) | {"failure_rates": asdict(rates)}
        result |= evaluation.all_metrics

    def conclude(run: Run) -> None:
        if options.all_metrics:
            evaluation.save(update_fields=["all_metrics"])
        if routing == case.topology.in_service and not options.pair:
            evaluations.record(case, Point.IN_SERVICE, evaluation, run)
        run.routing, run.result = routing, result | {"run": run.pk}

    return conclude


def optimize(job: Job) -> Conclusion:
    case, algorithm, live = job.case, job.options.algorithm, None
    with suppress(engine.OutOfTimeError):
        live = job.measure_in_service(max(job.options.time_limit / 20, 0.4))
    plan = job.plan(algorithm)

    def conclude(run: Run) -> None:
        run.routing = case.store(plan.routing, algorithm)
        evaluation = evaluations.store(case, run.routing, plan.survivability)
        evaluations.record(case, algorithm, evaluation, run, plan.upper_bound)
        run.improves = job.is_improvement(plan.survivability, live)
        run.result = results.of_plan(case, evaluation, plan, live) | {"run": run.pk, "improves": run.improves}

    return conclude
