"""Routes of a network that need the engine: batches of edits, and trenches."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planner import lookup
from planner.api.conventions import author
from planner.api.serializers import BatchSerializer
from planner.api.views import reported
from planner.models import Network
from planner.trenches import Reach
from solver import revising, trenching
from solver.api import serializers

_SECONDS_A_TOPOLOGY = 5


class PlantViewSet(viewsets.GenericViewSet[Network]):
    queryset = Network.objects.all()
    lookup_field = "name"
    lookup_value_regex = "[^/]+"

    @extend_schema(request=BatchSerializer, responses=dict.fromkeys((200, 201), OpenApiTypes.OBJECT))
    @action(detail=True, methods=["post"], serializer_class=BatchSerializer)
    def edits(self, request: Request, name: str) -> Response:
        """Make several edits as one revision. The answer is an import's, with each topology's `verdicts`."""
        batch = BatchSerializer.read(request.data)
        report, verdicts = revising.edit(
            lookup.network(name),
            batch["edits"],
            based_on=batch.get("revision"),
            topologies=batch["topologies"],
            by=author(request),
            dry_run=batch["dry_run"],
        )
        response = reported(report)
        response.data["verdicts"] = verdicts
        return response

    @extend_schema(parameters=[serializers.ReachQuery], responses=OpenApiTypes.OBJECT)
    @action(detail=True, serializer_class=serializers.TrenchDecisionSerializer)
    def trenches(self, request: Request, name: str) -> Response:
        """What `trenches --json` prints."""
        return Response(_survey(name, Reach(**serializers.ReachQuery.read(request.query_params))))

    @extend_schema(request=serializers.TrenchDecisionSerializer, responses=OpenApiTypes.OBJECT)
    @trenches.mapping.post
    def decide(self, request: Request, name: str) -> Response:
        """Accept trenches as risk groups, dismiss them, or reopen them."""
        asked = serializers.TrenchDecisionSerializer.read(request.data)
        decision, only, revision = asked.pop("decision"), asked.pop("only"), asked.pop("revision", None)
        reach = Reach(**asked)
        decided = trenching.decide(lookup.network(name), decision, only, reach, author(request), revision)
        return Response(_survey(name, reach) | decided)


def _survey(name: str, reach: Reach) -> dict[str, Any]:
    return trenching.survey(lookup.network(name), reach, _SECONDS_A_TOPOLOGY)
