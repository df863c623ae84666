"""Rates and wavelengths, as the people who order circuits write them."""

import re
from collections.abc import Callable
from functools import lru_cache

#: Gb/s for each prefix.
GBPS = {"k": 1e-6, "m": 1e-3, "g": 1.0, "t": 1e3}

_TERM = re.compile(
    r"(?:(\d{1,4}) ?[x×*] ?)?(?:(\d[\d.,' ]*(?:e[+-]?\d+)?|[.,]\d+) ?"
    r"(?:([kmgt])(?:bps|b/s|bit/s|bits?|be|b|e|ig|ige|igs)?)?|(oc|stm|otuc|otu)[ -]?(\d{1,3})[ce]?)"
    r"(?: ?[x×*] ?(\d{1,4}))?"
)
#: The nominal rate of one step of each hierarchy, and of each OTU.
_STEPS = {"oc": 0.05184, "stm": 0.15552, "otuc": 100.0}
_OTU = {"1": 2.5, "2": 10.0, "3": 40.0, "4": 100.0}
_TRAFFIC_UNIT = re.compile(
    r"(?<![a-z])(?:([kmgt])(?:ilo|ega|iga|era)?)?(bps|b ?/ ?s(?:ec)?|bits?(?: ?(?:/|per|p) ?s(?:ec(?:ond)?)?)?"
    r"|bytes?(?: ?(?:/|per) ?s(?:ec(?:ond)?)?)|(?<=[kmgt])bs)(?![a-z])",
    re.I,
)
_CHANNEL = re.compile(r"(?:channel|chan|ch|lambda|no|λ|#)[ .#-]*(\d{1,9})")
#: In nm, THz or GHz, or by its number on the ITU grid.
_ON_THE_GRID = re.compile(
    r"1[2-6]\d\d([.,]\d+)?|(1[89]\d)[.,]\d*[1-9]\d*|19\d{4}|[\d.,]+ ?(nm|[tg]hz).*|(itu|dwdm|[chlq])[ -]?\d\d?([.,]5)?"
)


def rate(text: str, unit: str | None, number: Callable[[str], float]) -> float | None:
    """Read "2x100G", "100G + 400G", "500 Mb/s" or "STM-64" as Gb/s. Return None for other text."""
    total = 0.0
    for term in re.split(r"(?<!\de)\+", " ".join(text.casefold().split())):
        if not (found := _TERM.fullmatch(term.strip())):
            return None
        before, digits, prefix, hierarchy, level, after = found.groups()
        if digits:
            each = number(digits.strip()) * GBPS[prefix or unit or "g"]
        elif hierarchy in _STEPS:
            each = _STEPS[hierarchy] * int(level)
        elif level in _OTU:
            each = _OTU[level]
        else:
            return None
        total += each * int(before or 1) * int(after or 1)
    return total if digits == text else round(total, 9)


def is_rate(text: str) -> bool:
    """Tell whether text is a rate that states its unit."""
    return re.search("[kmgto]", text, re.I) is not None and rate(text, None, lambda _: 1) is not None


@lru_cache(maxsize=256)
def traffic_unit(text: str) -> float | None:
    """Return the Gb/s of the unit that a header, a title or a cell names. "MB/s" is bytes, and "MB/S" is not."""
    spaced = re.sub(r"(?<=[a-z])(?=[KMGT][Bb])", " ", text[:500])
    found = _TRAFFIC_UNIT.search(spaced)
    if not found or (not found[1] and found[2].casefold() in ("bit", "bits")):
        return None
    in_bytes = found[2].casefold().startswith("byte") or found[2].replace(" ", "") in ("B/s", "Bps", "B/sec")
    return (GBPS[found[1].casefold()] if found[1] else 1e-9) * (8 if in_bytes else 1)


def channel(text: str) -> int | None:
    """Read "Ch 12" as 12."""
    found = _CHANNEL.fullmatch(text.casefold())
    return int(found[1]) if found else None


def is_on_the_grid(text: str) -> bool:
    """Tell whether text is a place in the spectrum, which says nothing of where a fiber's count begins."""
    return _ON_THE_GRID.fullmatch(text.casefold()) is not None
