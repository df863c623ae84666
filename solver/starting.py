"""Starts a run: for a worker to pick up, or here and now."""

from collections.abc import Callable

from django.db import transaction

from planner import lookup
from planner.models import Topology
from solver.cases import Case
from solver.engine import Progress
from solver.models import Run
from solver.options import Options
from solver.options import refuse_long_limit as refuse_long_limit
from solver.runs import lifecycle
from solver.workers.executing import execute


def enqueue(topology: Topology, kind: str, options: Options, by: str) -> Run:
    """Queue a run for the workers. What can be refused without solving is refused now."""
    stored = options.checked_for(kind)
    refuse_long_limit(options.time_limit)
    if options.avoid:
        Case.load(topology, constraints=options.constraints)
    if options.routing is not None:
        lookup.routing(options.routing, [topology])
    run = Run.objects.create(topology=topology, kind=kind, options=stored, created_by=by)
    transaction.on_commit(lifecycle.hand_to_workers, robust=True)
    return run


def run_here(
    topology: Topology, kind: str, options: Options, by: str, watch: Callable[[Progress], None] | None = None
) -> Run:
    """Do a run in this process, and return it finished."""
    stored = options.checked_for(kind)
    with transaction.atomic():
        created = Run.objects.create(
            topology=topology, kind=kind, options=stored, created_by=by, attended=True
        )
        run = lifecycle.claim(created.pk)
    assert run is not None
    return execute(run, watch)
