from typing import Any

from django.core.management.base import CommandParser

from planner.models import Topology
from solver import advising
from solver.management import base
from solver.standing import sentences, terms


class Command(base.Command):
    help = "What some failures take down, as in a maintenance window, and the margin that is left."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_question(parser)
        parser.add_argument(
            "--fail",
            nargs="+",
            action="extend",
            required=True,
            metavar="RISK",
            help="fibers, risk groups, sites, routers or leased links, by id or by name",
        )

    def handle(self, *args: Any, **parsed: Any) -> None:
        options = self.options_from(parsed)

        def answer(topology: Topology) -> None:
            case = terms.today(topology, parsed["site_failures"])
            result = advising.what_if(case, case.choose(options.routing), parsed["fail"], options.time_limit)
            self.emit(
                result, f"{topology}: {result['sentence']}", f"  {sentences.losses(result, case.names)}"
            )
            self.say(*(f"  {line}" for line in sentences.assumed(result)))
            if not result["in_service"]:
                self.say(f"  This is for routing {result['routing']}, which is not in service.")

        self.for_each(self.topologies(parsed), answer)
