"""Collects every problem and warning of one import, so that a user can mend them all at once."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

from planner.formats.errors import InputError

#: A suggestion scans every known id, so a file with thousands of unknown ones gets only the first few.
_MAX_COMPARISONS = 300_000
_MAX_QUOTED_LENGTH = 80


@dataclass(slots=True)
class Report:
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: What must be true of the plant. See `Network.assumptions`.
    assumptions: set[str] = field(default_factory=set)
    _comparisons: int = 0

    def problem(self, place: str, cause: str) -> None:
        self.problems.append(located(place, cause))

    def warn(self, place: str, remark: str) -> None:
        self.warnings.append(located(place, remark))

    def assume(self, sentence: str | None) -> None:
        if sentence:
            self.assumptions.add(sentence)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))

    def suggestion(self, wrong: str, known: Collection[str], cutoff: float = 0.6) -> str:
        """Return ' Did you mean "..."?' if one of `known` is close to `wrong`, else nothing."""
        self._comparisons += len(known)
        if self._comparisons > _MAX_COMPARISONS:
            return ""
        by_lowercase = {word.casefold(): word for word in known}
        close = get_close_matches(wrong[:_MAX_QUOTED_LENGTH].casefold(), by_lowercase, n=1, cutoff=cutoff)
        return f" Did you mean {quoted(by_lowercase[close[0]])}?" if close else ""


def located(place: str, sentence: str) -> str:
    """Put the place before a sentence. The result can be printed and stored, whatever the file held."""
    text = f"{place}: {sentence}" if place else sentence[:1].upper() + sentence[1:]
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def in_order(kept: Iterable[str], new: Iterable[str]) -> tuple[str, ...]:
    """Join assumptions so that they can be stored, in an order that does not hang on that of files or rows."""
    return tuple(dict.fromkeys([*kept, *sorted(located("", sentence) for sentence in new)]))


def refusal(place: str, cause: str) -> InputError:
    """Make the error for a problem after which a file cannot be read any further."""
    return InputError(located(place, cause))


def quoted(value: object) -> str:
    text = str(value)
    return f'"{text}"' if len(text) <= _MAX_QUOTED_LENGTH else f'"{text[:_MAX_QUOTED_LENGTH]}…"'


def listed(values: Iterable[object], limit: int = 10) -> str:
    """Quote the first few values, and count the rest."""
    items = list(values)
    shown = ", ".join(quoted(item) for item in items[:limit])
    return shown if len(items) <= limit else f"{shown} and {len(items) - limit:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
