"""What differs between two versions of a plant or a topology, in sentences."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace

from planner import formats
from planner.naming import Names
from planner.phrases import counted, named
from planner.revisions import without_route
from planner.routings import Routed
from planner.succession import Succession

Record = formats.Site | formats.Fiber | formats.RiskGroup | formats.Link


def of_plant(old: formats.Network, new: formats.Network) -> list[str]:
    names = Names(old), Names(new)
    return [
        *_differences("site", old.sites, new.sites, *names),
        *_differences("fiber", old.fibers, new.fibers, *names),
        *_differences("risk group", _sorted_groups(old), _sorted_groups(new), *names),
        *_of_assumptions(old.assumptions, new.assumptions),
    ]


def of_links(plant: formats.Network, old: formats.Topology, new: formats.Topology) -> list[str]:
    before, after = (map(without_route, topology.links) for topology in (old, new))
    return [
        *_differences("link", before, after, Names(plant, old.links), Names(plant, new.links)),
        *_of_assumptions(old.assumptions, new.assumptions),
    ]


def of_demands(old: formats.Topology, new: formats.Topology) -> list[str]:
    before, after = (
        f"{counted(len(t.demands), 'demand')} of {sum(d.gbps for d in t.demands):,.6g} Gb/s in all"
        + ", an estimate" * t.demands_estimated
        for t in (old, new)
    )
    if not (old.demands and new.demands):
        return [f"Added {after}." if new.demands else f"Removed {before}."]
    return [f"Replaced {before}, by {after}."]


def _of_assumptions(old: Sequence[str], new: Sequence[str]) -> list[str]:
    return [
        *(f"Now assumed: {sentence}" for sentence in new if sentence not in old),
        *(f"No longer assumed: {sentence}" for sentence in old if sentence not in new),
    ]


def touched_lightpaths(
    old_plant: formats.Network, plant: formats.Network, before: Routed, after: Routed, renamed: Succession
) -> dict[str, str]:
    """By link id, what the change does to each lightpath that is in service before it."""
    old_names, names, old_plant = Names(old_plant), Names(plant), renamed.rename(old_plant)
    known = set(old_plant.fibers)
    altered = {fiber.id for fiber in plant.fibers if fiber not in known}
    groups = set(_sorted_groups(old_plant)) ^ set(_sorted_groups(plant))
    regrouped = {name for group in groups for name in group.fibers}
    now, effects = {link.id: link for link in after.links}, {}
    for was, link in ((link, renamed.link(link)) for link in before.links if link.route):
        if link.id not in now:
            effects[link.id] = "is removed"
        elif link.id in after.down:
            effects[link.id] = f"goes down: {after.down[link.id]}"
        elif not now[link.id].needs_route:
            effects[link.id] = "no longer has a lightpath of its own"
        elif set(now[link.id].route) != set(link.route):
            old, new = old_names.route(was.a, was.route), names.route(now[link.id].a, now[link.id].route)
            effects[link.id] = f"moves from {old} to {new}"
        elif now[link.id].wavelength != link.wavelength:
            effects[link.id] = f"gets wavelength {now[link.id].wavelength}"
        elif hit := [names("fiber", name) for name in link.route if name in altered]:
            effects[link.id] = f"runs over {named(hit)}, which changed"
        elif hit := [names("fiber", name) for name in link.route if name in regrouped]:
            effects[link.id] = f"runs over {named(hit)}, whose risk groups changed"
    return effects


def _sorted_groups(plant: formats.Network) -> list[formats.RiskGroup]:
    return [
        replace(group, fibers=tuple(sorted(set(group.fibers))), groups=tuple(sorted(group.groups)))
        for group in plant.risk_groups
    ]


def _differences(
    kind: str, old: Iterable[Record], new: Iterable[Record], was: Names, now: Names
) -> Iterator[str]:
    before, after = ({record.id: record for record in records} for records in (old, new))
    added = [now(kind, name) for name in after if name not in before]
    removed = [was(kind, name) for name in before if name not in after]
    changed = [
        f"{now(kind, name)} ({_edits(before[name], r)})"
        for name, r in after.items()
        if before.get(name, r) != r
    ]
    for verb, names in (("Added", added), ("Removed", removed), ("Changed", changed)):
        if names:
            yield f"{verb} {f'{len(names)} {kind}s:' if names[1:] else kind} {named(names)}."


def _edits(old: Record, new: Record) -> str:
    return "; ".join(
        field.name if field.name == "geometry" else f"{field.name} {_shown(was)} → {_shown(now)}"
        for field in fields(new)
        if field.compare and (was := getattr(old, field.name)) != (now := getattr(new, field.name))
    )


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return named(value)
    return "none" if value in (None, "") else f"{value:.10g}" if isinstance(value, float) else str(value)
