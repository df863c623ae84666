"""Changes a topology's nightly settings."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from crosscut import log
from planner import revisions, routings, timeline
from planner.models import Topology
from solver.cases import Case
from solver.declared import DECLARED
from solver.engine import Constraints, OptionError
from solver.engine.optimizer import check_options
from solver.models import NightlySettings, Run
from solver.options import Options, refuse_long_limit, refuse_percentage
from solver.standing import following, loads

_LARGEST = 2**31 - 1


@transaction.atomic
def configure(topology: Topology, values: Mapping[str, Any], by: str) -> NightlySettings:
    """Set some of `inputs.SETTINGS`. What the nightly job would refuse is refused now."""
    routings.lock(topology.network)  # a topology may have no row of settings yet to take turns on
    settings = NightlySettings.of(topology)
    before = {name: getattr(settings, name) for name in values}
    if values.get("avoid"):
        names = revisions.names_of(topology.network.current, topology.current)
        values = {**values, "avoid": [names.find(text, "fiber", "risk group") for text in values["avoid"]]}
    new_model = values.get("site_failures", settings.site_failures) != settings.site_failures
    added = set(values.get("avoid", ())) - set(settings.avoid)
    for name, value in values.items():
        setattr(settings, name, value)
    options = Options.nightly(settings)
    options.checked_for(Run.Kind.NIGHTLY)
    refuse_long_limit(settings.time_limit)
    case = Case.load(topology, constraints=Constraints(avoid=sorted(added)))
    if values.get("objective") == "traffic" or values.get("target_utilization") is not None:
        loads.require(case)
    if settings.target_utilization is not None:
        refuse_percentage(settings.target_utilization, "target_utilization")
    for algorithm in settings.compare:
        check_options(algorithm, None, False)
    if "search" in settings.compare:
        raise OptionError("search runs every night. Name other algorithms to compare it with.", "compare")
    if settings.propose not in DECLARED["propose"].choices:
        raise OptionError(
            f'A night proposes the "recommended" or the "safest", not "{settings.propose}".', "propose"
        )
    if settings.target_mclc is not None and not 1 <= settings.target_mclc <= _LARGEST:
        raise OptionError(f"The target MCLC must be from 1 to {_LARGEST}, not {settings.target_mclc}.")
    if (settings.max_changes or 0) > _LARGEST:
        raise OptionError(f"Max changes can be at most {_LARGEST}.")
    settings.compare = list(dict.fromkeys(settings.compare))
    settings.changed_at = timeline.now()
    settings.save()
    if changed := [
        f"{name} = {getattr(settings, name)}" for name in values if getattr(settings, name) != before[name]
    ]:
        log.event("changes", "%s changed the nightly settings of %s: %s.", by, topology, ", ".join(changed))
    if new_model and topology.in_service_id:
        following.measure_soon(topology, by)
    return settings
