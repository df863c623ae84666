"""What happens to a request before Django sees it: it waits in its own lane, and its body gets a length.

The server has many threads, which only wait. Each lane has a few that work, each with a connection to the
database. So slow questions hold up neither the pages nor the rest of the API, and nothing holds up /healthz.
"""

import json
import re
import tempfile
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings


class Lane(NamedTuple):
    paths: str
    #: How many of its requests a process works on at once, and how many it holds in all.
    working: int
    held: int


#: A request takes the first that matches.
LANES = (
    Lane(r"/healthz$", working=1, held=16),
    Lane(r"/metrics$", working=1, held=8),
    Lane(r"/api/.*/(what-if|exposure|traffic|judgment|work-order|trenches|weak-spots)/$", working=4, held=24),
    Lane(r"/api/", working=4, held=96),
    Lane(r"", working=4, held=96),
)
#: Enough for every lane to be full, and for one more request to be told so.
THREADS = sum(lane.held for lane in LANES) + 1

_BLOCK = 2**16


class Gateway:
    def __init__(self, application: WSGIApplication) -> None:
        self._application = application
        self._lanes = [
            (re.compile(lane.paths), ThreadPoolExecutor(lane.working), threading.Semaphore(lane.held))
            for lane in LANES
        ]

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        _, threads, room = next(lane for lane in self._lanes if lane[0].match(environ.get("PATH_INFO", "")))
        if not room.acquire(blocking=False):
            detail = "Too many such requests are waiting. Try again shortly."
            return _refuse(start_response, "503 Service Unavailable", detail, ("Retry-After", "10"))
        try:
            return threads.submit(self._respond, environ, start_response).result()
        finally:
            room.release()

    def _respond(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        chunked = "HTTP_TRANSFER_ENCODING" in environ and not environ.get("CONTENT_LENGTH")
        if not (chunked and environ.get("wsgi.input_terminated")):
            return self._application(environ, start_response)
        # Django reads only as much as Content-Length says. One block past the limit is enough for a 413.
        with tempfile.SpooledTemporaryFile(16 * _BLOCK) as body:
            while body.tell() <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
                try:
                    block = environ["wsgi.input"].read(_BLOCK)
                except OSError:
                    return _refuse(
                        start_response, "400 Bad Request", "The body's chunks are broken or cut short."
                    )
                if not block:
                    break
                body.write(block)
            environ |= {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
            del environ["HTTP_TRANSFER_ENCODING"]
            body.seek(0)
            return self._application(environ, start_response)


def _refuse(
    start_response: StartResponse, status: str, detail: str, *headers: tuple[str, str]
) -> list[bytes]:
    start_response(status, [("Content-Type", "application/json"), *headers])
    return [json.dumps({"detail": detail}).encode()]
