"""Routes that hang off one topology or routing: settings, what-if, exposure, adoption, the work order."""

from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import parsers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planner import exporting, lookup, revisions
from planner.api.conventions import FILE_RESPONSE, IdFilter, author, download
from planner.api.serializers import DemandSerializer, ExportQuery, ImportReportSerializer
from planner.api.views import exported, reported, uploaded
from planner.models import Routing, Topology
from planner.reading import read_options
from solver import adopting, advising, capacity
from solver.api import serializers
from solver.configuring import configure
from solver.inputs import NightlySettingsSerializer
from solver.models import NightlySettings
from solver.options import Options
from solver.standing import doubts, proposals, results, terms


class TopologyQuestionViewSet(viewsets.GenericViewSet[Any]):
    queryset = lookup.topologies()
    serializer_class = NightlySettingsSerializer
    filter_backends = []

    def get_object(self) -> Topology:
        return lookup.numbered(self.kwargs["pk"])

    @action(detail=True, methods=["get", "patch"])
    def nightly(self, request: Request, pk: str) -> Response:
        """How the nightly job treats this topology."""
        topology = self.get_object()
        if request.method == "PATCH":
            configure(topology, NightlySettingsSerializer.read(request.data), author(request))
        return Response(NightlySettingsSerializer(NightlySettings.of(topology)).data)

    @extend_schema(parameters=[serializers.WhatIfQuery], responses=OpenApiTypes.OBJECT)
    @action(detail=True, url_path="what-if")
    def what_if(self, request: Request, pk: str) -> Response:
        """What `whatif --json` prints."""
        query = serializers.WhatIfQuery.read(request.query_params)
        case = terms.today(self.get_object(), query["site_failures"])
        return Response(
            advising.what_if(case, case.choose(query.get("routing")), query["fail"], query["time_limit"])
        )

    @extend_schema(parameters=[serializers.ExposureQuery], responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def exposure(self, request: Request, pk: str) -> Response:
        """What `exposure --json` prints."""
        query = serializers.ExposureQuery.read(request.query_params)
        case, options = terms.today(self.get_object(), query.pop("site_failures")), Options(**query)
        return Response(advising.exposure(case, case.choose(options.routing), options))

    @extend_schema(parameters=[serializers.TrafficQuery], responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def traffic(self, request: Request, pk: str) -> Response:
        """What `traffic --json` prints."""
        query = serializers.TrafficQuery.read(request.query_params)
        case, options = terms.today(self.get_object(), query.pop("site_failures")), Options(**query)
        return Response(capacity.traffic(case, case.choose(options.routing), options, options.time_limit))


class DemandViewSet(viewsets.GenericViewSet[Any]):
    parser_classes = [parsers.MultiPartParser]
    serializer_class = DemandSerializer
    filter_backends = []

    @extend_schema(parameters=[OpenApiParameter("topology", int, "path")])
    def list(self, request: Request, topology: str) -> Response:
        demands: Any = revisions.document_of(lookup.numbered(topology).current, ()).demands
        return self.get_paginated_response(
            self.serializer_class(self.paginate_queryset(demands), many=True).data
        )

    @extend_schema(
        parameters=[OpenApiParameter("topology", int, "path")],
        request=serializers.NewDemandsSerializer,
        responses=dict.fromkeys((200, 201), ImportReportSerializer),
    )
    def create(self, request: Request, topology: str) -> Response:
        """Replace the demands. 201 if anything was stored."""
        form, sources = uploaded(request, serializers.NewDemandsSerializer)
        report = capacity.import_demands(
            lookup.numbered(topology),
            sources,
            read_options(form),
            gravity=form.get("gravity"),
            remove=form["remove"],
            by=author(request),
            dry_run=form["dry_run"],
        )
        return reported(report)


class RoutingFilter(django_filters.FilterSet):
    topology = IdFilter()
    algorithm = django_filters.CharFilter()


class RoutingViewSet(viewsets.ReadOnlyModelViewSet[Routing]):
    queryset = Routing.objects.select_related("topology", "network_revision", "topology_revision")
    filterset_class = RoutingFilter

    def get_serializer_class(self) -> Any:
        return (
            serializers.RoutingSummarySerializer if self.action == "list" else serializers.RoutingSerializer
        )

    @extend_schema(parameters=[serializers.QuickQuery], responses=serializers.JudgmentSerializer)
    @action(detail=True)
    def judgment(self, request: Request, pk: str) -> Response:
        """Whether it can be adopted today, and how it compares with the routing in service."""
        seconds, routing = serializers.QuickQuery.read(request.query_params)["time_limit"], self.get_object()
        case = terms.under_settings(terms.today(routing.topology))
        found = proposals.judge(case, routing, seconds)
        more = {
            "adoptable": not found.objections,
            "mclc": found.evaluation.mclc,
            "assumptions": doubts.assumptions(case, routing),
        }
        more |= {name: getattr(found, name) for name in ("objections", "worthwhile", "warnings")}
        return Response(serializers.JudgmentSerializer(results.of_judgment(found) | more).data)

    @extend_schema(request=None, responses=serializers.AdoptedSerializer)
    @action(detail=True, methods=["post"])
    def adopt(self, request: Request, pk: str) -> Response:
        """Record that it is now in service. 409, with the reason, if it no longer holds."""
        return Response(
            serializers.AdoptedSerializer(adopting.adopt(self.get_object(), author(request))).data
        )

    @extend_schema(parameters=[ExportQuery], responses=FILE_RESPONSE)
    @action(detail=True)
    def export(self, request: Request, pk: str) -> HttpResponse:
        """Today's plant and the topology, with this routing's routes."""
        routing = lookup.routing(self.get_object().pk)
        document = exporting.current_document(routing.topology.network, [routing.topology], routing)
        return exported(request, document, f"routing-{routing.pk}")

    @extend_schema(parameters=[serializers.WorkOrderQuery], responses=FILE_RESPONSE)
    @action(detail=True, url_path="work-order")
    def work_order(self, request: Request, pk: str) -> HttpResponse:
        """The moves that lead to this routing, in a safe order. As JSON it is what `workorder --json` prints."""
        query, routing = serializers.WorkOrderQuery.read(request.query_params), self.get_object()
        before = lookup.routing(query["before"]) if "before" in query else None
        order = advising.work_order(routing, before, query["time_limit"], query["site_failures"])
        if query["format"] == "json":
            return Response(order)
        return download(advising.work_order_file(order, query["format"]), f"work-order-{routing.pk}")
