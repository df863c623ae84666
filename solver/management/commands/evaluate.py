from typing import Any

from planner.naming import Names
from solver.management import base
from solver.standing import sentences


class Command(base.RunCommand):
    help = "Measure how many failures the routing in service survives; without one, the newest routing."
    kind = "evaluate"

    def show(self, result: dict[str, Any], names: Names) -> None:
        state = "in service" if result["in_service"] else "not in service"
        self.emit(
            result,
            f"{result['network']}/{result['topology']}: {result['summary']}",
            f"  {' '.join(sentences.of_cuts(result, names))}",
            f"  Routing {result['routing']}, {state}, is {sentences.length(result)}.",
            *(f"  {line}" for line in sentences.assumed(result)),
        )
        if metrics := result.get("metrics"):
            self.say("")
            self.table(("Metric", "Value"), _metric_rows(metrics, result["failure_rates"]))
            self.say(*metrics["notes"], "")
        if pair := result.get("pair"):
            self.say("")
            self.table(
                (f"Between {' and '.join(names.routers([pair['a'], pair['b']]))}", "Value", "Shown by"),
                sentences.pair_rows(pair, names),
            )
            self.say("" if pair["exact"] else "A range is what could be proved within the time limit.\n")


def _metric_rows(metrics: dict[str, Any], rates: dict[str, Any]) -> list[tuple[str, str]]:
    outage, bound = metrics["outage"], metrics["load_bound"]
    basis = "each risk's own" if rates["uniform"] is None else f"p = {rates['uniform']:g}"
    error, about = ("", "") if outage["exact"] else (f" ± {outage['standard_error']:.1e}", "about ")
    return [
        ("MCLC by the integer program", sentences.interval(metrics["mclc"])),
        ("MCLC, relaxed", sentences.interval(metrics["mclc_relaxed"])),
        ("1/ρ under the min-cut weights", "not defined" if bound is None else f"{bound:.4g}"),
        ("Load factor", sentences.interval(metrics["load_factor"] and metrics["load_factor"]["factor"])),
        ("Weighted load factor", sentences.interval(metrics["wlf"] and metrics["wlf"]["factor"])),
        (f"Probability of disconnection ({basis})", f"{outage['probability']:.3e}{error}"),
        (f"Downtime a year ({basis})", about + sentences.duration(outage["downtime_minutes"])),
    ]
