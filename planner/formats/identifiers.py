"""Ids as people write them: tidied, matched loosely, and made up where a file gives none."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from hashlib import sha256
from math import inf
from typing import TypeVar

from planner.formats.documents import Fiber, Link, Site
from planner.formats.limits import MAX_TEXT_LENGTH
from planner.formats.report import Report, listed, quoted

_Edge = TypeVar("_Edge", Fiber, Link)

_BREAKS = re.compile(r"[\t-\r]+")
_INVISIBLE = dict.fromkeys(map(ord, "\x00\u200b\u200e\u200f\ufeff"))
#: The letters that Unicode does not take apart into a plain one and an accent.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "ı": "i"})
_WHOLE_WITH_POINT = re.compile(r"(0|[1-9][0-9]*)\.0+")


def tidy(text: str) -> str:
    """Undo what saving and pasting do to an id: stray spaces, line breaks, split accents, 12.0 for 12."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _BREAKS.sub(" ", text.translate(_INVISIBLE)))
    text = text.strip()
    whole = _WHOLE_WITH_POINT.fullmatch(text)
    return whole[1] if whole else text


def loose(text: str) -> str:
    """Return what two spellings of one id have in common."""
    return " ".join(unicodedata.normalize("NFKC", tidy(text)).casefold().split())


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Reduce text to plain letters and digits: "Tromsø" and "TROMSO" are one."""
    return "".join(
        filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN_LETTERS))
    )


class Directory:
    """Finds what a reference means: the exact id, else an id spelled alike, else a name."""

    def __init__(self, ids: Iterable[str], names: Iterable[tuple[str, str]] = ()) -> None:
        self.ids = dict.fromkeys(ids)
        self._alike: dict[str, list[str]] = defaultdict(list)
        for id_ in self.ids:
            self._alike[loose(id_)].append(id_)
        self._named: dict[str, list[str]] = defaultdict(list)
        for name, id_ in names:
            self._named[loose(name)].append(id_)

    @classmethod
    def of_sites(cls, sites: Sequence[Site]) -> "Directory":
        return cls((site.id for site in sites), ((site.name, site.id) for site in sites if site.name))

    @classmethod
    def of_fibers(cls, fibers: Sequence[Fiber]) -> "Directory":
        aliases = [(alias, fiber.id) for fiber in fibers for alias in fiber.aliases]
        taken = {loose(alias) for alias, _ in aliases}
        names = [(fiber.name, fiber.id) for fiber in fibers if fiber.name and loose(fiber.name) not in taken]
        return cls((fiber.id for fiber in fibers), aliases + names)

    def matches(self, reference: str) -> list[str]:
        if reference in self.ids:
            return [reference]
        key = loose(reference)
        return self._alike.get(key) or self._named.get(key, [])

    def resolve(self, reference: str, place: str, report: Report) -> str:
        """Return the id meant. An unknown reference is returned as it is, for validation to report."""
        found = self.matches(reference)
        if len(found) > 1:
            report.problem(
                place, f"{quoted(reference)} could be any of {listed(found)}. Write the id in full."
            )
        return found[0] if found else reference

    def with_ends_resolved(self, edge: _Edge, report: Report) -> _Edge:
        a, b = (self.resolve(end, edge.place, report) for end in (edge.a, edge.b))
        return edge if (a, b) == (edge.a, edge.b) else replace(edge, a=a, b=b)


def with_ids(
    edges: Sequence[_Edge], taken: Iterable[str] = (), marks: Sequence[tuple[str, ...]] = ()
) -> list[_Edge]:
    """Give each edge without an id one made of its ends, so that no other row has a say in it.

    Of parallel fibers the shortest is "A-B" and a longer one "A-B@512", after its length. Edges that
    are still alike get "#2", "#3", in the order of their `marks` and their other fields.
    """
    nameless = [index for index, edge in enumerate(edges) if not edge.id]
    nameless.sort(key=lambda index: _rank(edges[index], marks[index] if marks else ()))
    used = {*taken, *(edge.id for edge in edges)}
    shortest: dict[tuple[str, str], float] = {}
    uses: Counter[str] = Counter()
    result = list(edges)
    for index in nameless:
        edge = edges[index]
        ends, km = end_pair(edge), _km(edge)
        stem = "-".join(ends)
        if shortest.setdefault(ends, km) < km < inf:
            stem += f"@{km:g}"
        while True:
            uses[stem] += 1
            id_ = shortened(stem if uses[stem] == 1 else f"{stem}#{uses[stem]}")
            if id_ not in used:
                break
        used.add(id_)
        result[index] = replace(edge, id=id_)
    return result


def end_pair(edge: Fiber | Link) -> tuple[str, str]:
    """Return the ends in an order that does not depend on the direction they were written in."""
    return (edge.a, edge.b) if edge.a <= edge.b else (edge.b, edge.a)


def shortened(id_: str) -> str:
    """Fit a generated id into the limit, keeping long ones apart by a digest."""
    if len(id_) <= MAX_TEXT_LENGTH:
        return id_
    digest = sha256(id_.encode(errors="replace")).hexdigest()[:8]
    return f"{id_[: MAX_TEXT_LENGTH - len(digest) - 1]}~{digest}"


def _km(edge: Fiber | Link) -> float:
    return edge.km if isinstance(edge, Fiber) and edge.km is not None else inf


def _rank(edge: _Edge, marks: tuple[str, ...]) -> tuple[tuple[str, str], float, list[str], str]:
    return end_pair(edge), _km(edge), sorted(marks), repr(replace(edge, a="", b="", place=""))
