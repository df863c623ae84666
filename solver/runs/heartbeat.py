"""A running run's line to the outside: it shows that it is alive and how far it is, and hears of a cancel."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field

from django.db import connection
from django.db.models.functions import Now

from solver.engine import Progress
from solver.models import Run
from solver.runs.reconnecting import DATABASE_GONE

_BEAT_SECONDS = 0.5


@dataclass
class Monitor:
    watch: Callable[[Progress], None] | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    latest: Progress = field(default_factory=lambda: Progress("starting", 0.0))

    def report(self, progress: Progress) -> None:
        self.latest = progress
        if self.watch is not None:
            self.watch(progress)

    def stage(self, name: str) -> None:
        self.report(Progress(name, self.latest.seconds))


@contextmanager
def monitored(run: Run, watch: Callable[[Progress], None] | None) -> Iterator[Monitor]:
    monitor, done = Monitor(watch), threading.Event()

    def beat() -> None:
        row = Run.objects.filter(pk=run.pk)
        while not done.wait(_BEAT_SECONDS):
            try:
                row.filter(status=Run.Status.RUNNING).update(
                    heartbeat_at=Now(), progress=asdict(monitor.latest) | {"text": monitor.latest.text}
                )
                if row.exclude(status__in=Run.UNFINISHED, cancel_requested=False).exists():
                    monitor.stop.set()
            except DATABASE_GONE:
                connection.close()
        connection.close()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield monitor
    finally:
        done.set()
        thread.join()
