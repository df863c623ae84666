"""Runs a run in a process of its own, so that a crash in a solver fails that run alone."""

import multiprocessing
import os
import signal
import threading
import time
from functools import cache

from solver.models import Run
from solver.runs import lifecycle
from solver.runs.reconnecting import persistently

#: Set when this process is asked to stop. Its runs then go back in the queue.
shutting_down = threading.Event()

_POLL_SECONDS = 0.2
#: A nightly run spends its time limit once for each algorithm, and measures besides. Past this it hangs.
_MOST_LIMITS, _SPARE_SECONDS = 10, 600

# Children are forked from one server that has loaded the engine, which spares each a few seconds.
_processes = multiprocessing.get_context("forkserver")


@cache
def warm_up() -> None:
    """Wait for the fork server, so that no run is claimed and then left silent while that starts."""
    _processes.set_forkserver_preload(["solver.workers.preload"])
    idle = _processes.Process()
    idle.start()
    idle.join()


def _child(number: int) -> None:
    from solver.workers.executing import execute  # only children need the engine, and they have it already

    threading.Thread(target=_end_with_parent, daemon=True).start()
    execute(persistently(lambda: Run.objects.get(pk=number)))


def _end_with_parent() -> None:
    """Left alone, a solver could not be stopped, and would keep starting the embedded database."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def execute_isolated(number: int) -> None:
    """Claim a run and see it through."""
    warm_up()
    if shutting_down.is_set() or (run := persistently(lambda: lifecycle.claim(number))) is None:
        return
    child = _processes.Process(target=_child, args=(number,), name=f"run {number}")
    child.start()
    deadline = time.monotonic() + _MOST_LIMITS * run.options["time_limit"] + _SPARE_SECONDS
    try:
        while child.is_alive() and not shutting_down.is_set() and time.monotonic() < deadline:
            child.join(_POLL_SECONDS)
    finally:
        if given_up := child.is_alive():
            child.kill()
            child.join()
    if given_up and shutting_down.is_set():
        lifecycle.release(run)
    elif given_up:
        persistently(
            lambda: lifecycle.fail(number, "The solver hung far past its time limit, and was ended.")
        )
    elif code := child.exitcode:
        cause = f"was ended by {signal.Signals(-code).name}" if code < 0 else f"exited with status {code}"
        persistently(
            lambda: lifecycle.fail(
                number,
                f"The solver's process {cause}. See the worker's log; SIGKILL often means a lack of memory.",
            )
        )
