"""The export use case."""

from collections.abc import Sequence
from dataclasses import replace

from planner import formats, revisions, routings, trenches
from planner.models import Network, Routing, Topology
from planner.naming import Names


def current_document(
    network: Network, topologies: Sequence[Topology], routing: Routing | None = None
) -> formats.Network:
    """Today's plant and these topologies, with the routes in service or, for its topology, those of `routing`.

    The document warns of each lightpath that is left out because it no longer works.
    """
    documents, warnings = [], []
    for topology in topologies:
        chosen = routing if routing and routing.topology_id == topology.pk else topology.in_service
        routed = routings.today(topology, chosen)
        documents.append(revisions.document_of(topology.current, routed.links, topology.name))
        if chosen:
            warnings += [
                f"{topology}: link {k} is written without a route: {why}." for k, why in routed.down.items()
            ]
    plant = revisions.plant_of(network.current)
    return replace(plant, name=network.name, topologies=tuple(documents), warnings=tuple(warnings))


def written(
    network: Network, document: formats.Network, format: str, transceiver: str | None = None
) -> formats.Output:
    """A `current_document` as a file. KML draws the trenches too, except those that were dismissed."""
    found, names = trenches.of(network.current).trenches if format == "kml" else [], Names(document)
    drawn = [
        (f"{t.status.capitalize()} trench: {t.km:,.1f} km {t.place(names)}, {t.who(names)}", t.courses)
        for t in found
        if t.status != "dismissed"
    ]
    return formats.write(document, format, transceiver, trenches=drawn)
