from typing import Any

from planner.naming import Names
from solver.management import base
from solver.standing import sentences


class Command(base.RunCommand):
    help = (
        "Say why MCLC is no higher, and which new links or fibers would help. The inventory is not changed."
    )
    kind = "advise"

    def show(self, result: dict[str, Any], names: Names) -> None:
        name = f"{result['network']}/{result['topology']}"
        self.emit(
            result,
            f"{name}: {sentences.of_advice(result, names)}",
            result["reason"],
            *sentences.assumed(result),
            "",
        )
        if result["suggestions"]:
            self.table(("Add one of", "MCLC", "Minimum cuts"), _rows(result["suggestions"], names))
        else:
            self.say("No single new link or fiber was found that helps.")
        if result["target"] is not None:
            self.say("", sentences.of_target(result))
            if result["sequence"]:
                self.table(("Add in turn", "MCLC", "Minimum cuts"), _rows(result["sequence"], names))
        self.say("")


def _rows(suggestions: list[dict[str, Any]], names: Names) -> list[tuple[Any, ...]]:
    return [(sentences.addition(each, names), each["mclc"], each["min_cuts"]) for each in suggestions]
