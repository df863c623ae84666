"""What is valid in a plant but unlikely: lengths that cannot be, a plant in pieces, sites that look alike."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from statistics import median

from planner.formats.coordinates import Point
from planner.formats.documents import Fiber, Network
from planner.formats.identifiers import folded
from planner.formats.lengths import course_km, great_circle_km, position, typical_stretch
from planner.formats.report import counted, listed, quoted

#: Typical lengths outside this range, as multiples of the straight distance, suggest another unit.
_PLAUSIBLE_STRETCH = (0.9, 50)
#: It takes more to doubt a unit that the file states.
_MIN_STATED_STRETCH = 0.85
#: One fiber may take a long way round, but not so many times the straight distance.
_MAX_DETOUR = 10
#: Sites are often placed at the middle of their town, so near ones prove nothing.
_SLACK_KM = 5
#: No cable runs further between two landings, and no plant's typical span is as long as the second.
_MAX_KM, _MAX_TYPICAL_KM = 16_000, 5_000
#: Shorter names, such as codes, differ in one letter by design.
_MIN_TYPO_LENGTH = 5
_MAX_LOOKALIKES = 20


def warnings(as_read: Network, network: Network, *, assumed_km: bool) -> list[str]:
    """`network` is what validation made of `as_read`. `assumed_km` says that some lengths had no unit."""
    found = [*_lengths(as_read, network, assumed_km), *_pieces(network), *_lookalikes(network)]
    used = {id_ for topology in network.topologies for link in topology.links for id_ in link.risk_groups}
    if empty := [
        group.id for group in network.risk_groups if not (group.fibers or group.groups or group.id in used)
    ]:
        found.append(
            f"These risk groups hold no fibers, and no leased link of this import names them: {listed(empty)}."
        )
    return found


def _lengths(as_read: Network, network: Network, assumed_km: bool) -> Iterator[str]:
    pairs = list(zip(as_read.fibers, network.fibers, strict=True))
    if replaced := [old.id for old, new in pairs if old.km is not None and old.km != new.km]:
        yield (
            f"The km of {listed(replaced, 5)} is marked as estimated, and was estimated anew. "
            "To keep a length of your own, remove km_estimated."
        )
    if unmeasured := [fiber.id for fiber in network.fibers if fiber.km is None]:
        count = counted(len(unmeasured), "fiber")
        yield f"No length, and no coordinates to estimate it from, for {count}: {listed(unmeasured, 5)}."
    points = {site.id: point for site in network.sites if (point := position(site))}
    stated = [new for old, new in pairs if old.km is not None and not old.km_estimated]
    advice = "If they are miles or meters, " + (
        "give --unit." if assumed_km else "mend their unit in the file."
    )
    stretch = typical_stretch(stated, points)
    least = _PLAUSIBLE_STRETCH[0] if assumed_km else _MIN_STATED_STRETCH
    if stretch and not least <= stretch <= _PLAUSIBLE_STRETCH[1]:
        yield f"The lengths make a typical fiber {stretch:,.2f} times the straight distance between its sites. {advice}"
    elif not stretch and stated and (typical := median(fiber.km or 0 for fiber in stated)) > _MAX_TYPICAL_KM:
        yield f"The lengths make a typical fiber {typical:,.0f} km long. {advice}"
    elif odd := [remark for fiber in network.fibers if (remark := _odd_length(fiber, points))]:
        more = f"; and {len(odd) - 10:,} more" if odd[10:] else ""
        count = counted(len(odd), "fiber")
        yield f"Check the length, its unit and the coordinates of {count}: {'; '.join(odd[:10])}{more}."


def _odd_length(fiber: Fiber, points: Mapping[str, Point]) -> str | None:
    if fiber.km is None:
        return None
    claim = f"{quoted(fiber.id)} is {fiber.km:,.0f} km"
    if fiber.a in points and fiber.b in points:
        straight = great_circle_km(points[fiber.a], points[fiber.b])
        if (
            not _PLAUSIBLE_STRETCH[0] * straight - _SLACK_KM
            <= fiber.km
            <= _MAX_DETOUR * (straight + _SLACK_KM)
        ):
            return f"{claim}, between sites {straight:,.0f} km apart in a straight line"
    elif fiber.km == 0:
        return claim
    if fiber.geometry and not (course := course_km(fiber.geometry)) / 2 - _SLACK_KM <= fiber.km:
        return f"{claim}, on a course of {course:,.0f} km"
    return f"{claim}, longer than any cable" if fiber.km > _MAX_KM else None


def _pieces(network: Network) -> Iterator[str]:
    around: dict[str, list[str]] = {site.id: [] for site in network.sites}
    for fiber in network.fibers:
        around[fiber.a].append(fiber.b)
        around[fiber.b].append(fiber.a)
    pieces, seen = [], set()
    for start in around:
        if start not in seen:
            seen.add(start)
            pieces.append(piece := [start])
            for site in piece:
                reached = [other for other in dict.fromkeys(around[site]) if other not in seen]
                seen.update(reached)
                piece += reached
    if len(pieces) > 1:
        largest, *others = sorted(pieces, key=len, reverse=True)
        names = {site.id: site.name or site.id for site in network.sites}
        yield (
            f"The plant is in {len(pieces):,} pieces that no fiber joins, so no link can be routed between them. "
            f"The largest has {counted(len(largest), 'site')}. "
            f"Cut off from it: {listed(names[id_] for piece in others for id_ in piece)}."
        )


def _lookalikes(network: Network) -> Iterator[str]:
    degrees = Counter(end for fiber in network.fibers for end in (fiber.a, fiber.b))
    points = {site.id: position(site) for site in network.sites}
    holders: dict[str, list[str]] = defaultdict(list)
    near: dict[str, list[str]] = defaultdict(list)
    for site in network.sites:
        key = _spelling(site.id)
        holders[key].append(site.id)
        # Two names that differ by one slip of the hand share what is left without one letter.
        if len(key) >= _MIN_TYPO_LENGTH and key.isalpha() and len(key) < 40:
            for rest in {key, *(key[:index] + key[index + 1 :] for index in range(len(key) - 1))}:
                near[rest].append(site.id)
    pairs = [(ids[0], other) for ids in holders.values() for other in ids[1:]]
    # A misspelled end is a site with one fiber. Sites with positions were put there on purpose.
    pairs += [
        (ids[0], ids[1])
        for ids in near.values()
        if len(ids) == 2 and min(degrees[id_] for id_ in ids) == 1 and not all(points[id_] for id_ in ids)
    ]
    for first, second in sorted(set(pairs))[:_MAX_LOOKALIKES]:
        yield f"The sites {quoted(second)} and {quoted(first)} look alike, but were read as two."


def _spelling(name: str) -> str:
    """Return what is left of a name however its accents are written: "Köln", "Koeln" or "Koln"."""
    key = folded(name).lstrip("0").replace("saint", "st")
    for long, short in ("ae", "a"), ("oe", "o"), ("ue", "u"), ("aa", "a"):
        key = key.replace(long, short) if len(key) >= _MIN_TYPO_LENGTH else key
    return key or name
