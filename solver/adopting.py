"""The adopt use case: a solver only proposes, and a planner puts a routing in service."""

from dataclasses import dataclass

from django.db import transaction

from planner import routings
from planner.models import Routing
from solver.cases import Case
from solver.engine import loading
from solver.models import Point
from solver.standing import doubts, evaluations, following, proposals, results, sentences, terms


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
    #: How it compares with what was in service: first, repair, safer, same or weaker; and that in a line.
    change: str = "same"
    effect: str = ""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def adopt(routing: Routing, by: str) -> Adopted:
    """Put a routing in service, if it still holds on today's inventory and today's channels.

    One that is less safe than the routing in service is adopted too, and the summary says what it costs.
    """
    loading.to_measure()
    with transaction.atomic():
        routings.lock(routing.topology.network)
        case = terms.today(routing.topology)
        judgment = proposals.admit(case, routing)
        evaluation, summary = judgment.evaluation, sentences.of_evaluation(case, judgment.evaluation)
        if adopted := routing != case.topology.in_service:
            routings.put_in_service(case.topology, routing, by)
            case = terms.today(routing.topology)
            evaluations.record(case, Point.IN_SERVICE, evaluation, None)
            if evaluation.exposure is None:
                following.measure_soon(case.topology, by)
    return Adopted(
        **results.subject(case),
        routing=routing.pk,
        adopted=adopted,
        mclc=evaluation.mclc,
        moved=judgment.moved,
        summary=summary + sentences.cost(judgment),
        change=judgment.change,
        effect=sentences.effect(judgment),
        assumptions=tuple(doubts.assumptions(case, routing)),
        warnings=tuple(judgment.warnings),
    )


def faults(case: Case, routing: Routing) -> list[str]:
    """The links that the routing would leave down today, and the inventory's limits that it would break."""
    return proposals.faults(case, routing)


def objections(case: Case, routing: Routing) -> list[str]:
    """Why the routing should not go into service as things stand; empty if nothing speaks against it."""
    return proposals.objections(case, routing)
