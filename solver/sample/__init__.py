"""An invented French operator, and three weeks of its life, replayed through the real nightly job.

The cities and their coordinates are real. The fibers, ducts, topologies and demands are made up. The topology
`west` has two routers at Paris, and a leased link.
"""

from collections.abc import Callable
from datetime import timedelta
from importlib import resources
from typing import Any

from django.db import transaction
from django.utils import timezone

from planner import editing, formats, importing, lookup, timeline
from planner.errors import ConflictError
from planner.models import Network, Topology
from solver.adopting import adopt
from solver.configuring import configure
from solver.models import Run
from solver.standing import overview
from solver.workers import schedule
from solver.workers.executing import execute_queued

NAME = "sample"

_BY = "sample data"
_DAYS = 21
#: A night's time limit after a change, and when there was none.
_BUSY_SECONDS, _QUIET_SECONDS = 0.4, 0.03


def sources() -> list[formats.Source]:
    folder = resources.files(__name__)
    return [
        formats.Source(name, (folder / name).read_bytes())
        for name in ("sites.csv", "fibers.csv", "links.csv", "demands.csv")
    ]


def _topology(name: str) -> Topology:
    return lookup.target(f"{NAME}/{name}")[0]


def _edit_plant(part: editing.Part, key: str | None, values: dict[str, Any] | None) -> None:
    network = lookup.network(NAME)
    editing.edit_plant(network, part, key, values, based_on=network.current.number, by=_BY)


def _import() -> None:
    importing.import_files(sources(), formats.ReadOptions(), name=NAME, by=_BY)
    Network.objects.filter(name=NAME).update(is_sample=True)
    configure(_topology("core"), {"target_mclc": 3, "max_stretch": 2.5, "compare": ["shortest"]}, _BY)
    configure(_topology("west"), {"target_mclc": 2}, _BY)


def _adopt(name: str) -> None:
    standing = overview.of(_topology(name))
    if standing.proposal is not None:
        adopt(standing.proposal.routing, _BY)


def _add_router() -> None:
    for name, far_end, fiber in (("cle.lyo", "Lyon", "LYO-CLE"), ("cle.mtp", "Montpellier", "MTP-CLE")):
        topology = _topology("south-east")
        link = {"id": name, "a": "Clermont-Ferrand", "b": far_end, "route": (fiber,), "gbps": 100.0}
        editing.edit_links(topology, None, link, based_on=topology.current.number, by=_BY)


def _share_duct() -> None:
    _edit_plant("risk_groups", None, {"id": "Lille ring road duct", "fibers": ("LIL-AMI", "LIL-MET")})


_EVENTS: dict[int, tuple[str, Callable[[], None]]] = {
    0: ("The plant and three topologies are imported, all on shortest paths.", _import),
    3: ("The proposal for core is adopted.", lambda: _adopt("core")),
    7: ("south-east gets a router at Clermont-Ferrand.", _add_router),
    10: ("The fiber from Lyon to Besançon is retired.", lambda: _edit_plant("fibers", "LYO-BES", None)),
    12: ("The repair of core is adopted.", lambda: _adopt("core")),
    18: ("A survey finds two of Lille's fibers in one duct.", _share_duct),
}


@transaction.atomic
def load(tell: Callable[[str], None], *, quiet_nights: bool = True) -> None:
    """Store the sample with its history, unless it is there. An interrupted replay leaves nothing.

    Without `quiet_nights`, only the last night and those after an event are replayed.
    """
    if existing := Network.objects.filter(name=NAME).first():
        if not existing.is_sample:
            raise ConflictError(
                f'A network of yours is called "{NAME}". Use another CROSSCUT_HOME for the demo.'
            )
        return
    start = timezone.now() - timedelta(days=_DAYS - 0.5, hours=1)
    for day in range(_DAYS) if quiet_nights else (*_EVENTS, _DAYS - 1):
        if day in _EVENTS:
            story, act = _EVENTS[day]
            tell(f"Day {day + 1}: {story}")
            with timeline.starting_at(start + timedelta(days=day)):
                act()
                for run in Run.objects.filter(topology__network__name=NAME, status=Run.Status.QUEUED):
                    execute_queued(run.pk)
        with timeline.starting_at(start + timedelta(days=day + 0.5)):
            seconds = _BUSY_SECONDS if day in _EVENTS else _QUIET_SECONDS
            night = schedule.open_night(lookup.target(NAME), _BY, drive=True, time_limit=seconds).night
            assert night is not None
            list(schedule.work_through(night, execute_queued))


def latest_runs() -> list[Run]:
    """The last night's run of each of the sample's topologies."""
    standings = overview.standings(overview.annotated().filter(network__name=NAME))
    return [standing.last_night for standing in standings if standing.last_night]
