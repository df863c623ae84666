"""The adopt use case: a solver only proposes, and a planner puts a routing in service."""

from dataclasses import dataclass

from django.db import transaction

from planner import routings
from planner.errors import ConflictError
from planner.models import Routing
from solver.cases import Case
from solver.conversion import routing_of
from solver.engine import audit
from solver.engine.kernels.compiler import ready
from solver.engine.optimizer import DEFAULT_TIME_LIMIT
from solver.models import NightlySettings, Point
from solver.standing import evaluations, following, results, sentences


@dataclass(frozen=True)
class Adopted:
    network: str
    topology: str
    routing: int
    #: False if the routing was in service already.
    adopted: bool
    mclc: int
    moved: tuple[str, ...]
    summary: str


def adopt(routing: Routing, by: str) -> Adopted:
    """Put a routing in service, if it still holds on today's inventory and today's channels."""
    ready()
    with transaction.atomic():
        routings.lock(routing.topology.network)
        case = Case.load(routing.topology, NightlySettings.of(routing.topology).site_failures)
        adoption, moved = None, audit.moved(case.problem.in_service, routing_of(case.routed(routing).links))
        if routing != case.topology.in_service:
            if reasons := objections(case, routing):
                raise ConflictError(
                    f"Routing {routing.pk} cannot be adopted. {' '.join(reasons)} Optimize again."
                )
            adoption = routings.put_in_service(case.topology, routing, by)
            case = Case.load(case.topology, case.problem.site_failures)
        evaluation = evaluations.evaluate(case, routing, DEFAULT_TIME_LIMIT)
        if adoption:
            evaluations.record(case, Point.IN_SERVICE, evaluation, None)
            if evaluation.exposure is None:
                following.measure_soon(case.topology, by)
    return Adopted(
        **results.subject(case),
        routing=routing.pk,
        adopted=adoption is not None,
        mclc=evaluation.mclc,
        moved=moved,
        summary=sentences.of_evaluation(case, evaluation),
    )


def faults(case: Case, routing: Routing) -> list[str]:
    """The links that the routing would leave down today, and the inventory's limits that it would break."""
    routed = case.routed(routing)
    down = [f"Link {link} would be down: {why}." for link, why in routed.down.items()]
    return down + evaluations.broken_limits(case, routing_of(routed.links))


def objections(case: Case, routing: Routing) -> list[str]:
    """Why the routing should not go into service as things stand; empty if nothing speaks against it."""
    reasons, topology = faults(case, routing), case.topology
    stale = (
        routing.network_revision != topology.network.current or routing.topology_revision != topology.current
    )
    promised = routing.evaluations.filter(
        network_revision=routing.network_revision, topology_revision=routing.topology_revision
    ).last()
    if stale and promised and not reasons:
        same_model = (
            case
            if promised.site_failures == case.problem.site_failures
            else Case.load(topology, promised.site_failures)
        )
        now = evaluations.evaluate(same_model, routing, DEFAULT_TIME_LIMIT)
        if now.mclc < promised.mclc:
            reasons.append(
                f"Its MCLC was {promised.mclc} and is now {now.mclc}: {' + '.join(now.witness)} splits it."
            )
        elif now.mclc == promised.mclc and (now.min_cuts or 0) > (promised.min_cuts or now.min_cuts or 0):
            reasons.append(f"It had {promised.min_cuts} minimum cuts and now has {now.min_cuts}.")
    if stale and reasons:
        reasons.insert(0, "It was made for an older revision of the inventory.")
    return reasons
