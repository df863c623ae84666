"""What the files of one import hold, once each has been opened."""

from dataclasses import dataclass, field

from planner.formats.context import Context
from planner.formats.demands import tables as demand_tables
from planner.formats.demands.listing import Listing
from planner.formats.demands.sheets import Found as FoundDemands
from planner.formats.documents import Network
from planner.formats.graph import Graph
from planner.formats.maps.layers import Layer
from planner.formats.records.vocabulary import Kind
from planner.formats.report import listed, refusal
from planner.formats.tables.layout import Layout


@dataclass(slots=True)
class Contents:
    """What the files of one import hold. Tables wait here, since each is read in the light of the rest."""

    #: From network files, whose ids are exact.
    own: list[Network] = field(default_factory=list)
    #: From other tools' files that hold both a plant and topologies.
    designs: list[Network] = field(default_factory=list)
    graphs: list[Graph] = field(default_factory=list)
    layouts: list[Layout] = field(default_factory=list)
    #: Of maps, whose plant is yet to be built.
    layers: list[Layer] = field(default_factory=list)
    #: Those of the designs.
    demands: list[Listing] = field(default_factory=list)
    demand_sheets: list[FoundDemands] = field(default_factory=list)

    @property
    def is_export(self) -> bool:
        """Whether Crosscut wrote the tables."""
        return any(
            Kind.NETWORK in layout.readings and Kind.FIBERS not in layout.readings for layout in self.layouts
        )

    def demand_tables(self, context: Context) -> list[Listing]:
        """Read the sheets that say that they hold demands. Only where none does are the others taken for it."""
        evident = [found for found in self.demand_sheets if found.evident]
        if not evident and len(self.demand_sheets) > 1:
            titles = listed(found.shape.sheet.title for found in self.demand_sheets)
            raise refusal(
                "",
                f"any of the tables {titles} could hold the demands. "
                'Put "demands" in the name of each that does.',
            )
        return [
            listing
            for found in evident or self.demand_sheets
            for listing in demand_tables.read(found.shape, context, exact=self.is_export)
        ]
