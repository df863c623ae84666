from datetime import datetime
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone

from planner import listing, lookup
from planner.management import base
from planner.models import Network

_LEFT_OUT = ("id", "is_sample")


class Command(base.Command):
    help = "List the networks, a network's topologies, or a topology's routings."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("target", nargs="?", metavar="TARGET", help="NETWORK or NETWORK/TOPOLOGY")
        parser.add_argument("--archived", action="store_true", help="list what is archived too")
        parser.add_argument("--revisions", action="store_true", help="list the target's revisions instead")

    def handle(self, *args: Any, target: str | None, archived: bool, revisions: bool, **options: Any) -> None:
        subject = None if target is None else lookup.subject(target, archived_too=archived)
        if subject is None:
            if revisions:
                raise CommandError("Name the network or the topology whose revisions to list.")
            rows, known, nothing = (
                listing.networks(archived),
                0,
                "No network is stored. Start with import_network.",
            )
        elif isinstance(subject, Network):
            rows = listing.revisions(subject) if revisions else listing.topologies(subject, archived)
            known, nothing = (
                1,
                f"{subject} has no topology in use. Store one with import_topology, or see --archived.",
            )
        else:
            rows = listing.revisions(subject) if revisions else listing.routings(subject)
            known, nothing = 2, f"{subject} has no routing. Run optimize, or import its routes."
        for row in rows:
            self.emit(row)
        if not rows:
            self.say(nothing)
            return
        columns = [name for name in rows[0] if name not in _LEFT_OUT and (archived or name != "archived_at")][
            known:
        ]
        header = [name.removesuffix("_at").replace("_", " ").capitalize() for name in columns]
        self.table(header, ([_shown(row[name]) for name in columns] for row in rows))


def _shown(value: Any) -> Any:
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (
        " ".join(value) if isinstance(value, list) else f"{value:,.0f}" if isinstance(value, float) else value
    )
