"""Makes topologies of the links, routers and routes of one import."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from planner.formats.context import Context
from planner.formats.documents import Link, Network, RiskGroup, Topology
from planner.formats.graph import Graph
from planner.formats.identifiers import Directory, loose, with_ids
from planner.formats.links import drafts, graphs
from planner.formats.links.drafts import Draft
from planner.formats.links.routers import Routers, warn_of_unnamed
from planner.formats.links.routes import RouteResolver
from planner.formats.records.row import Row
from planner.formats.records.selection import name_left_out
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind
from planner.formats.report import in_order, listed, quoted
from planner.formats.risk_groups import RiskGroups

#: Closer than this, a new group's name is likely a slip for an old one's.
_TYPO_CUTOFF = 0.8


@dataclass(slots=True)
class _Sketch:
    """A topology while it is being read."""

    name: str
    place: str
    drafts: list[Draft] = field(default_factory=list)
    assumptions: set[str] = field(default_factory=set)
    #: The topology of a network file or a design, which is finished but for routes that tables may add.
    given: Topology | None = None


class TopologyReader:
    def __init__(
        self, plant: Network, tables: Sequence[Table], context: Context, stored: Sequence[Topology] = ()
    ) -> None:
        self.plant = plant
        self.tables = tables
        self.context = context
        self.report = context.report
        self.resolver = RouteResolver(plant, context.left_out_fibers, self.report)
        rows = (
            row
            for table in tables
            if table.kind in (Kind.ROUTERS, Kind.SITES) and "router" in table.columns
            for row in table.rows
        )
        self.routers = Routers(plant, rows, stored, self.report)
        self.groups = RiskGroups(self.report, plant.risk_groups)
        self.sketches = [
            _Sketch(
                topology.name,
                topology.place,
                [Draft(link, topology.place) for link in topology.links],
                given=topology,
            )
            for topology in plant.topologies
        ]

    def add_graph(self, graph: Graph, name: str) -> None:
        assumptions = set(graph.link_assumptions)
        found = graphs.drafts_of(graph, name, self.routers, self.resolver, self.context)
        if not (graph.own or graph.two_way):
            found = drafts.without_mirrors(found, self.context, assumptions.add)
        self.sketches.append(_Sketch(name, graph.file, found, assumptions))

    def add_tables(self, default_names: Sequence[str], *, may_be_mirrored: bool) -> None:
        """Read the tables of links, each with the name for its links that state no topology."""
        sketches: dict[str, _Sketch] = {}
        link_tables = [table for table in self.tables if table.kind is Kind.LINKS]
        for table, default_name in zip(link_tables, default_names, strict=True):
            fed = {}
            lessors: Counter[tuple[str, str]] = Counter()
            for row in table.rows:
                name = row.text("topology") or default_name
                key = name if row.exact else loose(name)
                sketch = fed[key] = sketches.setdefault(key, _Sketch(name, row.place))
                a, b = (
                    self.routers.end(row.text(side), row.name(f"{side}_router"), row, sketch.name)
                    for side in "ab"
                )
                sketch.drafts.append(drafts.draft_of(row, a, b, self.resolver))
                if sketch.drafts[-1].link.leased and (provider := row.name("provider")):
                    lessors[key, loose(provider)] += 1
            if max(lessors.values(), default=0) > 1:
                table.assume(
                    f"The unread column {quoted(table.columns['provider'][0].header)} names no shared risk."
                )
            for sketch in fed.values():
                sketch.assumptions |= table.assumptions
        for sketch in sketches.values():
            if may_be_mirrored:
                sketch.drafts = drafts.without_mirrors(sketch.drafts, self.context, sketch.assumptions.add)
            # Links that are left out have ids too, so that a change of status never hands one to another link.
            named = with_ids([draft.link for draft in sketch.drafts])
            sketch.drafts = [
                replace(draft, link=link) for draft, link in zip(sketch.drafts, named, strict=True)
            ]
            self.sketches.append(sketch)

    def network(self) -> Network:
        """Return the plant with the topologies, and with the groups that only their leased links name."""
        self.routers.finish()
        rows = [row for table in self.tables if table.kind is Kind.ROUTES for row in table.rows]
        name_left_out(
            "route", ((row.left_out, row.text("link")) for row in rows if row.left_out), self.report
        )
        self._add_routes([row for row in rows if not row.left_out])
        topologies = tuple(
            found for sketch in self.sketches if (found := self._topology(sketch)).links or sketch.given
        )
        return replace(
            self.plant, risk_groups=self.plant.risk_groups + self._new_groups(), topologies=topologies
        )

    def _topology(self, sketch: _Sketch) -> Topology:
        report, assume = self.report, sketch.assumptions.add
        name_left_out(
            "link", ((draft.left_out, draft.link.id) for draft in sketch.drafts if draft.left_out), report
        )
        links = [draft.link for draft in sketch.drafts if not draft.left_out]
        if uneven := [draft.link.id for draft in sketch.drafts if draft.asymmetric and not draft.left_out]:
            report.warn(
                sketch.place,
                f"these links come back over other fibers, and only the way out was kept: {listed(uneven)}.",
            )
            assume("The links that come back over other fibers fail only with their way out.")
        drafts.warn_of_two_metrics(
            [draft.link.id for draft in sketch.drafts if draft.two_metrics and not draft.left_out],
            sketch.place,
            report,
        )
        if not sketch.given:
            links = self._with_groups([drafts.consistent(link, report) for link in links], sketch)
            if not any(table.records.exact for table in self.tables):
                warn_of_unnamed(links, report)
        kept = list(sketch.given.assumptions if sketch.given else ())
        for table in self.tables:
            if table.kind in (Kind.ROUTES, Kind.ROUTERS):
                sketch.assumptions |= table.assumptions
            elif table.kind is Kind.ASSUMPTIONS:
                kept += [row.text("assumption") for row in table.rows if row.text("topology") == sketch.name]
        return replace(
            sketch.given or Topology(sketch.name, (), sketch.place),
            links=tuple(links),
            assumptions=in_order(filter(None, kept), sketch.assumptions),
        )

    def _with_groups(self, links: Sequence[Link], sketch: _Sketch) -> list[Link]:
        if owned := [link for link in links if link.risk_groups and not link.leased]:
            self.report.warn(
                owned[0].place,
                f"the risk groups of {listed(link.id for link in owned)} were not read, since only a leased link has "
                "groups of its own. Any other link is in the groups of the fibers that it rides.",
            )
            sketch.assumptions.add(
                "The risk groups of links that are not leased are all declared on their fibers too."
            )
        mentions = [(link.risk_groups if link.leased else (), link.place) for link in links]
        found = self.groups.named(mentions, sketch.assumptions.add, {fiber.id for fiber in self.plant.fibers})
        return [replace(link, risk_groups=groups) for link, groups in zip(links, found, strict=True)]

    def _new_groups(self) -> tuple[RiskGroup, ...]:
        known = {group.id for group in self.plant.risk_groups}
        new = tuple(group for group in self.groups.result() if group.id not in known)
        for group in new:
            if hint := self.report.suggestion(group.id, known, _TYPO_CUTOFF):
                self.report.warn(
                    group.place, f"risk group {quoted(group.id)} is new, and holds no fibers.{hint}"
                )
        return new

    def _add_routes(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        report = self.report
        names = Directory(sketch.name for sketch in self.sketches)
        link_ids = {
            sketch.name: Directory(
                (draft.link.id for draft in sketch.drafts),
                ((alias, draft.link.id) for draft in sketch.drafts for alias in draft.aliases),
            )
            for sketch in self.sketches
        }
        #: For each link, the rows of each of its directions.
        rows_of: dict[tuple[str, str], dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
        for row in rows:
            reference, name = row.text("link"), row.text("topology")
            within = names.matches(name) if name else list(names.ids)
            found = [(owner, id_) for owner in within for id_ in link_ids[owner].matches(reference)]
            if len(found) == 1:
                rows_of[found[0]][loose(reference)].append(row)
            elif found:
                owners = listed(owner for owner, _ in found)
                report.problem(
                    row.place, f'link {quoted(reference)} is in {owners}. Add a column "topology".'
                )
            else:
                hint = report.suggestion(reference, link_ids[within[0]].ids) if within else ""
                scope = f"topology {quoted(name)}" if name else "any table of links"
                report.problem(row.place, f"link {quoted(reference)} is not in {scope}.{hint}")
        for sketch in self.sketches:
            for index, draft in enumerate(sketch.drafts):
                for hops in () if draft.left_out else rows_of[sketch.name, draft.link.id].values():
                    sketch.drafts[index] = replace(
                        draft, link=self._routed(sketch.drafts[index].link, hops, draft)
                    )

    def _routed(self, link: Link, hops: Sequence[Row], draft: Draft) -> Link:
        hops = sorted(hops, key=lambda row: row.number("hop") or 0)
        wavelengths = {row.wavelength() for row in hops} - {None}
        if len(wavelengths) > 1:
            self.report.problem(hops[0].place, f"link {quoted(link.id)} changes its wavelength on the way.")
        result = self.resolver.with_route(
            replace(link, wavelength=next(iter(wavelengths), link.wavelength)), hops
        )
        if link.route and result.route != link.route:
            advice = " If it and its reverse are two links, give --mirrored keep." if draft.aliases else ""
            self.report.problem(
                hops[0].place, f"link {quoted(link.id)} has another route at {link.place}.{advice}"
            )
        return result
