"""The stretches that a plant's fibers share, and what planners have decided of them."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np

from planner import formats, revisions
from planner.models import Network, NetworkRevision, Survey, TrenchDecision
from planner.naming import Names
from planner.phrases import counted, listing
from planner.succession import Succession

Status = Literal["undecided", "declared", "accepted", "dismissed"]

#: A redrawn map still has a decided stretch where it lies this near to it, for this share of its length.
_REDRAWN_WITHIN_M, _SAME_PLACE = 100, 0.8
_SLACK_DEGREES = 0.01
#: What was last found in this process, by digest. A preview is rolled back, and its survey with it.
_latest: dict[str, list[dict[str, Any]]] = {}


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
        return {name: value for name, value in asdict(self).items() if name not in ("status", "group")}

    @classmethod
    def loaded(cls, row: Mapping[str, Any]) -> "Trench":
        courses = tuple(tuple((lon, lat) for lon, lat in course) for course in row["courses"])
        return cls(tuple(row["fibers"]), row["km"], courses, row["near"], row["from_site_km"])


def has_courses(plant: formats.Network) -> bool:
    return sum(len(fiber.geometry) > 2 for fiber in plant.fibers) > 1


def of(revision: NetworkRevision, reach: Reach | None = None) -> list[Trench]:
    """Those of a stored plant, the longest first, with today's decisions."""
    plant = revisions.plant_of(revision)
    if reach not in (None, Reach()):
        rows = _search(plant, reach or Reach())
    elif not has_courses(plant):
        rows = []
    elif survey := Survey.objects.filter(revision=revision).first():
        rows = survey.trenches
    else:
        digest, rows = _surveyed(plant)
        survey = Survey(revision=revision, courses_digest=digest, trenches=rows, count=len(rows))
        Survey.objects.bulk_create([survey], ignore_conflicts=True)
    return _with_status(list(map(Trench.loaded, rows)), plant, revision.network_id) if rows else []


def _search(plant: formats.Network, reach: Reach) -> list[dict[str, Any]]:
    from planner.geometry.trenches import find  # loads shapely, which most plants can do without

    return list(map(asdict, find(plant, reach.within, reach.min_km, reach.site_radius)))


def _surveyed(plant: formats.Network) -> tuple[str, list[dict[str, Any]]]:
    """Search at the usual reach, unless a plant with the same courses has been searched."""
    digest = revisions.digest(
        [
            *((site.id, site.lat, site.lon) for site in plant.sites),
            *(
                (f.id, f.a, f.b, hashlib.sha256(np.array(f.geometry, float).tobytes()).hexdigest())
                for f in plant.fibers
            ),
        ]
    )
    if (rows := _latest.get(digest)) is None:
        known = Survey.objects.filter(courses_digest=digest).first()
        rows = known.trenches if known else _search(plant, Reach())
        _latest.clear()
        _latest[digest] = rows
    return digest, rows


def _with_status(found: list[Trench], plant: formats.Network, network: int) -> list[Trench]:
    decided = _decisions(network)
    accepted, fibers = {row.group for row, _ in decided}, {fiber.id for fiber in plant.fibers}
    dismissed = [trench for row, trench in decided if row.status == "dismissed"]
    groups_of: dict[str, set[str]] = {}
    for group in plant.risk_groups:
        for fiber in group.fibers:
            groups_of.setdefault(fiber, set()).add(group.id)

    def judged(trench: Trench) -> Trench:
        if holders := set.intersection(*(groups_of.get(fiber, set()) for fiber in trench.fibers)):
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
    missing = {g.id: g for g in old_plant.risk_groups if all(g.id != own.id for own in plant.risk_groups)}
    decided = {row.group: trench for row, trench in _decisions(network.pk) if row.group in missing}
    if not decided:
        return plant
    fibers, groups, warnings = {fiber.id for fiber in plant.fibers}, [], []
    found = list(map(Trench.loaded, _surveyed(plant)[1])) if has_courses(plant) else []
    for name, trench in decided.items():
        members, was = {*ids.follow(missing[name].fibers)}, replace(trench, fibers=ids.follow(trench.fibers))
        if members - fibers:  # the map has been redrawn, so they are looked for where they were
            members.update(fiber for now in found if covers(was, now, fibers) for fiber in now.fibers)
        if len(members & fibers) > 1 and name not in fibers:
            groups.append(replace(missing[name], fibers=tuple(sorted(members & fibers))))
        else:
            warnings.append(
                f'The accepted trench "{name}" is dropped: the plant no longer has two of its fibers.'
            )
    return replace(plant, risk_groups=(*plant.risk_groups, *groups), warnings=(*plant.warnings, *warnings))


def follow(network: Network, ids: Succession) -> None:
    """Keep the decisions in the ids of the current plant."""
    for row, trench in _decisions(network.pk) if ids else ():
        row.trench = replace(trench, fibers=ids.follow(trench.fibers), near=ids.site(trench.near)).stored()
        row.save(update_fields=["trench"])


def record(network: Network, decided: Iterable[Trench], by: str) -> None:
    """Each is accepted as its `group`, dismissed, or undecided again. Earlier dismissals of it are taken back."""
    decided, fibers = list(decided), {fiber.id for fiber in revisions.plant_of(network.current).fibers}
    dismissals = [(row.pk, old) for row, old in _decisions(network.pk) if row.status == "dismissed"]
    overruled = [pk for pk, old in dismissals if any(covers(old, trench, fibers) for trench in decided)]
    TrenchDecision.objects.filter(pk__in=overruled).delete()
    TrenchDecision.objects.bulk_create(
        TrenchDecision(
            network=network, trench=trench.stored(), status=trench.status, group=trench.group, created_by=by
        )
        for trench in decided
    )


def undecided(found: Sequence[Trench]) -> list[Trench]:
    return [trench for trench in found if trench.status == "undecided"]


def notice(network: Network) -> list[str]:
    """For the report of an import."""
    count = len(undecided(of(network.current)))
    return [
        f"The map shows {counted(count, 'shared trench')} that no risk group declares. Look with the command "
        "trenches, or on the network's page."
    ] * bool(count)
