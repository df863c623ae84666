"""Sites and fibers that go on under other ids: renamed, renumbered, split at a hut, or joined again."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

from planner import formats
from planner.formats.references import groups_by_fiber
from planner.phrases import named

#: Fibers end to end, between two sites that both plants have.
_Chain = tuple[formats.Fiber, ...]
#: A fiber's id and its ends.
_Key = tuple[str, frozenset[str]]

#: Two chains are of one length if they differ by no more than this share, or these km.
_TOLERANCE, _SLACK_KM = 0.05, 0.2
#: Where a site has more ways through changed fibers than this, too much has changed there to tell.
_MOST_STEPS = 300
#: Two drawings are of one course if this share of the old one lies within so many meters of the new.
_ALONG, _WITHIN_M = 0.8, 500
_RETIRED = " (retired)"


@dataclass(frozen=True)
class Succession:
    #: By old id. An id that is not here stays as it is.
    sites: Mapping[str, str] = field(default_factory=dict)
    fibers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Whether an old id that another fiber takes is retired, so that what ran over it does not pass to that one.
    retiring: bool = True

    def __bool__(self) -> bool:
        return bool(self.sites or self.fibers)

    def site(self, key: str) -> str:
        return self.sites.get(key, key)

    def follow(self, fibers: Iterable[str]) -> tuple[str, ...]:
        """What these fibers have become. The pieces of one that was split are in no particular order."""
        heirs = (self.fibers.get(old, (old + _RETIRED * (old in self._taken),)) for old in fibers)
        return tuple(dict.fromkeys(chain(*heirs)))

    @cached_property
    def _taken(self) -> set[str]:
        return set(chain(*self.fibers.values())) if self.retiring else set()

    def then(self, later: "Succession") -> "Succession":
        sites = {old: later.site(self.site(old)) for old in (*self.sites, *later.sites)}
        fibers = {old: later.follow(self.follow([old])) for old in (*self.fibers, *later.fibers)}
        uses = Counter(chain(*fibers.values()))
        return Succession(
            {old: new for old, new in sites.items() if old != new},
            {old: new for old, new in fibers.items() if new != (old,) or uses[old] > 1},
        )

    @property
    def renamings(self) -> "Succession":
        """The part of it in which one record takes the place of one."""
        uses = Counter(new for pieces in self.fibers.values() for new in pieces)
        single = {old: new for old, new in self.fibers.items() if len(new) == 1 and uses[new[0]] == 1}
        return replace(self, fibers=single)

    @property
    def undone(self) -> "Succession":
        """The `renamings` the other way round."""
        fibers = {new: (old,) for old, (new,) in self.renamings.fibers.items()}
        return Succession({new: old for old, new in self.sites.items()}, fibers)

    @property
    def sentences(self) -> list[str]:
        lasting = {
            old: new for old, new in self.fibers.items() if not any(k.endswith(_RETIRED) for k in (old, *new))
        }
        renamed = {old: new for old, new in self.renamings.fibers.items() if old in lasting}
        kinds = {
            "Renamed site": [f"{old} to {new}" for old, new in self.sites.items()],
            "Renamed fiber": [f"{old} to {new}" for old, (new,) in renamed.items()],
            "Redrew fiber": [f"{k} as {' + '.join(new)}" for k, new in lasting.items() if k not in renamed],
        }
        return [f"{what}{'s' * bool(each[1:])} {named(each)}." for what, each in kinds.items() if each]

    def stored(self) -> dict[str, Any]:
        return {name: dict(ids) for name, ids in (("sites", self.sites), ("fibers", self.fibers)) if ids}

    def link(self, link: formats.Link) -> formats.Link:
        return replace(link, a=self.site(link.a), b=self.site(link.b), route=self.follow(link.route))

    def topology(self, topology: formats.Topology) -> formats.Topology:
        """A router that has its site's id is renamed with the site."""
        if not self:
            return topology
        links = tuple(map(self.link, topology.links))
        routers = {
            old: new
            for before, after in zip(topology.links, links, strict=True)
            for old, new in zip(before.routers, after.routers, strict=True)
        }
        demands = tuple(
            replace(d, source=routers.get(d.source, d.source), target=routers.get(d.target, d.target))
            for d in topology.demands
        )
        return replace(topology, links=links, demands=demands)

    def rename(self, network: formats.Network) -> formats.Network:
        """The document with the `renamings` made, wherever it has those ids."""
        if not (ids := self.renamings):
            return network

        def fiber(old: formats.Fiber) -> formats.Fiber:
            return replace(old, id=ids.follow([old.id])[0], a=ids.site(old.a), b=ids.site(old.b))

        return replace(
            network,
            sites=tuple(replace(site, id=ids.site(site.id)) for site in network.sites),
            fibers=tuple(map(fiber, network.fibers)),
            risk_groups=tuple(replace(g, fibers=ids.follow(g.fibers)) for g in network.risk_groups),
            topologies=tuple(map(ids.topology, network.topologies)),
            left_out_fibers=tuple(map(fiber, network.left_out_fibers)),
        )


def retirement(fibers: Iterable[str]) -> Succession:
    """What ran over these is down for good, whichever fibers have their ids later."""
    return Succession(fibers={key: (key + _RETIRED,) for key in fibers})


def is_another(was: formats.Fiber, now: formats.Fiber) -> bool:
    """Whether there is a sign that one id has passed to another fiber."""
    return not _alike((was,), (now,)) or _has_other_aliases(was, now)


def _has_other_aliases(was: formats.Fiber, now: formats.Fiber) -> bool:
    """In NetBox, that is another provider."""
    return bool(was.aliases and now.aliases) and set(was.aliases).isdisjoint(now.aliases)


def between(old: formats.Network, new: formats.Network, *, edited: bool = False) -> Succession:
    """The fibers of the old plant that the new one has under other ids or in other pieces, where that is unambiguous.

    If the new one is `edited` from the old, a fiber with another length is still that fiber.

    >>> from planner.formats import Fiber, Network
    >>> whole = Network("", fibers=(Fiber("F1", "A", "B", 90),))
    >>> between(whole, Network("", fibers=(Fiber("F1", "A", "hut", 50), Fiber("F9", "hut", "B", 40)))).fibers
    {'F1': ('F1', 'F9')}
    """
    before, after = _keyed(old), _keyed(new)
    # A fiber that the other plant knows as not in service has been switched off or on, and not renumbered.
    was_known = {fiber.id for fiber in old.left_out_fibers}
    is_known = {fiber.id for fiber in new.left_out_fibers} | {
        alias for f in new.fibers for alias in f.aliases
    }
    kept = before.keys() & after.keys()
    # Parallel fibers that swap their ids keep their ends, so only their courses give that away.
    redrawn = {key for key in kept if before[key].geometry != after[key].geometry}
    were, are = (
        {f.geometry for key, f in side.items() if f.geometry[2:] and (key in redrawn or key not in kept)}
        for side in (before, after)
    )
    kept -= {key for key in redrawn if before[key].geometry in are or after[key].geometry in were}
    reused = set() if edited else _reused(old, new, kept)
    kept -= reused
    gone = [fiber for key, fiber in before.items() if key not in kept and fiber.id not in is_known]
    fresh = [fiber for key, fiber in after.items() if key not in kept and fiber.id not in was_known]
    # An alias says which fiber is which, whatever their ends and lengths suggest.
    old_ids, arrived = {fiber.id for fiber in old.fibers}, {fiber.id: {fiber.a, fiber.b} for fiber in fresh}
    known = {f.id: alias for f in gone for alias in f.aliases if arrived.get(alias) == {f.a, f.b}}
    gone, taken = [fiber for fiber in gone if fiber.id not in known], set(known.values())
    fresh = [fiber for fiber in fresh if fiber.id not in taken and old_ids.isdisjoint(fiber.aliases)]
    if not ((gone and fresh) or known or reused):
        return Succession()
    lasting = set().union(*(ends for _, ends in before)) & set().union(*(ends for _, ends in after))
    olds, news = _chains(gone, lasting), _chains(fresh, lasting)
    heirs: dict[str, set[tuple[str, ...]]] = defaultdict(set)
    heirs.update({key: {(alias,)} for key, alias in known.items()})
    for ends, chains in olds.items():
        for was, now in _pairs(chains, news.get(ends, [])):
            for fiber in was:
                heirs[fiber.id].add(tuple(piece.id for piece in now))
    found = {key: ways.pop() for key, ways in heirs.items() if len(ways) == 1}
    return Succession(fibers={**retirement(sorted(key for key, _ in reused)).fibers, **found})


def _keyed(plant: formats.Network) -> dict[_Key, formats.Fiber]:
    return {(fiber.id, frozenset((fiber.a, fiber.b))): fiber for fiber in plant.fibers}


def _reused(old: formats.Network, new: formats.Network, kept: set[_Key]) -> set[_Key]:
    """The ids that stay between two sites, but have passed to other fibers.

    One sign is not enough, since lengths get corrected and providers renamed. The second is the other sign, other
    risk groups that have come with the length from a parallel fiber, or one that has come with its old length or
    gone with its new one.
    """
    before, after = _keyed(old), _keyed(new)
    doubted = {key for key in kept if before[key] != after[key] and is_another(before[key], after[key])}
    was, now = (
        {key: (key[1], side[key].km, frozenset(groups[key[0]])) for key in doubted}
        for side, groups in ((before, groups_by_fiber(old)), (after, groups_by_fiber(new)))
    )
    known = set(was.values())
    reused = {
        key
        for key in doubted
        if not _alike((before[key],), (after[key],))
        and (
            _has_other_aliases(before[key], after[key]) or (was[key][2] != now[key][2] and now[key] in known)
        )
    }
    while doubted := doubted - reused:
        gone, fresh = (
            {
                (key[1], f.km)
                for key, f in side.items()
                if f.km and not f.km_estimated and (key in reused or key not in kept)
            }
            for side in (before, after)
        )
        if not (more := {k for k in doubted if (k[1], before[k].km) in fresh or (k[1], after[k].km) in gone}):
            break
        reused |= more
    return reused


def _chains(fibers: Sequence[formats.Fiber], lasting: set[str]) -> dict[tuple[str, str], list[_Chain]]:
    at, found = defaultdict(list), defaultdict(list)
    for fiber in fibers:
        at[fiber.a].append((fiber.b, fiber))
        at[fiber.b].append((fiber.a, fiber))
    for start in sorted(lasting & at.keys()):
        ways: list[tuple[tuple[str, ...], _Chain]] = [((start,), ())]
        for sites, way in ways:
            if len(ways) > _MOST_STEPS:
                break
            if not way or sites[-1] not in lasting:
                ways += [((*sites, to), (*way, fiber)) for to, fiber in at[sites[-1]] if to not in sites]
        else:
            for sites, way in ways:
                if sites[-1] in lasting and start < sites[-1]:
                    found[start, sites[-1]].append(way)
    return found


def _pairs(olds: list[_Chain], news: list[_Chain]) -> Iterator[tuple[_Chain, _Chain]]:
    """Those that fit each other and no third: first by the very same length, and then by about the same."""
    for fits in (_same, _alike):
        pairs = [(was, now) for was in olds for now in news if fits(was, now) and _along(was, now)]
        uses = Counter(id(way) for pair in pairs for way in pair)
        yield from (pair for pair in pairs if uses[id(pair[0])] == uses[id(pair[1])] == 1)
        olds, news = ([way for way in ways if id(way) not in uses] for ways in (olds, news))


def _km(way: _Chain) -> tuple[float, float]:
    """The least and the most that it can be. An estimate is the straight distance, and so a least."""
    least = sum(fiber.km or 0 for fiber in way)
    return least, math.inf if any(fiber.km is None or fiber.km_estimated for fiber in way) else least


def _same(one: _Chain, other: _Chain) -> bool:
    return math.isclose(min(*_km(one), *_km(other)), max(*_km(one), *_km(other)))


def _alike(one: _Chain, other: _Chain) -> bool:
    lows, highs = zip(_km(one), _km(other), strict=True)
    low, high = max(lows), min(highs)
    if high == math.inf:  # straight lines can only show a plain detour
        return min(lows) == 0 or low <= 2 * min(lows)
    return low <= high or math.isclose(low, high, rel_tol=_TOLERANCE, abs_tol=_SLACK_KM)


def _along(one: _Chain, other: _Chain) -> bool:
    was, now = ([fiber.geometry for fiber in way] for way in (one, other))
    if was == now or not all(
        all(courses) and any(course[2:] for course in courses) for courses in (was, now)
    ):
        return True
    from planner.geometry.trenches import overlap  # loads shapely

    return overlap(was, now, _WITHIN_M) >= _ALONG
