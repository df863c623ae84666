"""The address is the whole state of a view, so that it can be shared, reloaded and gone back to."""

import json
from dataclasses import dataclass, field
from secrets import token_hex
from typing import Any, TypeVar
from urllib.parse import parse_qs, urlencode

from dash import set_props

T = TypeVar("T")


def href(path: str, **query: Any) -> str:
    """A list repeats its key, and None leaves it out."""
    given = {name: value for name, value in query.items() if value not in (None, "", [], ())}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def go(address: str) -> None:
    """From a callback, open another view."""
    set_props("url", {"href": address})


def refresh(view: "View", **changes: Any) -> None:
    """From a callback that has changed what a view shows: draw it anew. Its frame must take in "done"."""
    go(view.but(done=token_hex(3), **changes))


def param(name: str, default: Any = None) -> dict[str, str]:
    """The id of a control whose value is kept in the address. assets/crosscut.js does that."""
    values = default if isinstance(default, list) else [] if default is None else [default]
    return {"param": name, "default": json.dumps([str(value) for value in values])}


class View:
    """An address."""

    def __init__(self, path: str, search: str) -> None:
        self.path = path
        self._query = parse_qs(search.removeprefix("?").replace("%00", ""))

    def all(self, name: str) -> list[str]:
        return self._query.get(name, [])

    def text(self, name: str) -> str | None:
        return next(iter(self.all(name)), None)

    def numbers(self, name: str) -> list[int]:
        return [int(text) for text in self.all(name) if text.isdecimal() and len(text) < 18]

    def number(self, name: str) -> int | None:
        return next(iter(self.numbers(name)), None)

    def but(self, **changes: Any) -> str:
        return href(self.path, **(self._query | changes))


@dataclass
class Page:
    """What an address shows.

    While `frame` stays the same from one address to the next, only the `live` properties are sent
    again. So a map keeps its zoom, and a form what has been typed into it.
    """

    title: str
    frame: str = ""
    content: Any = None
    #: Whether something is under way, so that the page should be refreshed every second or so.
    waiting: bool = False
    updates: list[tuple[Any, dict[str, Any]]] = field(default_factory=list)

    def live(self, component: T, *properties: str) -> T:
        self.updates.append(
            (vars(component)["id"], {name: getattr(component, name, None) for name in properties})
        )
        return component
