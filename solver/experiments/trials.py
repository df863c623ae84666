"""What is run: each trial routes one random topology by one method, and measures the result."""

import random
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from solver.engine import InfeasibleError, OptionError, OutOfTimeError, Problem, optimize
from solver.engine.clock import Clock
from solver.engine.metrics.failures import FailureRates
from solver.engine.metrics.load import load_bound, load_factor, weighted_load_factor
from solver.engine.metrics.outage import outage
from solver.engine.records import Fiber
from solver.experiments.instances import CONNECTIVITY, nsfnet4, random_topology, sites_of, usnet4


@dataclass(frozen=True)
class Method:
    algorithm: str
    rounds: int | None = None
    exact: bool = False


@dataclass(frozen=True)
class Study:
    plant_name: str
    plant: Callable[[], tuple[Fiber, ...]]
    sizes: range
    methods: Mapping[str, Method]


STUDIES = {
    # Table I and Figure 5
    "rounding": Study(
        "NSFNET",
        nsfnet4,
        range(6, 13),
        {"search": Method("search"), "ILP": Method("mincut", exact=True), "RANDOM_10": Method("mincut", 10)},
    ),
    # Figures 7, 8 and 9
    "formulations": Study(
        "USNET",
        usnet4,
        range(6, 16),
        {"search": Method("search")}
        | {name: Method(name, 100) for name in ("lf", "mincut", "identity", "survive")},
    ),
}

#: The search spends what time it has on minimum cuts, long after MCLC is settled, so it gets less.
_SEARCH_SHARE = 0.1


@dataclass(frozen=True)
class Trial:
    study: str
    routers: int
    instance: int
    method: str
    seed: int
    time_limit: float

    def problem(self) -> Problem:
        """The same for every method, and whatever else is run."""
        plant = STUDIES[self.study].plant()
        rng = random.Random(f"{self.study}/{self.routers}/{self.instance}/{self.seed}")
        return Problem(plant, random_topology(sites_of(plant), self.routers, CONNECTIVITY, rng))


@dataclass(frozen=True)
class Settings:
    """How much to run. The defaults take a few minutes on two cores."""

    #: Topologies of each size.
    instances: int = 5
    #: Seconds for one of the paper's algorithms on one topology. The search gets a tenth.
    time_limit: float = 20.0
    seed: int = 0
    #: Leave out topologies with more routers than this.
    max_routers: int = 15

    def __post_init__(self) -> None:
        if self.instances < 1:
            raise OptionError(f"The number of instances must be 1 or more, not {self.instances}.")
        if not 0 < self.time_limit < float("inf"):
            raise OptionError(f"The time limit must be a number of seconds above 0, not {self.time_limit:g}.")
        if self.max_routers < (smallest := max(study.sizes[0] for study in STUDIES.values())):
            raise OptionError(
                f"The smallest topologies have {smallest} routers, more than {self.max_routers}."
            )

    def trials(self) -> list[Trial]:
        return [
            Trial(name, routers, instance, method, self.seed, self.time_limit)
            for instance in range(1, self.instances + 1)
            for name, study in STUDIES.items()
            for routers in study.sizes
            if routers <= self.max_routers
            for method in study.methods
        ]


#: The paper's counts: 350 topologies on NSFNET and 500 on USNET.
FULL = Settings(instances=50, time_limit=60.0)


@dataclass(frozen=True)
class Result:
    """One row of the results. A trial that `ended` as "infeasible" or "no_routing" has no measures."""

    trial: Trial
    ended: str
    seconds: float | None = None
    seconds_to_mclc: float | None = None
    mclc: float | None = None
    upper_bound: float | None = None
    min_cuts: float | None = None
    hops: float | None = None
    disconnect_probability: float | None = None
    standard_error: float | None = None
    load_bound: float | None = None
    load_factor: float | None = None
    wlf: float | None = None


def run_trial(trial: Trial, stop: threading.Event | None = None) -> Result:
    problem, method = trial.problem(), STUDIES[trial.study].methods[trial.method]
    seconds = trial.time_limit * (_SEARCH_SHARE if method.algorithm == "search" else 1)
    try:
        plan = optimize(
            problem,
            method.algorithm,
            time_limit=seconds,
            seed=trial.seed,
            rounds=method.rounds,
            exact=method.exact,
            stop=stop,
        )
    except InfeasibleError:
        return Result(trial, "infeasible")
    except OutOfTimeError:
        return Result(trial, "no_routing")
    routing, found = plan.routing, plan.survivability
    down = outage(problem, routing, FailureRates(0.01), Clock(), trial.seed)
    return Result(
        trial,
        plan.ended,
        seconds=plan.seconds,
        seconds_to_mclc=plan.seconds_to_mclc,
        mclc=found.mclc,
        upper_bound=plan.upper_bound,
        min_cuts=found.min_cuts,
        hops=sum(map(len, routing.routes.values())),
        disconnect_probability=down.probability,
        standard_error=down.standard_error,
        load_bound=load_bound(problem, routing),
        load_factor=load_factor(problem, routing, Clock()).factor.value,
        wlf=weighted_load_factor(problem, routing, Clock(), at_most=found.mclc).factor.value,
    )
