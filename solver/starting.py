"""Starts and stops runs: for a worker to pick up, or here and now."""

from collections.abc import Callable
from dataclasses import replace

from django.db import transaction

from planner import lookup, revisions
from planner.errors import ConflictError
from planner.models import Topology
from solver.cases import Case
from solver.engine import Progress
from solver.models import Night, NightlySettings, Run
from solver.options import Options
from solver.options import refuse_long_limit as refuse_long_limit
from solver.runs import lifecycle
from solver.standing import loads
from solver.workers import schedule
from solver.workers.executing import execute


def enqueue(topology: Topology, kind: str, options: Options, by: str) -> Run:
    """Queue a run for the workers. What can be refused without solving is refused now."""
    options = _completed(options, topology, kind)
    stored = options.checked_for(kind)
    refuse_long_limit(options.time_limit)
    if options.avoid:
        Case.load(topology, constraints=options.constraints)
    if (options.objective == "traffic" or kind == Run.Kind.UPGRADE) and not topology.current.matrix_id:
        loads.require(Case.load(topology))
    if options.routing is not None:
        lookup.routing(options.routing, [topology])
    run = Run.objects.create(topology=topology, kind=kind, options=stored, created_by=by)
    transaction.on_commit(lifecycle.hand_to_workers, robust=True)
    return run


def run_here(
    topology: Topology, kind: str, options: Options, by: str, watch: Callable[[Progress], None] | None = None
) -> Run:
    """Do a run in this process, and return it finished."""
    stored = _completed(options, topology, kind).checked_for(kind)
    with transaction.atomic():
        created = Run.objects.create(
            topology=topology, kind=kind, options=stored, created_by=by, attended=True
        )
        run = lifecycle.claim(created.pk)
    assert run is not None
    return execute(run, watch)


def start_night(by: str) -> Night:
    """Queue a night over all that is enabled, for the workers."""
    opening = schedule.open_night(schedule.enabled_topologies(), by)
    if opening.night is None:
        raise ConflictError("A night is under way." if opening.busy else "There is no topology to plan.")
    return opening.night


def cancel(run: Run) -> Run:
    """Drop a queued run, or ask a running one to stop with its best so far."""
    return lifecycle.cancel(run)


def _completed(options: Options, topology: Topology, kind: str) -> Options:
    """Capacity is sized for the failures that `traffic` simulates: those of the topology's settings."""
    if kind == Run.Kind.UPGRADE and NightlySettings.of(topology).site_failures:
        options = replace(options, site_failures=True)
    return _by_id(options, topology)


def _by_id(options: Options, topology: Topology) -> Options:
    """The options with ids where they have names."""
    if not (options.avoid or options.pair or options.add_links or options.add_fibers):
        return options
    names = revisions.names_of(topology.network.current, topology.current)
    return replace(
        options,
        avoid=[names.find(text, "fiber", "risk group") for text in options.avoid],
        pair=[names.find_router(text) for text in options.pair],
        add_links=[[names.find_router(text) for text in ends] for ends in options.add_links],
        add_fibers=[[names.find(text, "site") for text in ends] for ends in options.add_fibers],
    )
