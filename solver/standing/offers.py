"""Which proposal is on offer for a topology, and whether its latest proof still holds."""

from collections.abc import Iterator

from django.db.models import Max, Q

from planner.models import Adoption, Routing, Topology
from solver.cases import Case
from solver.conversion import routing_of
from solver.models import NightlySettings, Point, Review, Run
from solver.standing import doubts, evaluations, proposals, sentences, terms

_MOST_CANDIDATES = 5


def candidates(topology: Topology) -> Iterator[Routing]:
    """What runs have proposed, the newest first. A night withdraws all before it that it does not repeat."""
    nights = topology.runs.filter(kind=Run.Kind.NIGHTLY, status=Run.Status.SUCCEEDED)
    runs = topology.runs.filter(improves=True, pk__gte=nights.aggregate(last=Max("pk"))["last"] or 0)
    for run in runs.select_related("routing").defer("result")[:_MOST_CANDIDATES]:
        if run.routing is not None:
            yield run.routing


def curve(case: Case) -> Run | None:
    """The latest run that traced the trade-off from today's routing in service, on today's inventory."""
    topology = case.topology
    basis = topology.current.basis
    same_links = Q(topology_revision=basis) | Q(topology_revision__same_links=basis)
    return topology.runs.filter(
        Q(topology_revision=topology.current) | (same_links & Q(options__objective="cuts")),
        result__has_key="plans",
        network_revision=topology.network.current,
        baseline=topology.in_service,
        options__site_failures=case.problem.site_failures,
    ).first()


def review(topology: Topology, best: Point | None) -> Review:
    """Judge what has been measured on today's inventory. `best` is the latest search. The row is not saved."""
    case = terms.under_settings(terms.today(topology))
    live = case.topology.in_service
    found = Review(topology=topology, best=best if best and _holds(case, best) else None)
    found.doubts = doubts.sentences(case, live)
    if live is None or evaluations.stored(case, live):
        for routing in (each for each in candidates(topology) if evaluations.stored(case, each)):
            if (judgment := proposals.judge(case, routing)).worthwhile:
                found.proposal, found.change = judgment.evaluation, judgment.change
                found.effect = sentences.effect(judgment)
                break
    kept = [each.routing_id for each in (found.proposal, found.best and found.best.evaluation) if each]
    found.shares = (
        case.problem.constraints.continuity
        or any(fiber.channels is not None for fiber in case.plant.fibers)
        or Routing.objects.filter(pk__in=kept, lightpaths__wavelength__isnull=False).exists()
    )
    return found


def _holds(case: Case, best: Point) -> bool:
    """Whether the routing of a search can still be had, and its bound was proved on today's terms."""
    evaluation = best.evaluation
    if evaluations.stored(case, evaluation.routing) != evaluation:
        return False
    if best.limited and not (best.terms == terms.fingerprint(case) if best.terms else _untouched(case, best)):
        return False
    return evaluation.routing == case.topology.in_service or not proposals.breaches(
        case, routing_of(case.routed(evaluation.routing).links)
    )


def _untouched(case: Case, best: Point) -> bool:
    """For a point of release 0.1.0, which has no terms on record."""
    adoptions = Adoption.objects.filter(
        routing__topology__network=case.topology.network, created_at__gt=best.at
    )
    settings = NightlySettings.objects.filter(topology=case.topology, changed_at__gt=best.at)
    return not (adoptions.exists() or settings.exists())
