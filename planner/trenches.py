"""The stretches that a plant's fibers share, and what planners have decided of them."""

import hashlib
import math
from array import array
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Literal

from planner import formats, revisions
from planner.formats.references import groups_by_fiber
from planner.models import Network, NetworkRevision, Survey, TrenchDecision
from planner.naming import Names
from planner.phrases import counted, listing
from planner.succession import Succession

Status = Literal["undecided", "declared", "accepted", "dismissed"]

#: Of processor time, after which a search is given up.
MOST_SECONDS = 120
GIVEN_UP = (
    "The search for shared trenches was given up: too many fibers run side by side. Try a smaller --within."
)
#: A redrawn map still has a decided stretch where it lies this near to it, for this share of its length.
_REDRAWN_WITHIN_M, _SAME_PLACE = 100, 0.8
_SLACK_DEGREES = 0.01
_NOTICEABLY = 1.05
#: What was last found in this process, by digest. A preview is rolled back, and its survey with it.
_latest: dict[str, Survey] = {}


@dataclass(frozen=True)
class Reach:
    """Fibers share a trench `within` so many meters for `min_km`, beyond `site_radius` km from a common end."""

    within: float = 30
    min_km: float = 0.5
    site_radius: float = 1


@dataclass(frozen=True)
class Trench:
    fibers: tuple[str, ...]
    km: float
    #: A line for each separate stretch.
    courses: tuple[formats.Geometry, ...]
    #: The nearest site, and how far that is; 0 if they run together out of it.
    near: str
    from_site_km: float
    status: Status = "undecided"
    #: The risk group that holds all its fibers, if it is declared or accepted.
    group: str = ""
    #: What that group is to get, as it is accepted.
    failure_probability: float | None = None

    @property
    def id(self) -> str:
        return hashlib.sha256("\n".join(self.fibers).encode()).hexdigest()[:8]

    def place(self, names: Names) -> str:
        site = names("site", self.near)
        if not self.from_site_km:
            return f"out of {site}"
        return f"near {site}" if self.from_site_km < 1 else f"at {self.from_site_km:,.0f} km from {site}"

    def who(self, names: Names) -> str:
        return listing([names("fiber", fiber) for fiber in self.fibers], 6)

    def claim(self, names: Names) -> str:
        """It can follow "if"."""
        return f"{self.who(names)} really share {self.km:,.1f} km {self.place(names)}"

    def stored(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("fibers", "km", "courses", "near", "from_site_km")}

    @classmethod
    def loaded(cls, row: Mapping[str, Any]) -> "Trench":
        courses = tuple(tuple((lon, lat) for lon, lat in course) for course in row["courses"])
        return cls(tuple(row["fibers"]), row["km"], courses, row["near"], row["from_site_km"])


@dataclass(frozen=True)
class Findings:
    #: The longest first.
    trenches: list[Trench]
    #: How many fibers could not be searched, for lack of a course.
    unseen: int
    given_up: bool = False

    @property
    def undecided(self) -> list[Trench]:
        return [trench for trench in self.trenches if trench.status == "undecided"]


def has_courses(plant: formats.Network) -> bool:
    return sum(len(fiber.geometry) > 2 for fiber in plant.fibers) > 1


def of(revision: NetworkRevision, reach: Reach | None = None) -> Findings:
    """Those of a stored plant, with today's decisions."""
    plant = revisions.plant_of(revision)
    if reach not in (None, Reach()):
        survey = _search(plant, reach or Reach())
    elif not has_courses(plant):
        return Findings([], len(plant.fibers))
    elif known := Survey.objects.filter(revision=revision).first():
        survey = known
    else:
        survey = copy(_surveyed(plant))
        survey.revision = revision
        Survey.objects.bulk_create([survey], ignore_conflicts=True)
    found = list(map(Trench.loaded, survey.trenches or ()))
    judged = _with_status(found, plant, revision.network_id) if found else []
    return Findings(judged, len(plant.fibers) - survey.drawn, survey.trenches is None)


def _search(plant: formats.Network, reach: Reach) -> Survey:
    from planner.geometry.trenches import count_drawn, find  # loads shapely, which most plants can do without

    try:
        found = find(plant, reach.within, reach.min_km, reach.site_radius, MOST_SECONDS)
    except TimeoutError:
        return Survey(trenches=None, drawn=count_drawn(plant))
    return Survey(trenches=list(map(vars, found)), drawn=count_drawn(plant))


def _surveyed(plant: formats.Network) -> Survey:
    """Search at the usual reach, unless a plant with the same courses has been searched."""
    digest = revisions.digest(
        [
            *((site.id, site.lat, site.lon) for site in plant.sites),
            *(
                (f.id, f.a, f.b, hashlib.sha256(array("d", chain(*f.geometry))).hexdigest())
                for f in plant.fibers
            ),
        ]
    )
    if (survey := _latest.get(digest)) is None:
        survey = Survey.objects.filter(courses_digest=digest).first() or _search(plant, Reach())
        survey.courses_digest = digest
        _latest.clear()
        _latest[digest] = survey
    return survey


def _with_status(found: list[Trench], plant: formats.Network, network: int) -> list[Trench]:
    decided = _decisions(network)
    accepted, fibers = {row.group for row, _ in decided}, {fiber.id for fiber in plant.fibers}
    dismissed = [trench for row, trench in decided if row.status == "dismissed"]
    groups = groups_by_fiber(plant)

    def judged(trench: Trench) -> Trench:
        if holders := set.intersection(*(set(groups[fiber]) for fiber in trench.fibers)):
            group = min(holders, key=lambda name: (name in accepted, name))
            return replace(trench, status="accepted" if group in accepted else "declared", group=group)
        if any(covers(old, trench, fibers) for old in dismissed):
            return replace(trench, status="dismissed")
        return trench

    return list(map(judged, found))


def _decisions(network: int) -> list[tuple[TrenchDecision, Trench]]:
    return [(row, Trench.loaded(row.trench)) for row in TrenchDecision.objects.filter(network=network)]


def covers(decided: Trench, found: Trench, fibers: set[str]) -> bool:
    """Whether a decision holds for a stretch of a plant with these `fibers`: it has gained no fiber, nor grown."""
    if len({*found.fibers} - {*decided.fibers}) > len({*decided.fibers} - fibers):
        return False
    if found.courses == decided.courses:
        return True
    (south, north), (low, high) = _latitudes(found), _latitudes(decided)
    if south > high + _SLACK_DEGREES or north < low - _SLACK_DEGREES:
        return False
    from planner.geometry.trenches import overlap

    return overlap(found.courses, decided.courses, _REDRAWN_WITHIN_M) >= _SAME_PLACE


def _latitudes(trench: Trench) -> tuple[float, float]:
    latitudes = [lat for course in trench.courses for _, lat in course]
    return min(latitudes), max(latitudes)


def with_accepted(
    network: Network, old_plant: formats.Network, plant: formats.Network, ids: Succession
) -> formats.Network:
    """Add the groups of the accepted trenches, which an operator's files know nothing of."""
    given, old = (
        {group.id for group in plant.risk_groups},
        {group.id: group for group in old_plant.risk_groups},
    )
    decided = {row.group: (row, t) for row, t in _decisions(network.pk) if row.status == "accepted"}
    if not decided.keys() - given:
        return plant
    fibers, groups, warnings = {fiber.id for fiber in plant.fibers}, [], []
    found = list(map(Trench.loaded, _surveyed(plant).trenches or ())) if has_courses(plant) else []
    lengths = {frozenset(trench.fibers): trench.km for trench in found}
    for name, (row, trench) in ((name, each) for name, each in decided.items() if name not in given):
        group = old.get(name) or formats.RiskGroup(name, (), row.failure_probability)
        was = replace(trench, fibers=ids.follow(trench.fibers))
        members = {*ids.follow(group.fibers), *was.fibers}
        if members - fibers:  # the map has been redrawn, so they are looked for where they were
            members.update(fiber for now in found if covers(was, now, fibers) for fiber in now.fibers)
        members &= fibers
        if len(members) > 1 and name not in fibers:
            grown = lengths.get(frozenset(members), 0) / (trench.km or math.inf)
            likelier = min((row.failure_probability or 0) * grown, 1)
            if likelier > (group.failure_probability or 0) * _NOTICEABLY and grown > _NOTICEABLY:
                group = replace(group, failure_probability=likelier)
            groups.append(replace(group, fibers=tuple(sorted(members))))
        elif name in old:
            warnings.append(
                f'The accepted trench "{name}" is dropped until the plant has two of its fibers again.'
            )
    return replace(plant, risk_groups=(*plant.risk_groups, *groups), warnings=(*plant.warnings, *warnings))


def follow(
    network: Network, ids: Succession, old_plant: formats.Network, plant: formats.Network, *, edited: bool
) -> None:
    """Keep the decisions in the ids of the current plant. An edit of a trench's group is a decision too."""
    old, new = ({group.id: {*group.fibers} for group in each.risk_groups} for each in (old_plant, plant))
    for row, trench in _decisions(network.pk):
        before, fibers = (row.trench, row.status, row.group), ids.follow(trench.fibers)
        if edited and row.group in new:
            row.status, fibers = "accepted", tuple(fiber for fiber in fibers if fiber in new[row.group])
        elif edited and row.group in old:
            heirs = [name for name in new if name not in old and new[name] == {*ids.follow(old[row.group])}]
            row.status, row.group = ("accepted", heirs[0]) if heirs else ("undecided", row.group)
        row.trench = row.trench | {"fibers": list(fibers), "near": ids.site(trench.near)}
        if before != (row.trench, row.status, row.group):
            row.save()


def record(network: Network, decided: Iterable[Trench], by: str) -> None:
    """Each is accepted as its `group`, dismissed, or undecided again. Earlier dismissals of it are taken back."""
    decided, fibers = list(decided), {fiber.id for fiber in revisions.plant_of(network.current).fibers}
    dismissals = [(row.pk, old) for row, old in _decisions(network.pk) if row.status == "dismissed"]
    overruled = [pk for pk, old in dismissals if any(covers(old, trench, fibers) for trench in decided)]
    TrenchDecision.objects.filter(pk__in=overruled).delete()
    TrenchDecision.objects.bulk_create(
        TrenchDecision(
            network=network,
            trench=trench.stored(),
            status=trench.status,
            group=trench.group,
            failure_probability=trench.failure_probability,
            created_by=by,
        )
        for trench in decided
    )


def notice(network: Network) -> list[str]:
    """For the report of an import."""
    found = of(network.current)
    count = len(found.undecided)
    return [
        f"The map shows {counted(count, 'shared trench')} that no risk group declares. Look with the command "
        "trenches, or on the network's page."
    ] * bool(count) + [GIVEN_UP] * found.given_up
