"""The terms on which a topology is planned: its failure model, its limits, and the channels left to it."""

from dataclasses import replace

from planner import revisions, routings
from planner.models import Topology
from solver.cases import Case
from solver.models import NightlySettings
from solver.options import Options


def options_of(topology: Topology, settings: NightlySettings) -> Options:
    """The settings as options. A fiber that was to be avoided and has since been retired is left out.

    So is the objective of traffic, once the demands have been removed.
    """
    options = Options.nightly(settings)
    if not topology.current.matrix_id:
        options = replace(options, objective="cuts")
    if not options.avoid:
        return options
    plant = revisions.plant_of(topology.network.current)
    known = {fiber.id for fiber in plant.fibers} | {group.id for group in plant.risk_groups}
    return replace(options, avoid=[name for name in options.avoid if name in known])


def today(topology: Topology, site_failures: bool | None = None) -> Case:
    """The topology in its own failure model, unless `site_failures` says otherwise. It has no limits of a run."""
    return Case.load(
        topology, NightlySettings.of(topology).site_failures if site_failures is None else site_failures
    )


def under_settings(case: Case) -> Case:
    """The case with the topology's nightly limits in place of its own."""
    limits = options_of(case.topology, NightlySettings.of(case.topology)).constraints
    return replace(case, problem=replace(case.problem, constraints=limits))


def fingerprint(case: Case) -> str:
    """Of all that a proof rests on besides the two revisions and the failure model."""
    problem, rules = case.problem, case.problem.constraints
    records: list[tuple[object, ...]] = [
        (rules.max_stretch, sorted(rules.avoid), rules.max_changes, rules.continuity)
    ]
    if rules.max_changes is not None or rules.continuity or any(link.pinned for link in problem.links):
        records.append((routings.routes_digest(case.in_service.links),))
    for fiber in problem.fibers:
        free = len(problem.links) if fiber.channels is None else fiber.channels - fiber.channels_in_use
        lit = sorted(fiber.wavelengths_in_use) if rules.continuity else []
        if lit or free < len(problem.links):
            records.append((fiber.id, max(free, 0), lit))
    return revisions.digest(records)
