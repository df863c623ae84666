"""A fiber as one record of a file tells of it, and how the records of its two directions become one."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest

from planner.formats.documents import Fiber, Geometry
from planner.formats.identifiers import end_pair
from planner.formats.limits import MAX_TEXT_LENGTH
from planner.formats.names import UNSTORABLE, is_storable
from planner.formats.records.row import Row
from planner.formats.records.selection import Exclusion


@dataclass(frozen=True, slots=True)
class Edge:
    #: Its ends are as the file wrote them, and its id may be blank.
    fiber: Fiber
    groups: tuple[str, ...] = ()
    #: What the rest of the file calls it: two keys, once it is joined with its reverse twin.
    keys: tuple[str, ...] = ()
    #: A cable that several fibers share is a risk group. One that is the fiber's own is an alias.
    cables: tuple[str, ...] = ()
    left_out: Exclusion | None = None
    #: The file says that it is only one direction.
    one_way: bool = False
    #: The records that it was read from.
    rows: tuple[Row, ...] = ()


def edge_of(row: Row, a: str, b: str, geometry: Geometry = ()) -> Edge:
    """Read all of a fiber but its ends, which each format finds in its own way."""
    fiber = Fiber(
        id=row.text("id"),
        a=a,
        b=b,
        km=row.km(),
        channels=row.integer("channels"),
        km_estimated=row.flag("km_estimated"),
        failure_probability=row.number("failure_probability"),
        geometry=geometry or row.geometry(),
        place=row.place,
        name=UNSTORABLE.sub(" ", row.name("name"))[:MAX_TEXT_LENGTH].strip(),
        aliases=tuple(filter(is_storable, row.names("aliases"))),
        uids=row.ids("gnpy_uids"),
    )
    return Edge(fiber, row.groups(), (), row.groups("cable"), row.left_out, row.flag("directed"), (row,))


def paired(edges: Iterable[Edge]) -> list[Edge]:
    """Join each one-way edge with a reverse twin, where it has one. Of parallel ones, like joins like."""
    ways: dict[tuple[str, str], tuple[list[Edge], list[Edge]]] = defaultdict(lambda: ([], []))
    for edge in edges:
        ways[end_pair(edge.fiber)][edge.fiber.a > edge.fiber.b].append(edge)
    result = []
    for forward, backward in ways.values():
        waiting: dict[object, list[Edge]] = defaultdict(list)
        for edge in reversed(backward):
            waiting[_likeness(edge)].append(edge)
        unmatched = []
        for edge in forward:
            if twins := waiting[_likeness(edge)]:
                result.append(joined(edge, twins.pop()))
            else:
                unmatched.append(edge)
        left = sorted((edge for twins in waiting.values() for edge in twins), key=_likeness)
        for one, other in zip_longest(sorted(unmatched, key=_likeness), left):
            result.append(joined(one, other) if one and other else one or other)
    return result


def joined(one: Edge, other: Edge) -> Edge:
    """Make one fiber of its two directions. It has their mean length, and else the worse of the two."""
    first, second = one.fiber, other.fiber
    lengths = {fiber.km for fiber in (first, second) if fiber.km is not None}
    id_ = first.id or second.id
    fiber = replace(
        first,
        id=id_,
        km=round(sum(lengths) / 2, 6) if len(lengths) == 2 else next(iter(lengths), None),
        channels=min((way.channels for way in (first, second) if way.channels is not None), default=None),
        failure_probability=max(
            (way.failure_probability for way in (first, second) if way.failure_probability is not None),
            default=None,
        ),
        geometry=first.geometry or second.geometry[::-1],
        name=first.name or second.name,
        aliases=tuple(
            alias for alias in _once(first.aliases, (second.id,), second.aliases) if alias not in ("", id_)
        ),
        uids=(first.uids[0], second.uids[0]) if first.uids and second.uids else first.uids,
    )
    return Edge(
        fiber,
        _once(one.groups, other.groups),
        one.keys + other.keys,
        _once(one.cables, other.cables),
        one.left_out or other.left_out,
        rows=one.rows + other.rows,
    )


def label(id_: str, name: str) -> str:
    """Name a record in a warning, where an id such as a UUID is of little use alone."""
    return f"{name} ({id_})" if name and name != id_ and not id_.startswith(f"{name} (") else id_


def _once(*lists: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(item for items in lists for item in items))


def _likeness(edge: Edge) -> tuple[bool, float, tuple[str, ...]]:
    return edge.left_out is not None, edge.fiber.km or 0, tuple(sorted(edge.groups + edge.cables))
