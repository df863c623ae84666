"""Finds the fibers that share a course, after Iqbal, Trajanovski and Kuipers (DRCN 2016)."""

import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from planner import formats
from planner.formats import Geometry
from planner.geometry import bundles, earth
from planner.geometry.earth import Floats
from planner.geometry.landmarks import Landmarks
from planner.geometry.segments import Segments
from planner.geometry.stretches import Stretches
from planner.geometry.survey import Sighting, Survey

#: Farther apart, fibers share a region and not a trench, and every one in a city would be near every other.
MAX_WITHIN_M = 5000
#: How far a drawn course may leave the fiber, as a share of the reach.
_DRAWING_ERROR = 0.1


@dataclass(frozen=True)
class Trench:
    #: Sorted ids, two or more.
    fibers: tuple[str, ...]
    #: The length over which all of them run together, without what counts for a larger trench.
    km: float
    #: Where, for drawing: a simplified line for each separate stretch.
    courses: tuple[Geometry, ...]
    #: The id of the nearest site.
    near: str
    #: How far its nearest point is from that site. It is 0 if its fibers run together out of the site,
    #: although `km` and `courses` begin only at the site radius.
    from_site_km: float


def find(
    plant: formats.Network,
    within_m: float = 30,
    min_km: float = 0.5,
    site_radius_km: float = 1,
    seconds: float = inf,
) -> list[Trench]:
    """Return the trenches of a plant, longest first.

    Two fibers run together where they stay within `within_m` for at least `min_km`, leaving out
    `site_radius_km` around a site that both end at. A trench is a maximal set of fibers that are
    close at one place, each of which runs together with another of them. If A, B and C share 2 km, and
    A and B go on for 3 km, those are two trenches of 2 and 3 km. A fiber that is only a straight line
    between its ends takes no part. After `seconds` of processor time it raises TimeoutError.
    """
    deadline = time.thread_time() + seconds

    def check() -> None:
        if time.thread_time() > deadline:
            raise TimeoutError

    _check_reach(within_m)
    for name, option, value in (
        ("min_km", "--min-km", min_km),
        ("site_radius_km", "--site-radius", site_radius_km),
    ):
        if not 0 <= value < inf:
            raise formats.InputError(f"{name} ({option}) must be 0 km or more, not {value:g}.")
    drawn = _drawn(plant)
    if len(drawn) < 2:
        return []
    fibers = [fiber for fiber, _ in drawn]
    segments = Segments((degrees for _, degrees in drawn), within_m)
    del drawn
    sites = Landmarks(plant.sites, fibers)
    ends = np.array([(sites.number[fiber.a], sites.number[fiber.b]) for fiber in fibers])
    passed = _passed(plant)
    passing = np.array([[(_line_of(fiber), end) in passed for end in (fiber.a, fiber.b)] for fiber in fibers])
    survey = Survey(
        segments, ends, passing, sites.points, within_m, min_km * 1000, site_radius_km * 1000, check
    )

    trenches = []
    for bundle, sightings in bundles.group(survey, min_km * 1000).items():
        check()
        stretches = _stretches(sightings)
        parts = [segments.part(*stretch) for stretch in zip(*stretches, strict=True)]
        courses = [earth.simplified(part, within_m * _DRAWING_ERROR) for part in parts]
        near, meters = sites.nearest(courses)
        for site in sorted(set.intersection(*(set(ends[line].tolist()) for line in bundle))):
            gap = np.linalg.norm(np.vstack([part[[0, -1]] for part in parts]) - sites.points[site], axis=1)
            if gap.min() <= site_radius_km * 1000 + within_m:
                near, meters = sites.ids[site], 0
                break
        trenches.append(
            Trench(
                fibers=tuple(sorted(fibers[line].id for line in bundle)),
                km=round(float(stretches.meters.sum()) / 1000, 3),
                courses=tuple(
                    tuple(map(tuple, earth.in_degrees(each).round(6).tolist())) for each in courses
                ),
                near=near,
                from_site_km=round(meters / 1000, 3),
            )
        )
    return sorted(trenches, key=lambda trench: (-trench.km, trench.fibers))


def count_drawn(plant: formats.Network) -> int:
    """Return how many fibers take part in the search."""
    return len(_drawn(plant))


def overlap(one: Sequence[Geometry], other: Sequence[Geometry], within_m: float) -> float:
    """Return the share of `one`'s length that lies within reach of `other`, or 0 if it has no length."""
    _check_reach(within_m)
    ours, theirs = ([np.array(line, float) for line in lines if len(set(line)) > 1] for lines in (one, other))
    if not ours or not theirs:
        return 0.0
    segments = Segments(ours + theirs, within_m)
    shared = 0.0
    for line in range(len(ours)):
        near, _ = segments.within(*segments.candidates(line, within_m), within_m)
        near = near.where(near.line >= len(ours))
        shared += Stretches.of(near.start, near.end).joined().meters.sum()
    total = segments.meters[: len(ours)].sum()
    return round(float(shared / total), 6) if total else 0.0


def _check_reach(within_m: float) -> None:
    if not 0 < within_m <= MAX_WITHIN_M:
        raise formats.InputError(
            f"within_m (--within) must be more than 0 and at most {MAX_WITHIN_M} meters, not {within_m:g}."
        )


def _line_of(fiber: formats.Fiber) -> str:
    """The line of a map that the fiber is a part of, as its id tells: "FO-620:Alby-Brun". Blank if it is none."""
    parts = (fiber.id.partition(f":{a}-{b}") for a, b in ((fiber.a, fiber.b), (fiber.b, fiber.a)))
    return next((line for line, ends, _ in parts if ends), "")


def _passed(plant: formats.Network) -> set[tuple[str, str]]:
    """Each line with each site that splits it."""
    uses = Counter(
        (line, end) for fiber in plant.fibers if (line := _line_of(fiber)) for end in (fiber.a, fiber.b)
    )
    return {key for key, count in uses.items() if count > 1}


def _bent_lines(plant: formats.Network) -> set[str]:
    """The split lines that are not straight as a whole. Their straight parts are drawn courses too."""
    points: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for fiber in plant.fibers:
        if line := _line_of(fiber):
            points[line] += fiber.geometry
    return {
        line for line, own in points.items() if own and not earth.is_straight(_outermost_last(np.array(own)))
    }


def _outermost_last(degrees: Floats) -> Floats:
    """Put points in the order of their distance from the one that is farthest from the first."""
    points = earth.in_space(degrees)
    tip = points[np.linalg.norm(points - points[0], axis=1).argmax()]
    return np.asarray(degrees[np.linalg.norm(points - tip, axis=1).argsort()])


def _drawn(plant: formats.Network) -> list[tuple[formats.Fiber, Floats]]:
    """Return the fibers that have a course, in an order and direction that do not depend on the file's.

    The longest come first, since a bundle is measured along its first fiber.
    """
    drawn, bent = [], _bent_lines(plant)
    for fiber in plant.fibers:
        if len(fiber.geometry) > (1 if _line_of(fiber) in bent else 2):
            degrees = np.array(min(fiber.geometry, fiber.geometry[::-1]), float)
            meters = np.linalg.norm(np.diff(earth.in_space(degrees), axis=0), axis=1).sum()
            if meters >= 1 and (_line_of(fiber) in bent or not earth.is_straight(degrees)):
                drawn.append((-meters, fiber.id, fiber, degrees))
    return [(fiber, degrees) for _, _, fiber, degrees in sorted(drawn, key=lambda each: each[:2])]


def _stretches(sightings: Sequence[Sighting]) -> Stretches:
    return Stretches(
        np.array([each.line for each in sightings]),
        np.array([each.start for each in sightings]),
        np.array([each.end for each in sightings]),
    ).joined()
