"""Keeps gunicorn and a worker running, and stops both cleanly."""

import logging
import signal
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from collections.abc import Callable

from django.db import connection

from crosscut import gateway, log
from planner.errors import RefusalError

_STOP_SECONDS = 15
_RESTART_SECONDS = 1.0


def listen(host: str, port: int) -> socket.socket:
    """Take the port now, so that a clash is a plain message and not a failure after minutes of loading."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise RefusalError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --port."
        ) from None


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def serve(listener: socket.socket, *, worker: bool, on_ready: Callable[[], None]) -> None:
    """Serve until SIGINT or SIGTERM."""
    connection.close()
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    options = [
        "--workers=2",
        f"--threads={gateway.THREADS}",
        "--preload",
        "--timeout=120",
        "--graceful-timeout=5",
        "--no-control-socket",
    ]
    fd = listener.fileno()
    web = _start(
        "gunicorn", "crosscut.wsgi", f"--bind=fd://{fd}", "--log-level=warning", *options, keep=(fd,)
    )
    solver = _start("crosscut", "worker") if worker else None
    threading.Thread(target=_announce, args=(address(listener), on_ready), daemon=True).start()
    try:
        while not stop.wait(_RESTART_SECONDS):
            if web.poll() is not None:
                raise RefusalError(f"The web server stopped with status {web.returncode}.")
            if solver is not None and solver.poll() is not None:
                message = "The worker stopped with status %s; starting another."
                log.event("workers", message, solver.returncode, level=logging.WARNING)
                solver = _start("crosscut", "worker")
    finally:
        _stop([process for process in (web, solver) if process is not None])


def _start(module: str, *arguments: str, keep: tuple[int, ...] = ()) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "crosscut.tethered", module, *arguments]
    return subprocess.Popen(command, pass_fds=keep, stdin=subprocess.PIPE, stdout=sys.stderr)


def _announce(url: str, on_ready: Callable[[], None]) -> None:
    try:  # the socket is listening already, so this waits for gunicorn's first answer
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            f"{url}healthz", timeout=120
        ).close()
    except OSError as error:
        if not hasattr(error, "code"):
            return
    on_ready()


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    deadline = time.monotonic() + _STOP_SECONDS
    for process in processes:
        process.terminate()
    for process in processes:
        try:
            process.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
