"""Real workers and commands that share a night, and are killed, crashed and interrupted."""

import json
import os
import signal
import urllib.request

import psutil
import pytest

from tests.installation import Installation, eventually
from tests.networks import slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("workers")) as installation:
        installation.load(slow(4))
        yield installation


@pytest.fixture
def workers(site):
    """Starts workers, and leaves no sign of them for the next test."""
    started = []

    def start(count=1):
        alive = len(site.sql("SELECT 1 FROM procrastinate_workers"))
        started.extend(site.start("worker") for _ in range(count))
        eventually(lambda: len(site.sql("SELECT 1 FROM procrastinate_workers")) >= alive + count)
        return started[-count:]

    yield start
    for process in started:
        site.kill(process)
    site.sql("DELETE FROM procrastinate_jobs; DELETE FROM procrastinate_workers")


def queue(site, seconds):
    """Queue a run, and wait until it has found some routing."""
    row = {
        "topology_id": 1, "kind": "optimize", "options": {"time_limit": seconds}, "status": "queued", "attempts": 0,
        "attended": False, "cancel_requested": False, "improves": False, "progress": {}, "created_at": "now",
        "created_by": "", "worker": "", "version": "", "error": "",
    }  # fmt: skip
    columns, source = ", ".join(row), f"json_populate_record(null::solver_run, '{json.dumps(row)}')"
    ((run,),) = site.sql(f"INSERT INTO solver_run ({columns}) SELECT {columns} FROM {source} RETURNING id")
    solving(site, f"id = {run}")
    return run


def solving(site, condition):
    return eventually(
        lambda: site.sql(f"SELECT id FROM solver_run WHERE {condition} AND progress->>'mclc' IS NOT NULL")
    )


def ending(site, run):
    query = f"SELECT status, attempts, routing_id, error FROM solver_run WHERE id = {run} AND finished_at IS NOT NULL"
    return eventually(lambda: site.sql(query))[0]


def routings(site):
    return site.sql("SELECT count(*) FROM planner_routing")[0][0]


def children(pid):
    return [child.pid for child in psutil.Process(pid).children()]


def test_a_killed_workers_run_is_retried_and_stores_one_result(site, workers):
    (doomed,) = workers()
    before, run = routings(site), queue(site, 3)
    site.kill(doomed)
    workers()

    assert ending(site, run)[:2] == ("succeeded", 2)
    assert routings(site) == before + 1


def test_a_worker_rides_out_a_restart_a_solver_crash_and_a_cancel(site, workers):
    (worker,) = workers()
    before, run = routings(site), queue(site, 4)
    site.run("database", "stop")
    assert ending(site, run)[0] == "succeeded"
    assert routings(site) == before + 1

    run = queue(site, 600)
    (solver,) = [grandchild for child in children(worker.pid) for grandchild in children(child)]
    os.kill(solver, signal.SIGSEGV)
    status, _, _, error = ending(site, run)
    assert (status, "SIGSEGV" in error) == ("failed", True)

    run = queue(site, 600)
    site.sql(f"UPDATE solver_run SET cancel_requested = true WHERE id = {run}")
    status, _, routing, _ = ending(site, run)
    assert (status, routing is None) == ("canceled", False)


def test_two_workers_share_a_night_without_overlap(site, workers):
    pair = workers(2)
    with site.connect() as blocker:  # no run can store its result, so the night lasts as long as this
        blocker.execute("LOCK TABLE planner_hop IN SHARE MODE")
        nightly = site.start("reoptimize", "--time-limit", 0.5, "--json")
        eventually(lambda: len(site.sql("SELECT 1 FROM solver_run WHERE status = 'running'")) == 3)
        assert site.json("reoptimize") == []
    outcomes = [json.loads(line) for line in site.finish(nightly).splitlines()]

    assert sorted(outcome["topology"] for outcome in outcomes) == ["t0", "t1", "t2", "t3"]
    rows = site.sql(
        "SELECT status, attempts, split_part(worker, ':', 2)::int FROM solver_run WHERE kind = 'nightly'"
    )
    assert [row[:2] for row in rows] == [("succeeded", 1)] * 4
    assert {row[2] for row in rows} >= {worker.pid for worker in pair}


def test_a_killed_nightly_job_does_not_block_the_next(site):
    doomed = site.start("reoptimize", "slow/t1", "--time-limit", 600)
    solving(site, "kind = 'nightly'")
    site.kill(doomed)

    assert len(site.json("reoptimize", "slow/t1", "--time-limit", 0.2)) == 1
    assert site.sql("SELECT count(*) FROM solver_run WHERE finished_at IS NULL") == [(0,)]


def test_ctrl_c_keeps_the_best_so_far(site):
    optimizing = site.start("optimize", "slow/t2", "--time-limit", 600, "--json")
    solving(site, "attended")
    os.killpg(optimizing.pid, signal.SIGINT)
    plan = json.loads(site.finish(optimizing))

    assert (plan["ended"], len(plan["routes"])) == ("interrupted", 60)


def test_serve_restarts_its_worker_and_stops_cleanly(site):
    server, announced = site.serve("serve")
    assert json.load(urllib.request.urlopen(f"{announced['url']}healthz")) == {"status": "ok"}
    eventually(lambda: site.sql("SELECT 1 FROM procrastinate_workers"))
    (worker,) = [pid for pid in children(server.pid) if psutil.Process(pid).cmdline()[-1] == "worker"]
    os.kill(worker, signal.SIGKILL)
    run, family = queue(site, 600), children(server.pid)
    server.terminate()
    site.finish(server)

    assert not any(psutil.pid_exists(pid) for pid in family)
    assert site.sql(f"SELECT status, attempts FROM solver_run WHERE id = {run}") == [("queued", 0)]
    site.sql(f"UPDATE solver_run SET status = 'canceled', finished_at = now() WHERE id = {run}")
    site.sql("DELETE FROM procrastinate_jobs; DELETE FROM procrastinate_workers")
