"""A pass of the nightly job over many topologies: who works on what."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Q
from django.utils import timezone

from crosscut import log
from planner import timeline
from planner.models import Topology
from planner.phrases import counted
from solver.models import Night, NightlySettings, Run
from solver.runs import lifecycle
from solver.runs.reconnecting import persistently
from solver.standing.terms import options_of
from solver.workers.isolation import execute_isolated

#: The first half of the keys of advisory locks. Key 0 guards opening; a night's id shows that a command drives it.
_LOCKS = 0x6E696768
_POLL_SECONDS = 0.3
_HOURS_A_NIGHT = 6
#: The author of scheduled runs. No user can have this name.
_SCHEDULE = "the schedule"


@dataclass(frozen=True)
class Opening:
    night: Night | None
    #: Topologies that are left to a night already under way.
    busy: list[Topology]


def _lock(function: str, key: int) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s, %s)", [_LOCKS, key])
        return cursor.fetchone()[0] is not False


@transaction.atomic
def open_night(topologies: Sequence[Topology], by: str, *, drive: bool = False, **overrides: Any) -> Opening:
    """Queue a nightly run for each topology that no night under way has. `overrides` replace options.

    With `drive`, the caller will see the night through by `work_through`, workers or not.
    """
    _lock("pg_advisory_xact_lock", 0)
    if not lifecycle.workers_alive():
        for old in Night.objects.filter(finished_at=None):
            if _lock("pg_try_advisory_xact_lock", old.pk):
                _abandon(old, "Nobody was left to finish this night, and a new one took its place.")
    close_finished()
    # What a night under way has finished is not done again, unless that night has been dragging on.
    recent = Q(night__started_at__gte=timeline.now() - timedelta(hours=_HOURS_A_NIGHT))
    under_way = Run.objects.filter(
        recent | Q(status__in=Run.UNFINISHED), night__isnull=False, night__finished_at=None
    )
    taken, stored = set(under_way.values_list("topology", flat=True)), NightlySettings.objects.in_bulk()

    def options(topology: Topology) -> dict[str, Any]:
        own = options_of(topology, stored.get(topology.pk, NightlySettings()))
        return replace(own, **overrides).checked_for(Run.Kind.NIGHTLY)

    night, due = None, [topology for topology in topologies if topology.pk not in taken]
    if due:
        night = Night.objects.create(scheduled=by == _SCHEDULE)
        Run.objects.bulk_create(
            Run(
                topology=topology,
                kind=Run.Kind.NIGHTLY,
                night=night,
                created_by=by,
                options=options(topology),
            )
            for topology in due
        )
        log.event("nights", "%s started %s, of %s.", by, night, counted(len(due), "run"))
        if drive:
            _lock("pg_advisory_lock", night.pk)
        transaction.on_commit(lifecycle.hand_to_workers, robust=True)
    return Opening(night, [topology for topology in topologies if topology.pk in taken])


@transaction.atomic
def start_if_due() -> None:
    """Start the scheduled night if its local time has come. Workers that were down catch up for some hours."""
    if not settings.NIGHTLY_AT:
        return
    now, (hour, minute) = timezone.localtime(timeline.now()), map(int, settings.NIGHTLY_AT.split(":"))
    due = now.replace(hour=hour, minute=minute, second=0, microsecond=0, fold=0)
    due -= timedelta(days=due > now)
    if now - due < timedelta(hours=_HOURS_A_NIGHT):
        _lock("pg_advisory_xact_lock", 0)
        # The margin covers a time that the change to summer time skips.
        if not Night.objects.filter(scheduled=True, started_at__gte=due - timedelta(hours=1)).exists():
            open_night(enabled_topologies(), _SCHEDULE)


def enabled_topologies() -> list[Topology]:
    return list(
        Topology.objects.filter(archived_at=None).exclude(nightly__enabled=False).select_related("network")
    )


def _abandon(night: Night, why: str) -> None:
    for number in night.runs.filter(status__in=Run.UNFINISHED).values_list("pk", flat=True):
        lifecycle.fail(number, why, Run.Status.CANCELED)


def work_through(night: Night, execute: Callable[[int], object] = execute_isolated) -> Iterator[Run]:
    """Do the night's runs that no worker takes, wait for the others, and yield each as it finishes."""
    rows, told = night.runs.select_related("topology__network").order_by("pk"), set[int]()
    try:
        while untold := persistently(lambda: list(rows.exclude(pk__in=told))):
            if finished := [run for run in untold if run.finished]:
                told.update(run.pk for run in finished)
                yield from finished
            elif queued := [run for run in untold if run.status == Run.Status.QUEUED]:
                execute(queued[0].pk)
            else:
                time.sleep(_POLL_SECONDS)
                persistently(lifecycle.recover)
    except KeyboardInterrupt:
        _abandon(night, "The nightly job was interrupted.")
        raise
    finally:
        persistently(close_finished)
        _lock("pg_advisory_unlock", night.pk)


def close_finished() -> None:
    """Close each night whose runs have all finished."""
    for night in Night.objects.filter(finished_at=None).exclude(runs__status__in=Run.UNFINISHED):
        if Night.objects.filter(pk=night.pk, finished_at=None).update(finished_at=timeline.now()):
            succeeded, runs = night.runs.filter(status=Run.Status.SUCCEEDED).count(), night.runs.count()
            log.event(
                "nights", "Night %s has ended: %s of %s succeeded.", night.pk, succeeded, counted(runs, "run")
            )
