"""Where every topology stands, in a fixed number of queries for as long as nothing has changed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import BigIntegerField, Exists, F, OuterRef, Prefetch, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from planner import assumptions, formats, lookup, revisions, timeline
from planner.models import Link, Survey, Topology, TrenchDecision
from solver.models import Evaluation, Point, Review, Run
from solver.standing import offers, sentences

TREND_DAYS = 7
_OVERDUE = timedelta(hours=36)


@dataclass(frozen=True)
class Standing:
    topology: Topology
    #: The routing in service on today's inventory; None until that has been measured.
    in_service: Evaluation | None
    #: What was in service `TREND_DAYS` ago, or at the start of history.
    earlier: Evaluation | None
    #: The latest search, if what it found and proved holds today.
    best: Point | None
    #: A routing that the judge finds worthwhile today.
    proposal: Evaluation | None
    last_night: Run | None
    target_mclc: int | None
    planned_nightly: bool
    #: Whether the proposal is safer, a repair or the first routing, and what it buys and costs in a line.
    change: str
    effect: str
    assumptions: list[str]
    #: In service, over single failures, as it was last measured; None without demands.
    worst_utilization: float | None
    worst_lost_gbps: float | None
    estimated_demands: bool

    @property
    def trend(self) -> str | None:
        """One of worse, better and same: by MCLC, then by the number of minimum cuts."""
        now, then = self.in_service, self.earlier
        if now is None or then is None or now.site_failures != then.site_failures:
            return None
        change = (
            now.mclc - then.mclc or (then.min_cuts and now.min_cuts and then.min_cuts - now.min_cuts) or 0
        )
        return "worse" if change < 0 else "better" if change > 0 else "same"

    @property
    def night_outcome(self) -> str | None:
        return str((self.last_night.result or {}).get("outcome", "failed")) if self.last_night else None

    @property
    def alerts(self) -> list[str]:
        """What is wrong today, and what the last night said of the routing that is still in service."""
        night, live = self.last_night, self.in_service
        alerts = sentences.lasting_alerts(live, self.target_mclc) if live else []
        if night and not (night.routing_id and night.baseline_id != self.topology.in_service_id):
            alerts = [*(night.result or {}).get("alerts", []), *alerts]
        if (
            night
            and night.finished_at
            and self.planned_nightly
            and timeline.now() - night.finished_at > _OVERDUE
        ):
            alerts.append(f"The nightly job has not run since {timezone.localdate(night.finished_at)}.")
        return list(dict.fromkeys(alerts))

    @property
    def troubled(self) -> bool:
        return self.night_outcome == "failed" or bool(self.alerts)

    @property
    def achievable(self) -> tuple[int, int] | None:
        """The highest MCLC known to be reachable on today's inventory, and the proved bound."""
        live = self.in_service
        if self.best is None:
            return (live.mclc, live.mclc) if live and live.mclc >= live.upper_bound else None
        reached = max(each.mclc for each in (self.best.evaluation, live, self.proposal) if each)
        return reached, max(reached, self.best.upper_bound)

    @property
    def proof(self) -> str:
        """How far "the best" goes, once `achievable` has met its bound."""
        return "proved the best" + " within the limits" * bool(self.best and self.best.limited)

    @property
    def urgency(self) -> tuple[Any, ...]:
        """Sorts what got worse to the top."""
        mclc = self.in_service.mclc if self.in_service else 99
        return self.trend != "worse", not self.troubled, self.proposal is None, mclc, str(self.topology)


def light_points() -> QuerySet[Point]:
    """Points of history with their evaluations, less the bulky fields."""
    return Point.objects.prefetch_related(Prefetch("evaluation", Evaluation.objects.defer(*Evaluation.BULKY)))


def annotated() -> QuerySet[Topology]:
    """All topologies, with the ids that `standings` needs."""
    mine = {"topology": OuterRef("pk")}
    today = {"network_revision": OuterRef("network__revision"), "topology_revision": OuterRef("basis_id")}
    live_points = Point.objects.filter(**mine, series=Point.IN_SERVICE)
    on_these_demands = live_points.filter(at__gte=OuterRef("revision__created_at")).order_by("-at")
    long_ago = timeline.now() - timedelta(days=TREND_DAYS)

    def first(rows: QuerySet[Any], field: str = "pk") -> Subquery:
        return Subquery(rows.values(field)[:1])

    def evaluation_of(routing: str) -> Subquery:
        return first(
            Evaluation.objects.filter(
                routing=OuterRef(routing), site_failures=OuterRef("sites_fail"), **today
            )
        )

    topologies: QuerySet[Topology] = lookup.topologies().annotate(
        basis_id=Coalesce(F("revision__same_links"), F("revision"), output_field=BigIntegerField()),
        sites_fail=Coalesce(F("nightly__site_failures"), False),
        target_mclc=F("nightly__target_mclc"),
        planned_nightly=Coalesce(F("nightly__enabled"), True),
        configured_at=F("nightly__changed_at"),
        live_id=evaluation_of("in_service"),
        earlier_id=Coalesce(
            first(live_points.filter(at__lte=long_ago).order_by("-at"), "evaluation"),
            first(live_points.order_by("at"), "evaluation"),
        ),
        utilization=first(on_these_demands, "worst_utilization"),
        lost_gbps=first(on_these_demands, "worst_lost_gbps"),
        estimated_demands=F("revision__matrix__estimated"),
        has_trenches=Exists(Survey.objects.filter(revision=OuterRef("network__revision"))),
        decided_id=first(TrenchDecision.objects.filter(network=OuterRef("network")).order_by("-pk")),
        best_id=first(Point.objects.filter(**mine, series="search").order_by("-at")),
        proposal_run_id=first(Run.objects.filter(**mine, improves=True).order_by("-pk")),
        night_id=first(
            Run.objects.filter(**mine, kind=Run.Kind.NIGHTLY, finished_at__isnull=False).order_by("-pk")
        ),
    )
    return topologies


def of(topology: Topology) -> Standing:
    return standings(annotated().filter(pk=topology.pk))[0]


def standings(topologies: Iterable[Any]) -> list[Standing]:
    """The standing of each of some of the `annotated` topologies."""
    rows = list(topologies)
    reviews, leases = _reviews(rows), defaultdict(list)
    measured = [pk for row in rows for pk in (row.live_id, row.earlier_id, reviews[row.pk].proposal_id) if pk]
    evaluations = Evaluation.objects.defer(*Evaluation.BULKY).in_bulk(measured)
    points = light_points().in_bulk([review.best_id for review in reviews.values() if review.best_id])
    nights = Run.objects.defer("options").in_bulk([row.night_id for row in rows if row.night_id])
    for link in Link.objects.filter(revision__in=[row.revision_id for row in rows], leased=True):
        leases[link.revision_id].append(revisions.link_of(link))

    def standing(row: Any) -> Standing:
        review = reviews[row.pk]
        plant = formats.Network("", assumptions=tuple(row.network.current.assumptions))
        return Standing(
            topology=row,
            in_service=evaluations.get(row.live_id),
            earlier=evaluations.get(row.earlier_id),
            best=points.get(review.best_id),
            proposal=evaluations.get(review.proposal_id),
            last_night=nights.get(row.night_id),
            target_mclc=row.target_mclc,
            planned_nightly=row.planned_nightly,
            worst_utilization=row.utilization if row.live_id and row.current.matrix_id else None,
            worst_lost_gbps=row.lost_gbps if row.live_id and row.current.matrix_id else None,
            estimated_demands=bool(row.estimated_demands),
            change=review.change,
            effect=review.effect,
            assumptions=review.doubts
            + assumptions.of(
                plant,
                formats.Topology(
                    "", tuple(leases[row.revision_id]), assumptions=tuple(row.current.assumptions)
                ),
            ),
        )

    return [standing(row) for row in rows]


def _reviews(rows: list[Any]) -> dict[int, Review]:
    """The judge's word on each topology. It is asked again only where something that it went by has changed."""
    neighbors = defaultdict(list)
    others = Topology.objects.filter(network__in={row.network_id for row in rows}, archived_at=None)
    for network, routing in others.values_list("network", "in_service"):
        neighbors[network].append(routing)

    def state(row: Any, shares: bool) -> str:
        own = row.network.revision_id, row.revision_id, row.in_service_id, row.live_id, str(row.configured_at)
        found = row.best_id, row.proposal_run_id, row.night_id, row.has_trenches, row.decided_id
        return revisions.digest([(*own, *found, neighbors[row.network_id] * shares)])

    reviews = Review.objects.in_bulk([row.pk for row in rows])
    for row in rows:
        known = reviews.get(row.pk)
        if not (row.best_id or row.proposal_run_id or row.has_trenches):
            reviews[row.pk] = Review()
        elif known is None or known.state != state(row, known.shares):
            review = reviews[row.pk] = offers.review(row, Point.objects.filter(pk=row.best_id).first())
            review.state = state(row, review.shares)
            changing = ["state", "shares", "best", "proposal", "change", "effect", "doubts"]
            Review.objects.bulk_create(
                [review], update_conflicts=True, update_fields=changing, unique_fields=["pk"]
            )
    return reviews
