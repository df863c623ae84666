import io
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

from crosscut import gateway

QUESTION = "/api/v1/topologies/1/what-if/"


def test_questions_that_never_end_hold_up_nothing_else():
    answer = threading.Event()

    def application(environ, start_response):
        if environ["PATH_INFO"] == QUESTION:
            answer.wait()
        start_response("200 OK", [])
        return []

    def status(path):
        said = []
        front({"PATH_INFO": path, "wsgi.input": io.BytesIO()}, lambda line, _: said.append(int(line[:3])))
        return said[0]

    front, held = gateway.Gateway(application), gateway.LANES[2].held
    with ThreadPoolExecutor(gateway.THREADS) as server:
        try:
            asked = [server.submit(status, QUESTION) for _ in range(held + 1)]
            assert next(as_completed(asked, 60)).result() == 503
            for path in ("/healthz", "/metrics", "/api/v1/runs/", "/"):
                assert server.submit(status, path).result(60) == 200
        finally:
            answer.set()
    assert sorted(each.result() for each in asked) == [200] * held + [503]
    assert status(QUESTION) == 200


def test_a_server_that_cannot_read_chunks_refuses_them(planner):
    assert (
        planner.generic("POST", "/api/v1/nights/", headers={"Transfer-Encoding": "chunked"}).status_code
        == 411
    )
