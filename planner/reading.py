"""How to read the files of an import, as a command, the API or the page says it."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from planner import formats

OPTIONS = tuple(field.name for field in fields(formats.ReadOptions))


def read_options(given: Mapping[str, Any]) -> formats.ReadOptions:
    """Take `OPTIONS` from among other values. A blank one is not given, and columns are HEADER=FIELD texts."""
    values = {name: given[name] for name in OPTIONS if given.get(name) not in (None, "", [], ())}
    return formats.ReadOptions(**values | {"columns": formats.parse_columns(values.get("columns", ()))})
