"""What the housekeeping commands share."""

from dataclasses import asdict

from django.core.management.base import CommandParser

from planner.keeping import Done
from planner.management.base import Command


class KeepingCommand(Command):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "target", metavar="TARGET", help="NETWORK/TOPOLOGY, or NETWORK for the network itself"
        )

    def tell(self, done: Done) -> None:
        self.emit(asdict(done), done.summary)
        for warning in () if self.json else done.warnings:
            self.warn(warning)
