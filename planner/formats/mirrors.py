"""Finds the records that are one fiber or link listed in both directions, which would double a network."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import isclose
from typing import TypeVar

from planner.formats.context import Context
from planner.formats.report import counted, listed, quoted

_Item = TypeVar("_Item")

#: The two directions of a fiber are measured apart, and come out about this close.
_LENGTH_TOLERANCE = 0.02


@dataclass(frozen=True, slots=True, eq=False)
class Way:
    """What tells whether one record is the reverse of another."""

    a: str
    b: str
    id: str
    #: Its table or file.
    source: str
    km: float | None = None
    gbps: float | None = None
    route: frozenset[str] = frozenset()
    #: Among parallel records, those with the same marks belong together.
    marks: tuple[str, ...] = ()
    left_out: bool = False


_Pair = tuple[Way, Way]


def merged(
    items: Sequence[_Item],
    ways: Sequence[Way | None],
    join: Callable[[_Item, _Item], _Item],
    noun: str,
    context: Context,
    assume: Callable[[str], None],
) -> list[_Item]:
    """Join each item with its mirror. One without a way takes no part. The first id of a pair is kept."""
    known = [way for way in ways if way and way.a and way.b and way.a != way.b]
    if not known:
        return list(items)
    choice = context.mirrored()
    pairs = _chosen(known, choice)
    taken = {way for pair in pairs for way in pair}
    if pairs:
        _warn_of_merged(pairs, noun, context)
    if choice != "keep":
        # One table may be mirrored though another is not.
        for source in dict.fromkeys(way.source for way in known):
            own = [way for way in known if way.source == source and way not in taken]
            if (
                len(own) < len(known)
                and not any(way.source == source for way in taken)
                and (found := _chosen(own, choice))
            ):
                _warn_of_merged(found, noun, context)
                pairs += found
        taken = {way for pair in pairs for way in pair}
    _warn_of_kept([way for way in known if not way.left_out and way not in taken], noun, context, assume)

    item_of = dict(zip(ways, items, strict=True))
    twins = {min(pair, key=_precedence): max(pair, key=_precedence) for pair in pairs}
    return [
        join(item, item_of[twins[way]]) if way in twins else item
        for item, way in zip(items, ways, strict=True)
        if way in twins or way not in taken
    ]


def has_twins(ways: Sequence[Way]) -> bool:
    """Tell whether `merged` would join some of these, or doubt that they are separate."""
    return bool(_doubtful([way for way in ways if way.a != way.b]))


def _chosen(ways: Sequence[Way], choice: str | None) -> list[_Pair]:
    if choice == "keep":
        return []
    same, rest = _matched(
        [way for way in ways if not way.left_out], lambda one, other: one.id == other.id != ""
    )
    alike, rest = _matched(rest, _alike)
    if choice == "merge":
        return same + alike + _matched(rest, lambda one, other: True)[0]
    # A status may stand on one direction only. That is believed where most pairs show the pattern.
    halves, _ = _matched(
        [*rest, *(way for way in ways if way.left_out)],
        lambda one, other: one.left_out != other.left_out and _alike(one, other),
    )
    return same + alike + halves if len(rest) == len(halves) <= len(same + alike) else same


def _matched(ways: Iterable[Way], fit: Callable[[Way, Way], bool]) -> tuple[list[_Pair], list[Way]]:
    """Pair ways with reverse ones that fit, and return the rest as well. Equal ones are paired first."""
    sides: dict[tuple[str, str], tuple[list[Way], list[Way]]] = defaultdict(lambda: ([], []))
    for way in sorted(ways, key=lambda way: (_traits(way), way.id)):
        sides[min(way.a, way.b), max(way.a, way.b)][way.a > way.b].append(way)
    pairs, rest = [], []
    for forward, backward in sides.values():
        for only_equal in (True, False) if forward and backward else ():
            waiting: dict[object, list[Way]] = defaultdict(list)
            for way in backward:
                waiting[only_equal and _traits(way)].append(way)
            unmatched = []
            for way in forward:
                others = waiting[only_equal and _traits(way)]
                if twin := next((other for other in others if fit(way, other)), None):
                    others.remove(twin)
                    pairs.append((way, twin))
                else:
                    unmatched.append(way)
            forward, backward = unmatched, [way for others in waiting.values() for way in others]
        rest += forward + backward
    return pairs, rest


def _precedence(way: Way) -> tuple[object, ...]:
    return not way.id, len(way.id), way.id, way.a


def _traits(way: Way) -> tuple[object, ...]:
    return way.km or 0, way.gbps or 0, tuple(sorted(way.route)), tuple(sorted(way.marks))


def _alike(one: Way, other: Way) -> bool:
    """What only one of the two states does not tell them apart."""
    return (
        (one.km is None or other.km is None or isclose(one.km, other.km, rel_tol=_LENGTH_TOLERANCE))
        and (one.gbps is None or other.gbps is None or one.gbps == other.gbps)
        and (not one.route or not other.route or one.route == other.route)
    )


def _names(pairs: Iterable[_Pair]) -> list[str]:
    return sorted(
        {
            " / ".join(sorted({one.id, other.id})) if one.id and other.id else f"{one.a} – {one.b}"
            for one, other in pairs
        }
    )


def _warn_of_merged(pairs: Sequence[_Pair], noun: str, context: Context) -> None:
    context.report.warn(
        pairs[0][0].source,
        f"{noun}s are listed in both directions, so {counted(len(pairs), 'pair')} of reverse twins became "
        f"one {noun} each: {listed(_names(pairs), 5)}. If they are separate {noun}s, give --mirrored keep.",
    )


def _doubtful(ways: Sequence[Way]) -> list[_Pair]:
    pairs, rest = _matched(ways, _alike)
    unlike, rest = _matched(rest, lambda one, other: not one.route or one.route == other.route)
    # Parallel fibers of different lengths are ordinary. They are in doubt only where there is nothing else.
    return pairs if rest else pairs + unlike


def _warn_of_kept(ways: Sequence[Way], noun: str, context: Context, assume: Callable[[str], None]) -> None:
    if pairs := _doubtful(ways):
        names = _names(pairs)
        assume(
            f"The {noun}s that are listed as each other's reverse, such as {quoted(names[0])}, are separate {noun}s."
        )
        if context.options.mirrored is None:
            remark = f"these look like one {noun} listed in both directions, but were kept as two: {listed(names)}."
            context.report.warn(
                pairs[0][0].source, f"{remark} To make one {noun} of each pair, give --mirrored merge."
            )
