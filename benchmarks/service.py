"""Times the service with 200 topologies and a year of history: python -m benchmarks.service

It works in a temporary CROSSCUT_HOME. Two nights are really run, and the second is copied to every
other day of the year, which is what a year of quiet nights stores.
"""

import argparse
import os
import random
import tempfile
import time
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from datetime import timedelta
from functools import partial
from statistics import median
from typing import Any

import django
from django.db import connection
from django.test.utils import CaptureQueriesContext

from crosscut.database import embedded, schema

_REPEATS = 7
_DAYS = 365


def _store_topologies(count: int) -> None:
    from planner import formats, importing
    from solver import sample

    plant, rng = formats.read_network(sample.sources()), random.Random(0)
    for first in range(0, count, 20):
        topologies = tuple(
            replace(rng.choice(plant.topologies), name=f"t{n}") for n in range(first, min(first + 20, count))
        )
        unlimited = tuple(replace(fiber, channels=None) for fiber in plant.fibers)
        importing.store(
            replace(plant, name=f"plant{first // 20}", fibers=unlimited, topologies=topologies),
            by="benchmark",
        )


def _run_night() -> None:
    from solver.workers import schedule
    from solver.workers.executing import execute_queued

    night = schedule.open_night(schedule.enabled_topologies(), "benchmark", drive=True, time_limit=0.02).night
    assert night is not None
    list(schedule.work_through(night, execute_queued))


def _copy_last_night(days: int) -> None:
    from solver.models import Night, Point, Run

    last = Night.objects.earliest("-pk")
    runs, points = list(last.runs.order_by("pk")), list(Point.objects.filter(run__night=last))
    for day in range(1, days + 1):
        later = timedelta(days=day)
        night = Night.objects.create(started_at=last.started_at + later, finished_at=last.started_at + later)
        copies = {run.pk: copy(run) for run in runs}
        for run in copies.values():
            run.pk, run.night, run.created_at = None, night, run.created_at + later
        Run.objects.bulk_create(copies.values())
        Point.objects.bulk_create(
            Point(
                topology_id=p.topology_id,
                series=p.series,
                at=p.at + later,
                evaluation_id=p.evaluation_id,
                upper_bound=p.upper_bound,
                run=copies[p.run_id or 0],
            )
            for p in points
        )


def _database_bytes() -> int:
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("SELECT pg_database_size(current_database())")
        return int(cursor.fetchone()[0])


def _requests() -> dict[str, Callable[[], Any]]:
    from django.test import Client

    from crosscut.accounts import roles

    client = Client(headers={"Host": "localhost"})
    client.force_login(roles.add_user("benchmark", roles.VIEWER))
    paths = [
        "networks/", "topologies/", "overview/", "routings/", "evaluations/", "runs/", "runs/?topology=1", "history/",
        "history/?topology=1&page_size=1000",
    ]  # fmt: skip
    return {path: partial(client.get, f"/api/v1/{path}") for path in paths}


def _measure(request: Callable[[], Any]) -> tuple[float, int]:
    """The median milliseconds, and the number of queries."""
    times = []
    for _ in range(_REPEATS):
        with CaptureQueriesContext(connection) as queries:
            started = time.perf_counter()
            assert request().status_code == 200
            times.append(1000 * (time.perf_counter() - started))
    return median(times), len(queries)


def _benchmark(topologies: int) -> None:
    from planner import timeline

    _store_topologies(topologies)
    for days_ago in (_DAYS, _DAYS - 1):
        with timeline.starting_at(timeline.now() - timedelta(days=days_ago)):
            _run_night()
    requests, size = _requests(), _database_bytes()
    young = {path: _measure(request) for path, request in requests.items()}
    _copy_last_night(_DAYS - 2)
    growth = (_database_bytes() - size) / (_DAYS - 2)

    print(
        "| Request | ms after a year | Against two nights | Queries after two nights | After a year |\n"
        + "|---" * 5
        + "|"
    )
    for path, request in requests.items():
        (then, few), (now, many) = young[path], _measure(request)
        print(f"| `{path}` | {now:.0f} | {now / then:.1f}× | {few} | {many} |")
    print(f"\nGrowth a night: {growth / 1024:.0f} kB, or {growth / topologies / 1024:.1f} kB a topology")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--topologies", type=int, default=200)
    parser.add_argument(
        "--home", help="keep the data in this new folder, to look at it with `crosscut serve`"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(CROSSCUT_HOME=options.home or scratch, DJANGO_SETTINGS_MODULE="crosscut.settings")
        django.setup()  # models can be imported only from here on
        try:
            schema.ensure_current()
            _benchmark(options.topologies)
        finally:
            embedded.stop()


if __name__ == "__main__":
    main()
