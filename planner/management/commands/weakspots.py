from typing import Any

from django.core.management.base import CommandParser

from planner import lookup, revisions, weakspots
from planner.management import base
from planner.naming import Names


class Command(base.Command):
    help = "List the fibers, risk groups and sites whose failure alone parts a plant. It needs no topology."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("network", metavar="NETWORK")
        parser.add_argument("--top", type=int, default=20, metavar="N", help="rows to show (--json has all)")

    def handle(self, *args: Any, **options: Any) -> None:
        network = lookup.network(options["network"])
        result, names = weakspots.report(network), Names(revisions.plant_of(network.current))
        self.emit(result, f"{network}: {result['summary']}")
        if spots := result["weak_spots"][: max(options["top"], 0)]:
            self.table(weakspots.HEADER, (weakspots.row(spot, names) for spot in spots))
        self.say(*(f"Assumed: {sentence}" for sentence in result["assumptions"]))
