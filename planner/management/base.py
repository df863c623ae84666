"""What all of Crosscut's commands have in common: --json, plain errors, and tables that are ready."""

import getpass
import json
import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.serializers.json import DjangoJSONEncoder
from django.utils.module_loading import import_string

from planner.errors import RefusalError
from planner.formats import InputError, Output


def _harmless(text: str) -> str:
    """Terminals obey control characters, and ids that were decoded wrongly hold some."""
    return re.sub("[\x1b\x80-\x9f]", lambda found: ascii(found[0])[1:-1], text)


class Command(BaseCommand):
    """Subclasses implement `add_arguments` and `handle`, and print through `emit`, `say` and `table`."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version", "--verbosity", "--settings", "--pythonpath", "--no-color", "--force-color", "--skip-checks",
    }  # fmt: skip
    needs_database = True
    #: Errors that are the user's to mend, and so end in a message and no traceback.
    refusals: tuple[type[Exception], ...] = (RefusalError, InputError)
    json = False

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, allow_abbrev=False, **kwargs)
        parser.add_argument(
            "--json", action="store_true", help="print one JSON object a line, and nothing else"
        )
        return parser

    def run_from_argv(self, argv: list[str]) -> None:
        if any("\ud800" <= character <= "\udfff" for character in "".join(argv[2:])):
            sys.exit("Error: an argument is not valid text in this terminal's encoding.")
        super().run_from_argv(argv)

    def execute(self, *args: Any, **options: Any) -> str | None:
        self.json = options.get("json", False)
        plain: tuple[type[Exception], ...] = (*self.refusals, OSError)
        try:
            if self.needs_database:
                import_string(settings.PREPARE_DATABASE)()
            return super().execute(*args, **options)
        except plain as error:
            if options.get("traceback") or isinstance(error, BrokenPipeError):
                raise
            if isinstance(error, OSError) and error.filename:
                self.warn(f"{error.filename}: {error.strerror}.", "Error")
            else:
                self.warn(str(error), "Error")
            raise SystemExit(1) from None
        except CommandError as error:
            self.warn(str(error), "Error")
            raise SystemExit(error.returncode) from None

    @property
    def user(self) -> str:
        """Who is at the terminal, for the record."""
        try:
            return getpass.getuser()
        except (KeyError, OSError):
            return f"uid {os.getuid()}"

    def emit(self, record: Mapping[str, Any], *lines: str) -> None:
        """Print one result: the record with --json, and otherwise the lines."""
        if self.json:
            self.stdout.write(json.dumps(record, cls=DjangoJSONEncoder, allow_nan=False))
        self.say(*lines)

    def say(self, *lines: str) -> None:
        """Print for people. With --json it prints nothing."""
        if not self.json:
            for line in lines:
                self.stdout.write(_harmless(line))
        self.stdout.flush()

    def print_file(self, output: Output) -> None:
        """Send a file to standard output."""
        if output.media_type.endswith("json"):
            text = output.data.decode()
            self.stdout.write(json.dumps(json.loads(text)) if self.json else text)
        elif self.json or (self.stdout.isatty() and output.suffix in (".zip", ".xlsx")):
            raise CommandError(f"A {output.suffix} file cannot be printed here. Name a file with --output.")
        else:
            sys.stdout.buffer.write(output.data)

    def warn(self, message: str, label: str = "Warning") -> None:
        self.stderr.write(_harmless(f"{label}: {message}"))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Print a table for people. Cells are never read as markup, and never cut short."""
        if self.json:
            return
        from rich import box  # loaded only by those who print one
        from rich.console import Console
        from rich.table import Table
        from rich.text import Text

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for title in header:
            table.add_column(Text(_harmless(title)), overflow="fold")
        for row in rows:
            table.add_row(*(Text("–" if cell is None else _harmless(str(cell))) for cell in row))
        console = Console(width=None if self.stdout.isatty() else 200)
        with console.capture() as captured:
            console.print(table)
        for line in captured.get().splitlines():  # not through `say`, since a terminal gets a bold header
            self.stdout.write(line.rstrip())
        self.stdout.flush()
