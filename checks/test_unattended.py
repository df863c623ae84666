"""Real servers and workers that are paused, killed and crowded."""

import http.client
import json
import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urlsplit

import psutil
import pytest

from tests.installation import Installation, eventually
from tests.networks import slow, square

SETTINGS = "/api/v1/topologies/1/nightly/"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("unattended"), CROSSCUT_MAX_UPLOAD_MB="1") as installation:
        installation.load(square())
        installation.load(slow(1))
        installation.run("user", "add", "feed", "--role", "planner")
        installation.token = installation.json("token", "create", "feed")[0]["token"]
        yield installation


class Web:
    def __init__(self, site, *options):
        self.process, announced = site.serve("serve", *options)
        self.port, self._token = urlsplit(announced["url"]).port, site.token

    def ask(self, method, path, body=None):
        """The status and the text. A body that is an iterator is sent in chunks."""
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def json(self, method, path, body=None):
        status, text = self.ask(method, path, body)
        assert status < 300, text
        return json.loads(text)


@pytest.fixture(scope="module")
def web(site):
    return Web(site, "--no-worker")


def gone(processes):
    try:
        return all(not each.is_running() or each.status() == psutil.STATUS_ZOMBIE for each in processes)
    except psutil.NoSuchProcess:
        return False


def solve_for_long(site, web):
    run = web.json("POST", "/api/v1/runs/", {"topology": 2, "time_limit": 600})["id"]
    eventually(
        lambda: site.sql(f"SELECT 1 FROM solver_run WHERE id = {run} AND progress->>'mclc' IS NOT NULL"), 240
    )
    return run


def test_two_changes_of_settings_at_once_both_stay(site, web):
    with ThreadPoolExecutor() as clients:
        with site.connect() as blocker:  # neither can store before both have begun
            blocker.execute("LOCK TABLE solver_nightlysettings IN SHARE MODE")
            asked = [
                clients.submit(web.json, "PATCH", SETTINGS, {name: 3})
                for name in ("target_mclc", "max_changes")
            ]
            eventually(lambda: len(site.sql("SELECT 1 FROM pg_locks WHERE NOT granted")) == 2)
        assert all(each.result() for each in asked)

    assert {"target_mclc": 3, "max_changes": 3}.items() <= web.json("GET", SETTINGS).items()
    assert (
        "feed changed the nightly settings of net/core: max_changes = 3."
        in web.process.log.with_suffix(".err").read_text()
    )


def test_a_body_in_chunks_is_read_and_has_the_same_limit(web):
    assert web.json("PATCH", SETTINGS, iter([b'{"time_li', b'mit": 7}']))["time_limit"] == 7
    assert web.ask("PATCH", SETTINGS, iter([b" " * (3 * 2**19 + 1)]))[0] == 413

    with socket.create_connection(("127.0.0.1", web.port)) as raw:
        raw.sendall(
            f"PATCH {SETTINGS} HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n".encode()
        )
        assert raw.recv(12) == b"HTTP/1.1 400"


def test_slow_questions_hold_up_neither_the_health_check_nor_the_api(site, web):
    with ThreadPoolExecutor(20) as clients:
        with site.connect() as blocker:  # a question lasts as long as this
            blocker.execute("LOCK TABLE planner_fiber")
            asked = [
                clients.submit(web.json, "GET", "/api/v1/topologies/1/what-if/?fail=CD") for _ in range(20)
            ]
            eventually(lambda: len(site.sql("SELECT 1 FROM pg_locks WHERE NOT granted")) >= 4)
            for path in ("/healthz", "/api/v1/runs/", "/login/") * 5:
                assert web.ask("GET", path)[0] == 200
        assert [each.result()["margin"] for each in asked] == [1] * 20


def test_a_paused_worker_fails_the_check_and_comes_back(site, web):
    def registered():
        return {worker for (worker,) in site.sql("SELECT id FROM procrastinate_workers")}

    paused = site.start("worker")
    (first,) = eventually(registered, 240)
    eventually(lambda: not site.sql("SELECT 1 FROM solver_run WHERE finished_at IS NULL"))
    site.run("worker", "--check")
    os.kill(paused.pid, signal.SIGSTOP)
    eventually(
        lambda: site.sql("SELECT 1 FROM procrastinate_workers WHERE last_heartbeat < now() - interval '9 s'")
    )
    other = site.start("worker")
    eventually(lambda: registered() and first not in registered())

    assert "1 worker on this host" in site.run("worker", "--check", status=1)
    site.run("worker", "--check", "anywhere")
    other.terminate()
    site.finish(other)
    os.kill(paused.pid, signal.SIGCONT)
    run = web.json("POST", "/api/v1/runs/", {"topology": 1, "time_limit": 5})["id"]
    eventually(lambda: web.json("GET", f"/api/v1/runs/{run}/")["status"] == "succeeded")
    assert "\ncrosscut_workers 1\n" in web.ask("GET", "/metrics")[1]
    site.run("worker", "--check")
    paused.terminate()
    site.finish(paused)

    site.sql(
        "INSERT INTO procrastinate_workers (last_heartbeat) VALUES (now() + interval '1 hour')"
    )  # another host's
    assert "No worker is alive on this host" in site.run("worker", "--check", status=1)
    site.sql("DELETE FROM procrastinate_workers")


def test_a_solver_dies_with_its_worker(site, web):
    worker = site.start("worker")
    run = solve_for_long(site, web)
    family = psutil.Process(worker.pid).children(recursive=True)
    worker.kill()

    eventually(lambda: gone(family))
    site.sql(f"UPDATE solver_run SET status = 'canceled', finished_at = now() WHERE id = {run}")


def test_nothing_outlives_a_killed_serve(site):
    doomed = Web(site)
    run = solve_for_long(site, doomed)
    family = psutil.Process(doomed.process.pid).children(recursive=True)
    doomed.process.kill()

    eventually(lambda: gone(family))
    socket.create_server(("127.0.0.1", doomed.port)).close()
    assert site.sql(f"SELECT status, attempts FROM solver_run WHERE id = {run}") == [("queued", 0)]
    site.sql(f"UPDATE solver_run SET status = 'canceled', finished_at = now() WHERE id = {run}")


def test_commands_log_to_a_file_at_the_level_that_is_set(installation):
    assert installation.start("user", "add", "quiet").wait() == 0
    assert (installation.folder / "process-0.err").read_text() == ""
    installation.env["CROSSCUT_LOG_FILE"] = str(file := installation.folder / "crosscut.log")
    installation.run("user", "disable", "quiet")
    installation.env["CROSSCUT_LOG_LEVEL"] = "warning"
    installation.run("user", "enable", "quiet")

    (line,) = file.read_text().splitlines()
    assert " INFO crosscut.accounts: " in line
    assert "quiet is disabled" in line
