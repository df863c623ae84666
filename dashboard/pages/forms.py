"""The controls of the forms for a run and for nightly settings, made from the options' declarations."""

from collections.abc import Iterable
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, State, ctx
from rest_framework.exceptions import ValidationError

from planner import revisions
from planner.api.conventions import Input
from planner.formats import InputError
from planner.models import Topology
from planner.naming import Names
from solver.declared import DECLARED

_WITHOUT_DEMANDS = {"objective": "cuts", "target_utilization": None}


def controls(topology: Topology, options: Iterable[str], values: Any) -> list[Any]:
    """Rows of controls for these options, filled in from the attributes of `values`. Pairs are not offered."""
    names = revisions.names_of(topology.network.current, topology.current)
    offered = [name for name in options if DECLARED[name].shape in ("one", "list")]
    if topology.current.matrix_id is None:  # what needs demands is shown only if it is set, to be undone
        offered = [name for name in offered if getattr(values, name) != _WITHOUT_DEMANDS.get(name, ...)]
    rows = ([n for n in offered if (DECLARED[n].type is bool) == switches] for switches in (False, True))
    return [
        dmc.SimpleGrid(
            [_control(n, getattr(values, n), names) for n in row], cols={"base": 1, "xs": 2, "md": 4}
        )
        for row in rows
    ]


def _control(name: str, value: Any, names: Names) -> Any:
    declared = DECLARED[name]
    words = {"label": declared.label, "description": declared.about}
    if declared.type is bool:
        return dmc.Switch(id={"switch": name}, checked=value, **words)
    if declared.shape == "list":
        data = list(declared.choices) or _risks(names, value)
        return dmc.MultiSelect(
            id={"field": name}, value=list(value), data=data, searchable=True, limit=60, **words
        )
    if declared.choices:
        return dmc.Select(
            id={"field": name}, value=value, data=list(declared.choices), allowDeselect=False, **words
        )
    return dmc.NumberInput(
        id={"field": name},
        value="" if value is None else value,
        min=declared.low,
        max=declared.high,
        allowDecimal=declared.type is float,
        placeholder="None" if declared.nullable else None,
        clampBehavior="none",
        **words,
    )


def _risks(names: Names, chosen: Iterable[str]) -> list[Any]:
    groups, fibers = (
        [key for key, (of, _) in names.failures.items() if of == kind] for kind in ("risk group", "fiber")
    )
    return [{"value": key, "label": names.risk(key)} for key in dict.fromkeys([*chosen, *groups, *fibers])]


STATES = (State({"field": ALL}, "value"), State({"switch": ALL}, "checked"))


def entered() -> dict[str, Any]:
    """Inside a callback that begins its states with `STATES`: each field's value, or None where it is empty."""
    fields, switches = ctx.states_list[:2]
    values = {
        state["id"]["field"]: None if state.get("value") == "" else state.get("value") for state in fields
    }
    return values | {state["id"]["switch"]: bool(state.get("value")) for state in switches}


def validated(serializer: type[Input], values: dict[str, Any], partial: bool = False) -> dict[str, Any]:
    """Check a form as the API would. Raises InputError with a sentence for each field that is wrong."""
    try:
        return serializer.read(values, partial=partial)
    except ValidationError as error:
        details = error.detail if isinstance(error.detail, dict) else {}
        raise InputError(
            *(
                f"{str(name).replace('_', ' ').capitalize()}: {_first(problem)}"
                for name, problem in details.items()
            )
        ) from None


def _first(problem: Any) -> str:
    while isinstance(problem, list | dict):
        problem = next(iter(problem.values() if isinstance(problem, dict) else problem))
    return str(problem)
