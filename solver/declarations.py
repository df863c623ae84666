"""How an option is declared: once, for the command, the API and the page alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal


@dataclass(frozen=True)
class Declared:
    #: bool, int, float or str.
    type: type
    label: str
    about: str
    #: What stands for its value in a command's help.
    metavar: str | tuple[str, str] | None = None
    shape: Literal["one", "list", "pair", "pairs"] = "one"
    choices: Sequence[str] = ()
    low: float = 0
    high: float | None = None
    #: Whether it may be left without a value, as a limit may.
    nullable: bool = False
    #: The command's flag, where that is not made of the option's name.
    flag: str = ""


def option(default: Any, *arguments: Any, **more: Any) -> Any:
    """A dataclass field that carries its declaration."""
    declared = replace(Declared(*arguments, **more), nullable=default is None)
    return field(default=default, metadata={"declared": declared})
