from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from planner import lookup, revisions
from planner.naming import Names
from solver import advising
from solver.management import base
from solver.management.arguments import add_options
from solver.standing import loads, sentences

_FORMATS = ("csv", "xlsx")


class Command(base.Command):
    help = "List the moves from the routing in service to another, in an order that keeps the network safe."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("after", type=int, metavar="ROUTING_ID", help="the routing to get to")
        parser.add_argument(
            "--from", dest="before", type=int, metavar="ID", help="default: the one in service"
        )
        parser.add_argument("--format", choices=_FORMATS, help="default: by the suffix of --output")
        parser.add_argument("--output", type=Path, metavar="FILE")
        add_options(parser, ("site_failures", "time_limit"))

    def handle(self, *args: Any, **options: Any) -> None:
        path, before = options["output"], options["before"]
        format = options["format"] or (path and path.suffix.lower()[1:])
        if path and format not in _FORMATS:
            raise CommandError(f"Name the file .csv or .xlsx, or give --format: {path} is neither.")
        after = lookup.routing(options["after"])
        order = advising.work_order(
            after,
            None if before is None else lookup.routing(before),
            self.options_from(options).time_limit,
            bool(options["site_failures"]),
        )
        for warning in () if self.json else order["warnings"]:
            self.warn(warning)
        if format and not path:
            self.print_file(advising.work_order_file(order, format))
            return
        if path:
            path.write_bytes(advising.work_order_file(order, format).data)
        self.emit(order, f"{order['network']}/{order['topology']}: {order['summary']}")
        self.say(*sentences.assumed(order))
        if path:
            self.say(f"Wrote {path}.")
        else:
            names = revisions.names_of(after.topology.network.current, after.topology.current)
            for number, step in enumerate(order["steps"], start=1):
                self.say(*_lines(number, step, names))


def _lines(number: int, step: dict[str, Any], names: Names) -> Iterator[str]:
    during, after = (
        "not known" if step[when] is None else step[when] for when in ("mclc_during", "mclc_after")
    )
    yield f"{number}. {names('link', step['link'])}: MCLC {during} while it is down, {after} afterwards."
    if step["utilization_during"] is not None:
        yield f"   Meanwhile the fullest link is at {loads.percent(step['utilization_during'])}."
    for side in ("old", "new"):
        km, wavelength, route = (step[f"{side}_{name}"] for name in ("km", "wavelength", "route"))
        facts = [km and f"{km:,.0f} km", wavelength and f"wavelength {wavelength}", names.readable_ids(route)]
        known = "; ".join(filter(None, facts))
        yield f"   {side}: {step[f'{side}_path'] or 'no lightpath'}" + f" ({known})" * bool(known)
    yield from (f"   AT RISK: {risk}" for risk in step["risks"])
