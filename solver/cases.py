"""A stored topology as a question for the engine, and the engine's routings as stored ones."""

from dataclasses import dataclass, replace
from functools import cached_property

from planner import assumptions, formats, lookup, models, revisions, routings
from planner.errors import NotFoundError
from planner.naming import Names
from solver import engine
from solver.conversion import problem_of
from solver.engine.traffic import Traffic, simulate
from solver.models import Evaluation


@dataclass(frozen=True)
class Case:
    """A topology on the inventory as it was when this was loaded."""

    topology: models.Topology
    plant: formats.Network
    in_service: routings.Routed
    problem: engine.Problem
    #: What every verdict on it rests on, as sentences. `standing.doubts` adds those of one routing.
    assumptions: tuple[str, ...] = ()
    #: Whether the demands were made from a total.
    estimated_demands: bool = False
    demand_assumptions: tuple[str, ...] = ()
    #: Of the plant, if that is not the one which was current.
    past: models.NetworkRevision | None = None

    @property
    def revision(self) -> models.NetworkRevision:
        return self.past or self.topology.network.current

    @cached_property
    def names(self) -> Names:
        return Names(self.plant, self.in_service.links)

    @cached_property
    def traffic(self) -> Traffic:
        """Of the routing in service, over single failures. Every plan of a run is compared with it."""
        return simulate(self.problem, self.problem.in_service, time_limit=None)

    @classmethod
    def load(
        cls,
        topology: models.Topology,
        site_failures: bool = False,
        constraints: engine.Constraints | None = None,
    ) -> "Case":
        topology = lookup.again(topology)
        plant, live = (
            revisions.plant_of(topology.network.current),
            routings.today(topology, topology.in_service),
        )
        document = revisions.document_of(topology.current, live.links)
        problem = problem_of(
            plant, live.links, site_failures, routings.used_by_others(topology), document.demands
        )
        problem = replace(problem, constraints=constraints) if constraints else problem
        return cls(
            topology,
            plant,
            live,
            problem,
            tuple(assumptions.of(plant, document)),
            document.demands_estimated,
            document.demand_assumptions,
        )

    @classmethod
    def as_of(cls, evaluation: Evaluation) -> "Case":
        """The inventory that an evaluation was made on, with the evaluated routing as the one in service.

        It has no demands, since those can have changed in the meantime.
        """
        plant, links = (
            revisions.plant_of(evaluation.network_revision),
            revisions.links_of(evaluation.topology_revision),
        )
        lightpaths = routings.lightpaths_of(evaluation.routing, evaluation.network_revision)
        routed = routings.carry_over(lightpaths, plant, links)
        assumed = tuple(assumptions.of(plant, revisions.document_of(evaluation.topology_revision, links)))
        topology = lookup.topologies(archived_too=True).get(pk=evaluation.routing.topology_id)
        problem = problem_of(plant, routed.links, evaluation.site_failures)
        return cls(topology, plant, routed, problem, assumed, past=evaluation.network_revision)

    def routed(self, routing: models.Routing) -> routings.Routed:
        """What works of a stored routing on this inventory."""
        if routing == self.topology.in_service and self.past is None:
            return self.in_service
        lightpaths = routings.lightpaths_of(routing, self.revision)
        return routings.carry_over(lightpaths, self.plant, self.in_service.links)

    def choose(self, number: int | None) -> models.Routing:
        """The routing with this id; by default the one in service, else the newest."""
        if number is not None:
            return lookup.routing(number, [self.topology])
        if (routing := self.topology.in_service or self.topology.routings.first()) is None:
            raise NotFoundError(f"{self.topology} has no routing yet. Run optimize, or import its routes.")
        return routing

    def is_limited(self, bound: int, evaluation: Evaluation) -> bool:
        """Whether a proved bound on MCLC might be higher without the limits."""
        return bound < evaluation.upper_bound and self.problem.has_limits

    def links_on(self, routing: engine.Routing) -> list[formats.Link]:
        return [
            replace(
                link,
                route=tuple(routing.routes.get(link.id, ())),
                wavelength=routing.wavelengths.get(link.id),
            )
            for link in self.in_service.links
        ]

    def store(self, routing: engine.Routing, algorithm: str, objective: str = "cuts") -> models.Routing:
        return routings.store(
            self.topology.network.current,
            self.topology.current.basis,
            self.links_on(routing),
            algorithm,
            objective,
        )
