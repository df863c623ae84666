from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from planner import lookup
from planner.api.conventions import IdFilter, author
from planner.api.views import TopologyFilter
from planner.errors import NotFoundError
from planner.models import Adoption, Topology
from solver import models
from solver.api import plants, questions, serializers
from solver.inputs import NewRunSerializer
from solver.options import Options
from solver.standing import overview
from solver.starting import cancel, enqueue, start_night


class RunFilter(django_filters.FilterSet):
    topology = IdFilter()
    night = IdFilter()

    class Meta:
        model = models.Run
        fields = ["kind", "status", "improves"]


class RunViewSet(viewsets.ReadOnlyModelViewSet[models.Run]):
    filterset_class = RunFilter

    def get_queryset(self) -> QuerySet[models.Run]:
        # Prefetched and not joined, so that a late page does not join all the rows that it skips.
        rows = models.Run.objects.prefetch_related("network_revision", "topology_revision")
        return rows.defer("result") if self.action == "list" else rows

    def get_serializer_class(self) -> Any:
        return serializers.RunSummarySerializer if self.action == "list" else serializers.RunSerializer

    @extend_schema(request=NewRunSerializer, responses={202: serializers.RunSerializer})
    def create(self, request: Request) -> Response:
        """Queue a run. Poll the address in Location until its status is succeeded, failed or canceled."""
        values = NewRunSerializer.read(request.data)
        try:
            topology = lookup.numbered(values.pop("topology"))
        except NotFoundError as error:
            raise ValidationError({"topology": [str(error)]}) from None
        run = enqueue(topology, values.pop("kind"), Options(**values), author(request))
        location = reverse("run-detail", [run.pk], request=request)
        return Response(
            serializers.RunSerializer(run).data, status.HTTP_202_ACCEPTED, headers={"Location": location}
        )

    @extend_schema(request=None, responses={202: serializers.RunSerializer})
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Drop a queued run, or stop a running one, which keeps its best so far."""
        return Response(serializers.RunSerializer(cancel(self.get_object())).data, status.HTTP_202_ACCEPTED)


class NightViewSet(viewsets.ReadOnlyModelViewSet[models.Night]):
    queryset = models.Night.objects.all()
    serializer_class = serializers.NightSerializer

    @extend_schema(request=None, responses={202: serializers.NightSerializer})
    def create(self, request: Request) -> Response:
        """Start the nightly job now. Its runs are at /runs/?night=ID."""
        night = start_night(author(request))
        return Response(serializers.NightSerializer(night).data, status.HTTP_202_ACCEPTED)


class EvaluationFilter(django_filters.FilterSet):
    topology = IdFilter("routing__topology")
    routing = IdFilter()
    site_failures = django_filters.BooleanFilter()


class EvaluationViewSet(viewsets.ReadOnlyModelViewSet[models.Evaluation]):
    filterset_class = EvaluationFilter

    def get_queryset(self) -> QuerySet[models.Evaluation]:
        rows = models.Evaluation.objects.all()
        return rows.defer(*models.Evaluation.BULKY) if self.action == "list" else rows

    def get_serializer_class(self) -> Any:
        return (
            serializers.EvaluationSummarySerializer
            if self.action == "list"
            else serializers.EvaluationSerializer
        )


class AdoptionFilter(django_filters.FilterSet):
    topology = IdFilter("routing__topology")


class AdoptionViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Adoption]):
    queryset = Adoption.objects.select_related("routing")
    serializer_class = serializers.AdoptionSerializer
    filterset_class = AdoptionFilter


class PointFilter(django_filters.FilterSet):
    topology = IdFilter()
    network = django_filters.CharFilter("topology__network__name")
    series = django_filters.CharFilter(help_text='"in service", or an algorithm.')
    since = django_filters.IsoDateTimeFilter("at", lookup_expr="gte")
    until = django_filters.IsoDateTimeFilter("at", lookup_expr="lte")


class HistoryViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[models.Point]):
    """Metrics over time, the oldest first."""

    queryset = overview.light_points()
    serializer_class = serializers.PointSerializer
    filterset_class = PointFilter


class OverviewViewSet(viewsets.GenericViewSet[Topology]):
    serializer_class = serializers.StandingSerializer
    filterset_class = TopologyFilter

    def get_queryset(self) -> QuerySet[Topology]:
        return overview.annotated()

    def list(self, request: Request) -> Response:
        """Where each topology stands today."""
        page = overview.standings(self.paginate_queryset(self.filter_queryset(self.get_queryset())) or [])
        return self.get_paginated_response(serializers.StandingSerializer(page, many=True).data)


ROUTES: list[tuple[str, Any, str]] = [
    ("overview", OverviewViewSet, "overview"),
    ("networks", plants.PlantViewSet, "plant"),
    ("topologies", questions.TopologyQuestionViewSet, "topology-question"),
    ("topologies/(?P<topology>[0-9]+)/demands", questions.DemandViewSet, "demand"),
    ("routings", questions.RoutingViewSet, "routing"),
    ("adoptions", AdoptionViewSet, "adoption"),
    ("evaluations", EvaluationViewSet, "evaluation"),
    ("history", HistoryViewSet, "history"),
    ("runs", RunViewSet, "run"),
    ("nights", NightViewSet, "night"),
]
