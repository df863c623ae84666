from typing import Any

from django.core.management.base import CommandError, CommandParser

from planner import keeping, lookup
from planner.management.importer import ReportingCommand
from planner.management.keeper import KeepingCommand
from planner.models import Network


class Command(KeepingCommand, ReportingCommand):
    help = (
        "Rename a network or a topology, or give sites and fibers other ids. History and lightpaths follow."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("name", nargs="?", metavar="NAME", help="the target's new name")
        for kind in ("site", "fiber"):
            parser.add_argument(
                f"--{kind}",
                nargs=2,
                action="append",
                default=[],
                metavar=("OLD", "NEW"),
                help=f"rename a {kind}",
            )

    def handle(self, *args: Any, target: str, name: str | None, **options: Any) -> None:
        if (name is None) != bool(options["site"] or options["fiber"]):
            raise CommandError("Give either a new NAME, or --site OLD NEW and --fiber OLD NEW.")
        subject = lookup.subject(target, archived_too=name is not None)
        if name is not None:
            self.tell(keeping.rename(subject, name, self.user))
        elif isinstance(subject, Network):
            self.show(keeping.rename_parts(subject, options["site"], options["fiber"], self.user))
        else:
            raise CommandError(
                f"Sites and fibers belong to the network. Name {subject.network}, not {subject}."
            )
