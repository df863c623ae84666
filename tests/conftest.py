import json
from dataclasses import dataclass

import pytest
from django.core.management import call_command
from django.test import Client

from crosscut.accounts import roles
from solver.models import Run
from solver.nightly import report
from solver.runs import lifecycle
from solver.workers import schedule
from solver.workers.executing import execute


@dataclass
class Printed:
    status: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def command(db, capsys, settings):
    """Runs a command in this process. `command.json` expects success and one record."""
    settings.PREPARE_DATABASE = "builtins.object"  # the test database is migrated, and looking costs time

    def run(*arguments):
        status = 0
        try:
            call_command(*map(str, arguments))
        except SystemExit as stop:
            status = stop.code
        return Printed(status, *capsys.readouterr())

    def run_json(*arguments):
        printed = run(*arguments, "--json")
        assert printed.status == 0, printed.err
        (record,) = printed.records
        return record

    run.json = run_json
    return run


@pytest.fixture
def work(db):
    """Does in this process what workers would do with the queue."""

    def drain():
        for run in Run.objects.filter(status=Run.Status.QUEUED).order_by("pk"):
            execute(lifecycle.claim(run.pk))

    return drain


def _client(role):
    client = Client()
    client.force_login(roles.add_user(role, role))
    return client


@pytest.fixture
def viewer(db):
    return _client(roles.VIEWER)


@pytest.fixture
def planner(db):
    return _client(roles.PLANNER)


@pytest.fixture
def night(db):
    """One night in this process. Returns the outcomes by topology."""

    def run():
        opened = schedule.open_night(schedule.enabled_topologies(), "test", drive=True).night
        finished = list(schedule.work_through(opened, lambda number: execute(lifecycle.claim(number))))
        report.send_mails()
        return {each.topology.name: report.outcome_of(each) for each in finished}

    return run
