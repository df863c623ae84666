from typing import Any

from django.core.management.base import CommandParser

from planner.naming import Names
from solver.management import base
from solver.management.arguments import add_options
from solver.standing import sentences


class Command(base.RunCommand):
    help = "Find the best plan for each number of moves, store them as proposals, and recommend one."
    kind = "tradeoff"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        # These are optimize's, and are taken only to be refused in words.
        add_options(parser, ("algorithm", "rounds", "exact"), hidden=True)

    def show(self, result: dict[str, Any], names: Names) -> None:
        self.emit(result, f"{result['network']}/{result['topology']}: {result['summary']}")
        self.say(
            *(f"  {line}" for line in [sentences.fewest_moves(result), *sentences.assumed(result)] if line)
        )
        ending = f"{result['seconds']:.1f} s{sentences.ENDINGS[result['ended']]}"
        if not result["plans"]:
            self.say(f"  No move was found that gains anything ({ending}).")
            return
        live, (chosen,) = result["in_service"], (plan for plan in result["plans"] if plan["recommended"])
        rows = [[live["routing"], *sentences.plan_row(live), "in service"]] if live else []
        rows += [
            [p["routing"], *sentences.plan_row(p), "recommended" * p["recommended"]] for p in result["plans"]
        ]
        self.say("")
        self.table(("Routing", *sentences.plan_header(chosen), ""), rows)
        number = chosen["routing"]
        self.say(
            "",
            f"Recommended: routing {number}. {chosen['effect']}.",
            f'"workorder {number}" lists the moves; "adopt {number}" records that they were made.',
            f"{result['basis']} ({ending})",
        )
