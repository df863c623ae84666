import pytest

from solver.nightly import report
from solver.runs import lifecycle
from solver.workers import schedule
from solver.workers.executing import execute


@pytest.fixture
def night(db):
    """One night in this process. Returns the outcomes by topology."""

    def run():
        opened = schedule.open_night(schedule.enabled_topologies(), "test", drive=True).night
        finished = list(schedule.work_through(opened, lambda number: execute(lifecycle.claim(number))))
        report.send_mails()
        return {each.topology.name: report.outcome_of(each) for each in finished}

    return run
