"""Runs and nightly settings as the API and the pages take them, made from their declarations."""

from collections.abc import Iterable
from typing import Any

from rest_framework import serializers

from planner.api.conventions import LARGEST_INTEGER, Input, Real
from planner.models import NAME_LENGTH
from solver.declarations import Declared
from solver.declared import DECLARED, OPTIONS, SETTINGS
from solver.kinds import KINDS

STARTED_BY_USERS = [name for name, kind in KINDS.items() if kind.title]


def field_of(declared: Declared) -> serializers.Field[Any, Any, Any, Any]:
    outer: dict[str, Any] = {
        "required": False,
        "allow_null": declared.nullable,
        "help_text": f"{declared.about}.",
    }
    if declared.shape == "one":
        return _value(declared, **outer)
    if declared.shape == "list":
        return serializers.ListField(child=_value(declared), **outer)
    if declared.shape == "pair":
        return serializers.ListField(child=_value(declared), min_length=2, max_length=2, **outer)
    return serializers.ListField(
        child=serializers.ListField(child=_value(declared), min_length=2, max_length=2), **outer
    )


def _value(declared: Declared, **more: Any) -> serializers.Field[Any, Any, Any, Any]:
    if declared.choices:
        return serializers.ChoiceField(declared.choices, **more)
    if declared.type is int:
        return serializers.IntegerField(
            min_value=int(declared.low), max_value=int(declared.high or LARGEST_INTEGER), **more
        )
    if declared.type is float:
        return Real(min_value=declared.low, max_value=declared.high, **more)
    if declared.type is bool:
        return serializers.BooleanField(**more)
    return serializers.CharField(max_length=4 * NAME_LENGTH, **more)  # a fiber's name has its ends in it


def _fields(names: Iterable[str]) -> dict[str, Any]:
    return {name: field_of(DECLARED[name]) for name in names}


class NightlySettingsSerializer(Input):
    def get_fields(self) -> dict[str, Any]:
        return _fields(SETTINGS)


class NewRunSerializer(Input):
    """The options are those of the commands. One that the kind of run does not take is refused."""

    topology = serializers.IntegerField(min_value=1, max_value=LARGEST_INTEGER)
    kind = serializers.ChoiceField(STARTED_BY_USERS, default="optimize")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | _fields(OPTIONS)
