"""Sites, fibers, risk groups and links: read from any revision, and edited one at a time."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from planner import editing, formats, lookup, revisions, routings
from planner.api import serializers
from planner.api.conventions import Input, author
from planner.errors import NotFoundError
from planner.importing import ImportReport
from planner.models import Network, Topology


def _documented(owner: OpenApiParameter) -> Any:
    one: list[Any] = [owner, OpenApiParameter("id", str, "path"), serializers.RevisionQuery]
    report = serializers.ImportReportSerializer
    return extend_schema_view(
        list=extend_schema(parameters=[owner, serializers.PartQuery]),
        retrieve=extend_schema(parameters=one),
        create=extend_schema(parameters=[owner, serializers.RevisionQuery], responses={201: report}),
        partial_update=extend_schema(parameters=one, responses=report),
        destroy=extend_schema(parameters=one, responses={200: report}),
    )


class PartViewSet(viewsets.GenericViewSet[Any]):
    lookup_url_kwarg = "id"
    lookup_value_regex = ".+"  # ids may hold slashes
    filter_backends = []
    serializer_class: type[Input]

    def records(self, revision: int | None) -> Sequence[Any]:
        raise NotImplementedError

    def edit(self, key: str | None, values: dict[str, Any] | None, based_on: int | None) -> ImportReport:
        raise NotImplementedError

    def at_site(self, record: Any, site: str) -> bool:
        return site in (record.a, record.b)

    def _query(self) -> dict[str, Any]:
        query = serializers.PartQuery(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        return dict(query.validated_data)

    def _edited(
        self, key: str | None, values: dict[str, Any] | None, code: int = status.HTTP_200_OK
    ) -> Response:
        values = values and serializers.frozen(values)
        report = self.edit(key, values, self._query().get("revision"))
        return Response(serializers.ImportReportSerializer(report).data, code)

    def list(self, request: Request, **_: str) -> Response:
        query = self._query()
        records: Any = self.records(query.get("revision"))
        if "site" in query:
            records = [record for record in records if self.at_site(record, query["site"])]
        return self.get_paginated_response(
            self.serializer_class(self.paginate_queryset(records), many=True).data
        )

    def retrieve(self, request: Request, id: str, **_: str) -> Response:
        for record in self.records(self._query().get("revision")):
            if record.id == id:
                return Response(self.serializer_class(record).data)
        raise NotFoundError(f'There is no "{id}" in this revision.')

    def create(self, request: Request, **_: str) -> Response:
        return self._edited(None, self.serializer_class.read(request.data), status.HTTP_201_CREATED)

    def partial_update(self, request: Request, id: str, **_: str) -> Response:
        return self._edited(id, self.serializer_class.read(request.data, partial=True))

    def destroy(self, request: Request, id: str, **_: str) -> Response:
        return self._edited(id, None)


@_documented(OpenApiParameter("network", str, "path"))
class PlantPartViewSet(PartViewSet):
    part: ClassVar[editing.Part]

    def _network(self) -> Network:
        return lookup.network(self.kwargs["network"])

    def records(self, revision: int | None) -> Sequence[Any]:
        network = self._network()
        chosen = (
            network.current if revision is None else get_object_or_404(network.revisions, number=revision)
        )
        self.plant = revisions.plant_of(chosen)
        return list(getattr(self.plant, self.part))

    def edit(self, key: str | None, values: dict[str, Any] | None, based_on: int | None) -> ImportReport:
        return editing.edit_plant(
            self._network(), self.part, key, values, based_on=based_on, by=author(self.request)
        )


class SiteViewSet(PlantPartViewSet):
    part = "sites"
    serializer_class = serializers.SiteSerializer

    def at_site(self, record: formats.Site, site: str) -> bool:
        return record.id == site


class FiberViewSet(PlantPartViewSet):
    part = "fibers"
    serializer_class = serializers.FiberSerializer


class RiskGroupViewSet(PlantPartViewSet):
    part = "risk_groups"
    serializer_class = serializers.RiskGroupSerializer

    def at_site(self, record: formats.RiskGroup, site: str) -> bool:
        return any(site in (f.a, f.b) for f in self.plant.fibers if f.id in record.fibers)


@_documented(OpenApiParameter("topology", int, "path"))
class LinkViewSet(PartViewSet):
    """Links of the current revision come with their lightpaths in service."""

    serializer_class = serializers.LinkSerializer

    def _topology(self) -> Topology:
        return lookup.numbered(self.kwargs["topology"])

    def records(self, revision: int | None) -> Sequence[Any]:
        topology = self._topology()
        if revision in (None, topology.current.number):
            return routings.today(topology, topology.in_service).links
        return revisions.links_of(get_object_or_404(topology.revisions, number=revision))

    def edit(self, key: str | None, values: dict[str, Any] | None, based_on: int | None) -> ImportReport:
        return editing.edit_links(self._topology(), key, values, based_on=based_on, by=author(self.request))
