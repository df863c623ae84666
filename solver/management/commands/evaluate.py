from typing import Any

from django.core.management.base import CommandParser

from solver.management import base
from solver.models import Run
from solver.standing import sentences


class Command(base.Command):
    help = "Measure how many failures the routing in service survives; without one, the newest routing."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_target(parser)
        self.add_routing(parser)
        self.add_site_failures(parser)
        self.add_time_limit(parser)
        parser.add_argument(
            "--pair", nargs=2, metavar=("A", "B"), help="flows, cuts and path sets of two routers"
        )
        parser.add_argument(
            "--all-metrics", action="store_true", help="the relaxation, load factors and downtime"
        )
        rates = parser.add_argument_group("failure rates, for --all-metrics")
        rates.add_argument(
            "--failure-probability",
            type=float,
            metavar="P",
            help="of every risk (default: 0.01); with --own-probabilities, of those that have none",
        )
        rates.add_argument(
            "--own-probabilities", action="store_true", help="from the inventory, or from length"
        )
        rates.add_argument(
            "--cut-rate", type=float, metavar="N", help="cuts a year per 1,000 km (default: 2)"
        )
        rates.add_argument("--repair-hours", type=float, metavar="H", help="default: 12")
        rates.add_argument("--seed", type=int, metavar="N", help="for the part that is sampled")

    def handle(self, *args: Any, **options: Any) -> None:
        self.run_each(Run.Kind.EVALUATE, options, self._show)

    def _show(self, result: dict[str, Any]) -> None:
        state = "in service" if result["in_service"] else "not in service"
        self.emit(
            result,
            f"{result['network']}/{result['topology']}: {result['summary']}",
            f"  {' '.join(sentences.of_cuts(result))}",
            f"  Routing {result['routing']}, {state}, is {sentences.length(result)} in all.",
        )
        if metrics := result.get("metrics"):
            self.say("")
            self.table(("Metric", "Value"), _metric_rows(metrics, result["failure_rates"]))
            self.say(*metrics["notes"], "")
        if pair := result.get("pair"):
            self.say("")
            self.table(
                (f"Between {pair['a']} and {pair['b']}", "Value", "Shown by"), sentences.pair_rows(pair)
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
        ("Downtime a year", about + sentences.duration(outage["downtime_minutes"])),
    ]
