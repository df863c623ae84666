"""What the import commands share: reading files, their options, and the report."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from planner import formats
from planner.importing import ImportReport, import_files
from planner.management.base import Command
from planner.models import Network
from planner.reading import read_options

_MOST_TOUCHED_SHOWN = 40


class ReportingCommand(Command):
    def show(self, report: ImportReport) -> None:
        self.say(*(f"Caution: {caution}" for caution in report.cautions))
        self.emit(asdict(report), report.headline, *(f"  {line}" for line in report.details))
        if touched := report.lightpaths_touched:
            self.say(f"Lightpaths in service that this touches: {len(touched)}")
            self.say(*(f"  {t.topology}: {t.link} {t.effect}" for t in touched[:_MOST_TOUCHED_SHOWN]))
            if touched[_MOST_TOUCHED_SHOWN:]:
                self.say("  … --json lists them all")
        self.say(*(f"Assumed: {sentence}" for sentence in report.assumptions))
        for warning in () if self.json else report.warnings:
            self.warn(warning)


class ImportCommand(ReportingCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--dry-run", action="store_true", help="show what would change, and store nothing"
        )
        parser.add_argument(
            "--column", action="append", default=[], metavar="HEADER=FIELD", help="say what a column holds"
        )
        parser.add_argument("--encoding", help="the text encoding, such as cp1252")
        parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
        parser.add_argument("--unit", choices=["km", "mi", "m"], help="the unit of lengths that state none")
        parser.add_argument(
            "--status", action="append", metavar="WORD", help="also take rows of this status as in service"
        )
        parser.add_argument(
            "--where",
            action="append",
            metavar="HEADER=VALUE",
            help="take only these of the rows with that header",
        )
        parser.add_argument(
            "--snap",
            type=float,
            metavar="METERS",
            help="how near the ends of a map's lines meet (default: 100)",
        )
        parser.add_argument(
            "--mirrored",
            choices=["merge", "keep"],
            help="whether a row and its reverse are one (default: if every row has such a twin)",
        )

    def store(self, files: list[str], options: dict[str, Any], onto: Network | None = None) -> None:
        name, dry_run = options["name"], options["dry_run"]
        self.show(
            import_files(
                self.sources(files),
                self.reading(options),
                onto=onto,
                name=name,
                by=self.user,
                dry_run=dry_run,
            )
        )

    def reading(self, options: dict[str, Any]) -> formats.ReadOptions:
        return read_options(options | {"columns": options["column"]})

    def sources(self, names: list[str]) -> list[formats.Source]:
        """The files, a folder's files, or standard input for "-". Past the size limit nothing more is read."""
        most, sources = formats.MAX_FILE_BYTES + 1, []
        for name in names:
            if name == "-":
                sources.append(formats.Source("input", sys.stdin.buffer.read(most)))
                continue
            for path in sorted(Path(name).glob("[!.]*")) if Path(name).is_dir() else [Path(name)]:
                with path.open("rb") as file:
                    sources.append(formats.Source(path.name, file.read(most)))
        return sources
