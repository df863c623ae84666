from typing import Any

from rest_framework import serializers

from planner import models as inventory
from planner import routings
from planner.api.conventions import LARGEST_INTEGER, Input, Real
from planner.api.serializers import ReadingSerializer
from planner.trenches import Reach
from solver import models, trenching
from solver.cases import Case
from solver.declared import DECLARED
from solver.inputs import field_of
from solver.standing import doubts
from solver.standing.overview import Standing

#: These are answered within the request, and must not hold up a web process for long.
MOST_SECONDS_IN_A_REQUEST = 20


def _count(low: int, **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=low, max_value=LARGEST_INTEGER, required=False, **options)


def _names(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(max_length=4 * inventory.NAME_LENGTH), **options)


def _sentences() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


class RunSummarySerializer(serializers.ModelSerializer[models.Run]):
    network_revision = serializers.IntegerField(source="network_revision.number", allow_null=True)
    topology_revision = serializers.IntegerField(source="topology_revision.number", allow_null=True)

    class Meta:
        model = models.Run
        fields = [
            "id", "topology", "kind", "status", "options", "progress", "error", "routing", "improves", "night",
            "attempts", "cancel_requested", "version", "network_revision", "topology_revision", "created_by",
            "created_at", "started_at", "finished_at",
        ]  # fmt: skip


class RunSerializer(RunSummarySerializer):
    result = serializers.JSONField(
        allow_null=True, help_text="What the command of that name prints with --json."
    )

    class Meta(RunSummarySerializer.Meta):
        fields = [*RunSummarySerializer.Meta.fields, "result"]


class NightSerializer(serializers.ModelSerializer[models.Night]):
    class Meta:
        model = models.Night
        fields = ["id", "started_at", "finished_at"]


class RoutingSummarySerializer(serializers.ModelSerializer[inventory.Routing]):
    network_revision = serializers.IntegerField(source="network_revision.number")
    topology_revision = serializers.IntegerField(source="topology_revision.number")
    in_service = serializers.SerializerMethodField()

    class Meta:
        model = inventory.Routing
        fields = [
            "id",
            "topology",
            "algorithm",
            "objective",
            "in_service",
            "network_revision",
            "topology_revision",
            "created_at",
        ]

    def get_in_service(self, routing: inventory.Routing) -> bool:
        return routing.topology.in_service_id == routing.pk


class RoutingSerializer(RoutingSummarySerializer):
    routes = serializers.SerializerMethodField()
    wavelengths = serializers.SerializerMethodField()

    class Meta(RoutingSummarySerializer.Meta):
        fields = [*RoutingSummarySerializer.Meta.fields, "routes", "wavelengths"]

    def get_routes(self, routing: inventory.Routing) -> dict[str, list[str]]:
        return {name: list(link.route) for name, link in routings.lightpaths_of(routing).items()}

    def get_wavelengths(self, routing: inventory.Routing) -> dict[str, int]:
        rows = routing.lightpaths.values_list("link__key", "wavelength")
        return {name: wavelength for name, wavelength in rows if wavelength is not None}


class AdoptionSerializer(serializers.ModelSerializer[inventory.Adoption]):
    topology = serializers.IntegerField(source="routing.topology_id")

    class Meta:
        model = inventory.Adoption
        fields = ["id", "topology", "routing", "created_at", "created_by"]


class AdoptedSerializer(serializers.Serializer[Any]):
    routing = serializers.IntegerField()
    adopted = serializers.BooleanField(help_text="False if it was in service already.")
    mclc = serializers.IntegerField()
    moved = _names()
    summary = serializers.CharField()
    change = serializers.CharField(help_text="first, repair, safer, same or weaker.")
    effect = serializers.CharField(help_text="What it buys and costs, in a line.")
    assumptions = _sentences()
    warnings = _sentences()


class JudgmentSerializer(serializers.Serializer[Any]):
    adoptable = serializers.BooleanField()
    objections = _sentences()
    worthwhile = serializers.BooleanField(help_text="Whether it may be offered as a proposal.")
    change = serializers.CharField(help_text="first, repair, safer, same or weaker.")
    effect = serializers.CharField(help_text="What it buys and costs, in a line.")
    mclc = serializers.IntegerField()
    in_service_mclc = serializers.IntegerField(allow_null=True)
    downtime_minutes = serializers.FloatField()
    downtime_error = serializers.FloatField()
    moved = _names()
    routed = _names()
    added_km = serializers.FloatField(allow_null=True)
    longest_km = serializers.FloatField(allow_null=True)
    added_ms = serializers.FloatField(allow_null=True)
    worst_utilization = serializers.FloatField(allow_null=True, required=False)
    worst_lost_gbps = serializers.FloatField(required=False)
    assumptions = _sentences()
    warnings = _sentences()


class EvaluationSummarySerializer(serializers.ModelSerializer[models.Evaluation]):
    class Meta:
        model = models.Evaluation
        fields = [
            "id", "routing", "site_failures", "mclc", "witness", "min_cuts", "min_cuts_at_least", "unavoidable_cuts",
            "next_cuts", "total_km", "wlf_low", "wlf_high", "downtime_minutes", "downtime_error", "created_at",
        ]  # fmt: skip


class EvaluationSerializer(EvaluationSummarySerializer):
    network_revision = serializers.IntegerField(source="network_revision.number")
    topology_revision = serializers.IntegerField(source="topology_revision.number")
    assumptions = serializers.SerializerMethodField()

    class Meta(EvaluationSummarySerializer.Meta):
        fields = [
            *EvaluationSummarySerializer.Meta.fields, "network_revision", "topology_revision", "upper_bound",
            "unmeasured_fibers", "weakest", "down", "downtime_basis", "all_metrics", "assumptions",
        ]  # fmt: skip

    def get_assumptions(self, evaluation: models.Evaluation) -> list[str]:
        return doubts.assumptions(Case.as_of(evaluation), evaluation.routing)


class PointSerializer(serializers.ModelSerializer[models.Point]):
    evaluation = EvaluationSummarySerializer()

    class Meta:
        model = models.Point
        fields = [
            "topology",
            "series",
            "at",
            "upper_bound",
            "limited",
            "worst_utilization",
            "worst_lost_gbps",
            "estimated_demands",
            "run",
            "evaluation",
        ]


class StandingSerializer(serializers.Serializer[Any]):
    topology = serializers.IntegerField(source="topology.pk")
    network = serializers.CharField(source="topology.network.name")
    name = serializers.CharField(source="topology.name")
    in_service = EvaluationSummarySerializer(allow_null=True)
    proposal = EvaluationSummarySerializer(allow_null=True)
    best_mclc = serializers.SerializerMethodField()
    upper_bound = serializers.SerializerMethodField()
    limited = serializers.BooleanField(
        source="best.limited", allow_null=True, help_text="The bound is owed to limits."
    )
    target_mclc = serializers.IntegerField(allow_null=True)
    trend = serializers.CharField(allow_null=True, help_text="worse, better or same, over a week.")
    night_outcome = serializers.CharField(allow_null=True)
    alerts = _sentences()
    estimated_demands = serializers.BooleanField()
    worst_utilization = serializers.FloatField(allow_null=True)
    worst_lost_gbps = serializers.FloatField(allow_null=True)
    change = serializers.CharField(allow_blank=True, help_text="Of the proposal: first, repair or safer.")
    effect = serializers.CharField(allow_blank=True, help_text="What the proposal buys and costs.")
    assumptions = _sentences()

    def get_best_mclc(self, standing: Standing) -> int | None:
        return standing.achievable[0] if standing.achievable else None

    def get_upper_bound(self, standing: Standing) -> int | None:
        return standing.achievable[1] if standing.achievable else None


class QuickQuery(Input):
    time_limit = Real(min_value=0.01, max_value=MOST_SECONDS_IN_A_REQUEST, default=10)


class RoutingQuery(QuickQuery):
    routing = _count(1, help_text="Default: the one in service, else the newest.")
    site_failures = serializers.BooleanField(
        default=None, allow_null=True, help_text="Default: as configured."
    )


class WhatIfQuery(RoutingQuery):
    fail = _names(min_length=1, help_text="Fibers, risk groups, sites, routers or leased links.")  # type: ignore[assignment]


class ExposureQuery(RoutingQuery):
    failure_probability = Real(min_value=0, max_value=1, required=False)


class TrafficQuery(RoutingQuery):
    failures = field_of(DECLARED["failures"])
    growth = field_of(DECLARED["growth"])


class NewDemandsSerializer(ReadingSerializer):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), required=False)
    gravity = Real(min_value=0, required=False, help_text="In place of files: a total in Gb/s to share out.")
    remove = serializers.BooleanField(default=False, help_text="In place of files: leave it without demands.")


class ReachQuery(Input):
    within = Real(min_value=0, default=Reach.within, help_text="Meters.")
    min_km = Real(min_value=0, default=Reach.min_km)
    site_radius = Real(min_value=0, default=Reach.site_radius, help_text="km.")


class TrenchDecisionSerializer(ReachQuery):
    decision = serializers.ChoiceField(trenching.DECISIONS)
    only = _names(
        default=list, help_text="Trench ids. Default: all that are undecided, or for reopen dismissed."
    )
    revision = _count(1, help_text="Of the plant, as you saw it. 409 if it is old.")


class WorkOrderQuery(QuickQuery):
    before = _count(1, help_text="The routing to start from. Default: the one in service.")
    site_failures = serializers.BooleanField(default=False)
    format = serializers.ChoiceField(["json", "csv", "xlsx"], default="json")
