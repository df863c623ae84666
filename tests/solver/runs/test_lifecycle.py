import pytest

from planner.models import Routing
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
