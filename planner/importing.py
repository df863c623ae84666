"""The import use case. Files and single edits alike become revisions here, all or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from django.conf import settings
from django.db import transaction

from planner import assumptions, changes, formats, revisions, routings
from planner.models import Link, Network, Routing, Topology
from planner.naming import Names
from planner.phrases import counted, named
from planner.signals import inventory_stored


@dataclass(frozen=True)
class TopologyReport:
    name: str
    links: int
    revision: int
    changes: list[str]
    routers: int = 0
    demands: int = 0


@dataclass(frozen=True)
class TouchedLightpath:
    topology: str
    link: str
    effect: str


@dataclass
class ImportReport:
    """What an import stored or, on a dry run, would store."""

    network: str
    revision: int
    sites: int
    fibers: int
    risk_groups: int
    #: Of the fibers whose length is known; None if there is none.
    total_km: float | None
    dry_run: bool
    changed: bool = False
    changes: list[str] = field(default_factory=list)
    topologies: list[TopologyReport] = field(default_factory=list)
    lightpaths_touched: list[TouchedLightpath] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: What verdicts on the plant and these topologies will rest on.
    assumptions: list[str] = field(default_factory=list)

    @property
    def headline(self) -> str:
        verb = "Nothing new in" if not self.changed else "Would store" if self.dry_run else "Stored"
        km = "" if self.total_km is None else f" ({self.total_km:,.0f} km)"
        sites, fibers, groups = (
            counted(self.sites, "site"),
            counted(self.fibers, "fiber"),
            counted(self.risk_groups, "risk group"),
        )
        return f"{verb} {self.network}, revision {self.revision}: {sites}, {fibers}{km}, {groups}."

    @property
    def details(self) -> list[str]:
        return self.changes + [
            " ".join(
                [
                    f"Topology {t.name}: {counted(t.links, 'link')}, {counted(t.routers, 'router')}"
                    + f", {counted(t.demands, 'demand')}" * bool(t.demands)
                    + ".",
                    *t.changes,
                ]
            )
            for t in self.topologies
        ]


def refuse_large_upload(size: int) -> None:
    if size > settings.MAX_UPLOAD_BYTES:
        raise formats.InputError(f"An upload can be at most {settings.MAX_UPLOAD_BYTES // 2**20} MB in all.")


def import_files(
    sources: Sequence[formats.Source],
    options: formats.ReadOptions,
    *,
    onto: Network | None = None,
    name: str | None = None,
    by: str,
    dry_run: bool = False,
) -> ImportReport:
    """Store a plant and the topologies in its files, or a topology `onto` a stored plant.

    Stored topologies that the files lack are kept.
    """
    if name is not None:
        formats.check_name(name)
    if onto is None:
        document = formats.read_network(sources, options)
        return store(replace(document, name=name or document.name), by=by, dry_run=dry_run)
    known = tuple(
        formats.Topology(topology.name, revisions.links_of(topology.current))
        for topology in onto.topologies.select_related("revision")
    )
    plant = replace(revisions.plant_of(onto.current), name=onto.name, topologies=known)
    document = formats.read_topologies(sources, plant, options, name)
    return store(document, by=by, dry_run=dry_run, based_on=onto.current.number)


@transaction.atomic
def store(
    document: formats.Network, *, by: str, dry_run: bool = False, based_on: int | None = None
) -> ImportReport:
    """Store a checked document. With `based_on`, refuse unless that is still the plant's revision."""
    network = routings.lock(Network.objects.get_or_create(name=document.name)[0])
    if based_on is not None:
        revisions.require(network, based_on)
    stored = {
        topology.name: topology for topology in network.topologies.select_related("revision", "in_service")
    }
    old_plant = revisions.plant_of(network.revision) if network.revision else formats.Network("")
    given = {topology.name: topology for topology in document.topologies}
    document = _with_leased_groups(document, old_plant, [t for t in stored.values() if t.name not in given])
    new_plant = network.revision is None or network.revision.digest != revisions.plant_digest(document)
    edits = changes.of_plant(old_plant, document) if new_plant and network.revision else []
    if new_plant:
        revisions.store_plant(network, document, edits, by)
    report = ImportReport(
        network=network.name,
        revision=network.current.number,
        sites=len(document.sites),
        fibers=len(document.fibers),
        risk_groups=len(document.risk_groups),
        total_km=revisions.total_km(document),
        dry_run=dry_run,
        changes=edits,
        warnings=[*document.warnings, *_of_lost_groups(old_plant, document)],
        assumptions=list(document.assumptions),
    )

    concerned, changed = [], []
    for name in dict.fromkeys([*given, *(stored if new_plant else ())]):
        topology = stored.get(name) or Topology.objects.create(network=network, name=name)
        concerned.append(topology)
        if _store_topology(topology, old_plant, document, given.get(name), report, by) or new_plant:
            changed.append(topology)
    report.changed = new_plant or bool(changed)
    for _, warnings in inventory_stored.send(Network, topologies=concerned, changed=changed):
        report.warnings += cast(list[str], warnings)
    transaction.set_rollback(dry_run)
    return report


def _with_leased_groups(
    plant: formats.Network, old_plant: formats.Network, untouched: Sequence[Topology]
) -> formats.Network:
    """Keep each group that a stored leased link is in: a list of fibers cannot name it, and it is a risk."""
    rows = Link.objects.filter(revision__in=[topology.current for topology in untouched], leased=True)
    used = {name for names in rows.values_list("risk_groups", flat=True) for name in names}
    missing = used - {group.id for group in plant.risk_groups}
    if not missing:
        return plant
    kept = (replace(group, fibers=(), groups=()) for group in old_plant.risk_groups if group.id in missing)
    return formats.checked(replace(plant, risk_groups=(*plant.risk_groups, *kept)))


def _of_lost_groups(old_plant: formats.Network, plant: formats.Network) -> list[str]:
    fibers, groups = {f.id for f in plant.fibers}, {g.id for g in plant.risk_groups if g.fibers}
    lost = [g.id for g in old_plant.risk_groups if g.id not in groups and fibers.intersection(g.fibers)]
    return [
        f"The fibers of the risk group{'s' * len(lost[1:2])} {named(lost)} no longer count as failing together, so "
        "the network may look safer than it is. If that was not meant, import the plant again with its risk groups."
    ] * bool(lost)


def _store_topology(
    topology: Topology,
    old_plant: formats.Network,
    plant: formats.Network,
    given: formats.Topology | None,
    report: ImportReport,
    by: str,
) -> bool:
    """Bring one topology in line with the new plant and its links in the file. Returns whether it changed."""
    old = (
        revisions.document_of(topology.revision, revisions.links_of(topology.revision))
        if topology.revision
        else None
    )
    document = given or old
    assert document is not None, "a topology is either stored or in the file"
    document = document if document.demands or old is None else _with_demands_of(old, document, report)
    links, old_links = document.links, old.links if old else ()
    _refuse_stranded_routers(topology, links, plant)
    lightpaths = routings.lightpaths_of(topology.in_service)
    before = routings.carry_over(lightpaths, old_plant, old_links)
    carried = routings.carry_over(lightpaths, plant, links)
    merged = [_newer(link, kept) for link, kept in zip(links, carried.links, strict=True)]
    after = routings.Routed(
        tuple(merged), {k.id: carried.down[k.id] for k in merged if k.needs_route and not k.route}
    )

    new_links = topology.revision is None or topology.revision.digest != revisions.links_digest(document)
    edits = changes.of_links(plant, old, document) if new_links and old else []
    if new_demands := revisions.demands_digest(document) != revisions.stored_demands_digest(
        topology.revision
    ):
        edits += changes.of_demands(old, document) if old else []
    if new_links or new_demands:
        revisions.store_links(topology, document, edits, by)
    # A lightpath goes with its link, or a later link of the same name would inherit it.
    ends = {link.id: {link.a, link.b} for link in links if link.needs_route}
    orphaned = any(ends.get(name) != {was.a, was.b} for name, was in lightpaths.items())
    realiased = any(k.route and set(k.route) != set(lightpaths[k.id].route) for k in carried.links)
    # With nothing to route, the topology is in service as it stands.
    complete = not ends and topology.in_service is None
    if new_routes := orphaned or realiased or complete or after.links != carried.links:
        routing = routings.store(
            topology.network.current, topology.current.basis, after.links, Routing.IMPORTED
        )
        routings.put_in_service(topology, routing, by)

    names = Names(plant, links)
    if given is not None:
        number, routers = topology.current.number, len(names.site_of)
        report.topologies.append(
            TopologyReport(topology.name, len(links), number, edits, routers, len(document.demands))
        )
        report.assumptions += [a for a in assumptions.of(plant, document) if a not in report.assumptions]
    effects = changes.touched_lightpaths(old_plant, plant, before, after)
    report.lightpaths_touched += [
        TouchedLightpath(topology.name, link, effect) for link, effect in effects.items()
    ]
    if topology.in_service:
        report.warnings += [
            f"{topology.name}: link {names('link', link)} is down: {why}." for link, why in after.down.items()
        ]
    return new_links or new_demands or new_routes


def _with_demands_of(old: formats.Topology, new: formats.Topology, report: ImportReport) -> formats.Topology:
    """A file that says nothing of demands leaves them as they are, between the routers that are still there."""
    routers = {router for link in new.links for router in link.routers}
    kept = tuple(demand for demand in old.demands if {demand.source, demand.target} <= routers)
    if gone := sorted({end for demand in old.demands for end in (demand.source, demand.target)} - routers):
        lost = sum(demand.gbps for demand in old.demands) - sum(demand.gbps for demand in kept)
        report.warnings.append(
            f"{new.name}: the demands from and to {named(gone)} are dropped with those routers, {lost:,.6g} Gb/s in "
            "all. If that traffic has moved elsewhere, import the demands again."
        )
    return replace(new, demands=kept, demands_estimated=old.demands_estimated and bool(kept))


def _newer(given: formats.Link, kept: formats.Link) -> formats.Link:
    """A file that says nothing of a link's route, or of its wavelength, leaves that as it is in service."""
    says_no_more = given.route == kept.route and given.wavelength is None
    return kept if not given.route or says_no_more else given


def _refuse_stranded_routers(
    topology: Topology, links: Sequence[formats.Link], plant: formats.Network
) -> None:
    if all(link.a == link.b for link in links):
        raise formats.InputError(
            f"{topology}: no link joins two sites, so there is nothing that a cut could part."
        )
    sites = {site.id for site in plant.sites}
    if stranded := [(link.id, end) for link in links for end in (link.a, link.b) if end not in sites]:
        raise formats.InputError(
            *(
                f'{topology}, link {link}: the new plant has no site "{site}". '
                "Keep the site, or import the topology without its links there."
                for link, site in stranded
            )
        )
