from dataclasses import fields
from typing import Any

from django.core.management.base import CommandError, CommandParser

from planner import lookup, revisions
from planner.naming import Names
from planner.phrases import listing, named
from planner.trenches import Reach
from solver import trenching
from solver.engine.optimizer import DEFAULT_TIME_LIMIT
from solver.management import base

_REACH = {
    "within": ("METERS", "how near they run"),
    "min_km": ("KM", "the shortest stretch"),
    "site_radius": ("KM", "left out around a site that both end at"),
}
_DECISIONS = {
    "accept": "store the undecided ones as risk groups",
    "dismiss": "record that the undecided ones are not real",
    "reopen": "take back the dismissals",
}


class Command(base.Command):
    help = "Find the fibers that share a course on the map, and say what that does to each topology."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("network", metavar="NETWORK")
        for field in fields(Reach):
            unit, about = _REACH[field.name]
            flag, about = f"--{field.name.replace('_', '-')}", f"{about} (default: {field.default})"
            parser.add_argument(flag, type=float, default=field.default, metavar=unit, help=about)
        decisions = parser.add_mutually_exclusive_group()
        for name in trenching.DECISIONS:
            decisions.add_argument(
                f"--{name}", dest="decision", action="store_const", const=name, help=_DECISIONS[name]
            )
        parser.add_argument(
            "--only", action="append", default=[], metavar="ID", help="decide on this trench alone"
        )
        parser.add_argument("--top", type=int, default=40, metavar="N", help="rows to show (--json has all)")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["only"] and not options["decision"]:
            raise CommandError("--only goes with --accept, --dismiss or --reopen.")
        name, reach, decided = options["network"], Reach(**{name: options[name] for name in _REACH}), {}
        if options["decision"]:
            decided = trenching.decide(
                lookup.network(name), options["decision"], options["only"], reach, self.user
            )
            self.say(decided["decision"])
        network = lookup.network(name)
        result, names = (
            trenching.survey(network, reach, DEFAULT_TIME_LIMIT),
            Names(revisions.plant_of(network.current)),
        )
        self.emit(result | decided, f"{network}: {result['summary']}")
        ranked = trenching.by_urgency(result["trenches"])
        rows = [
            (
                trench["id"],
                listing([names("fiber", fiber) for fiber in trench["fibers"]]),
                f"{trench['km']:,.1f}",
                trench["place"],
                trench["status"],
                named(trench["weakens"]),
            )
            for trench in ranked[: max(options["top"], 0)]
        ]
        if rows:
            self.table(("Id", "Fibers", "km", "Where", "Status", "Weakens"), rows)
        self.say(*(f"{network}/{each['topology']}: {each['summary']}" for each in result["topologies"]))
