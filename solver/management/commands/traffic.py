from typing import Any

from django.core.management.base import CommandParser

from planner.models import Topology
from planner.naming import Names
from planner.phrases import named
from solver import capacity
from solver.management import base
from solver.standing import loads, sentences, terms


class Command(base.Command):
    help = "Route the demands with no failure and under every failure, and say whether they fit."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_question(parser, "failures", "growth")
        parser.add_argument("--top", type=int, default=10, metavar="N", help="rows to show (--json has all)")

    def handle(self, *args: Any, **parsed: Any) -> None:
        options, top = self.options_from(parsed), max(parsed["top"], 0)

        def answer(topology: Topology) -> None:
            case = terms.today(topology, parsed["site_failures"])
            loads.require(case)
            # A simulation has no best so far to stop at, so it takes its time unless it is given a limit.
            result = capacity.traffic(case, case.choose(options.routing), options, parsed["time_limit"])
            self.emit(result, f"{topology}, routing {result['routing']}: {result['summary']}", "")
            header = ("Link", "A to B", "B to A", "Utilization", "At worst", "When this fails")
            self.table(header, _links(result, case.names)[:top])
            if harmful := _failures(result, case.names)[:top]:
                self.say("")
                self.table(("Failure", "Traffic lost", "Overloaded"), harmful)
            self.say("", *sentences.assumed(result), loads.MODEL, "")

        self.for_each(self.topologies(parsed), answer)


def _links(result: dict[str, Any], names: Names) -> list[list[str]]:
    ranked = sorted(result["links"].items(), key=lambda item: -(item[1]["worst_utilization"] or 0))
    return [
        [
            names("link", link),
            *(loads.rate(load[way]) for way in ("gbps_ab", "gbps_ba")),
            *(loads.percent(load[share]) for share in ("utilization", "worst_utilization")),
            loads.failure(load["worst_failure"], names),
        ]
        for link, load in ranked
    ]


def _failures(result: dict[str, Any], names: Names) -> list[list[str]]:
    return [
        [
            loads.failure(scenario["risks"], names),
            loads.rate(scenario["lost_gbps"]),
            named(
                [
                    f"{names('link', k)} ({loads.percent(share)})"
                    for k, share in scenario["overloaded"].items()
                ],
                4,
            ),
        ]
        for scenario in result["worst_scenarios"]
        if scenario["lost_gbps"] or scenario["overloaded"]
    ]
