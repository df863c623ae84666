# mypy: disable-error-code="import-untyped, attr-defined"
"""OR-Tools and networkx, loaded on first use. They take a second, which measuring a routing can do without."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "callback_pb2", "core", "cp_model", "load", "max_flow", "model_parameters_pb2", "model_pb2", "model_update_pb2",
    "nx", "parameters_pb2", "result_pb2", "solution_pb2", "solve_interrupter",
]  # fmt: skip

_names: list[str] = []


class _Deferred:
    def __init__(self, name: str) -> None:
        self._name = name
        _names.append(name)

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):  # a tool that looks through a module's globals is no use of it
            raise AttributeError(attribute)
        found = vars(self)[attribute] = getattr(import_module(self._name), attribute)
        return found


def load() -> None:
    for name in _names:
        import_module(name)


if TYPE_CHECKING:
    import networkx as nx
    from ortools.graph.python import max_flow
    from ortools.math_opt import (
        callback_pb2,
        model_parameters_pb2,
        model_pb2,
        model_update_pb2,
        parameters_pb2,
        result_pb2,
        solution_pb2,
    )
    from ortools.math_opt.core.python import solver as core
    from ortools.sat.python import cp_model
    from ortools.util.python import solve_interrupter
else:
    nx = _Deferred("networkx")
    max_flow = _Deferred("ortools.graph.python.max_flow")
    callback_pb2 = _Deferred("ortools.math_opt.callback_pb2")
    model_parameters_pb2 = _Deferred("ortools.math_opt.model_parameters_pb2")
    model_pb2 = _Deferred("ortools.math_opt.model_pb2")
    model_update_pb2 = _Deferred("ortools.math_opt.model_update_pb2")
    parameters_pb2 = _Deferred("ortools.math_opt.parameters_pb2")
    result_pb2 = _Deferred("ortools.math_opt.result_pb2")
    solution_pb2 = _Deferred("ortools.math_opt.solution_pb2")
    core = _Deferred("ortools.math_opt.core.python.solver")
    cp_model = _Deferred("ortools.sat.python.cp_model")
    solve_interrupter = _Deferred("ortools.util.python.solve_interrupter")
