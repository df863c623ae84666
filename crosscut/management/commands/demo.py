import subprocess
import sys
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandParser

from crosscut import serving
from crosscut.accounts import roles
from crosscut.database import schema
from solver import sample
from solver.management import base
from solver.nightly import report

_USER = "demo"


class Command(base.Command):
    help = "Load a sample operator, replay three weeks of its nightly planning, and serve the dashboard."
    needs_database = False  # it is prepared here, while the solver compiles

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000")
        parser.add_argument("--no-serve", action="store_true", help="load and plan the sample, then exit")

    def handle(self, *args: Any, **options: Any) -> None:
        listener = None if options["no_serve"] else serving.listen("127.0.0.1", options["port"])
        self.stderr.write("Starting the database and loading the solver…", style_func=str)
        with subprocess.Popen([sys.executable, "-m", "solver.engine.kernels"]):
            schema.ensure_current()
        sample.load(lambda event: self.stderr.write(event, style_func=str))
        self.say("")
        for run in sample.latest_runs():
            outcome = report.outcome_of(run)
            self.emit(outcome, *report.summary_lines(outcome))

        # Only the hash of a password is kept, so every start has a new one.
        user = User.objects.filter(username=_USER).first() or roles.add_user(_USER, roles.PLANNER)
        password = roles.new_password(user)
        url = serving.address(listener) if listener else None
        where = f"Open {url} (Ctrl-C stops the server)" if url else 'Run "crosscut serve"'

        def announce() -> None:
            record = {"url": url, "username": _USER, "password": password}
            self.emit(record, "", f"{where} and sign in:", f"  username: {_USER}", f"  password: {password}")

        if listener is None:
            announce()
        else:
            serving.serve(listener, worker=True, on_ready=announce)
