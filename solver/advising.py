"""The planner's next questions, on stored topologies: why, what if, where exposed, in what order."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from planner import formats
from planner.errors import ConflictError, NotFoundError
from planner.models import Routing
from solver import adopting
from solver.cases import Case
from solver.conversion import routing_of
from solver.engine import advice
from solver.models import NightlySettings, Run
from solver.options import Options
from solver.planning import Conclusion, Job
from solver.standing import evaluations, results

_STEP_COLUMNS = {
    "Link": "link", "From": "a", "To": "b", "Old route": "old_route", "New route": "new_route", "Old km": "old_km",
    "New km": "new_km", "Old wavelength": "old_wavelength", "New wavelength": "new_wavelength",
    "MCLC while down": "mclc_during", "MCLC after": "mclc_after", "At risk": "risks",
}  # fmt: skip
STEP_HEADER = ("Step", *_STEP_COLUMNS)


def advise(job: Job) -> Conclusion:
    case, options = job.case, job.options
    places = {s.id: (s.lat, s.lon) for s in case.plant.sites if s.lat is not None and s.lon is not None}
    tried = [advice.Addition("link", a, b) for a, b in options.add_links]
    tried += [advice.Addition("fiber", a, b) for a, b in options.add_fibers]
    found = advice.advise(
        advice.with_additions(case.problem, tried, places),
        target=options.target,
        time_limit=options.time_limit,
        seed=options.seed,
        coordinates=places,
        stop=job.monitor.stop,
        progress=job.monitor.report,
    )

    def conclude(run: Run) -> None:
        run.result = (
            results.subject(case) | asdict(found) | {"tried": list(map(asdict, tried)), "run": run.pk}
        )

    return conclude


def what_if(case: Case, routing: Routing, failed: Sequence[str], time_limit: float) -> dict[str, Any]:
    routes = routing_of(case.routed(routing).links)
    answer = advice.what_if(
        case.problem, routes, _without_bare_sites(case.plant, failed), time_limit=time_limit
    )
    return (
        results.subject(case)
        | asdict(answer)
        | {"routing": routing.pk, "in_service": routing == case.topology.in_service, "failed": list(failed)}
    )


def _without_bare_sites(plant: formats.Network, failed: Sequence[str]) -> list[str]:
    """Leave out sites that no fiber reaches: they are in the inventory, and the engine does not know them."""
    reached = {end for fiber in plant.fibers for end in (fiber.a, fiber.b)}
    bare = {site.id for site in plant.sites} - reached - {fiber.id for fiber in plant.fibers}
    return [name for name in failed if name not in bare - {group.id for group in plant.risk_groups}]


def exposure(case: Case, routing: Routing, options: Options) -> dict[str, Any]:
    rates, basis = evaluations.usual_rates(case.problem)
    if options.failure_probability is not None:
        rates, basis = (
            options.rates,
            f"Every risk is taken to be down with probability {options.failure_probability:g}.",
        )
    routes = routing_of(case.routed(routing).links)
    ranked = advice.exposure(case.problem, routes, failures=rates, time_limit=options.time_limit)
    return results.subject(case) | {"routing": routing.pk, "basis": basis} | asdict(ranked)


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
    if after != case.topology.in_service and (faults := adopting.faults(case, after)):
        raise ConflictError(f"Routing {after.pk} does not hold on today's inventory. {' '.join(faults)}")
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
    ends: dict[str, Any] = {"from": before and before.pk, "to": after.pk, "site_failures": site_failures}
    ends["summary"] = summary + " Sites can fail too." * site_failures
    return results.subject(case) | ends | asdict(order)


def step_rows(order: dict[str, Any]) -> list[list[Any]]:
    """A work order as rows under `STEP_HEADER`."""

    def cell(name: str, value: Any) -> Any:
        return (" " if name == "risks" else ", ").join(value) if isinstance(value, tuple | list) else value

    return [
        [number, *(cell(name, step[name]) for name in _STEP_COLUMNS.values())]
        for number, step in enumerate(order["steps"], start=1)
    ]


def work_order_file(order: dict[str, Any], format: str) -> formats.Output:
    return formats.write_table("Work order", STEP_HEADER, step_rows(order), format)
