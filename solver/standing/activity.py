"""Whether anything is being solved, for those who only look on."""

from datetime import timedelta

from django.db.models import Q

from planner import timeline
from planner.models import Topology
from solver.models import Run
from solver.runs.lifecycle import workers_alive as workers_alive


def is_busy(topology: Topology) -> bool:
    """Whether workers are about to store more on it. A run adds its slower metrics just after it finishes."""
    lately = Q(status__in=Run.UNFINISHED) | Q(finished_at__gte=timeline.now() - timedelta(seconds=8))
    return topology.runs.filter(lately).exists() and workers_alive()
