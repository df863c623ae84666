"""Lists of ids in one cell, as people, databases and scripts write them."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress

from planner.formats.identifiers import folded, tidy
from planner.formats.records import words

_SPACED_NUMBERS = re.compile(r"[0-9]+( +[0-9]+)+")
#: Python's, NumPy's and PostgreSQL's lists, R's c(...), and the (2:a,b) of GIS tools.
_BRACKETS = re.compile(
    r"(?:c|set|frozenset|list|array)?(?:\(?([\[{].*[\]}])\)?|\((?:\d+:)?([^()]*)\))", re.S | re.I
)
_QUOTED = r""""(?P<double>[^"]*)"|'(?P<single>[^']*)'(?![^\s,;|\]}])"""
_ITEM, _BRACKETED_ITEM = (
    re.compile(rf"(?P<comma>,)?\s*(?:{_QUOTED}|(?P<plain>(?:\([^()]*\)|[^;,|\n\t，；、{brackets}])+))")
    for brackets in ("", r"\[\]{}")
)
_COMPANY_FORMS = {
    "inc",
    "incorporated",
    "llc",
    "llp",
    "ltd",
    "ltda",
    "limited",
    "corp",
    "gmbh",
    "plc",
    "ptyltd",
}
#: These could as well be the codes of ducts, so they count only after what looks like a name.
_SHORT_COMPANY_FORMS = {
    "sa",
    "sadecv",
    "sas",
    "sl",
    "srl",
    "spa",
    "bv",
    "nv",
    "lp",
    "co",
    "ag",
    "ab",
    "as",
    "oy",
}


def id_list(ids: Sequence[str]) -> str:
    """Join ids with semicolons, or as a JSON list where that would not split into the same ids."""
    text = "; ".join(ids)
    plain = items(text) == list(ids) and not any(
        words.is_nothing(id_) or words.flag(id_) is not None for id_ in ids
    )
    return text if plain and not text.startswith("[") else json.dumps(list(ids), ensure_ascii=False)


def json_list(raw: str) -> list[str] | None:
    if raw.startswith("["):
        with suppress(ValueError, RecursionError):
            found = json.loads(raw)
            if all(type(item) in (str, int) for item in found):
                return [str(item) for item in found]
    return None


def in_brackets(raw: str) -> list[str] | None:
    found = _BRACKETS.fullmatch(raw)
    return None if found is None else _split(found[1] or found[2], _BRACKETED_ITEM)


def items(raw: str) -> list[str]:
    """Split a list of names. A name may hold spaces, but numbers may be parted by them."""
    for read in json_list, in_brackets:
        if (found := read(raw)) is not None:
            return found
    return _split(raw, _ITEM)


def _split(raw: str, pattern: re.Pattern[str]) -> list[str]:
    names: list[str] = []
    for found in pattern.finditer(raw):
        name = tidy(found["double"] or found["single"] or found["plain"] or "")
        if found["plain"] and _SPACED_NUMBERS.fullmatch(name):
            names += name.split()
        elif found["comma"] and names and _ends_a_company(name, names[-1]):
            names[-1] += f", {name}"
        elif name:
            names.append(name)
    return names


def _ends_a_company(form: str, name: str) -> bool:
    key = folded(form)
    return key in _COMPANY_FORMS or (key in _SHORT_COMPANY_FORMS and ("." in form or len(name) > 4))
