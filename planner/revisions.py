"""Rows to documents and back. The number of queries does not depend on the number of rows."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, reduce
from typing import Any

from planner import formats, models
from planner.errors import ConflictError
from planner.naming import Names
from planner.succession import Succession


def digest(records: Iterable[Sequence[Any]]) -> str:
    """A fingerprint of some records that ignores their order, and whether a number was written 1 or 1.0."""
    lines = (json.dumps([float(v) if type(v) is int else v for v in record]) for record in records)
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()


def _stated(**values: Any) -> list[dict[str, Any]]:
    """Optional fields count only where they are set, so that what was stored without them keeps its digest."""
    stated = {name: value for name, value in values.items() if value}
    return [stated] if stated else []


def plant_digest(plant: formats.Network) -> str:
    return digest(
        [
            *(
                ("site", s.id, s.name, s.lat, s.lon, *_stated(roadm=s.roadm, transceiver=s.transceiver))
                for s in plant.sites
            ),
            *(
                ("fiber", f.id, f.a, f.b, f.km, f.km_estimated, f.channels, f.failure_probability, f.geometry,
                 *_stated(name=f.name, aliases=sorted(f.aliases), uids=f.uids))
                for f in plant.fibers
            ),
            *(
                ("group", g.id, sorted(set(g.fibers)), g.failure_probability, *_stated(groups=sorted(g.groups)))
                for g in plant.risk_groups
            ),
            *(("assumption", sentence) for sentence in plant.assumptions),
        ]
    )  # fmt: skip


def links_digest(topology: formats.Topology) -> str:
    links = (
        (k.id, k.a, k.b, k.pinned, k.max_km, k.gbps,
         *_stated(a_router=k.a_router, b_router=k.b_router, leased=k.leased, groups=sorted(k.risk_groups),
                  metric=k.metric and float(k.metric)))
        for k in topology.links
    )  # fmt: skip
    return digest([*links, *((sentence,) for sentence in topology.assumptions)])


def demands_digest(topology: formats.Topology) -> str:
    """Blank without demands."""
    rows = [(demand.source, demand.target, demand.gbps) for demand in topology.demands]
    return digest([*rows, (topology.demands_estimated,)]) if rows else ""


def stored_demands_digest(revision: models.TopologyRevision | None) -> str:
    if revision is None or revision.matrix_id is None:
        return ""
    return models.Matrix.objects.values_list("digest", flat=True).get(pk=revision.matrix_id)


def require(subject: models.Network | models.Topology, number: int) -> None:
    """Refuse a change that was made on another revision than the current one."""
    if subject.current.number != number:
        raise ConflictError(
            f"{subject} is now at revision {subject.current.number}, not {number}. "
            "Look at what changed, and try again."
        )


def total_km(plant: formats.Network) -> float | None:
    """The sum of the lengths that are known, or None if there is none."""
    known = [fiber.km for fiber in plant.fibers if fiber.km is not None]
    return round(sum(known), 3) if known else None


def plant_of(revision: models.NetworkRevision) -> formats.Network:
    """The plant, with no name and no topologies."""
    return _load_plant(revision.pk, revision.digest)


@lru_cache(maxsize=8)
def _load_plant(revision: int, digest: str) -> formats.Network:
    # The digest is in the cache's key because ids start over when a backup is restored.
    sites = {
        row.pk: formats.Site(
            row.key, row.lat, row.lon, row.name, roadm=row.roadm, transceiver=row.transceiver
        )
        for row in models.Site.objects.filter(revision=revision)
    }
    fibers = {
        row.pk: formats.Fiber(
            row.key,
            sites[row.a_id].id,
            sites[row.b_id].id,
            km=row.km,
            channels=row.channels,
            km_estimated=row.km_estimated,
            failure_probability=row.failure_probability,
            geometry=tuple((lon, lat) for lon, lat in row.geometry),
            name=row.name,
            aliases=tuple(row.aliases),
            uids=tuple(row.uids),
        )
        for row in models.Fiber.objects.filter(revision=revision)
    }
    members = defaultdict(list)
    for group, fiber in models.Member.objects.filter(group__revision=revision).values_list("group", "fiber"):
        members[group].append(fibers[fiber].id)
    groups = tuple(
        formats.RiskGroup(row.key, tuple(members[row.pk]), row.failure_probability, groups=tuple(row.groups))
        for row in models.RiskGroup.objects.filter(revision=revision)
    )
    row = models.NetworkRevision.objects.get(pk=revision)
    left_out = tuple(
        formats.Fiber(key, a, b, name=name, aliases=tuple(more)) for key, a, b, name, more in row.left_out
    )
    return formats.Network(
        "",
        tuple(sites.values()),
        tuple(fibers.values()),
        groups,
        assumptions=tuple(row.assumptions),
        left_out_fibers=left_out,
    )


def links_of(revision: models.TopologyRevision) -> tuple[formats.Link, ...]:
    """The links, without routes."""
    return tuple(map(link_of, revision.links.all()))


def link_of(row: models.Link) -> formats.Link:
    return formats.Link(
        row.key,
        row.a,
        row.b,
        pinned=row.pinned,
        max_km=row.max_km,
        gbps=row.gbps,
        a_router=row.a_router,
        b_router=row.b_router,
        leased=row.leased,
        risk_groups=tuple(row.risk_groups),
        metric=row.metric,
    )


def document_of(
    revision: models.TopologyRevision, links: Iterable[formats.Link], name: str = ""
) -> formats.Topology:
    """The revision's assumptions and demands, with these links."""
    document = formats.Topology(name, tuple(links), assumptions=tuple(revision.assumptions))
    if revision.matrix_id is None:
        return document
    return replace(document, **_load_matrix(revision.matrix_id, stored_demands_digest(revision)))


@lru_cache(maxsize=8)
def _load_matrix(number: int, digest: str) -> dict[str, Any]:
    matrix = models.Matrix.objects.get(pk=number)
    return {
        "demands": tuple(formats.Demand(*demand) for demand in matrix.demands),
        "demands_estimated": matrix.estimated,
        "demand_assumptions": tuple(matrix.assumptions),
    }


def names_of(plant: models.NetworkRevision, topology: models.TopologyRevision) -> Names:
    return Names(plant_of(plant), links_of(topology))


def without_route(link: formats.Link) -> formats.Link:
    return replace(link, route=(), wavelength=None)


def succession(network: int, **which: Any) -> Succession:
    """What became of ids in those of a network's revisions that pass the filter `which`."""
    rows = models.NetworkRevision.objects.filter(network=network, **which).exclude(succession={})
    steps = (Succession(**step) for step in rows.order_by("number").values_list("succession", flat=True))
    return reduce(Succession.then, steps, Succession())


def store_plant(
    network: models.Network, plant: formats.Network, changes: list[str], by: str, ids: Succession
) -> None:
    """Make this the network's current revision."""
    revision = models.NetworkRevision.objects.create(
        network=network,
        number=network.revision.number + 1 if network.revision else 1,
        digest=plant_digest(plant),
        assumptions=list(plant.assumptions),
        changes=changes,
        created_by=by,
        site_count=len(plant.sites),
        fiber_count=len(plant.fibers),
        risk_group_count=len(plant.risk_groups),
        total_km=total_km(plant),
        succession=ids.stored(),
        left_out=[(f.id, f.a, f.b, f.name, f.aliases) for f in plant.left_out_fibers],
    )
    site_rows = models.Site.objects.bulk_create(
        models.Site(
            revision=revision,
            key=site.id,
            name=site.name,
            lat=site.lat,
            lon=site.lon,
            roadm=site.roadm,
            transceiver=site.transceiver,
        )
        for site in plant.sites
    )
    sites = {row.key: row.pk for row in site_rows}
    fiber_rows = models.Fiber.objects.bulk_create(
        models.Fiber(
            revision=revision,
            key=fiber.id,
            a_id=sites[fiber.a],
            b_id=sites[fiber.b],
            km=fiber.km,
            km_estimated=fiber.km_estimated,
            channels=fiber.channels,
            failure_probability=fiber.failure_probability,
            geometry=fiber.geometry,
            name=fiber.name,
            aliases=fiber.aliases,
            uids=fiber.uids,
        )
        for fiber in plant.fibers
    )
    fibers = {row.key: row.pk for row in fiber_rows}
    groups = models.RiskGroup.objects.bulk_create(
        models.RiskGroup(
            revision=revision,
            key=group.id,
            failure_probability=group.failure_probability,
            groups=group.groups,
        )
        for group in plant.risk_groups
    )
    models.Member.objects.bulk_create(
        models.Member(group=row, fiber_id=fibers[name])
        for row, group in zip(groups, plant.risk_groups, strict=True)
        for name in dict.fromkeys(group.fibers)
    )
    network.revision = revision
    network.save(update_fields=["revision"])


def store_links(topology: models.Topology, document: formats.Topology, changes: list[str], by: str) -> None:
    """Make this the topology's current revision. Routes are not part of it."""
    old, fingerprint = topology.revision, links_digest(document)
    revision = models.TopologyRevision.objects.create(
        topology=topology,
        number=old.number + 1 if old else 1,
        digest=fingerprint,
        assumptions=list(document.assumptions),
        changes=changes,
        created_by=by,
        link_count=len(document.links),
        matrix_id=_matrix_for(document, old),
        demand_count=len(document.demands),
        same_links=old.basis if old and old.digest == fingerprint else None,
    )
    models.Link.objects.bulk_create(
        models.Link(
            revision=revision,
            key=k.id,
            a=k.a,
            b=k.b,
            pinned=k.pinned,
            max_km=k.max_km,
            gbps=k.gbps,
            a_router=k.a_router,
            b_router=k.b_router,
            leased=k.leased,
            risk_groups=k.risk_groups,
            metric=k.metric,
        )
        for k in document.links
    )
    topology.revision = revision
    topology.save(update_fields=["revision"])


def _matrix_for(document: formats.Topology, old: models.TopologyRevision | None) -> int | None:
    fingerprint = demands_digest(document)
    if old is not None and fingerprint == stored_demands_digest(old):
        return old.matrix_id
    if not document.demands:
        return None
    rows = [(demand.source, demand.target, demand.gbps) for demand in document.demands]
    return models.Matrix.objects.create(
        demands=rows,
        estimated=document.demands_estimated,
        assumptions=document.demand_assumptions,
        digest=fingerprint,
    ).pk
