from typing import Any

from planner.naming import Names
from planner.phrases import counted
from solver.management import base
from solver.standing import sentences


class Command(base.RunCommand):
    help = "Find the routing that survives the most failures, and store it as a proposal."
    kind = "optimize"

    def show(self, result: dict[str, Any], names: Names) -> None:
        number, live = result["routing"], result["in_service_mclc"] is not None
        work = [f"moves {counted(len(result['moved']), 'lightpath')}"] * live
        work += [f"routes {counted(len(result['routed']), 'link')} that had none"] * bool(
            live and result["routed"]
        )
        if not result["improves"]:
            next_step = sentences.LESS_SAFE if result["change"] == "weaker" else sentences.NO_GAIN
        elif live:
            next_step = f'"workorder {number}" lists the moves; "adopt {number}" records that they were made.'
        else:
            next_step = f'"adopt {number}" records that it is in service.'
        self.emit(
            result,
            f"{result['network']}/{result['topology']}: {result['summary']}",
            f"  {' '.join(sentences.of_cuts(result, names))}",
            f"  Routing {number} {' and '.join(work) + ',' if live else 'is'} {sentences.length(result)} "
            f"({result['algorithm']}, {result['seconds']:.1f} s{sentences.ENDINGS[result['ended']]}).",
            *(f"  {line}" for line in sentences.assumed(result)),
            f"  {result['effect']}.",
            f"  {next_step}",
        )
