from typing import Any

from django.core.management.base import CommandParser

from planner import lookup
from solver.adopting import adopt
from solver.management import base
from solver.standing import sentences


class Command(base.Command):
    help = "Record that a routing is now in service. It is checked again on today's inventory first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("routing", type=int, metavar="ROUTING_ID")

    def handle(self, *args: Any, **options: Any) -> None:
        routing = lookup.routing(options["routing"])
        adopted = adopt(routing, self.user)
        state = "is now in service" if adopted.adopted else "was in service already"
        self.emit(vars(adopted), f"{routing.topology}: routing {routing.pk} {state}. {adopted.summary}")
        self.say(*(f"  {line}" for line in sentences.assumed(vars(adopted))))
        for warning in () if self.json else adopted.warnings:
            self.warn(warning)
