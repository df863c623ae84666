from typing import Any

from django.core.management.base import CommandError, CommandParser

from planner import keeping, lookup
from planner.management.keeper import KeepingCommand


class Command(KeepingCommand):
    help = "Remove an archived network or topology for good, with all its history."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--yes", action="store_true", help="confirm that it cannot be undone")

    def handle(self, *args: Any, **options: Any) -> None:
        subject = lookup.subject(options["target"], archived_too=True)
        if subject.archived_at and not options["yes"]:
            raise CommandError(f"This removes {subject} and its history for good. Add --yes to do it.")
        self.tell(keeping.delete(subject, self.user))
