from typing import Any

from django.core.management.base import CommandParser

from planner.phrases import counted
from solver.engine import ALGORITHMS
from solver.management import base
from solver.models import Run
from solver.standing import sentences

_ENDINGS = {"finished": "", "time_limit": ", stopped by the time limit", "interrupted": ", interrupted"}


class Command(base.Command):
    help = "Find the routing that survives the most failures, and store it as a proposal."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_target(parser)
        parser.add_argument("--algorithm", choices=ALGORITHMS, help="default: search")
        self.add_search_options(parser)
        parser.add_argument("--rounds", type=int, metavar="K", help="the paper's algorithms: draws to round")
        parser.add_argument(
            "--exact", action="store_true", help="the paper's algorithms: the integer program"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        self.run_each(Run.Kind.OPTIMIZE, options, self._show)

    def _show(self, result: dict[str, Any]) -> None:
        number, live = result["routing"], result["in_service_mclc"] is not None
        moves = f"moves {counted(len(result['moved']), 'lightpath')}, " if live else ""
        if not result["improves"]:
            next_step = sentences.NO_GAIN
        elif live:
            next_step = f'"workorder {number}" lists the moves; "adopt {number}" records that they were made.'
        else:
            next_step = f'"adopt {number}" records that it is in service.'
        self.emit(
            result,
            f"{result['network']}/{result['topology']}: {result['summary']}",
            f"  {' '.join(sentences.of_cuts(result))}",
            f"  Routing {number} {moves if live else 'is '}{sentences.length(result)} in all "
            f"({result['algorithm']}, {result['seconds']:.1f} s{_ENDINGS[result['ended']]}).",
            f"  {next_step}",
        )
