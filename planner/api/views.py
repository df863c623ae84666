import json
from dataclasses import asdict
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from planner import exporting, formats, importing, keeping, lookup, models, reverting, weakspots
from planner.api import parts, serializers
from planner.api.conventions import FILE_RESPONSE, Input, author, download
from planner.reading import read_options

#: Proxies refuse headers of more than a few kB.
_MOST_WARNINGS, _LONGEST_WARNING = 6, 300
_EXPORT = extend_schema(parameters=[serializers.ExportQuery], responses=FILE_RESPONSE)
_REPORTS = dict.fromkeys((200, 201), serializers.ImportReportSerializer)
_REVISIONS = extend_schema(responses=serializers.RevisionSerializer(many=True), filters=False)


def exported(request: Request, document: formats.Network, name: str) -> HttpResponse:
    query = serializers.ExportQuery.read(request.query_params)
    output = exporting.written(
        lookup.network(document.name), document, query["format"], query.get("transceiver")
    )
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


class Kept(viewsets.ReadOnlyModelViewSet[Any]):
    """What networks and topologies have in common. A list leaves out the archived, unless it asks for them."""

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.action == "list" and not self.request.query_params.get("archived"):
            queryset = queryset.filter(archived_at=None)
        return super().filter_queryset(queryset)

    @_REVISIONS
    @action(detail=True)
    def revisions(self, request: Request, **_: str) -> Response:
        page = self.paginate_queryset(self.get_object().revisions.all())
        return self.get_paginated_response(serializers.RevisionSerializer(page, many=True).data)

    @extend_schema(request=serializers.ArchiveSerializer, responses=serializers.DoneSerializer)
    @action(detail=True, methods=["post"])
    def archive(self, request: Request, **_: str) -> Response:
        """Hide it, stop its nights and free its channels; or undo that."""
        undo, subject = serializers.ArchiveSerializer.read(request.data)["undo"], self.get_object()
        return Response(asdict((keeping.restore if undo else keeping.archive)(subject, author(request))))

    @extend_schema(request=serializers.RenameSerializer, responses=serializers.DoneSerializer)
    @action(detail=True, methods=["post"])
    def rename(self, request: Request, **_: str) -> Response:
        name = serializers.RenameSerializer.read(request.data)["name"]
        return Response(asdict(keeping.rename(self.get_object(), name, author(request))))

    @extend_schema(request=serializers.RevertSerializer, responses=_REPORTS)
    @action(detail=True, methods=["post"])
    def revert(self, request: Request, **_: str) -> Response:
        """Store a new revision with the content of an old one. 201 if anything was stored."""
        asked = serializers.RevertSerializer.read(request.data)
        return reported(
            reverting.revert(self.get_object(), asked["revision"], author(request), dry_run=asked["dry_run"])
        )

    @extend_schema(responses={200: serializers.DoneSerializer})
    def destroy(self, request: Request, **_: str) -> Response:
        """For admins: remove an archived one for good, with its history."""
        if not request.user.is_staff:
            raise PermissionDenied("Only admins may delete.")
        return Response(asdict(keeping.delete(self.get_object(), author(request))))


class KeptFilter(django_filters.FilterSet):
    name = django_filters.CharFilter()
    archived = django_filters.TypedChoiceFilter(
        "archived_at",
        "isnull",
        choices=[("true", "true"), ("false", "false")],
        coerce=lambda text: text == "false",
    )


class NetworkFilter(KeptFilter):
    is_sample = django_filters.BooleanFilter()


class NetworkViewSet(Kept):
    queryset = models.Network.objects.select_related("revision")
    serializer_class = serializers.NetworkSerializer
    filterset_class = NetworkFilter
    lookup_field = "name"
    lookup_value_regex = "[^/]+"

    @_EXPORT
    @action(detail=True)
    def export(self, request: Request, name: str) -> HttpResponse:
        """The plant and all its topologies, with the routes in service."""
        network = lookup.network(self.get_object().name)
        topologies = list(lookup.topologies().filter(network=network))
        return exported(request, exporting.current_document(network, topologies), name)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True, url_path="weak-spots")
    def weak_spots(self, request: Request, name: str) -> Response:
        """What `weakspots --json` prints."""
        return Response(weakspots.report(self.get_object()))


class TopologyFilter(KeptFilter):
    network = django_filters.CharFilter("network__name")


class TopologyViewSet(Kept):
    queryset: QuerySet[models.Topology] = lookup.topologies(archived_too=True)
    serializer_class = serializers.TopologySerializer
    filterset_class = TopologyFilter

    @_EXPORT
    @action(detail=True)
    def export(self, request: Request, pk: str) -> HttpResponse:
        """The plant and this topology, with the routes in service."""
        topology = lookup.again(self.get_object())
        document = exporting.current_document(topology.network, [topology])
        return exported(request, document, f"{topology.network}-{topology.name}")


class ImportViewSet(viewsets.GenericViewSet[Any]):
    parser_classes = [parsers.MultiPartParser]
    serializer_class = serializers.ImportSerializer

    @extend_schema(responses=_REPORTS)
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
