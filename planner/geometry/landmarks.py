"""Says which site a place is nearest to."""

from collections.abc import Sequence

import numpy as np
import shapely

from planner.formats import Fiber, Site
from planner.formats.lengths import great_circle_km, position
from planner.geometry import earth
from planner.geometry.earth import Floats, dot

#: From this distance, a second guess at the nearest site costs less than the search that it saves.
_FAR_M = 50_000


class Landmarks:
    """The sites that have a position. One without coordinates stands where its fibers' courses end."""

    def __init__(self, sites: Sequence[Site], drawn: Sequence[Fiber]) -> None:
        places = _positions(sites, drawn)
        self.ids = sorted(places)
        self.number = {id_: number for number, id_ in enumerate(self.ids)}
        self.points = earth.in_space(np.array([places[id_] for id_ in self.ids], float))
        self._axes = earth.facing(self.points)
        self._tree = shapely.STRtree(np.asarray(shapely.points(self.points @ self._axes)))

    def nearest(self, lines: Sequence[Floats]) -> tuple[str, float]:
        """Return the site that is nearest to any of the lines, and its distance in meters."""
        starts = np.vstack([line[:-1] for line in lines])
        steps = np.vstack([line[1:] for line in lines]) - starts
        squares = np.maximum(dot(steps, steps), 1e-12)

        def meters(site: int) -> float:
            ways = self.points[site] - starts
            ways -= np.clip(dot(ways, steps) / squares, 0, 1)[:, None] * steps
            return float(np.sqrt(dot(ways, ways).min()))

        # The tree is flat, so its nearest site may be on the far side of the Earth. It only narrows the search.
        flat = shapely.MultiLineString([line @ self._axes for line in lines])
        bound = meters(int(self._tree.nearest(flat))) + 1
        if bound > _FAR_M:
            bound = min(bound, meters(int(np.argmax(self.points @ starts[0]))) + 1)
        distance, site = min((meters(site), site) for site in self._tree.query(flat, "dwithin", bound))
        return self.ids[site], distance


def _positions(sites: Sequence[Site], drawn: Sequence[Fiber]) -> dict[str, tuple[float, float]]:
    places = {site.id: place for site in sites if (place := position(site))}
    tips: dict[str, list[tuple[Fiber, str]]] = {}
    for fiber in drawn:
        for site, far in ((fiber.a, fiber.b), (fiber.b, fiber.a)):
            if site not in places:
                tips.setdefault(site, []).append((fiber, far))

    def doubt(tip: tuple[float, float], fibers: list[tuple[Fiber, str]]) -> tuple[float, float]:
        """A course may be drawn from either end: the site's is where the others end, and not the far site."""
        apart = sum(min(great_circle_km(tip, fiber.geometry[end]) for end in (0, -1)) for fiber, _ in fibers)
        far = fibers[0][1]
        return round(apart, 1), -great_circle_km(tip, places[far]) if far in places else 0

    for site, fibers in sorted(tips.items(), key=lambda each: (-len(each[1]), each[0])):
        course = fibers[0][0].geometry
        places[site] = min((doubt(tip, fibers), tip) for tip in (course[0], course[-1]))[1]
    return places
