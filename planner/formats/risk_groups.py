"""Gathers risk groups from tables of their own, and from the records of the fibers and links in them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import replace

from planner.formats.documents import RiskGroup
from planner.formats.identifiers import loose
from planner.formats.report import Report, listed, quoted

#: These part the names of a list, but are also found within one name.
_JOINERS = re.compile(r"\s*[/+&]\s*|\s+(?:and|und|et)\s+")
_REPEATED_STEM = re.compile(r"(\D{1,40})\d+(?:\s+\1\d+)+")
_JOINED_NUMBERS = re.compile(r"\d+([-:]\d+)+")
_DIGITS = re.compile(r"\d+")
#: Many names hold one of these, before or after what tells them apart.
_NOUNS = {"duct", "conduit", "trench", "bridge", "tunnel", "cable", "srlg", "north", "south", "east", "west"}


class RiskGroups:
    def __init__(self, report: Report, known: Iterable[RiskGroup] = ()) -> None:
        """`known` has the groups of other files or of the stored plant, whose spelling is kept."""
        self.report = report
        self.known = {group.id for group in known}
        self.groups: dict[str, RiskGroup] = {}
        self._members: dict[str, dict[str, None]] = defaultdict(dict)
        self._spellings = {loose(id_): id_ for id_ in sorted(self.known)}

    def declare(self, name: str, probability: float | None, place: str, *, exact: bool) -> str:
        """Note a group and return its id. Where ids are `exact`, "duct" and "Duct" are two and not a slip."""
        id_ = name if exact else self._spelling(name, place)
        self._spellings.setdefault(loose(id_), id_)
        group = self.groups.setdefault(id_, RiskGroup(id_, (), probability, place))
        if probability is not None:
            if group.failure_probability not in (None, probability):
                self.report.problem(
                    place, f"risk group {quoted(id_)} has another probability at {group.place}."
                )
            self.groups[id_] = replace(group, failure_probability=probability)
        return id_

    def add(self, group: str, member: str) -> None:
        """Put a fiber or another group into a group."""
        self._members[group][member] = None

    def named(
        self,
        mentions: Sequence[tuple[Sequence[str], str]],
        assume: Callable[[str], None],
        fiber_ids: Container[str] = (),
    ) -> list[tuple[str, ...]]:
        """Return the ids of the groups that each record names, given its names and its place."""
        places = {name: place for names, place in reversed(mentions) for name in names}
        parts = {name: [name] if self._is_declared(name) else _parts(name) for name in places}
        if split := sorted(name for name in parts if len(parts[name]) > 1):
            self.report.warn(places[split[0]], f"these were read as lists of risk groups: {listed(split)}.")
        # Fibers and groups share one space of ids, and many an inventory counts both from 1.
        if numbers := {
            part for found in parts.values() for part in found if part.isdigit() and part in fiber_ids
        }:
            parts = {
                name: [f"SRLG {part}" if part in numbers else part for part in found]
                for name, found in parts.items()
            }
            self.report.warn(
                mentions[0][1],
                f'risk groups that have the number of a fiber got "SRLG" before it: {listed(sorted(numbers))}.',
            )
        counts = Counter(part for names, _ in mentions for name in names for part in parts[name])
        for name in sorted(counts, key=lambda name: (-counts[name], name)):
            self._spellings.setdefault(loose(name), name)
        if doubtful := _may_be_lists(
            [name for name in counts if not self._is_declared(name)], self._spellings
        ):
            remark = f"each of these was read as one risk group, but looks like a list: {listed(doubtful)}."
            self.report.warn(
                places.get(doubtful[0], ""), f"{remark} Part the groups of a list with semicolons."
            )
            assume(f"The name {quoted(doubtful[0])} and any like it stand for one risk group each.")
        if twins := _lookalikes(self._spellings.values(), {n for n in counts if not self._is_declared(n)}):
            pair = f"{quoted(twins[0])} and {quoted(twins[1])}"
            remark = (
                f"the risk groups {pair} look alike, but were read as two. If they are one, spell them alike."
            )
            self.report.warn(places.get(twins[0], ""), remark)
            assume(f"The risk groups {pair}, and any others that look alike, are different risks.")
        return [
            tuple(
                dict.fromkeys(
                    self.declare(part, None, place, exact=self._is_declared(part))
                    for name in names
                    for part in parts[name]
                )
            )
            for names, place in mentions
        ]

    def result(self) -> tuple[RiskGroup, ...]:
        return tuple(replace(group, fibers=tuple(self._members[id_])) for id_, group in self.groups.items())

    def _is_declared(self, name: str) -> bool:
        return name in self.groups or name in self.known

    def _spelling(self, name: str, place: str) -> str:
        id_ = self._spellings.setdefault(loose(name), name)
        if id_ != name:
            self.report.warn(place, f"{quoted(name)} was read as the risk group {quoted(id_)}.")
        return id_


def _lookalikes(names: Iterable[str], used: Container[str]) -> list[str]:
    """Return the first few that differ only in punctuation or leading zeros, as "Duct 7" and "duct-07" do."""
    alike = defaultdict(list)
    for name in sorted(names):
        alike[tuple(word.lstrip("0") for word in re.findall(r"\d+|[^\W\d_]+", loose(name)))].append(name)
    return next(
        (own for key, own in alike.items() if key and own[1:] and any(name in used for name in own)), []
    )


def _parts(name: str) -> list[str]:
    """Split "101/205" or "SRLG-1 SRLG-2", whose parts differ only in their numbers."""
    if repeated := _REPEATED_STEM.fullmatch(name):
        return re.findall(rf"{re.escape(repeated[1])}\d+", name)
    for parts in _JOINERS.split(name), name.split():
        shapes = {_DIGITS.sub("0", part.casefold()) for part in parts}
        if len(parts) > 1 and len(shapes) == 1 and "0" in shapes.pop():
            return parts
    return [name]


def _may_be_lists(names: Sequence[str], all_names: Iterable[str]) -> list[str]:
    """Return the names that would share a risk with another, if they were split."""
    wholes = set(all_names)
    spaced = [words for key in set(map(loose, names)) if len(words := key.split()) > 1]
    # The items of a list come in any order. "west duct" and "east duct" share a word, but no risk.
    moving = {words[0] for words in spaced} & {word for words in spaced for word in words[1:]}
    telling = {word for word in (moving - _NOUNS) | wholes if not word.isdigit()}

    def items(key: str) -> set[str]:
        if (
            len(pieces := re.split("[-:]", key) if _JOINED_NUMBERS.fullmatch(key) else _JOINERS.split(key))
            > 1
        ):
            return set(pieces)
        words = set(key.split()) - {key}
        return words if all(map(_DIGITS.search, words)) else words & telling

    items_of = {key: items(key) for key in map(loose, names)}
    uses = Counter(item for found in items_of.values() for item in found)
    return sorted(
        name for name in names if any(item in wholes or uses[item] > 1 for item in items_of[loose(name)])
    )
