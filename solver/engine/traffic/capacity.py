"""The capacity to add so that no single failure fills a link past a target."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from solver.engine.errors import OptionError
from solver.engine.kernels.compiler import Floats
from solver.engine.problem import Problem
from solver.engine.records import Routing
from solver.engine.traffic.simulation import simulate
from solver.engine.traffic.simulator import DECIMALS


@dataclass(frozen=True)
class Sizing:
    """Capacity is bought in multiples of `step` Gb/s, until no link is fuller than `max_utilization`."""

    max_utilization: float
    step: float

    def __post_init__(self) -> None:
        if not 10**-DECIMALS <= self.max_utilization < math.inf:
            raise OptionError(
                f"The max utilization must be a share above 0, such as 0.8, not {self.max_utilization:g}.",
                "max_utilization",
            )
        if not 10**-DECIMALS <= self.step < math.inf:
            raise OptionError(f"The step must be a number of Gb/s above 0, not {self.step:g}.", "step")

    def steps(self, worst_gbps: Floats, capacity: Floats) -> Floats:
        """How many each link needs; none where its capacity is infinite."""
        short = (worst_gbps - 10**-DECIMALS) / self.max_utilization - capacity
        return np.asarray(np.ceil(np.maximum(short, 0) / self.step))


@dataclass(frozen=True)
class Upgrade:
    #: Gb/s by link id, for the links that need any, the most first.
    add: dict[str, float]
    total_gbps: float
    #: Over single failures, before and afterwards; None if no link has a `gbps`.
    worst_utilization_before: float | None
    worst_utilization: float | None
    #: What a single failure cuts off. Capacity does not bring it back, and none is planned for it.
    worst_lost_gbps: float
    #: For each link without a `gbps`, the whole capacity that it needs. It is not part of `add`.
    needed_without_gbps: dict[str, float]


def upgrade(
    problem: Problem,
    routing: Routing,
    *,
    max_utilization: float = 0.8,
    step: float = 100,
    growth: float = 1.0,
    time_limit: float | None,
    stop: threading.Event | None = None,
) -> Upgrade:
    """The least capacity to add to each link under this routing. Metrics stay, so the loads do too."""
    sizing = Sizing(max_utilization, step)
    traffic = simulate(problem, routing, growth=growth, time_limit=time_limit, stop=stop)
    worst = np.array([link.worst_gbps for link in traffic.links.values()])
    capacity = np.array([link.gbps or 0.0 for link in problem.links])
    more = (sizing.steps(worst, capacity) * step).round(DECIMALS)
    needs, rated = dict(zip(traffic.links, more.tolist(), strict=True)), capacity > 0
    unrated = {key: needs.pop(key) for key in traffic.links_without_gbps}
    after = (worst[rated] / (capacity + more)[rated]).round(DECIMALS)
    return Upgrade(
        add={key: needs[key] for key in sorted(needs, key=lambda key: -needs[key]) if needs[key]},
        total_gbps=round(sum(needs.values(), 0.0), DECIMALS),
        worst_utilization_before=traffic.worst_utilization,
        worst_utilization=float(after.max()) if rated.any() else None,
        worst_lost_gbps=traffic.worst_lost_gbps,
        needed_without_gbps=unrated,
    )
