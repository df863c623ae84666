from typing import Any

from django.apps import AppConfig

from planner.signals import inventory_stored


def _follow_inventory(**arguments: Any) -> list[str]:
    from solver.standing import following  # loads the engine, which commands such as export can do without

    return following.inventory_stored(arguments["topologies"], arguments["changed"])


class SolverConfig(AppConfig):
    name = "solver"

    def ready(self) -> None:
        inventory_stored.connect(_follow_inventory)
