"""Names what was not read, and tells the few such things that could hide a risk from the rest."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from planner.formats.records import words
from planner.formats.records.vocabulary import Kind, words_of
from planner.formats.report import Report, listed, quoted


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SRLG = _set("risk srlg srg fate")
_RISK = _SRLG | _set(
    "duct subduct conduit trench bore bridge tunnel crossing corridor sheath shared share diversity diverse "
    "manhole handhole pole pipe pipeline culvert easement way trasse rohr leerrohr kabel fourreau tranchée "
    "ducto zanja cavidotto"
)
_STATUS = _set("status lifecycle decommissioned decommission decom retired planned abandoned disconnect")
_ROUTER = _set("router device hostname host chassis switch equipment node ne pe rtr plane")
_PROTECTION = _set("protection protect protecting backup secondary standby restoration alternate alternative")
#: With one of these, a header describes a thing and does not name it: "Duct owner", "Device model".
_DESCRIPTIVE = _set(
    "type kind owner provider vendor operator carrier supplier model size count length km mile depth diameter "
    "material cost price note comment description remark label region country county city state zone area "
    "date year created updated modified by loss attenuation capacity rate speed bandwidth phase project "
    "tenant account customer color colour style version port interface address ip standard grade category"
)
_CODE = re.compile(r"[^\W\d_]{1,12}[ _/.-]?\d[\w/-]{0,12}")
_HOLDS_LINKS = (Kind.LINKS, Kind.ROUTES)


def is_protection(header: str, kind: Kind) -> bool:
    return kind in _HOLDS_LINKS and bool(words_of(header) & _PROTECTION)


def speaks_of_risk(name: str) -> bool:
    return bool(words_of(name) & _RISK)


def assumption(noun: str, header: str, texts: Sequence[str], kind: Kind) -> str | None:
    """Return what must be true of an unread column, if it looks as though it could weaken the network."""
    filled = Counter(text for text in texts if not words.is_nothing(text) and words.flag(text) is not False)
    said, subject = words_of(header), f"The unread {noun} {quoted(header)}"
    if not filled or is_protection(header, kind) or kind not in (Kind.FIBERS, Kind.SITES, *_HOLDS_LINKS):
        return None
    if kind is Kind.SITES:
        return f"{subject} names no shared risk." if said & _SRLG else None
    if said & _STATUS or any(words.says_out_of_service(text) or words.says_radio(text) for text in filled):
        return f"{subject} marks nothing as out of service."
    if said & _DESCRIPTIVE:
        return None
    if kind is Kind.LINKS and said & _ROUTER:
        return f"{subject} names no routers."
    # Whatever a column is called, a code that some fibers share and others do not may be a duct's.
    shared_codes = len(texts) > len(filled) > 1 and all(map(_CODE.fullmatch, filled))
    return (
        f"{subject} names no shared risk." if said & _RISK or (shared_codes and kind is Kind.FIBERS) else None
    )


def part_assumption(noun: str, title: str, headers: Iterable[str] = ()) -> str | None:
    """Do the same for a whole sheet or key, by its title and by its headers if they are known."""
    said = words_of(title).union(*map(words_of, headers))
    for telling, claim in (
        (_RISK - {"way", "share", "shared"}, "names no shared risk"),
        (_STATUS, "marks nothing as out of service"),
        ({"router"}, "names no routers"),
    ):
        if said & telling:
            return f"The unread {noun} {quoted(title)} {claim}."
    return None


def name_parts(place: str, noun: str, titles: Iterable[str], report: Report) -> None:
    """Name the parts of a file, other than its records, that were not read."""
    if titles := list(dict.fromkeys(titles)):
        subject = f"{noun} {listed(titles)} was" if len(titles) == 1 else f"{noun}s {listed(titles, 50)} were"
        report.warn(place, f"the {subject} not read.")
    for title in titles:
        report.assume(part_assumption(noun, title))
