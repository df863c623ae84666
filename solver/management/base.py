"""What the planning commands share: their options, and going through a target's topologies."""

import sys
import time
from argparse import BooleanOptionalAction
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from django.core.management.base import CommandParser

from planner import lookup, revisions
from planner.management import base
from planner.models import Topology
from planner.naming import Names
from solver.engine import EngineError, Progress
from solver.errors import REFUSALS
from solver.kinds import KINDS
from solver.management.arguments import add_options
from solver.models import Run
from solver.options import Options
from solver.runs import lifecycle
from solver.starting import run_here

_SECONDS_BETWEEN_LINES = 2.0


class Command(base.Command):
    refusals = REFUSALS

    def add_target(self, parser: CommandParser) -> None:
        parser.add_argument(
            "target_name", metavar="TARGET", help="NETWORK/TOPOLOGY, or NETWORK for each topology"
        )

    def add_question(self, parser: CommandParser, *options: str) -> None:
        """For a question that is answered on the spot, in the topology's own failure model."""
        self.add_target(parser)
        add_options(parser, ("routing", "time_limit", *options))
        parser.add_argument(
            "--site-failures",
            action=BooleanOptionalAction,
            help="whether sites can fail (default: as configured)",
        )

    def options_from(self, parsed: dict[str, Any]) -> Options:
        return Options(**{f.name: parsed[f.name] for f in fields(Options) if parsed.get(f.name) is not None})

    def topologies(self, parsed: dict[str, Any]) -> list[Topology]:
        """The target's topologies, or the one of them that --routing belongs to."""
        topologies = lookup.target(parsed["target_name"])
        if parsed.get("routing") is not None:
            return [lookup.routing(parsed["routing"], topologies).topology]
        return topologies

    def for_each(self, topologies: list[Topology], work: Callable[[Topology], None]) -> None:
        """One topology's failure does not stop the others, but does show in the exit status."""
        failed = False
        for topology in topologies:
            try:
                work(topology)
            except self.refusals as error:
                self.warn(f"{topology}: {error}" if str(topology) not in str(error) else str(error), "Error")
                failed = True
        if failed:
            raise SystemExit(1)


class RunCommand(Command):
    """Does a run of some `kind` on each topology of the target. Ctrl-C keeps the best so far."""

    kind: str

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_target(parser)
        add_options(parser, KINDS[self.kind].options)

    def show(self, result: dict[str, Any], names: Names) -> None:
        raise NotImplementedError

    def handle(self, *args: Any, **parsed: Any) -> None:
        kind = self.kind
        options, topologies = self.options_from(parsed), self.topologies(parsed)
        options.checked_for(kind)
        lifecycle.recover()

        def work(topology: Topology) -> None:
            with self._progress(topology) as watch:
                run = run_here(topology, kind, options, self.user, watch)
            if run.result is None:
                raise EngineError(run.error or "The run was canceled.")
            assert run.network_revision is not None
            assert run.topology_revision is not None
            self.show(run.result, revisions.names_of(run.network_revision, run.topology_revision))
            for warning in () if self.json else run.result.get("warnings", ()):
                self.warn(f"{topology}: {warning}")
            stopped = run.status == Run.Status.CANCELED or run.result.get("ended") == "interrupted"
            if stopped and topology != topologies[-1]:
                raise KeyboardInterrupt

        self.for_each(topologies, work)

    @contextmanager
    def _progress(self, topology: Topology) -> Iterator[Callable[[Progress], None]]:
        """A spinner on a terminal, and elsewhere a line now and then."""
        last, last_time = "", 0.0

        def line(progress: Progress) -> None:
            nonlocal last, last_time
            if (
                progress.seconds > 1
                and progress.text != last
                and time.monotonic() - last_time > _SECONDS_BETWEEN_LINES
            ):
                last, last_time = progress.text, time.monotonic()
                self.stderr.write(f"{topology}: {last} ({progress.seconds:.0f} s)", style_func=str)

        if not sys.stderr.isatty():
            yield line
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("") as status:
            yield lambda progress: status.update(
                Text(f"{topology}: {progress.text} ({progress.seconds:.0f} s)")
            )
