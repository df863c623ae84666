"""/metrics, in Prometheus's text format. A figure that is not known is left out, and never given as 0."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Any

from django.db.models import Count, Min
from django.http import HttpResponse
from rest_framework.request import Request
from rest_framework.views import APIView

from planner import timeline
from solver.models import Run
from solver.runs import lifecycle
from solver.standing import overview

_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})

Sample = tuple[dict[str, str], float | None]


def _age(moment: datetime | None) -> float | None:
    return round((timeline.now() - moment).total_seconds(), 3) if moment else None


_OF_A_TOPOLOGY: dict[str, tuple[str, Callable[[overview.Standing], float | None]]] = {
    "mclc": (
        "The fewest failures that disconnect the routing in service.",
        lambda standing: standing.in_service.mclc if standing.in_service else None,
    ),
    "target_mclc": ("The MCLC below which there is an alert.", lambda standing: standing.target_mclc),
    "min_cuts": (
        "How many sets of that many failures disconnect it.",
        lambda standing: standing.in_service.min_cuts if standing.in_service else None,
    ),
    "links_down": (
        "Links without a working lightpath.",
        lambda standing: len(standing.in_service.down) if standing.in_service else None,
    ),
    "worst_utilization_ratio": (
        "The highest utilization of a link after any single failure; 1 is full.",
        lambda standing: standing.worst_utilization,
    ),
    "worst_lost_gbps": (
        "The most traffic that any single failure leaves without a path.",
        lambda standing: standing.worst_lost_gbps,
    ),
    "alerts": ("The alerts that the overview shows.", lambda standing: len(standing.alerts)),
    "proposal_waiting": ("1 if a proposal is waiting.", lambda standing: int(standing.proposal is not None)),
    "last_night_age_seconds": (
        "The time since the nightly job last finished with the topology.",
        lambda standing: _age(standing.last_night.finished_at) if standing.last_night else None,
    ),
    "last_night_failed": (
        "1 if it failed then.",
        lambda standing: int(standing.night_outcome == "failed") if standing.last_night else None,
    ),
}


def _gauge(name: str, meaning: str, samples: Iterable[Sample]) -> Iterator[str]:
    yield f"# HELP crosscut_{name} {meaning}\n# TYPE crosscut_{name} gauge\n"
    for labels, value in samples:
        if value is not None:
            pairs = ",".join(f'{label}="{text.translate(_ESCAPES)}"' for label, text in labels.items())
            yield f"crosscut_{name}{pairs and '{' + pairs + '}'} {value}\n"


def _lines() -> Iterator[str]:
    labeled = [
        ({"network": standing.topology.network.name, "topology": standing.topology.name}, standing)
        for standing in overview.standings(overview.annotated())
    ]
    for name, (meaning, measure) in _OF_A_TOPOLOGY.items():
        yield from _gauge(name, meaning, ((labels, measure(standing)) for labels, standing in labeled))

    unfinished = Run.objects.filter(status__in=Run.UNFINISHED).order_by()
    counts = dict(unfinished.values_list("status").annotate(Count("pk")))
    oldest = unfinished.filter(status=Run.Status.QUEUED).aggregate(at=Min("created_at"))["at"]
    by_status: list[Sample] = [({"status": each.value}, counts.get(each, 0)) for each in Run.UNFINISHED]
    yield from _gauge("runs", "Runs that have not finished.", by_status)
    yield from _gauge(
        "queue_age_seconds", "How long the oldest queued run has waited.", [({}, _age(oldest) or 0)]
    )
    yield from _gauge("workers", "Workers that are alive.", [({}, lifecycle.live_workers().count())])


class MetricsView(APIView):
    schema = None

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # scrapers do not accept JSON

    def get(self, request: Request) -> HttpResponse:
        return HttpResponse("".join(_lines()), content_type="text/plain; version=0.0.4; charset=utf-8")
