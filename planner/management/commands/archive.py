from typing import Any

from django.core.management.base import CommandParser

from planner import keeping, lookup
from planner.management.keeper import KeepingCommand


class Command(KeepingCommand):
    help = "Hide a network or a topology, stop its nights and free its channels. Nothing is lost."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--undo", action="store_true", help="bring it back")

    def handle(self, *args: Any, **options: Any) -> None:
        subject = lookup.subject(options["target"], archived_too=True)
        self.tell((keeping.restore if options["undo"] else keeping.archive)(subject, self.user))
