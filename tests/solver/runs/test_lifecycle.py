import psycopg
import pytest
from django.db import connections

from planner.models import Routing
from solver.kinds import KINDS
from solver.models import Run
from solver.runs import lifecycle
from solver.workers.executing import execute
from tests.networks import square, store, topology


@pytest.mark.django_db
def test_a_silent_run_is_retried_a_bounded_number_of_times(settings):
    store(square())
    settings.SILENCE_SECONDS = 0
    number, statuses = Run.objects.get().pk, []
    while lifecycle.claim(number):
        lifecycle.recover()
        statuses.append(Run.objects.get().status)
    assert statuses == ["queued", "queued", "failed"]


@pytest.mark.django_db
def test_a_run_that_was_taken_up_twice_stores_one_result():
    store(square())
    run = Run.objects.create(topology=topology(), kind="optimize", options={})
    slow = lifecycle.claim(run.pk)
    Run.objects.update(status="queued")
    quick = execute(lifecycle.claim(run.pk))

    assert execute(slow).routing == quick.routing
    assert Routing.objects.filter(algorithm="search").count() == 1


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("kind", KINDS)
def test_a_run_outlives_its_connection_at_every_stage(kind):
    network = square()
    network["topologies"][0]["demands"] = [{"from": "A", "to": "B", "gbps": 80}]
    store(network)
    run = Run.objects.create(topology=topology(), kind=kind, options={"time_limit": 5})
    own, ended = connections["default"], []

    with psycopg.connect(**own.get_connection_params(), autocommit=True) as other:

        def restart(_):
            if own.connection and (pid := own.connection.info.backend_pid) not in ended:
                ended.append(pid)
                other.execute("SELECT pg_terminate_backend(%s, 5000)", [pid])

        finished = execute(lifecycle.claim(run.pk), restart)

    assert (finished.status, finished.error, len(ended) > 1) == ("succeeded", "", True)
