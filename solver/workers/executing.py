"""Carries out a claimed run in this process."""

import logging
from collections.abc import Callable
from contextlib import suppress

from django.utils.module_loading import import_string

from solver.cases import Case
from solver.engine import Progress, loading
from solver.errors import REFUSALS
from solver.jobs import Conclusion, Job, OvertakenError
from solver.kinds import KINDS
from solver.models import NightlySettings, Run
from solver.options import Options
from solver.runs import lifecycle
from solver.runs.heartbeat import Monitor, monitored
from solver.runs.reconnecting import DATABASE_GONE, persistently, reading_persistently
from solver.standing import evaluations, overview

logger = logging.getLogger(__name__)

_MOST_TIMES_OVERTAKEN = 4
_WITHOUT_SITES = (
    "In its nightly settings sites can fail too, and in this run they cannot. Add --site-failures."
)


def execute(run: Run, watch: Callable[[Progress], None] | None = None) -> Run:
    """Returns the run finished. Bad input fails it with its message, and a bug with a logged traceback."""
    options = Options(**run.options)
    with monitored(run, watch) as monitor, reading_persistently():
        try:
            monitor.stage("loading the solver (it is compiled once, on first use)")
            loading.to_measure()
            for _ in range(_MOST_TIMES_OVERTAKEN):
                with suppress(OvertakenError):
                    return _attempt(run, options, monitor)
            return _attempt(run, options, monitor)
        except DATABASE_GONE:
            raise
        except KeyboardInterrupt:
            lifecycle.fail(run.pk, "", Run.Status.CANCELED)
            raise
        except REFUSALS as error:
            message = str(error)
        except Exception as error:
            logger.exception("Run %s crashed.", run.pk)
            message = f"Crosscut failed with an internal error, which is in its log: {error!r}"
        status = Run.Status.CANCELED if monitor.stop.is_set() else Run.Status.FAILED
        return persistently(lambda: lifecycle.fail(run.pk, message, status))


def _attempt(run: Run, options: Options, monitor: Monitor) -> Run:
    case = Case.load(run.topology, options.site_failures, options.constraints)
    store_result: Conclusion = import_string(KINDS[run.kind].work)(Job(run, case, options, monitor))

    def conclude(row: Run) -> None:
        row.network_revision, row.topology_revision = case.topology.network.current, case.topology.current
        row.baseline = case.topology.in_service
        row.status = Run.Status.CANCELED if monitor.stop.is_set() else Run.Status.SUCCEEDED
        store_result(row)
        if row.result and not options.site_failures and NightlySettings.of(run.topology).site_failures:
            row.result["warnings"] = [*row.result.get("warnings", ()), _WITHOUT_SITES]

    finished = persistently(lambda: lifecycle.finish(run.pk, conclude))
    if finished.routing and not run.attended:
        evaluations.enrich(case, evaluations.evaluate(case, finished.routing, options.time_limit))
        persistently(lambda: overview.of(run.topology))  # judged now, so that no page has to wait for it
    return finished


def execute_queued(number: int) -> None:
    """Claim a queued run and carry it out in this process, unless somebody else was first."""
    if run := lifecycle.claim(number):
        execute(run)
