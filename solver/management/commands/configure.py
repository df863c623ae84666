from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction

from planner import lookup
from solver.configuring import configure
from solver.declared import SETTINGS
from solver.management import base
from solver.management.arguments import UNSET, add_settings
from solver.models import NightlySettings


class Command(base.Command):
    help = "Show or change how the nightly job treats a topology. A limit is lifted with the value none."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_target(parser)
        add_settings(parser, SETTINGS)

    def handle(self, *args: Any, **options: Any) -> None:
        values = {name: options[name] for name in SETTINGS if options[name] is not UNSET}
        with transaction.atomic():
            chosen = [
                (topology, configure(topology, values, self.user) if values else NightlySettings.of(topology))
                for topology in lookup.target(options["target_name"])
            ]
        rows = []
        for topology, settings in chosen:
            shown = {name: getattr(settings, name) for name in SETTINGS}
            self.emit({"network": topology.network.name, "topology": topology.name, **shown})
            rows.append(
                [topology, *(", ".join(v) or None if isinstance(v, list) else v for v in shown.values())]
            )
        self.table(["Topology", *(name.replace("_", " ") for name in SETTINGS)], rows)
