from typing import Any

from django.core.management.base import CommandParser

from planner.models import Topology
from planner.phrases import named
from solver import advising
from solver.management import base
from solver.standing import loads, sentences, terms

_HEADER = ("Risk", "Kind", "Links lost", "Gb/s lost", "Cuts off", "In minimum cuts", "Share of outages")


class Command(base.Command):
    help = "Rank every risk by what it alone takes down, and by its share of the minimum cuts and of outages."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_question(parser)
        parser.add_argument("--failure-probability", type=float, metavar="P", help="default: each risk's own")
        parser.add_argument("--top", type=int, default=15, metavar="N", help="rows to show (--json has all)")

    def handle(self, *args: Any, **parsed: Any) -> None:
        options = self.options_from(parsed)

        def answer(topology: Topology) -> None:
            case = terms.today(topology, parsed["site_failures"])
            result = advising.exposure(case, case.choose(options.routing), options)
            self.emit(result, f"{topology}, routing {result['routing']}: MCLC {result['mclc']}.")
            about = "" if result["outage_exact"] else "≈ "
            rows = (
                (
                    case.names.stretch(risk["stretch"]),
                    risk["kind"],
                    len(risk["links_lost"]),
                    risk["gbps_lost"] and f"{'≥ ' * bool(risk['links_without_gbps'])}{risk['gbps_lost']:,g}",
                    named(case.names.routers(risk["cut_off"]), 4) or None,
                    None if risk["min_cuts"] is None else f"{risk['min_cuts']:,} of {result['min_cuts']:,}",
                    f"{about}{risk['outage_share']:.1%}",
                    *_traffic(risk["traffic"]),
                    "unavoidable" if risk["unavoidable"] else "",
                )
                for risk in sentences.by_stretch(result["risks"])[: max(parsed["top"], 0)]
            )
            self.table((*_HEADER, *("Traffic lost", "Fullest link") * bool(case.problem.demands), ""), rows)
            self.say(result["basis"], *sentences.assumed(result), "")

        self.for_each(self.topologies(parsed), answer)


def _traffic(impact: dict[str, Any] | None) -> list[str]:
    return [loads.rate(impact["lost_gbps"]), loads.percent(impact["max_utilization"])] if impact else []
