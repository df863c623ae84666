"""The life of a run: queued, claimed, and finished exactly once, whatever dies on the way."""

import logging
import os
import socket
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import DateTimeField, F, Func, Q, QuerySet
from django.db.models.functions import Now
from procrastinate.contrib.django import app
from procrastinate.contrib.django.models import ProcrastinateJob, ProcrastinateWorker
from procrastinate.exceptions import AlreadyEnqueued

from crosscut import __version__, log
from planner import timeline
from planner.errors import ConflictError
from solver.models import Run

MOST_ATTEMPTS = 3
TASK = "execute_run"


def _a_while_ago() -> object:
    return Now() - timedelta(seconds=settings.SILENCE_SECONDS)


def live_workers() -> QuerySet[ProcrastinateWorker]:
    return ProcrastinateWorker.objects.filter(last_heartbeat__gte=_a_while_ago())


def workers_alive() -> bool:
    return live_workers().exists()


def hand_to_workers() -> None:
    """Give each queued run a job. With no worker there is no need: one that starts calls this itself."""
    if not workers_alive():
        return
    waiting = set(ProcrastinateJob.objects.filter(status="todo").values_list("queueing_lock", flat=True))
    queued = Run.objects.filter(status=Run.Status.QUEUED, attended=False).order_by("pk")
    for number, kind in queued.values_list("pk", "kind"):
        if f"run {number}" not in waiting:
            # Somebody is looking at the screen for any run but a nightly one.
            job = app.configure_task(
                TASK, queueing_lock=f"run {number}", priority=int(kind != Run.Kind.NIGHTLY)
            )
            try:
                with transaction.atomic():
                    job.defer(run=number)
            except AlreadyEnqueued:
                continue


def claim(number: int) -> Run | None:
    """Take a queued run for this process. None if it is not queued, as when somebody else was first."""
    taken = Run.objects.filter(pk=number, status=Run.Status.QUEUED).update(
        status=Run.Status.RUNNING,
        attempts=F("attempts") + 1,
        started_at=timeline.now(),
        heartbeat_at=Now(),
        worker=f"{socket.gethostname()}:{os.getpid()}",
        version=__version__,
    )
    if not taken:
        return None
    run = Run.objects.select_related("topology__network").get(pk=number)
    log.event(
        "runs",
        "Run %s (%s on %s) began attempt %s on %s.",
        number,
        run.kind,
        run.topology,
        run.attempts,
        run.worker,
    )
    return run


@transaction.atomic
def finish(number: int, conclude: Callable[[Run], None]) -> Run:
    """Let `conclude` store the result and set the status, unless the run has finished already."""
    run = Run.objects.select_for_update(no_key=True).get(pk=number)
    if not run.finished:
        conclude(run)
        run.finished_at, run.progress = timeline.now(), {}
        run.save()
        _log_ending(run)
    return run


def _log_ending(run: Run) -> None:
    result = run.result or {}
    details = [run.error, result.get("summary"), *(f"Alert: {alert}" for alert in result.get("alerts", ()))]
    ending = " ".join(filter(None, [f"{run.status}.", *details]))
    # Whoever waits at a terminal is told of a failure there.
    level = logging.WARNING if run.status == Run.Status.FAILED and not run.attended else logging.INFO
    log.event("runs", "Run %s (%s on %s) %s", run.pk, run.kind, run.topology, ending, level=level)


def fail(number: int, error: str, status: str = Run.Status.FAILED) -> Run:
    def conclude(run: Run) -> None:
        run.status, run.error = status, error

    return finish(number, conclude)


@transaction.atomic
def cancel(run: Run) -> Run:
    """Drop a queued run, or ask a running one to stop with its best so far."""
    run = Run.objects.select_for_update(no_key=True).get(pk=run.pk)
    if run.finished:
        raise ConflictError(f"Run {run.pk} has finished already.")
    run.cancel_requested = True
    run.save(update_fields=["cancel_requested"])
    return fail(run.pk, "", Run.Status.CANCELED) if run.status == Run.Status.QUEUED else run


def release(run: Run) -> None:
    """Put back a run that a worker gives up as it shuts down. That does not count as an attempt."""
    held = Run.objects.filter(pk=run.pk, status=Run.Status.RUNNING, attempts=run.attempts)
    if held.update(status=Run.Status.QUEUED, attempts=F("attempts") - 1, progress={}):
        log.event("runs", "Run %s is back in the queue, since its worker is stopping.", run.pk)


@transaction.atomic
def recover() -> None:
    """Queue again, or in the end fail, each run whose process has gone silent."""
    # Right after the database has restarted, everybody has been silent.
    server_start = Func(function="pg_postmaster_start_time", output_field=DateTimeField())
    silent = Run.objects.alias(server_start=server_start).filter(
        Q(heartbeat_at__lt=_a_while_ago(), server_start__lt=_a_while_ago()), status=Run.Status.RUNNING
    )
    for run in silent.select_for_update(skip_locked=True, no_key=True):
        if run.cancel_requested:
            fail(run.pk, "", Run.Status.CANCELED)
        elif run.attended:
            fail(run.pk, "The command that ran it was killed.")
        elif run.attempts >= MOST_ATTEMPTS:
            fail(run.pk, f"Its worker died on each of {run.attempts} attempts. See the workers' logs.")
        else:
            Run.objects.filter(pk=run.pk).update(status=Run.Status.QUEUED, progress={})
            log.event(
                "runs",
                "Run %s is back in the queue, since %s went silent.",
                run.pk,
                run.worker,
                level=logging.WARNING,
            )
