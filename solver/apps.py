from functools import partial
from typing import Any

from django.apps import AppConfig

from planner import signals


def _follow(name: str, **arguments: Any) -> Any:
    from solver.standing import following  # loads the engine, which commands such as export can do without

    return getattr(following, name)(**arguments)


class SolverConfig(AppConfig):
    name = "solver"

    def ready(self) -> None:
        for name in ("inventory_stored", "archived", "restored", "deleting"):
            getattr(signals, name).connect(partial(_follow, name), weak=False, dispatch_uid=self.name)
