"""The evaluate and optimize use cases."""

import time
from dataclasses import asdict
from typing import Any

from solver.conversion import routing_of
from solver.engine.metrics.pairs import pair_metrics
from solver.engine.metrics.report import all_metrics
from solver.jobs import Conclusion, Job
from solver.models import Point, Run
from solver.standing import evaluations, proposals, results, sentences


def evaluate(job: Job) -> Conclusion:
    case, options, stop = job.case, job.options, job.monitor.stop
    routing = case.choose(options.routing)
    routes = routing_of(case.routed(routing).links)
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
    case, algorithm, live = job.case, job.options.algorithm, job.glance_at_service()
    plan = job.plan(algorithm)
    job.monitor.stage("measuring the downtime")
    judgment = proposals.weigh(
        case, plan.routing, evaluations.figures(case, plan.survivability), live, job.options.objective
    )

    def conclude(run: Run) -> None:
        run.routing, run.improves = (
            case.store(plan.routing, algorithm, judgment.objective),
            judgment.worthwhile,
        )
        evaluation = evaluations.store(case, run.routing, judgment.evaluation)
        evaluations.record(case, algorithm, evaluation, run, plan.upper_bound)
        run.result = results.of_plan(case, evaluation, plan, judgment) | {"run": run.pk}

    return conclude
