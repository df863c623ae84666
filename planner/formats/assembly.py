"""Makes the fibers and risk groups of a plant out of edges, in the same way for every format."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from planner.formats import mirrors
from planner.formats.context import Context
from planner.formats.documents import Fiber
from planner.formats.edges import Edge, joined, label
from planner.formats.identifiers import loose, shortened, with_ids
from planner.formats.lengths import are_degrees, course_km
from planner.formats.records.selection import Exclusion, is_foreign, name_left_out
from planner.formats.report import Report, listed, quoted
from planner.formats.risk_groups import RiskGroups


def joins_two_sites(edge: Edge, report: Report) -> bool:
    """Tell whether to keep an edge. A self-loop or a span with a missing end gets a warning instead."""
    fiber = edge.fiber
    if not (fiber.a and fiber.b):
        warn_dropped(fiber, "it has a missing end", report)
    elif fiber.a == fiber.b:
        warn_dropped(fiber, "it is a self-loop", report)
    return bool(fiber.a and fiber.b) and fiber.a != fiber.b


def warn_dropped(fiber: Fiber, reason: str, report: Report) -> None:
    name = f"fiber {quoted(label(fiber.id, fiber.name))}" if fiber.id else "the fiber"
    ends = " to ".join(quoted(end) if end else "nowhere" for end in (fiber.a, fiber.b))
    report.warn(fiber.place, f"{name} from {ends} was dropped, since {reason}.")


def without_mirrors(edges: Sequence[Edge], context: Context) -> list[Edge]:
    """An edge of several records has been joined with its reverse already."""
    ways = [way_of(edge) if len(edge.rows) == 1 and not is_foreign(edge.left_out) else None for edge in edges]
    return mirrors.merged(edges, ways, joined, "fiber", context, context.report.assume)


def way_of(edge: Edge) -> mirrors.Way:
    fiber, km = edge.fiber, edge.fiber.km
    if km is None and fiber.geometry and all(are_degrees(*point) for point in fiber.geometry):
        km = course_km(fiber.geometry)
    source = edge.rows[0].source if edge.rows else ""
    return mirrors.Way(
        fiber.a, fiber.b, fiber.id, source, km, marks=edge.groups + edge.cables, left_out=bool(edge.left_out)
    )


def at_sites(
    edges: Iterable[Edge], marked: Mapping[str, tuple[Exclusion, str]], report: Report
) -> list[Edge]:
    """Apply what the records of sites say. `marked` has the reason and the name of each that is left out.

    A site that --where does not take goes with its fibers. One with a status stays, since the fibers say
    for themselves whether they work, but it is in doubt.
    """
    name_left_out("site", (entry for entry in marked.values() if entry[0].foreign), report)
    result, doubtful = [], {}
    for edge in edges:
        for why, name in (marked[end] for end in (edge.fiber.a, edge.fiber.b) if end in marked):
            if why.foreign:
                edge = replace(
                    edge, left_out=edge.left_out or replace(why, cause="at sites that --where does not take")
                )
            elif not edge.left_out:
                doubtful[name] = why
        result.append(edge)
    for name, why in doubtful.items():
        report.warn(
            why.place, f"site {quoted(name)}, {why.cause}, was kept, since fibers in service end there."
        )
    if doubtful:
        report.assume(f"The sites marked as out of service ({listed(sorted(doubtful), 3)}) still pass light.")
    return result


def identified(edges: Sequence[Edge], taken: Iterable[str], report: Report) -> list[Edge]:
    """Give every edge an id, and its cables their meaning.

    Those that are left out count too, so that a change of status never hands an id to another fiber.
    """
    taken = {*taken, *(edge.fiber.id for edge in edges)}
    spellings = {loose(cable): cable for edge in reversed(edges) for cable in edge.cables}
    cables = [[spellings[key] for key in dict.fromkeys(map(loose, edge.cables))] for edge in edges]
    uses = Counter(
        cable for edge, own in zip(edges, cables, strict=True) if not edge.left_out for cable in own
    )
    if shared := sorted(cable for cable, count in uses.items() if count > 1):
        place = next(edge.fiber.place for edge, own in zip(edges, cables, strict=True) if shared[0] in own)
        report.warn(
            place,
            f"fibers in one cable are cut together, so each shared cable is a risk group: {listed(shared)}.",
        )
    marks = [
        edge.groups
        + tuple(shortened(f"cable {cable}") if cable in taken else cable for cable in own if uses[cable] > 1)
        for edge, own in zip(edges, cables, strict=True)
    ]
    fibers = with_ids([edge.fiber for edge in edges], taken.union(*marks), marks)
    result = []
    for edge, fiber, own, groups in zip(edges, fibers, cables, marks, strict=True):
        if aliases := [
            cable for cable in own if uses[cable] <= 1 and cable not in (fiber.id, *fiber.aliases)
        ]:
            fiber = replace(fiber, aliases=(*fiber.aliases, *map(shortened, aliases)))
        result.append(replace(edge, fiber=fiber, groups=groups))
    return result


def in_service(edges: Sequence[Edge], groups: RiskGroups, context: Context) -> tuple[Fiber, ...]:
    """Return the fibers that count, and put them into their groups. The others are named."""
    report = context.report
    name_left_out(
        "fiber",
        ((edge.left_out, label(edge.fiber.id, edge.fiber.name)) for edge in edges if edge.left_out),
        report,
    )
    context.left_out_fibers += [edge.fiber for edge in edges if edge.left_out]
    kept = [edge for edge in edges if not edge.left_out]
    memberships = groups.named(
        [(edge.groups, edge.fiber.place) for edge in kept], report.assume, {edge.fiber.id for edge in kept}
    )
    for edge, ids in zip(kept, memberships, strict=True):
        for id_ in ids:
            groups.add(id_, edge.fiber.id)
    return tuple(edge.fiber for edge in kept)
