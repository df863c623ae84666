"""Reads a design: its plant with its shared risk groups, and its topologies with their routes."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from planner.formats.context import Context
from planner.formats.demands.listing import Listing
from planner.formats.documents import Link, Network, RiskGroup, Topology
from planner.formats.edges import Edge, edge_of, joined, paired
from planner.formats.graph import Built, Graph, build
from planner.formats.graph_records import add_nodes
from planner.formats.identifiers import shortened, tidy, with_ids
from planner.formats.limits import MAX_AMOUNT
from planner.formats.links.drafts import warn_of_two_metrics
from planner.formats.net2plan import demands
from planner.formats.net2plan.layers import Layer, Layers, numbered
from planner.formats.records.attributes import Attributed, number_of, records_of
from planner.formats.records.row import Row
from planner.formats.records.selection import name_left_out
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import VOCABULARY, Kind
from planner.formats.report import in_order, quoted
from planner.formats.syntax.xml_text import attributes, place
from planner.formats.validation import route_fault

#: What Net2Plan calls every link and group that nobody has named.
_DEFAULT_NAME = re.compile(r"(link|srg)[- ]?[0-9]+", re.I)
#: Attributes that give the design its structure, which the vocabulary has no word for.
_STRUCTURE = ("id", "originNodeId", "destinationNodeId", "bidirectionalPairId", "bidirectionalCouple", "isUp")
#: Only the design's own structure says where a link runs, and what the links of an upper layer are.
_NOT_BY_ATTRIBUTE = ("a", "b", "directed")
_NOT_OF_LINKS = tuple(
    VOCABULARY[Kind.LINKS].keys()
    - {"status", "in_service", "out_of_service", "medium", "type", "km", "metric"}
)


def recognizes(root: Element) -> bool:
    return root.tag == "network" and any(
        root.find(tag) is not None for tag in ("layer", "physicalTopology", "demandSet")
    )


def read(root: Element, file: str, context: Context) -> tuple[Network, list[Listing]]:
    """Return the design, and the demands of its topologies."""
    design = _Design(root, file, context)
    if context.subject is Kind.DEMANDS:
        return Network(""), demands.of_top_layers(design.layers)
    return design.network()


def _record(element: Element) -> Attributed:
    """Return an element's own attributes, and those that its user added."""
    values = attributes(element) | {
        entry.get("key", ""): entry.get("value", "") for entry in element.findall("attribute")
    }
    if values.get("isUp") == "false":
        values["operational status"] = "down"
    if element.tag == "link" and _DEFAULT_NAME.fullmatch(values.get("name", "")):
        del values["name"]
    return {name: value for name, value in values.items() if name not in _STRUCTURE}, place(element)


class _Design:
    def __init__(self, root: Element, file: str, context: Context) -> None:
        self.root = root
        self.file = file
        self.context = context
        self.report = context.report
        self.layers = Layers(root, file, self.report)

    def network(self) -> tuple[Network, list[Listing]]:
        bottom = self.layers.plant_layer()
        graph = Graph(self.file, self.root.get("name", ""), two_way=True)
        add_nodes(
            graph,
            [id_ for id_, _ in self.layers.nodes],
            [_record(node) for _, node in self.layers.nodes],
            self.context,
        )
        groups = self._risk_groups(bottom, graph)
        rows = self._table(bottom, Kind.FIBERS).rows
        edges = {
            id_: _edge(id_, link, row, groups[id_])
            for (id_, link), row in zip(bottom.links.items(), rows, strict=True)
        }
        graph.edges = _two_way(edges, bottom)
        built = build(graph, self.context)
        upper = [layer for layer in self.layers.by_id.values() if layer is not bottom and layer.links]
        # The links of a design with one layer may be imported as a topology, which then has its name.
        names = {layer: layer.name for layer in upper} or {bottom: built.network.name}
        ends = {key: [id_] for key, id_ in built.site_ids.items()}
        listings = [
            replace(demands.of_layer(self.layers, layer), topology=name, names=ends)
            for layer, name in names.items()
            if upper or self.context.subject is Kind.LINKS
        ]
        topologies = tuple(self._topology(layer, bottom, built) for layer in upper)
        return replace(built.network, topologies=topologies), [found for found in listings if found.demands]

    def _table(self, layer: Layer, kind: Kind) -> Table:
        records = records_of(map(_record, layer.links.values()), f"{self.file}, layer {quoted(layer.name)}")
        without = _NOT_BY_ATTRIBUTE + (_NOT_OF_LINKS if kind is Kind.LINKS else ())
        handled = ("capacity",) if kind is Kind.LINKS and _is_in_gbps(layer) else ()
        return Table(records, kind, self.context, without=without, handled=handled)

    def _number(self, element: Element, *names: str) -> float | None:
        text = next((element.attrib[name] for name in names if element.get(name)), None)
        if text is not None and number_of(text) is None:
            self.report.problem(place(element), f"{names[0]} is {quoted(text)}, which is not a number.")
        return number_of(text)

    def _risk_groups(self, bottom: Layer, graph: Graph) -> dict[str, list[str]]:
        """Return the SRGs of each link of the plant, and note in the graph how likely each is to be down."""
        groups: dict[str, list[str]] = defaultdict(list)
        srgs = [*numbered(self.root, "srg"), *numbered(self.root, "srgInfo/srg")]
        uses = Counter(tidy(srg.get("name", "")) for _, srg in srgs)
        for id_, srg in srgs:
            name = tidy(srg.get("name", ""))
            if not name or _DEFAULT_NAME.fullmatch(name):
                name = f"SRG-{id_}"
            elif uses[name] > 1:
                name = f"{name} ({id_})"
            name = shortened(name)
            members = [(bottom.id, link) for link in srg.get("links", "").split()] + [
                (entry.get("layerId", bottom.id), entry.get("linkId") or entry.get("id", ""))
                for entry in (*srg.iterfind("link"), *srg.iterfind("linkEntry"))
            ]
            fibers = [link for layer, link in members if layer == bottom.id and link in bottom.links]
            for link in fibers:
                groups[link].append(name)
            has_nodes = srg.get("nodes", "").strip() or srg.findall("node") or srg.findall("nodeEntry")
            if not fibers:
                self.report.warn(place(srg), f"{name} holds no fiber, and was dropped.")
                continue
            if has_nodes or len(fibers) < len(members):
                self.report.warn(
                    place(srg), f"{name} also holds nodes or other links. Only its fibers were kept."
                )
                self.report.assume(
                    "The nodes and other links in the design's risk groups do not fail with them."
                )
            to_fail = self._number(srg, "meanTimeToFailInHours", "mttf")
            to_repair = self._number(srg, "meanTimeToRepairInHours", "mttr")
            probability = None
            if to_fail and to_repair and min(to_fail, to_repair) > 0:
                probability = to_repair / (to_fail + to_repair)
            graph.groups.append(RiskGroup(name, (), probability))
        return groups

    def _topology(self, layer: Layer, bottom: Layer, built: Built) -> Topology:
        fibers = {fiber.id: fiber for fiber in built.fibers.values()}
        one_way: dict[str, Link] = {}
        for id_, element in layer.links.items():
            a, b = (element.get(side, "") for side in ("originNodeId", "destinationNodeId"))
            route = tuple(
                built.fibers[step].id if step in built.fibers else ""
                for step in self.layers.path(layer, id_, bottom)
            )
            gbps = self._number(element, "capacity") if _is_in_gbps(layer) else None
            link = Link(
                "", built.site_ids.get(a, a), built.site_ids.get(b, b), route, gbps=gbps, place=place(element)
            )
            if not all(route) or route_fault(link, fibers):
                self.report.warn(
                    link.place, "this link's route is no simple path over the fibers, and was left out."
                )
                link = replace(link, route=())
            one_way[id_] = link
        # With its fibers as its marks, a link is paired with the twin that takes the same way back.
        table = self._table(layer, Kind.LINKS)
        edges = {
            id_: _edge(id_, layer.links[id_], row, link.route)
            for (id_, link), row in zip(one_way.items(), table.rows, strict=True)
        }
        links, uneven, pairs = [], [], _two_way(edges, layer)
        for edge in pairs:
            directions = [one_way[id_] for id_ in edge.keys]
            link = max(directions, key=lambda direction: bool(direction.route))
            if any(other.route and set(other.route) != set(link.route) for other in directions):
                self.report.warn(
                    link.place, "this link comes back over other fibers. Only its way out was kept."
                )
                table.assume("The links that come back over other fibers fail only with their way out.")
            # Net2Plan shuts a link to traffic by giving it the largest number there is.
            metrics = {metric for row in edge.rows if 0 < (metric := row.metric() or 0) <= MAX_AMOUNT}
            uneven.append(len(metrics) > 1)
            links.append(replace(link, metric=max(metrics, default=None)))
        named = list(zip(pairs, with_ids(links), strict=True))
        name_left_out(
            "link", ((edge.left_out, link.id) for edge, link in named if edge.left_out), self.report
        )
        ids = [link.id for (_, link), differ in zip(named, uneven, strict=True) if differ]
        warn_of_two_metrics(ids, place(layer.element), self.report)
        kept = tuple(link for edge, link in named if not edge.left_out)
        return Topology(layer.name, kept, place(layer.element), in_order((), table.assumptions))


def _is_in_gbps(layer: Layer) -> bool:
    return layer.element.get("linkCapacityUnitsName", "").casefold() == "gbps"


def _edge(id_: str, link: Element, row: Row, marks: Sequence[str]) -> Edge:
    edge = edge_of(row, link.get("originNodeId", ""), link.get("destinationNodeId", ""))
    return replace(edge, groups=(*marks, *edge.groups), keys=(id_,))


def _two_way(edges: Mapping[str, Edge], layer: Layer) -> list[Edge]:
    """Join the directions that the file declares to be a pair, and then any others that match."""
    single, pairs = dict(edges), []
    for id_, element in layer.links.items():
        declared = element.find("attribute[@key='bidirectionalCouple']")
        twin_id = element.get("bidirectionalPairId", "") if declared is None else declared.get("value", "")
        one, other = single.get(id_), single.get(twin_id)
        if one and other and id_ != twin_id and (one.fiber.a, one.fiber.b) == (other.fiber.b, other.fiber.a):
            pairs.append(joined(single.pop(id_), single.pop(twin_id)))
    return pairs + paired(single.values())
