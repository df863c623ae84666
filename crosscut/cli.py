"""The entry point of every command."""

import atexit
import gc
import os
import sys
from pathlib import Path

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import InterfaceError, OperationalError

from crosscut import __version__, log
from crosscut.database import schema

_OVERVIEW = """\
Usage: crosscut COMMAND [options]      crosscut COMMAND --help says more

Start       demo             Load the sample, plan it and serve the dashboard
Inventory   import_network   Store a plant, and any topologies and routes in the files
            import_topology  Store a logical topology on a stored plant
            import_demands   Store a topology's traffic matrix, or estimate one
            export           Write out a network or a topology
            list             The networks, their topologies, routings and revisions
            rename, revert   Give another name or id; go back to an old revision
            archive, delete  Put away; remove for good
            weakspots        The plant's own single points of failure
            trenches         The fibers that share a course on the map
Planning    evaluate         Measure the routing in service
            optimize         Find and store a better routing
            tradeoff         The best plan for each number of moves
            traffic          Whether the demands fit after a failure
            upgrade          The capacity to add, with and without rerouting
            adopt            Record that a routing is now in service
            whatif           What some failures take down, and the margin left
            exposure         Every risk, ranked
            advise           Why MCLC is no higher, and what to add
            workorder        The order in which to move lightpaths
            experiment       Run the experiments of the paper
Service     serve            The dashboard, the API and a worker
            worker           One more worker
            reoptimize       The nightly job
            configure        A topology's settings for the nightly job
            user, token      Who may sign in, and keys for the API
            database         status, stop, backup or restore

Django's own commands work too: crosscut help --commands"""

#: Django's commands that use the tables, and so need them to be there. Crosscut's own see to it themselves.
_NEED_TABLES = {
    "changepassword",
    "clearsessions",
    "createsuperuser",
    "dumpdata",
    "loaddata",
    "runserver",
    "shell",
}
_SERVICES = ("serve", "worker")


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "crosscut.settings")
    arguments = sys.argv[1:]
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(_OVERVIEW)
    elif arguments in (["version"], ["--version"]):
        print(__version__)
    else:
        _execute(arguments[0])


def _prepare_children() -> None:
    """Python processes that a command starts must find this Crosscut, and nothing in the current folder."""
    os.environ["PYTHONSAFEPATH"] = "1"
    if ((checkout := Path(__file__).parents[1]) / "manage.py").exists():
        os.environ["PYTHONPATH"] = os.pathsep.join(
            filter(None, [str(checkout), os.environ.get("PYTHONPATH")])
        )


def _execute(command: str) -> None:
    _prepare_children()
    # Imports make a million objects that stay. Looking among them for garbage, then and at exit, takes a second.
    gc.set_threshold(100_000 if command in _SERVICES else 500_000)
    atexit.register(gc.freeze)
    if command in _SERVICES:
        log.as_a_service()
    try:
        django.setup()
        if command in _NEED_TABLES:
            schema.ensure_current()
        execute_from_command_line(sys.argv)
    except ImproperlyConfigured as error:
        sys.exit(f"Error: {error}")
    except (OperationalError, InterfaceError) as error:
        sys.exit(f"Error: the database cannot be used: {' '.join(str(error).split())}")
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)
    except BrokenPipeError:  # the reader has seen enough, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
