from typing import Any

from django.core.management.base import CommandParser

from planner import lookup, reverting
from planner.management.importer import ReportingCommand
from planner.management.keeper import KeepingCommand


class Command(KeepingCommand, ReportingCommand):
    help = "Store a new revision of a plant or a topology with the content of an old one."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--revision", type=int, required=True, metavar="N", help="see list TARGET --revisions"
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="show what would change, and store nothing"
        )

    def handle(self, *args: Any, target: str, revision: int, dry_run: bool, **options: Any) -> None:
        self.show(reverting.revert(lookup.subject(target), revision, self.user, dry_run=dry_run))
