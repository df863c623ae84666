"""Which routing an address shows, and on which state of the inventory."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dashboard import widgets
from dashboard.navigation import View
from planner import formats, routings
from planner.errors import NotFoundError
from planner.models import Adoption, NetworkRevision, Routing, TopologyRevision
from planner.phrases import counted, named
from solver import capacity
from solver.cases import Case
from solver.errors import REFUSALS
from solver.models import Evaluation, Point
from solver.options import Options
from solver.standing import evaluations, terms
from solver.standing.overview import Standing

_SECONDS = 3


@dataclass(frozen=True)
class Scene:
    case: Case
    #: None if the topology has no routing at all.
    routing: Routing | None
    routed: routings.Routed
    #: None until the routing has been measured on this inventory.
    evaluation: Evaluation | None
    #: The point of history, if it is the past that is shown.
    point: Point | None = None

    @cached_property
    def traffic(self) -> dict[str, Any] | None:
        """Under every single failure; None without demands or a routing, or if it takes too long."""
        if not self.case.problem.demands or self.routing is None:
            return None
        try:
            return capacity.traffic(self.case, self.routing, Options(), _SECONDS)
        except REFUSALS:
            return None


def scene_of(view: View, standing: Standing) -> Scene:
    topology = standing.topology
    if (number := view.number("at")) is not None:
        if (point := topology.points.filter(pk=number).select_related("evaluation").first()) is None:
            raise NotFoundError(f"{topology} has no point of history {number}.")
        case = Case.as_of(point.evaluation)
        return Scene(case, point.evaluation.routing, case.in_service, point.evaluation, point)
    case = terms.today(topology)
    if view.number("routing") is None and not topology.routings.exists():
        return Scene(case, None, case.in_service, None)
    routing = case.choose(view.number("routing"))
    return Scene(case, routing, case.routed(routing), evaluations.stored(case, routing))


def _differs(old: formats.Link, new: formats.Link) -> bool:
    return (set(old.route), old.wavelength) != (set(new.route), new.wavelength)


def what_changed(point: Point) -> list[str]:
    """What happened between this point of history and the last one before it that was any different."""
    now, same_series = point.evaluation, point.topology.points.filter(series=point.series)
    before = same_series.filter(at__lt=point.at).exclude(evaluation=now).last()
    if before is None:
        return ["Nothing had changed since the start of this history."]
    then, first = before.evaluation, same_series.filter(at__gt=before.at).first() or point
    plants = NetworkRevision.objects.filter(
        network=point.topology.network,
        number__range=(then.network_revision.number + 1, now.network_revision.number),
    )
    links = TopologyRevision.objects.filter(
        topology=point.topology,
        number__range=(then.topology_revision.number + 1, now.topology_revision.number),
    )
    lines = [
        line for revisions in (plants, links) for revision in revisions.reverse() for line in revision.changes
    ]
    if then.routing != now.routing:
        old, new = (routings.lightpaths_of(each.routing, now.network_revision) for each in (then, now))
        moved = [name for name, link in new.items() if name not in old or _differs(old[name], link)]
        adoption = Adoption.objects.filter(routing=now.routing, created_at__lte=point.at).first()
        how = (
            f"was put in service by {adoption.created_by}"
            if adoption and point.series == Point.IN_SERVICE
            else "was found"
        )
        differs = f" It differs in {counted(len(moved), 'lightpath')}: {named(moved)}." * bool(moved)
        lines.append(f"Routing {now.routing_id} {how}.{differs}")
    if then.mclc != now.mclc:
        lines.append(f"MCLC went from {then.mclc} to {now.mclc}.")
    elif then.min_cuts != now.min_cuts and then.min_cuts and now.min_cuts:
        lines.append(f"Minimum cuts went from {then.min_cuts:,} to {now.min_cuts:,}.")
    return [f"The last change before it was recorded at {widgets.when(first.at)}:", *lines[-12:]]
