from typing import Any

from django.core.management.base import CommandError, CommandParser

from planner import lookup
from planner.management.importer import ImportCommand
from solver import capacity
from solver.errors import REFUSALS


class Command(ImportCommand):
    help = "Store a topology's demands: from a list or a matrix in a file, or as an estimate from a total."
    refusals = REFUSALS

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="*", metavar="FILE")
        parser.add_argument("target", metavar="TARGET", help="NETWORK/TOPOLOGY")
        parser.add_argument(
            "--gravity", type=float, metavar="GBPS", help="share this total among the routers"
        )
        parser.add_argument("--remove", action="store_true", help="leave the topology without demands")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        topology, *others = lookup.target(options["target"])
        if others:
            raise CommandError(f"{topology.network} has several topologies. Name one, such as {topology}.")
        report = capacity.import_demands(
            topology,
            self.sources(options["files"]),
            self.reading(options),
            gravity=options["gravity"],
            remove=options["remove"],
            by=self.user,
            dry_run=options["dry_run"],
        )
        self.show(report)
