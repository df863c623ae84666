"""Walks along each fiber, and notes which others share its trench at each place."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from planner.geometry.cross_sections import abreast, offsets_beside
from planner.geometry.earth import Flags, Floats, Indices
from planner.geometry.segments import Segments
from planner.geometry.stretches import Stretches

#: Lines that cross at 42° or more stay within reach for at most so many times the reach.
_CROSSING = 3
#: From so many fibers beside it, one is worth the work of sparing them their own walks.
_CROWD = 3

#: Fibers, by the numbers of their lines.
Bundle = frozenset[int]


@dataclass(frozen=True, slots=True)
class Sighting:
    """A stretch of `line`, in meters, and what lies in one trench with it there."""

    line: int
    start: float
    end: float
    bundle: Bundle


class Survey:
    """`ends` has the numbers of each line's two sites, and `sites` their positions.

    `passing` tells at which of its ends a line is only a part of a longer one that passes the site.
    """

    def __init__(
        self,
        segments: Segments,
        ends: Indices,
        passing: Flags,
        sites: Floats,
        within_m: float,
        min_m: float,
        site_radius_m: float,
        check: Callable[[], None],
    ) -> None:
        #: Raises an error when the search has taken too long.
        self.check = check
        self._segments, self._ends, self._passing, self._sites = segments, ends, passing, sites
        self._within_m, self._site_radius_m = within_m, site_radius_m
        self._crossing_m = _CROSSING * within_m
        self._min_m = max(min_m, self._crossing_m)
        #: For each line, the starts and ends of stretches whose whole bundle an earlier walk has seen.
        self._seen: defaultdict[int, list[Floats]] = defaultdict(list)
        #: For each line, those that run beside it for the least length, were it only near a site.
        self.partners: defaultdict[int, set[int]] = defaultdict(set)
        #: For each line, those that do more than cross or touch it. Either line of a pair may hold it.
        self.beside: defaultdict[int, set[int]] = defaultdict(set)
        self.sightings: list[Sighting] = []
        for line in range(len(ends)):
            check()
            self._walk(line)

    def _walk(self, line: int) -> None:
        segments = self._segments
        skipped = self._skipped(line)
        own, other = segments.candidates(line, self._within_m, skipped)
        if not len(own):
            return
        near, met = segments.within(own, other, self._within_m)
        # Two drawings of one road wobble, and a moment out of reach does not end their stretch.
        beside = near.joined(self._within_m).at_least(self._crossing_m)
        others = np.unique(beside.line)
        self.beside[line].update(others.tolist())
        lasting = beside.at_least(self._min_m)
        if not len(lasting.line):
            return
        self.partners[line].update(lasting.line.tolist())
        shared = self._away_from_sites(line, lasting)
        crowded = np.count_nonzero(others > line) >= _CROWD
        if not len(shared.line) and not crowded:
            return

        cuts = self._cuts(line, [beside, shared], several=len(others) > 1)
        stations = (cuts[:-1] + cuts[1:]) / 2
        present, counted = _table(beside, stations, others), _table(shared, stations, others)
        relevant = np.isin(near.line, others)
        near, near_segments = near.where(relevant), other[met][relevant]
        offsets = np.zeros(present.shape)
        if len(others) > 1:
            offsets = offsets_beside(segments, line, stations, others, near, near_segments, self._within_m)
        place, members = abreast(np.where(present, offsets, np.nan), self._within_m)
        away = (members & counted[place]).any(axis=1)
        self._note(line, cuts[place[away]], cuts[place[away] + 1], members[away], others)
        if not crowded:
            return

        whole = members.sum(axis=1) == present[place].sum(axis=1)
        # Beside a common site there is nothing to report, which holds for the others as well.
        whole &= away if self._sites_overlap(line) else _table(lasting, stations, others)[place].any(axis=1)
        place = place[whole]
        if np.diff(cuts)[place].sum() >= 2 * self._min_m:
            place = place[~self._flanked(line, skipped, stations, others, present)[place]]
            self._introduce(others, present[place], np.diff(cuts)[place])
            self._spare(line, Stretches.of(cuts[place], cuts[place + 1]), near, near_segments)

    def _flanked(
        self, line: int, skipped: Stretches | None, stations: Floats, others: Indices, present: Flags
    ) -> Flags:
        """Tell at which stations a fiber outside the bundle may be close to one inside it."""
        reach = 2 * self._within_m
        wider, _ = self._segments.within(*self._segments.candidates(line, reach, skipped), reach)
        wider = wider.joined(self._within_m).at_least(self._min_m)
        rows, station = wider.over(stations)
        column = np.minimum(np.searchsorted(others, wider.line[rows]), len(others) - 1)
        inside = (others[column] == wider.line[rows]) & present[station, column]
        return np.bincount(station[~inside], minlength=len(stations)) > 0

    def _sites_overlap(self, line: int) -> bool:
        """Tell whether two fibers can be left out at one place for different sites, and so not for each other."""
        a, b = self._sites[self._ends[line]]
        return bool(self._passing[line].any() or 0 < np.linalg.norm(a - b) <= 2 * self._site_radius_m)

    def _away_from_sites(self, line: int, beside: Stretches) -> Stretches:
        """Leave out what lies around a site that both fibers end at. A handhole that both pass is none."""
        for site, passes in dict(
            zip(self._ends[line].tolist(), self._passing[line].tolist(), strict=True)
        ).items():
            if (self._ends[beside.line] == site).any():
                there = (self._ends == site) & ~(self._passing & passes)
                ending = there[:, 0] | there[:, 1]
                inside = self._segments.around(line, self._sites[site], self._site_radius_m)
                for start, end in zip(inside.start, inside.end, strict=True):
                    beside = beside.without(start, end, ending)
        return beside.joined().at_least(self._min_m)

    def _cuts(self, line: int, stretches: Sequence[Stretches], *, several: bool) -> Floats:
        """Divide a line into pieces along which the same fibers lie beside it."""
        cuts = [edge for each in stretches for edge in (each.start, each.end)]
        if several:
            # Two fibers can part while both stay beside this one, which only looking at intervals shows.
            meters = self._segments.meters[line]
            vertices = self._segments.first[line + 1] - self._segments.first[line]
            pieces = min(meters / self._crossing_m, 2 * vertices + 64)
            cuts.append(np.linspace(0, meters, int(pieces) + 2))
        return np.unique(np.concatenate(cuts).round())

    def _note(self, line: int, start: Floats, end: Floats, members: Flags, others: Indices) -> None:
        packed = np.packbits(members, axis=1)
        _, example, kind = np.unique(
            packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
        )
        bundles = [frozenset([line, *others[members[row]].tolist()]) for row in example]
        for number, first, last in zip(*Stretches(kind, start, end).joined(), strict=True):
            self.sightings.append(Sighting(line, float(first), float(last), bundles[number]))

    def _introduce(self, others: Indices, present: Flags, meters: Floats) -> None:
        """Note which of the others run beside each other, since they may not walk here themselves."""
        together = np.triu((present.T * meters) @ present, 1)
        numbers = others.tolist()
        for pairs, least_m in ((self.beside, self._crossing_m), (self.partners, self._min_m)):
            for other, row in zip(numbers, (together >= least_m).tolist(), strict=True):
                pairs[other].update(compress(numbers, row))

    def _spare(self, line: int, whole: Stretches, near: Stretches, near_segments: Indices) -> None:
        """Tell the later fibers where all their neighbors are known, so that a crowd is not walked by each."""
        # The gaps are where a fiber turns off, and so is for a moment neither in the bundle nor far from it.
        whole = whole.joined(min(self._min_m, 2 * self._crossing_m))
        start, end = near.start, near.end
        known = (near.line > line) & whole.hold(start + 1, end - 1)
        there = [
            self._segments.nearest(near_segments[known], self._segments.at(line, meters[known]))[0]
            for meters in (start, end)
        ]
        seen = Stretches(near.line[known], np.minimum(*there), np.maximum(*there)).joined(self._within_m)
        for other, edges in zip(seen.line.tolist(), np.column_stack([seen.start, seen.end]), strict=True):
            self._seen[other].append(edges)

    def _skipped(self, line: int) -> Stretches | None:
        if line not in self._seen:
            return None
        seen = Stretches.of(*np.array(self._seen.pop(line)).T).joined(self._within_m)
        # A stretch that goes on outside the bundle must still be seen for its least length.
        margin = self._min_m + self._within_m
        start = np.where(seen.start > self._within_m, seen.start + margin, 0)
        end = np.where(seen.end < self._segments.meters[line] - self._within_m, seen.end - margin, np.inf)
        return Stretches.of(start, end).at_least(0)


def _table(stretches: Stretches, stations: Floats, lines: Indices) -> Flags:
    """Tell, by station and line, whether a stretch covers it."""
    table = np.zeros((len(stations), len(lines)), bool)
    rows, station = stretches.over(stations)
    table[station, np.searchsorted(lines, stretches.line[rows])] = True
    return table
