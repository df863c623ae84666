"""Net2Plan designs (.n2p): the lowest layer is the plant, and each layer above it a topology.

Files without a version have one "physicalTopology", and number its elements by position. Versions 2
and 3 number links and demands within each layer, and later versions across the whole design.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from planner.formats.context import Context
from planner.formats.documents import Link, Network, RiskGroup, Topology
from planner.formats.edges import Edge, edge_of, joined, paired
from planner.formats.graph import Built, Graph, build
from planner.formats.graph_records import add_nodes
from planner.formats.identifiers import shortened, tidy, with_ids
from planner.formats.records.attributes import Attributed, number_of, records_of
from planner.formats.records.row import Row
from planner.formats.records.selection import name_left_out
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind
from planner.formats.report import in_order, quoted, refusal
from planner.formats.syntax.xml_text import attributes, place
from planner.formats.validation import derived_name, route_fault

#: Marks the two nodes that stand for "anywhere" in an anycast demand, and are no places.
_VIRTUAL_TAG = "TAGNODE_INDICATIONVIRTUAL"
_OPTICAL_LAYERS = ("wdm", "optical", "physical", "fiber", "fibre")
#: What Net2Plan calls every link and group that nobody has named.
_DEFAULT_NAME = re.compile(r"(link|srg)[- ]?[0-9]+", re.I)
#: Attributes that give the design its structure, which the vocabulary has no word for.
_STRUCTURE = ("id", "originNodeId", "destinationNodeId", "bidirectionalPairId", "bidirectionalCouple", "isUp")


@dataclass(eq=False, slots=True)
class _Layer:
    id: str
    element: Element
    links: dict[str, Element]

    @property
    def name(self) -> str:
        return derived_name(self.element.get("name", "")) or f"layer {self.id}"


def recognizes(root: Element) -> bool:
    return root.tag == "network" and any(
        root.find(tag) is not None for tag in ("layer", "physicalTopology", "demandSet")
    )


def read(root: Element, file: str, context: Context) -> Network:
    return _Design(root, file, context).network()


def _numbered(parent: Element, path: str) -> Iterator[tuple[str, Element]]:
    return ((element.get("id", str(index)), element) for index, element in enumerate(parent.iterfind(path)))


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
        legacy = root.find("physicalTopology")
        nodes = list(_numbered(root if legacy is None else legacy, "node"))
        self.virtual = {
            id_ for id_, node in nodes for tag in node.iterfind("tag") if _VIRTUAL_TAG in tag.get("value", "")
        }
        self.nodes = [(id_, node) for id_, node in nodes if id_ not in self.virtual]
        layers = _numbered(root, "layer" if legacy is None else "physicalTopology")
        self.layers = {id_: _Layer(id_, layer, self._links(layer)) for id_, layer in layers}
        self.link_layers = {id_: layer for layer in self.layers.values() for id_ in layer.links}
        #: For a link of an upper layer, the layer and the demand that carry it.
        self.carriers = dict(self._couplings())
        self.routes: dict[tuple[_Layer, str], list[Element]] = defaultdict(list)
        for layer in self.layers.values():
            routes = list(layer.element.iter("route"))
            backups = {id_ for route in routes for id_ in route.get("backupRoutes", "").split()}
            for route in routes:
                if route.get("id") not in backups:
                    self.routes[layer, route.get("demandId", "")].append(route)

    def network(self) -> Network:
        bottom = self._plant_layer()
        graph = Graph(self.file, self.root.get("name", ""), two_way=True)
        add_nodes(
            graph, [id_ for id_, _ in self.nodes], [_record(node) for _, node in self.nodes], self.context
        )
        groups = self._risk_groups(bottom, graph)
        rows = self._table(bottom, Kind.FIBERS).rows
        edges = {
            id_: _edge(id_, link, row, groups[id_])
            for (id_, link), row in zip(bottom.links.items(), rows, strict=True)
        }
        graph.edges = _two_way(edges, bottom)
        built = build(graph, self.context)
        upper = [layer for layer in self.layers.values() if layer is not bottom and layer.links]
        return replace(
            built.network, topologies=tuple(self._topology(layer, bottom, built) for layer in upper)
        )

    def _table(self, layer: _Layer, kind: Kind) -> Table:
        records = records_of(map(_record, layer.links.values()), f"{self.file}, layer {quoted(layer.name)}")
        # Only the design's own structure says where a link runs.
        without = (
            "a",
            "b",
            "a_router",
            "b_router",
            "directed",
            "route",
            "route_fibers",
            "route_sites",
            "wavelength",
            "leased",
            "topology",
        )
        in_gbps = kind is Kind.LINKS and layer.element.get("linkCapacityUnitsName", "").casefold() == "gbps"
        return Table(
            records,
            kind,
            self.context,
            without=without
            + (("id", "risk_groups", "gbps", "pinned", "max_km") if kind is Kind.LINKS else ()),
            handled=("capacity",) if in_gbps else (),
        )

    def _number(self, element: Element, *names: str) -> float | None:
        text = next((element.attrib[name] for name in names if element.get(name)), None)
        if text is not None and number_of(text) is None:
            self.report.problem(place(element), f"{names[0]} is {quoted(text)}, which is not a number.")
        return number_of(text)

    def _links(self, layer: Element) -> dict[str, Element]:
        # A bundle only sums up links that are listed as well.
        bundles = {coupling.get("layerLinkId") for coupling in self.root.iterfind("sameLayerCouplingDemand")}
        links: dict[str, Element] = {}
        for id_, link in _numbered(layer, "link"):
            if id_ in links:
                self.report.problem(place(link), f"the link id {quoted(id_)} is repeated.")
            if (
                id_ not in bundles
                and not {link.get("originNodeId"), link.get("destinationNodeId")} & self.virtual
            ):
                links[id_] = link
        return links

    def _couplings(self) -> Iterator[tuple[tuple[_Layer, str], tuple[_Layer, str]]]:
        demand_layers = {
            id_: layer for layer in self.layers.values() for id_, _ in _numbered(layer.element, "demand")
        }
        for coupling in self.root.findall("layerCoupling") + self.root.findall("layerCouplingDemand"):
            link, demand = coupling.get("upperLayerLinkId", ""), coupling.get("lowerLayerDemandId", "")
            upper = self.layers.get(coupling.get("upperLayerId", "")) or self.link_layers.get(link)
            lower = self.layers.get(coupling.get("lowerLayerId", "")) or demand_layers.get(demand)
            if upper and lower:
                yield (upper, link), (lower, demand)

    def _plant_layer(self) -> _Layer:
        carried = {layer for layer, _ in self.carriers}
        candidates = [layer for layer in self.layers.values() if layer.links and layer not in carried]
        if not candidates:
            raise refusal(
                self.file, "this Net2Plan file has no links to read as fibers. Is it a traffic matrix?"
            )
        optical = [
            layer for layer in candidates if any(word in layer.name.casefold() for word in _OPTICAL_LAYERS)
        ]
        if not optical and len(self.layers) > 1:
            self.report.warn(self.file, f"the links of {quoted(candidates[0].name)} were read as the fibers.")
        return (optical or candidates)[0]

    def _risk_groups(self, bottom: _Layer, graph: Graph) -> dict[str, list[str]]:
        """Return the SRGs of each link of the plant, and note in the graph how likely each is to be down."""
        groups: dict[str, list[str]] = defaultdict(list)
        srgs = [*_numbered(self.root, "srg"), *_numbered(self.root, "srgInfo/srg")]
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
            to_fail = self._number(srg, "meanTimeToFailInHours", "mttf")
            to_repair = self._number(srg, "meanTimeToRepairInHours", "mttr")
            known = to_fail and to_repair and min(to_fail, to_repair) > 0
            graph.groups.append(
                RiskGroup(
                    name, (), to_repair / (to_fail + to_repair) if to_fail and to_repair and known else None
                )
            )
        return groups

    def _topology(self, layer: _Layer, bottom: _Layer, built: Built) -> Topology:
        fibers = {fiber.id: fiber for fiber in built.fibers.values()}
        in_gbps = layer.element.get("linkCapacityUnitsName", "").casefold() == "gbps"
        one_way: dict[str, Link] = {}
        for id_, element in layer.links.items():
            a, b = (element.get(side, "") for side in ("originNodeId", "destinationNodeId"))
            route = tuple(
                built.fibers[step].id if step in built.fibers else ""
                for step in self._path(layer, id_, bottom)
            )
            gbps = self._number(element, "capacity") if in_gbps else None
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
        links, pairs = [], _two_way(edges, layer)
        for edge in pairs:
            directions = [one_way[id_] for id_ in edge.keys]
            link = max(directions, key=lambda direction: bool(direction.route))
            if any(other.route and set(other.route) != set(link.route) for other in directions):
                self.report.warn(
                    link.place, "this link comes back over other fibers. Only its way out was kept."
                )
            links.append(link)
        named = list(zip(pairs, with_ids(links), strict=True))
        name_left_out(
            "link", ((edge.left_out, link.id) for edge, link in named if edge.left_out), self.report
        )
        kept = tuple(link for edge, link in named if not edge.left_out)
        return Topology(layer.name, kept, place(layer.element), in_order((), table.assumptions))

    def _path(self, layer: _Layer, link: str, bottom: _Layer) -> list[str]:
        """Follow a link down through the layers to links of the plant. Return none where the trail ends."""
        steps, passed = [link], {layer}
        while layer is not bottom:
            carriers = [self.carriers.get((layer, step)) for step in steps]
            if not carriers or not all(carrier and self.routes.get(carrier) for carrier in carriers):
                return []
            steps = []
            for carrier in filter(None, carriers):
                route, *others = self.routes[carrier]
                if others:
                    self.report.warn(place(route), "this demand has several routes. Only the first was kept.")
                layer = carrier[0]
                # A path also lists resources, such as regenerators.
                steps += [
                    id_
                    for id_ in route.get("currentPath", route.get("seqLinks", "")).split()
                    if id_ in layer.links
                ]
            if layer in passed or len(steps) > len(layer.links):
                return []
            passed.add(layer)
        return steps


def _edge(id_: str, link: Element, row: Row, marks: Sequence[str]) -> Edge:
    edge = edge_of(row, link.get("originNodeId", ""), link.get("destinationNodeId", ""))
    return replace(edge, groups=(*marks, *edge.groups), keys=(id_,))


def _two_way(edges: Mapping[str, Edge], layer: _Layer) -> list[Edge]:
    """Join the directions that the file declares to be a pair, and then any others that match."""
    single, pairs = dict(edges), []
    for id_, element in layer.links.items():
        declared = element.find("attribute[@key='bidirectionalCouple']")
        twin_id = element.get("bidirectionalPairId", "") if declared is None else declared.get("value", "")
        one, other = single.get(id_), single.get(twin_id)
        if one and other and id_ != twin_id and (one.fiber.a, one.fiber.b) == (other.fiber.b, other.fiber.a):
            pairs.append(joined(single.pop(id_), single.pop(twin_id)))
    return pairs + paired(single.values())
