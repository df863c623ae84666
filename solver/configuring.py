"""Changes a topology's nightly settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db import transaction

from planner import revisions, timeline
from planner.models import Topology
from solver.cases import Case
from solver.engine import Constraints, OptionError
from solver.engine.optimizer import check_options
from solver.models import NightlySettings, Run
from solver.options import Options, refuse_long_limit
from solver.standing import following

FIELDS = (
    "enabled", "time_limit", "target_mclc", "site_failures", "max_stretch", "max_changes", "avoid", "continuity",
    "compare",
)  # fmt: skip
_LARGEST = 2**31 - 1


@transaction.atomic
def configure(topology: Topology, values: Mapping[str, Any], by: str) -> NightlySettings:
    """Set some of `FIELDS`. What the nightly job would refuse is refused now."""
    settings = NightlySettings.of(topology)
    new_model = values.get("site_failures", settings.site_failures) != settings.site_failures
    added = set(values.get("avoid", ())) - set(settings.avoid)
    for name, value in values.items():
        setattr(settings, name, value)
    options = Options.nightly(settings)
    options.checked_for(Run.Kind.NIGHTLY)
    refuse_long_limit(settings.time_limit)
    Case.load(topology, constraints=Constraints(avoid=sorted(added)))
    for algorithm in settings.compare:
        check_options(algorithm, None, False)
    if "search" in settings.compare:
        raise OptionError("search runs every night. Name other algorithms to compare it with.", "compare")
    if settings.target_mclc is not None and not 1 <= settings.target_mclc <= _LARGEST:
        raise OptionError(f"The target MCLC must be from 1 to {_LARGEST}, not {settings.target_mclc}.")
    if (settings.max_changes or 0) > _LARGEST:
        raise OptionError(f"Max changes can be at most {_LARGEST}.")
    settings.compare = list(dict.fromkeys(settings.compare))
    settings.changed_at = timeline.now()
    settings.save()
    if new_model and topology.in_service_id:
        following.measure_soon(topology, by)
    return settings


def options_of(topology: Topology, settings: NightlySettings) -> Options:
    """The settings as options. A fiber that was to be avoided and has since been retired is left out."""
    options = Options.nightly(settings)
    if not options.avoid:
        return options
    plant = revisions.plant_of(topology.network.current)
    known = {fiber.id for fiber in plant.fibers} | {group.id for group in plant.risk_groups}
    return replace(options, avoid=[name for name in options.avoid if name in known])
