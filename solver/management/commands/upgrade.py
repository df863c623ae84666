from typing import Any

from planner.naming import Names
from solver.management import base
from solver.standing import loads, sentences


class Command(base.RunCommand):
    help = (
        "List the capacity to add so that no single failure overfills a link, and what rerouting saves of it."
    )
    kind = "upgrade"

    def show(self, result: dict[str, Any], names: Names) -> None:
        self.emit(result, f"{result['network']}/{result['topology']}: {result['summary']}")
        if rows := loads.upgrade_rows(result, names):
            self.table(loads.UPGRADE_HEADER, rows)
        self.say(*sentences.assumed(result), loads.MODEL, "")
