"""The planner's next questions, on stored topologies: why, what if, where exposed, in what order."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from planner import formats
from planner.errors import NotFoundError
from planner.models import Routing
from planner.naming import Names
from solver.cases import Case
from solver.conversion import routing_of
from solver.engine import advice
from solver.jobs import Conclusion, Job
from solver.models import NightlySettings, Run
from solver.options import Options
from solver.standing import doubts, evaluations, loads, proposals, results, sentences

_STEP_COLUMNS = {
    "Link": "link", "From": "a_name", "To": "b_name", "Old route": "old_route", "New route": "new_route",
    "Old km": "old_km", "New km": "new_km",
    "Old wavelength": "old_wavelength", "New wavelength": "new_wavelength",
    "MCLC while down": "mclc_during", "MCLC after": "mclc_after", "At risk": "risks",
    "Old path": "old_path", "New path": "new_path",
}  # fmt: skip
STEP_HEADER = ("Step", *_STEP_COLUMNS)


def advise(job: Job) -> Conclusion:
    case, options = job.case, job.options
    places = {s.id: (s.lat, s.lon) for s in case.plant.sites if s.lat is not None and s.lon is not None}
    tried = [advice.Addition("link", a, b) for a, b in options.add_links]
    tried += [advice.Addition("fiber", a, b) for a, b in options.add_fibers]
    found = advice.advise(
        advice.with_additions(replace(case.problem, demands=()), tried, places),
        target=options.target,
        time_limit=options.time_limit,
        seed=options.seed,
        coordinates=places,
        stop=job.monitor.stop,
        progress=job.monitor.report,
    )

    def conclude(run: Run) -> None:
        run.result = (
            results.subject(case)
            | asdict(found)
            | {
                "tried": list(map(asdict, tried)),
                "run": run.pk,
                "limits": case.problem.limits,
                "assumptions": doubts.assumptions(case, case.topology.in_service),
            }
        )

    return conclude


def what_if(case: Case, routing: Routing, failed: Sequence[str], time_limit: float) -> dict[str, Any]:
    routes, failed = (
        routing_of(case.routed(routing).links),
        [case.names.find_failure(name) for name in failed],
    )
    answer = advice.what_if(case.problem, routes, _without_bare_sites(case, failed), time_limit=time_limit)
    return (
        results.subject(case)
        | asdict(answer)
        | {"routing": routing.pk, "in_service": routing == case.topology.in_service, "failed": failed}
        | {"site_failures": case.problem.site_failures, "assumptions": doubts.assumptions(case, routing)}
        | loads.notes(case)
    )


def _without_bare_sites(case: Case, failed: Sequence[str]) -> list[str]:
    """Leave out sites that no fiber or link reaches: they are in the inventory, and the engine does not know them."""
    bare = {("site", site.id) for site in case.plant.sites if site.id not in case.problem.site_number}
    return [name for name in failed if case.names.failures.get(name) not in bare]


def exposure(case: Case, routing: Routing, options: Options) -> dict[str, Any]:
    rates, basis = evaluations.usual_rates(case.problem)
    if options.failure_probability is not None:
        rates, basis = (
            options.rates,
            f"Every risk is taken to be down with probability {options.failure_probability:g}.",
        )
    routes = routing_of(case.routed(routing).links)
    ranked = advice.exposure(case.problem, routes, failures=rates, time_limit=options.time_limit)
    return (
        results.subject(case)
        | {"routing": routing.pk, "basis": basis, "assumptions": doubts.assumptions(case, routing)}
        | loads.notes(case)
        | asdict(ranked)
    )


def work_order(
    after: Routing, before: Routing | None, time_limit: float, site_failures: bool = False
) -> dict[str, Any]:
    """The moves from one routing to another on today's inventory; by default from the one in service.

    Sites can fail if that is asked for, if the routing was planned so, or if the nightly settings say so.
    """
    planned = after.evaluations.last()
    site_failures |= (
        bool(planned and planned.site_failures) or NightlySettings.of(after.topology).site_failures
    )
    case = Case.load(after.topology, site_failures)
    if before is not None and before.topology_id != after.topology_id:
        raise NotFoundError(f"Routing {before.pk} belongs to {before.topology}, not to {after.topology}.")
    judgment = proposals.admit(case, after, time_limit)
    before, target = before or case.topology.in_service, case.routed(after)
    old = routing_of(case.routed(before).links if before else ())
    order = advice.work_order(case.problem, old, routing_of(target.links), time_limit=time_limit)
    if not order.steps:
        summary = "The two routings are the same: there is nothing to move."
    elif order.safe:
        summary = (
            f"In this order no step is at risk, and MCLC goes from {order.start_mclc} to {order.end_mclc}."
        )
    else:
        summary = (
            f"{'No safe order exists' if order.proved else 'No safe order was found'}: see the steps at risk."
        )
    warnings = [*judgment.warnings, *_beside_unknown(case, order)]
    if warnings and order.steps and order.safe:
        summary += " Read the warnings first."
    if before == case.topology.in_service:
        summary += sentences.cost(judgment)
    ends: dict[str, Any] = {"from": before and before.pk, "to": after.pk, "site_failures": site_failures}
    ends["summary"] = summary + " Sites can fail too." * site_failures
    notes = {"assumptions": doubts.assumptions(case, after), "warnings": warnings} | loads.notes(case)
    steps = [asdict(step) | _in_words(step, case.names) for step in order.steps]
    return results.subject(case) | ends | notes | asdict(order) | {"steps": steps}


def _in_words(step: advice.Step, names: Names) -> dict[str, str]:
    routes = {"old_path": step.old_route, "new_path": step.new_route}
    paths = {name: names.route(step.a, route) if route else "" for name, route in routes.items()}
    return paths | {"a_name": names("site", step.a), "b_name": names("site", step.b)}


def _beside_unknown(case: Case, order: advice.WorkOrder) -> list[str]:
    """Until it has moved, a lightpath whose wavelength is not on record may hold the one that a step lights."""
    warnings = []
    for place, step in enumerate(order.steps):
        waiting = (s for s in order.steps[place + 1 :] if s.old_wavelength is None)
        if step.new_wavelength and (blind := [s.link for s in waiting if {*s.old_route} & {*step.new_route}]):
            warnings.append(
                f"Step {place + 1} lights wavelength {step.new_wavelength} beside "
                f"{case.problem.called('link', blind)}, whose wavelength is not on record. Check that it is free."
            )
    return warnings


def step_rows(order: dict[str, Any]) -> list[list[Any]]:
    """A work order as rows under `STEP_HEADER`."""

    def cell(name: str, value: Any) -> Any:
        return (" " if name == "risks" else ", ").join(value) if isinstance(value, tuple | list) else value

    return [
        [
            number,
            *(
                cell(name, step.get(name, step.get(name.removesuffix("_name"))))
                for name in _STEP_COLUMNS.values()
            ),
        ]
        for number, step in enumerate(order["steps"], start=1)
    ]


def work_order_file(order: dict[str, Any], format: str) -> formats.Output:
    """The steps, and in a last column of the first one whatever the planner should know of them all."""
    rows, notes = step_rows(order), " ".join([*order.get("warnings", ()), *order.get("traffic_notes", ())])
    if not (rows and notes):
        return formats.write_table("Work order", STEP_HEADER, rows, format)
    noted = [[*row, "" if place else notes] for place, row in enumerate(rows)]
    return formats.write_table("Work order", (*STEP_HEADER, "Warnings"), noted, format)
