"""The use cases of traffic: storing demands, asking whether they fit, and the capacity to add."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from planner import formats, matrices
from planner.importing import ImportReport
from planner.models import Routing, Topology
from solver import engine
from solver.cases import Case
from solver.conversion import problem_of, routing_of
from solver.engine import traffic as simulation
from solver.jobs import Conclusion, Job
from solver.models import Run
from solver.options import Options
from solver.standing import doubts, evaluations, loads, proposals, results


def import_demands(
    topology: Topology,
    sources: Sequence[formats.Source],
    options: formats.ReadOptions,
    *,
    gravity: float | None = None,
    remove: bool = False,
    by: str,
    dry_run: bool = False,
) -> ImportReport:
    """Replace the demands by those in the files, by an estimate from a total in Gb/s, or by none."""
    if bool(sources) + (gravity is not None) + remove != 1:
        raise formats.InputError("Give one of these: files with demands, a total for --gravity, or --remove.")
    if not sources and options != formats.ReadOptions():
        raise formats.InputError("The options for reading files have no use without a file.")

    def edit(document: formats.Network) -> formats.Network:
        if sources:
            return formats.read_demands(sources, document, options)
        (old,) = document.topologies
        made = () if gravity is None else simulation.gravity(problem_of(document, old.links), gravity)
        demands = tuple(formats.Demand(demand.source, demand.target, demand.gbps) for demand in made)
        new = replace(old, demands=demands, demands_estimated=bool(demands), demand_assumptions=())
        return formats.checked(
            replace(document, topologies=(new,), warnings=(loads.ESTIMATE,) * bool(demands))
        )

    return matrices.store(topology, edit, by=by, dry_run=dry_run)


def traffic(case: Case, routing: Routing, options: Options, seconds: float | None) -> dict[str, Any]:
    """The loads with no failure, and at worst."""
    routed = case.routed(routing)
    found = loads.simulated(case, routing_of(routed.links), options.failures, options.growth, seconds)
    return {
        **results.subject(case),
        "routing": routing.pk,
        "in_service": routing == case.topology.in_service,
        "site_failures": case.problem.site_failures,
        **found,
        "routes": routing_of(routed.links).routes,
        "down": list(routed.down),
        "summary": " ".join([*loads.of_down(routed.down, case.names), *loads.verdict(found, case.names)]),
        "model": loads.MODEL,
        "assumptions": doubts.assumptions(case, routing),
    }


def loads_under(case: Case, routing: Routing, what_if: dict[str, Any]) -> dict[str, Any]:
    """Each link's load under the failures of a what-if."""
    simulator = simulation.Simulator(case.problem, routing_of(case.routed(routing).links))
    return {
        link: asdict(load)
        for link, load in simulator.loads(what_if["links_lost"], what_if["routers_down"]).links.items()
    }


def upgrade(job: Job) -> Conclusion:
    """The capacity to add under a routing, and under another that needs less if one is found."""
    case, options = job.case, job.options
    loads.require(case)
    routing = case.choose(options.routing)
    routed = case.routed(routing)
    routes = routing_of(routed.links)
    sizing: dict[str, Any] = {name: getattr(options, name) for name in ("max_utilization", "step", "growth")}

    def needed(routes: engine.Routing) -> dict[str, Any]:
        return asdict(simulation.upgrade(case.problem, routes, **sizing, time_limit=None))

    today, live = needed(routes), job.glance_at_service()
    plan = simulation.reroute_to_save(case.problem, routes, **sizing, **job.controls)
    judgment = plan and proposals.weigh(
        case, plan.routing, evaluations.figures(case, plan.survivability), live, "traffic"
    )
    after = plan and needed(plan.routing)

    def conclude(run: Run) -> None:
        run.routing, rerouted = routing, None
        if plan and judgment and after:
            # As a repair it would be on offer, though it was chosen to be cheap and not to be safe.
            run.routing = case.store(plan.routing, "upgrade", "traffic")
            run.improves = judgment.worthwhile and judgment.change == "safer"
            evaluations.store(case, run.routing, judgment.evaluation)
            saved = round(today["total_gbps"] - after["total_gbps"], 6)
            rerouted = results.of_judgment(judgment) | after
            rerouted |= {"routing": run.routing.pk, "mclc": judgment.evaluation.mclc, "saved_gbps": saved}
        run.result = {
            **results.subject(case),
            "routing": routing.pk,
            **sizing,
            **today,
            "capacity": {link.id: link.gbps for link in case.problem.links},
            "rerouted": rerouted,
            **loads.notes(case),
            "assumptions": doubts.assumptions(case, routing),
            "warnings": [*_beyond_capacity(case, today), *(plan.warnings if plan else ())],
            "run": run.pk,
        }
        run.result["summary"] = " ".join(
            [*loads.of_down(routed.down, case.names), *loads.of_upgrade(run.result)]
        )

    return conclude


def _beyond_capacity(case: Case, needs: dict[str, Any]) -> list[str]:
    return [
        f"Link {case.names('link', link)} has no capacity on record, and needs {loads.rate(gbps)} in all."
        for link, gbps in needs["needed_without_gbps"].items()
        if gbps
    ]
