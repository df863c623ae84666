"""Brings one topology in line with a new plant, and with what a file or an edit says of its links."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from planner import assumptions, changes, formats, revisions, routings
from planner.models import Routing, Topology
from planner.naming import Names
from planner.phrases import counted, named
from planner.reports import ImportReport, TopologyReport, TouchedLightpath
from planner.succession import Succession


@dataclass(frozen=True)
class Update:
    """One import or edit, once its plant is stored."""

    old_plant: formats.Network
    plant: formats.Network
    ids: Succession
    #: Whether a topology without demands is meant to have none.
    exact: bool
    by: str
    report: ImportReport
    #: The command that undoes what it did to the plant; blank if it did nothing.
    way_back: str
    #: Likewise for all that it did to a topology, by name, once that has been updated.
    ways_back: dict[str, str] = field(default_factory=dict)


def update(
    topology: Topology, given: formats.Topology | None, to: Update, was: dict[str, formats.Link]
) -> bool:
    """`was` has the lightpaths in service, in the ids of the plant before. Returns whether the topology changed."""
    plant, renamings, last = to.plant, to.ids.renamings, topology.revision
    stored = revisions.document_of(last, revisions.links_of(last), topology.name) if last else None
    old = stored and renamings.topology(stored)
    document = given or old
    assert document is not None, "a topology is either stored or in the file"
    if old and not (document.demands or to.exact):
        document, warnings = demands_left(old, with_demands_of(old, document))
        to.report.warnings += warnings
    _refuse_stranded_routers(topology, document.links, plant)
    lightpaths = {key: to.ids.link(link) for key, link in was.items()}
    before = routings.carry_over(was, to.old_plant, stored.links if stored else ())
    carried = routings.carry_over(lightpaths, plant, document.links)
    merged = [_newer(link, kept) for link, kept in zip(document.links, carried.links, strict=True)]
    after = routings.Routed(
        tuple(merged), {k.id: carried.down[k.id] for k in merged if k.needs_route and not k.route}
    )

    edits = _store_revision(topology, old, document, to)
    if new_routes := after.links != carried.links or _outdated(topology, lightpaths, carried):
        routing = routings.store(
            topology.network.current, topology.current.basis, after.links, Routing.IMPORTED
        )
        if was and last == topology.revision and not (to.exact or to.way_back):
            edits = [
                f'Its routes are new, which makes no revision: "adopt {topology.in_service_id}" undoes that.'
            ]
        routings.put_in_service(topology, routing, to.by)

    names, report = Names(plant, document.links), to.report
    if given is not None:
        links, routers, number = len(document.links), len(names.site_of), topology.current.number
        report.topologies.append(
            TopologyReport(topology.name, links, number, edits, routers, len(document.demands))
        )
        report.assumptions += [a for a in assumptions.of(plant, document) if a not in report.assumptions]
    effects = changes.touched_lightpaths(to.old_plant, plant, before, after, renamings)
    report.lightpaths_touched += [
        TouchedLightpath(topology.name, link, effect) for link, effect in effects.items()
    ]
    if topology.in_service:
        report.warnings += [
            f"{topology.name}: link {names('link', link)} is down: {why}." for link, why in after.down.items()
        ]
    if revived := [link.id for link in carried.links if link.route and link.id in before.down]:
        report.warnings.append(
            f"{topology.name}: lightpaths that were down are taken to work again, on their old routes: "
            f"{named(names.links(revived))}."
        )
    own = way_back(topology, last.number) if last and last != topology.revision else ""
    back = to.ways_back[topology.name] = ", and then ".join(filter(None, [to.way_back, own]))
    report.cautions += _of_lost_lightpaths(topology, before, after, back)
    return last != topology.revision or new_routes


def way_back(target: object, revision: int) -> str:
    return f"revert {shlex.quote(str(target))} --revision {revision}"


def _store_revision(
    topology: Topology, old: formats.Topology | None, document: formats.Topology, to: Update
) -> list[str]:
    """Store the links and demands if they are new, and say what changed."""
    last = topology.revision
    new_links = last is None or last.digest != revisions.links_digest(document)
    new_demands = revisions.demands_digest(document) != revisions.stored_demands_digest(last)
    if not (new_links or new_demands):
        return []
    edits = []
    if old is not None:
        edits = changes.of_links(to.plant, old, document)
        if revisions.demands_digest(old) != revisions.demands_digest(document):
            edits += changes.of_demands(old, document)
        edits = edits or Succession(to.ids.sites).sentences
    revisions.store_links(topology, document, edits, to.by)
    return edits


def _outdated(topology: Topology, lightpaths: dict[str, formats.Link], carried: routings.Routed) -> bool:
    """Whether the stored routing in service no longer says which channels the topology holds."""
    ends = {link.id: {link.a, link.b} for link in carried.links if link.needs_route}
    if topology.in_service is None:
        return not ends  # with nothing to route, the topology is in service as it stands
    # A lightpath goes with its link, or a later link of the same name would inherit it.
    if any(ends.get(name) != {link.a, link.b} for name, link in lightpaths.items()):
        return True
    stored = routings.lightpaths_of(topology.in_service)
    return any(link.route and set(link.route) != set(stored[link.id].route) for link in carried.links)


def _of_lost_lightpaths(
    topology: Topology, before: routings.Routed, after: routings.Routed, back: str
) -> list[str]:
    working = {link.id for link in before.links if link.route}
    lost = working - {link.id for link in after.links if link.id not in after.down}
    renewed = sum(bool(link.route) for link in after.links if link.id not in working)
    if 2 * (len(lost) - renewed) <= len(working) or not back:
        return []
    return [
        f"This takes down or removes {len(lost):,} of the {counted(len(working), 'lightpath')} that {topology} has "
        f"in service. The way back: {back}"
    ]


def with_demands_of(source: formats.Topology, topology: formats.Topology) -> formats.Topology:
    names = ("demands", "demands_estimated", "demand_assumptions")
    return replace(topology, **{name: getattr(source, name) for name in names})


def demands_left(old: formats.Topology, new: formats.Topology) -> tuple[formats.Topology, list[str]]:
    """`new` without the demands of the routers that only `old` has, and a warning if there were any."""
    had, has = ({router for link in each.links for router in link.routers} for each in (old, new))
    gone = (had - has) & {end for demand in new.demands for end in (demand.source, demand.target)}
    if not gone:
        return new, []
    kept = tuple(demand for demand in new.demands if not {demand.source, demand.target} & gone)
    lost = sum(demand.gbps for demand in new.demands) - sum(demand.gbps for demand in kept)
    return replace(new, demands=kept, demands_estimated=new.demands_estimated and bool(kept)), [
        f"{new.name}: the demands from and to {named(sorted(gone))} are dropped with those routers, {lost:,.6g} Gb/s "
        "in all. If that traffic has moved elsewhere, import the demands again."
    ]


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
                f"If it has another name now, first run: rename {shlex.quote(topology.network.name)} --site "
                f"{shlex.quote(site)} NEW. If it is gone, import the topology without its links there."
                for link, site in stranded
            )
        )
