"""What planning does when the inventory changes."""

from django.db import transaction

from planner.models import Topology
from solver.cases import Case
from solver.models import NightlySettings, Run
from solver.options import Options
from solver.runs import lifecycle
from solver.standing import evaluations

BY = "inventory change"


def inventory_stored(topologies: list[Topology], changed: list[Topology]) -> list[str]:
    """Have each changed routing in service measured again. Returns the limits that lightpaths break."""
    for topology in changed:
        if topology.in_service_id:
            measure_soon(topology, BY)
    warnings = []
    for topology in topologies:
        if topology.in_service_id:
            case = Case.load(topology)
            warnings += [
                f"{topology.name}: {b}" for b in evaluations.broken_limits(case, case.problem.in_service)
            ]
    return warnings


def measure_soon(topology: Topology, by: str) -> None:
    """Queue an evaluation of the routing in service, unless one is waiting."""
    options = Options(site_failures=NightlySettings.of(topology).site_failures).checked_for(Run.Kind.EVALUATE)
    waiting = topology.runs.filter(kind=Run.Kind.EVALUATE, status=Run.Status.QUEUED, options=options)
    # The lock keeps a worker from starting that run before this change is committed.
    if not waiting.select_for_update(no_key=True).first():
        Run.objects.create(topology=topology, kind=Run.Kind.EVALUATE, options=options, created_by=by)
        transaction.on_commit(lifecycle.hand_to_workers, robust=True)
