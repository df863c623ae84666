"""The layers of a design, and how each one's links ride the layer below.


Files without a version have one "physicalTopology", and number its elements by position. Versions 2
and 3 number links and demands within each layer, and later versions across the whole design.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from planner.formats.names import derived_name
from planner.formats.report import Report, quoted, refusal
from planner.formats.syntax.xml_text import place

#: Marks the two nodes that stand for "anywhere" in an anycast demand, and are no places.
_VIRTUAL_TAG = "TAGNODE_INDICATIONVIRTUAL"
_OPTICAL_LAYERS = ("wdm", "optical", "physical", "fiber", "fibre")


@dataclass(eq=False, slots=True)
class Layer:
    id: str
    element: Element
    links: dict[str, Element]

    @property
    def name(self) -> str:
        return derived_name(self.element.get("name", "")) or f"layer {self.id}"


def numbered(parent: Element, path: str) -> Iterator[tuple[str, Element]]:
    return ((element.get("id", str(index)), element) for index, element in enumerate(parent.iterfind(path)))


class Layers:
    def __init__(self, root: Element, file: str, report: Report) -> None:
        self.root = root
        self.file = file
        self.report = report
        legacy = root.find("physicalTopology")
        nodes = list(numbered(root if legacy is None else legacy, "node"))
        self.virtual = {
            id_ for id_, node in nodes for tag in node.iterfind("tag") if _VIRTUAL_TAG in tag.get("value", "")
        }
        self.nodes = [(id_, node) for id_, node in nodes if id_ not in self.virtual]
        layers = numbered(root, "layer" if legacy is None else "physicalTopology")
        self.by_id = {id_: Layer(id_, layer, self._links(layer)) for id_, layer in layers}
        self.link_layers = {id_: layer for layer in self.by_id.values() for id_ in layer.links}
        #: For a link of an upper layer, the layer and the demand that carry it.
        self.carriers = dict(self._couplings())
        self.routes: dict[tuple[Layer, str], list[Element]] = defaultdict(list)
        for layer in self.by_id.values():
            routes = list(layer.element.iter("route"))
            backups = {id_ for route in routes for id_ in route.get("backupRoutes", "").split()}
            for route in routes:
                if route.get("id") not in backups:
                    self.routes[layer, route.get("demandId", "")].append(route)

    def _links(self, layer: Element) -> dict[str, Element]:
        # A bundle only sums up links that are listed as well.
        bundles = {coupling.get("layerLinkId") for coupling in self.root.iterfind("sameLayerCouplingDemand")}
        links: dict[str, Element] = {}
        for id_, link in numbered(layer, "link"):
            if id_ in links:
                self.report.problem(place(link), f"the link id {quoted(id_)} is repeated.")
            if (
                id_ not in bundles
                and not {link.get("originNodeId"), link.get("destinationNodeId")} & self.virtual
            ):
                links[id_] = link
        return links

    def _couplings(self) -> Iterator[tuple[tuple[Layer, str], tuple[Layer, str]]]:
        demand_layers = {
            id_: layer for layer in self.by_id.values() for id_, _ in numbered(layer.element, "demand")
        }
        for coupling in self.root.findall("layerCoupling") + self.root.findall("layerCouplingDemand"):
            link, demand = coupling.get("upperLayerLinkId", ""), coupling.get("lowerLayerDemandId", "")
            upper = self.by_id.get(coupling.get("upperLayerId", "")) or self.link_layers.get(link)
            lower = self.by_id.get(coupling.get("lowerLayerId", "")) or demand_layers.get(demand)
            if upper and lower:
                yield (upper, link), (lower, demand)

    def plant_layer(self) -> Layer:
        carried = {layer for layer, _ in self.carriers}
        candidates = [layer for layer in self.by_id.values() if layer.links and layer not in carried]
        if not candidates:
            raise refusal(
                self.file, "this Net2Plan file has no links to read as fibers. Is it a traffic matrix?"
            )
        optical = [
            layer for layer in candidates if any(word in layer.name.casefold() for word in _OPTICAL_LAYERS)
        ]
        if not optical and len(self.by_id) > 1:
            self.report.warn(self.file, f"the links of {quoted(candidates[0].name)} were read as the fibers.")
        return (optical or candidates)[0]

    def path(self, layer: Layer, link: str, bottom: Layer) -> list[str]:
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
