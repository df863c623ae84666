from typing import Any

from django.core.management.base import CommandParser

from planner import lookup
from planner.management.importer import ImportCommand


class Command(ImportCommand):
    help = "Store a logical topology on a stored plant. Routes in the file become the routing in service."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        parser.add_argument(
            "more", nargs="*", metavar="FILE", help="its routers or routes, if they stand apart"
        )
        parser.add_argument("--network", required=True, help="the network whose plant it runs on")
        parser.add_argument(
            "--name", help="the topology's name (default: the one in the file, or the file's)"
        )
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        self.store([options["file"], *options["more"]], options, lookup.network(options["network"]))
