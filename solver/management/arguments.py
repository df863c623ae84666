"""A command's flags, made from the declarations of its options."""

from argparse import SUPPRESS, BooleanOptionalAction
from collections.abc import Callable, Iterable
from typing import Any

from django.core.management.base import CommandParser

from solver.declarations import Declared
from solver.declared import DECLARED
from solver.options import Options

#: The value of a setting that the command line does not mention.
UNSET = object()

_SHAPES: dict[str, dict[str, Any]] = {
    "one": {},
    "list": {"nargs": "+", "action": "extend"},
    "pair": {"nargs": 2},
    "pairs": {"nargs": 2, "action": "append"},
}


def add_options(parser: CommandParser, names: Iterable[str], *, hidden: bool = False) -> None:
    """Flags for some of `Options`. One that is not given is None."""
    for name in names:
        declared, default = DECLARED[name], getattr(Options, name)
        if declared.type is bool:
            _add(parser, name, hidden=hidden, action="store_true", default=None)
        else:
            usual = f" (default: {default:g})" if default and declared.type is float else ""
            _add(
                parser,
                name,
                usual,
                hidden,
                type=declared.type,
                **_values(declared),
                **_SHAPES[declared.shape],
            )


def add_settings(parser: CommandParser, names: Iterable[str]) -> None:
    """Flags that change stored values, and so can also turn off, empty or lift them."""
    for name in names:
        declared = DECLARED[name]
        if declared.type is bool:
            _add(parser, name, action=BooleanOptionalAction, default=UNSET)
        elif declared.shape == "list":
            _add(
                parser,
                name,
                "; name none to clear the list",
                nargs="*",
                default=UNSET,
                metavar=declared.metavar,
            )
        else:
            convert = _or_none(declared.type) if declared.nullable else declared.type
            _add(parser, name, type=convert, default=UNSET, **_values(declared))


def _add(parser: CommandParser, name: str, remark: str = "", hidden: bool = False, **how: Any) -> None:
    declared = DECLARED[name]
    flag = declared.flag or f"--{name.replace('_', '-')}"
    about = f"{declared.label}. {declared.about}{remark}".replace("%", "%%")
    parser.add_argument(flag, dest=name, help=SUPPRESS if hidden else about, **how)


def _values(declared: Declared) -> dict[str, Any]:
    return {"metavar": declared.metavar, "choices": declared.choices or None}


def _or_none(convert: Callable[[str], Any]) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        return None if text == "none" else convert(text)

    return number
