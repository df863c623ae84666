import json
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from planner import exporting, formats, importing, lookup, models
from planner.api import parts, serializers
from planner.api.conventions import FILE_RESPONSE, Input, author, download
from planner.reading import read_options

#: Proxies refuse headers of more than a few kB.
_MOST_WARNINGS, _LONGEST_WARNING = 6, 300
_EXPORT = extend_schema(parameters=[serializers.ExportQuery], responses=FILE_RESPONSE)
_REVISIONS = extend_schema(responses=serializers.RevisionSerializer(many=True), filters=False)


def exported(request: Request, document: formats.Network, name: str) -> HttpResponse:
    query = serializers.ExportQuery.read(request.query_params)
    output = formats.write(document, query["format"], query.get("transceiver"))
    response = download(output, name)
    if warnings := [*document.warnings, *output.warnings]:
        shown = [warning[:_LONGEST_WARNING] for warning in warnings[:_MOST_WARNINGS]]
        more = [f"… and {len(warnings) - len(shown)} more."] * (len(warnings) > len(shown))
        response["Crosscut-Warnings"] = json.dumps(shown + more)
    return response


def uploaded(request: Request, serializer: type[Input]) -> tuple[dict[str, Any], list[formats.Source]]:
    """An import's form, and its files."""
    form = serializer.read(request.data)
    if request.query_params:  # a dry run that is asked for in the wrong place must not store
        raise ValidationError({name: ["Send this as a form field."] for name in request.query_params})
    files = form.get("files", ())
    importing.refuse_large_upload(sum(file.size for file in files))
    return form, [formats.Source(file.name, file.read()) for file in files]


def reported(report: importing.ImportReport) -> Response:
    code = status.HTTP_201_CREATED if report.changed and not report.dry_run else status.HTTP_200_OK
    return Response(serializers.ImportReportSerializer(report).data, code)


class Revised(viewsets.ReadOnlyModelViewSet[Any]):
    @_REVISIONS
    @action(detail=True)
    def revisions(self, request: Request, **_: str) -> Response:
        page = self.paginate_queryset(self.get_object().revisions.all())
        return self.get_paginated_response(serializers.RevisionSerializer(page, many=True).data)


class NetworkViewSet(Revised):
    queryset = models.Network.objects.select_related("revision")
    serializer_class = serializers.NetworkSerializer
    filterset_fields = ["name", "is_sample"]
    lookup_field = "name"
    lookup_value_regex = "[^/]+"

    @_EXPORT
    @action(detail=True)
    def export(self, request: Request, name: str) -> HttpResponse:
        """The plant and all its topologies, with the routes in service."""
        network = self.get_object()
        topologies = list(lookup.topologies().filter(network=network))
        return exported(request, exporting.current_document(network, topologies), name)


class TopologyFilter(django_filters.FilterSet):
    network = django_filters.CharFilter("network__name")
    name = django_filters.CharFilter()


class TopologyViewSet(Revised):
    queryset: QuerySet[models.Topology] = lookup.topologies()
    serializer_class = serializers.TopologySerializer
    filterset_class = TopologyFilter

    @_EXPORT
    @action(detail=True)
    def export(self, request: Request, pk: str) -> HttpResponse:
        """The plant and this topology, with the routes in service."""
        topology = self.get_object()
        document = exporting.current_document(topology.network, [topology])
        return exported(request, document, f"{topology.network}-{topology.name}")


class ImportViewSet(viewsets.GenericViewSet[Any]):
    parser_classes = [parsers.MultiPartParser]
    serializer_class = serializers.ImportSerializer

    @extend_schema(responses=dict.fromkeys((200, 201), serializers.ImportReportSerializer))
    def create(self, request: Request) -> Response:
        """Upload files in any format that Crosscut reads. 201 if anything was stored."""
        form, sources = uploaded(request, serializers.ImportSerializer)
        report = importing.import_files(
            sources,
            read_options(form),
            onto=lookup.network(form["network"]) if "network" in form else None,
            name=form.get("name"),
            by=author(request),
            dry_run=form["dry_run"],
        )
        return reported(report)


ROUTES: list[tuple[str, Any, str]] = [
    ("imports", ImportViewSet, "import"),
    ("networks", NetworkViewSet, "network"),
    ("networks/(?P<network>[^/]+)/sites", parts.SiteViewSet, "site"),
    ("networks/(?P<network>[^/]+)/fibers", parts.FiberViewSet, "fiber"),
    ("networks/(?P<network>[^/]+)/risk-groups", parts.RiskGroupViewSet, "risk-group"),
    ("topologies", TopologyViewSet, "topology"),
    ("topologies/(?P<topology>[0-9]+)/links", parts.LinkViewSet, "link"),
]
