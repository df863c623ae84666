import asyncio
import logging
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.db import connection
from procrastinate.contrib.django import app
from procrastinate.contrib.django.django_connector import DjangoConnector
from procrastinate.exceptions import ConnectorException
from procrastinate.jobs import Status

from crosscut import log
from planner.phrases import counted
from solver.errors import REFUSALS
from solver.management import base
from solver.nightly import report
from solver.runs import lifecycle
from solver.runs.reconnecting import DATABASE_GONE
from solver.workers import isolation, presence, schedule

logger = logging.getLogger(__name__)

_SWEEP_SECONDS, _RETRY_SECONDS = 1.0, 300.0


class Command(base.Command):
    help = (
        "Work on queued runs until stopped. Start as many as you like, anywhere, with the same DATABASE_URL."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--concurrency", type=int, metavar="N", help="runs at once (default: 1); each uses two cores"
        )
        parser.add_argument(
            "--check",
            nargs="?",
            const="here",
            choices=["here", "anywhere"],
            help="only tell whether this host has workers and all of them are alive, or whether any is anywhere",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        concurrency = options["concurrency"]
        if options["check"]:
            if concurrency is not None:
                raise CommandError("--check starts no worker, so it takes no --concurrency.")
            self._check(options["check"])
            return
        if concurrency is not None and concurrency < 1:
            raise CommandError("--concurrency must be 1 or more.")
        connection.close()
        isolation.warm_up()
        log.event("workers", "A worker has started, as process %s.", os.getpid())
        asyncio.run(_work(concurrency or 1))
        log.event("workers", "The worker of process %s has stopped.", os.getpid())

    def _check(self, where: str) -> None:
        alive = set(lifecycle.live_workers().values_list("pk", flat=True))
        expected = presence.on_this_host() if where == "here" else alive
        place = " on this host" if where == "here" else ""
        if silent := expected - alive:
            raise CommandError(
                f"Silent for over {settings.SILENCE_SECONDS} s: {counted(len(silent), 'worker')}{place}."
            )
        if not expected:
            raise CommandError(f"No worker is alive{place}.")
        self.emit(
            {"alive": True, "workers": len(expected)}, f"Alive: {counted(len(expected), 'worker')}{place}."
        )


async def _work(concurrency: int) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    duties = [
        asyncio.create_task(_consume(concurrency)),
        asyncio.create_task(_repeat(_tidy)),
        asyncio.create_task(_repeat(report.send_mails)),
    ]
    await asyncio.wait([asyncio.create_task(stop.wait()), *duties], return_when=asyncio.FIRST_COMPLETED)
    isolation.shutting_down.set()
    for duty in duties:
        duty.cancel()
        with suppress(asyncio.CancelledError):
            await duty


async def _consume(concurrency: int) -> None:
    """Take jobs for ever. procrastinate's worker gives up when PostgreSQL restarts, so it is started again."""
    while True:
        queue = app.with_connector(cast(DjangoConnector, app.connector).get_worker_connector())
        queue.job_manager = presence.Manager(queue.connector)
        try:
            async with queue.open_async():
                for job in await queue.job_manager.get_stalled_jobs(
                    seconds_since_heartbeat=settings.SILENCE_SECONDS
                ):
                    await queue.job_manager.finish_job(
                        job, Status.FAILED, delete_job=True
                    )  # its run is recovered
                await queue.run_worker_async(
                    concurrency=concurrency,
                    delete_jobs="always",
                    install_signal_handlers=False,
                    update_heartbeat_interval=settings.SILENCE_SECONDS / 5,
                    stalled_worker_timeout=2 * settings.SILENCE_SECONDS,
                )
        except (ConnectorException, *DATABASE_GONE) as error:
            logger.warning("The queue is out of reach: %s", error.__cause__ or error)
        await asyncio.sleep(_SWEEP_SECONDS)


async def _repeat(chore: Callable[[], None]) -> None:
    while True:
        await asyncio.sleep(await asyncio.to_thread(_attempt, chore))


def _attempt(chore: Callable[[], None]) -> float:
    """Returns how long to wait until the next time."""
    try:
        chore()
    except (ConnectorException, *DATABASE_GONE):
        connection.close()
    except REFUSALS as error:
        logger.error("%s", error)
        return _RETRY_SECONDS
    return _SWEEP_SECONDS


def _tidy() -> None:
    lifecycle.recover()
    schedule.close_finished()
    schedule.start_if_due()
    lifecycle.hand_to_workers()
