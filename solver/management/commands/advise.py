from typing import Any

from django.core.management.base import CommandParser

from solver.management import base
from solver.models import Run
from solver.standing import sentences


class Command(base.Command):
    help = (
        "Say why MCLC is no higher, and which new links or fibers would help. The inventory is not changed."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_target(parser)
        parser.add_argument(
            "--target", type=int, metavar="K", help="find additions that together reach MCLC K"
        )
        for kind in ("link", "fiber"):
            parser.add_argument(
                f"--add-{kind}",
                dest=f"add_{kind}s",
                nargs=2,
                action="append",
                metavar=("A", "B"),
                help=f"try it with a new {kind} between two sites",
            )
        self.add_search_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        self.run_each(Run.Kind.ADVISE, options, self._show)

    def _show(self, result: dict[str, Any]) -> None:
        name = f"{result['network']}/{result['topology']}"
        self.emit(result, f"{name}: {sentences.of_advice(result)}", result["reason"], "")
        if result["suggestions"]:
            self.table(("Add one of", "MCLC", "Minimum cuts"), map(_row, result["suggestions"]))
        else:
            self.say("No single new link or fiber was found that helps.")
        if result["target"] is not None:
            self.say("", f"MCLC {result['target']} {'is' if result['reached'] else 'was not'} reached.")
            if result["sequence"]:
                self.table(("Add in turn", "MCLC", "Minimum cuts"), map(_row, result["sequence"]))
        self.say("")


def _row(suggestion: dict[str, Any]) -> tuple[Any, ...]:
    return sentences.addition(suggestion), suggestion["mclc"], suggestion["min_cuts"]
