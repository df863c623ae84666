"""The offered traffic of a design. Each demand flows one way, in the unit that its layer names."""

from math import nan

from planner.formats.demands.listing import Listing, assumed_unit
from planner.formats.documents import Demand
from planner.formats.identifiers import tidy
from planner.formats.net2plan.layers import Layer, Layers, numbered
from planner.formats.records import optics
from planner.formats.records.attributes import number_of
from planner.formats.syntax.xml_text import place


def of_top_layers(layers: Layers) -> list[Listing]:
    """Return the demands of each layer that has some. Those of the fibers' layer count only if it is alone."""
    found = [
        (layer, listing) for layer in layers.by_id.values() if (listing := of_layer(layers, layer)).demands
    ]
    carried = {layer for layer, _ in layers.carriers}
    listings = [listing for layer, listing in found if layer in carried] or [listing for _, listing in found]
    return listings or [of_layer(layers, Layer("", layers.root, {}))]


def of_layer(layers: Layers, layer: Layer) -> Listing:
    """A demand that carries a link of a higher layer is a lightpath, and no traffic."""
    carrying = {id_ for lower, id_ in layers.carriers.values() if lower is layer}
    carrying |= {found.get("layerDemandId", "") for found in layers.root.iterfind("sameLayerCouplingDemand")}
    stated = layer.element.get("demandTrafficUnitsName", "")
    unit = optics.traffic_unit(stated)
    demands = []
    # Files without a version keep their one set of demands beside the topology.
    for id_, element in [*numbered(layer.element, "demand"), *numbered(layers.root, "demandSet/demandEntry")]:
        ends = element.get("ingressNodeId"), element.get("egressNodeId")
        if id_ not in carrying and ends[0] and ends[1]:
            value = number_of(element.get("offeredTraffic", element.get("offeredTrafficInErlangs", "0")))
            gbps = nan if value is None else value * (unit or 1)
            demands.append(Demand(ends[0], ends[1], gbps, place(element)))
    return Listing(
        layers.file,
        demands,
        layer.name if len(layers.by_id) > 1 else "",
        incidental=True,
        names={id_: [name] for id_, node in layers.nodes if (name := tidy(node.get("name", "")))},
        remarks=() if unit else (assumed_unit(stated),),
    )
