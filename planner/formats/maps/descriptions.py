"""Finds the attributes in a feature's description: an HTML table, or "Key: value" in lines or in a run."""

import html
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from planner.formats.records.vocabulary import header_key

_MAX_LENGTH = 50_000
_MAX_KEY_LENGTH = 40
_MAX_KEY_WORDS = 4
_TAG = re.compile(r"<(/?)([a-zA-Z][\w:]*+)[^<>]*>|<[!?][^<>]*>")
_BREAKS = {"br", "p", "div", "li", "tr", "table", "h1", "h2", "h3", "h4", "hr", "dt"}
_CELLS = {"td", "th", "dd"}
#: Parts the cells of a row. It cannot stand in XML, and means nothing elsewhere.
_CELL_BREAK = "\x1f"
#: Not the colon of an address or a time of day.
_MARK = re.compile(r"(?<!\d):(?!//)|:(?![\d/])|\s=\s")
_APART = re.compile(r"[;,|.]\s|\s{2,}")


def with_description(values: Mapping[str, Any], is_known: Callable[[str], bool]) -> dict[str, Any]:
    """Return attributes with those of their description added. What is only prose stays the description."""
    result = dict(values)
    name = next(
        (name for name in values if header_key(name) in ("description", "descriptio", "popupinfo")), ""
    )
    if not isinstance(text := values.get(name), str) or not name:
        return result
    del result[name]
    held = {header_key(key): value for key, value in result.items() if value not in (None, "")}
    prose = []
    for key, value in _pairs(_rows(text[:_MAX_LENGTH]), is_known):
        if not key:
            prose.append(value)
        elif value in ("", "<Null>") or str(held.get(header_key(key))) == value:
            continue
        elif header_key(key) in held:
            result[f"{key} ({name})"] = value
        else:
            result[key] = held[header_key(key)] = value
    return result | ({name: " ".join(prose)} if prose else {})


def _rows(text: str) -> list[list[str]]:
    """Return the lines of text, each as its cells."""
    pieces, seen, hidden = [], 0, False
    in_table = re.search("<t[dh][ >]", text, re.I) is not None
    for tag in _TAG.finditer(text):
        if not hidden:
            between = text[seen : tag.start()]
            pieces.append(" ".join(between.splitlines()) if in_table else between)
        seen, name = tag.end(), (tag[2] or "").lower()
        if name in ("script", "style", "head"):
            hidden = not tag[1]
        elif name in _BREAKS:
            # Within a table, a paragraph or a line break is only a part of its cell.
            pieces.append("\n" if not in_table or name in ("tr", "table") else "; " if name == "br" else " ")
        elif name in _CELLS and not tag[1]:
            pieces.append(_CELL_BREAK)
    lines = html.unescape("".join([*pieces, text[seen:]])).replace("\r", "\n").split("\n")
    rows = ([cell.strip().strip("; ") for cell in line.split(_CELL_BREAK)] for line in lines)
    return [row[1:] if len(row) > 1 and not row[0] else row for row in rows if any(row)]


def _pairs(rows: list[list[str]], is_known: Callable[[str], bool]) -> Iterator[tuple[str, str]]:
    """Yield each key with its value, and prose with a blank key."""
    wide = [row for row in rows if len(row) > 1]
    if len(wide) == 2 and len(wide[0]) == len(wide[1]) and _is_header(*wide, is_known=is_known):
        yield from zip(*wide, strict=True)
        rows = [row for row in rows if len(row) == 1]
    for row in rows:
        if len(row) % 2 == 0:
            yield from ((key.rstrip(": ="), value) for key, value in zip(row[::2], row[1::2], strict=True))
        else:
            yield from _run(" ".join(row), is_known)


def _is_header(top: list[str], below: list[str], *, is_known: Callable[[str], bool]) -> bool:
    """Tell a table with its keys across the top from one with two rows of keys and values."""
    return len(top) % 2 == 1 or sum(map(is_known, top[1::2])) > sum(map(is_known, below[::2]))


def _run(line: str, is_known: Callable[[str], bool]) -> Iterator[tuple[str, str]]:
    first, *rest = _MARK.split(line)
    if not rest:
        yield "", line
        return
    key = first.strip()
    if len(key) > _MAX_KEY_LENGTH or _APART.search(key):
        prose, key = _value_and_key(first, is_known)
        yield "", prose
    for text in rest[:-1]:
        value, following = _value_and_key(text, is_known)
        yield key, value
        key = following
    yield key, rest[-1].strip()


def _value_and_key(text: str, is_known: Callable[[str], bool]) -> tuple[str, str]:
    """Part what stands between two colons. The key is a known one, or else begins at the last capital."""
    text = text.rstrip()
    *before, last = _APART.split(text.lstrip())
    suffixes = [last[word.start() :] for word in re.finditer(r"\S+", last)]
    keys = suffixes[: -_MAX_KEY_WORDS - 1 : -1]
    if before and len(suffixes) <= _MAX_KEY_WORDS:
        key = last
    else:
        capitalized = next((key for key in keys if key[0].isupper()), "")
        key = max([*keys[:1], capitalized, *filter(is_known, keys)], key=len)
    return text.removesuffix(key).strip().rstrip(";,| "), key.strip()
