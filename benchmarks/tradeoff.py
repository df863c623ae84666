"""Measures the trade-off between safety and moves: python -m benchmarks.tradeoff [FOLDER]"""

import argparse
import random
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from benchmarks import suites
from solver.engine import (
    Constraints,
    Fiber,
    Link,
    Plan,
    Problem,
    Progress,
    Stage,
    Tradeoff,
    evaluate,
    optimize,
    tradeoff,
)
from solver.experiments.instances import sites_of

_BUDGETS = (1, 3, 8)
_RING_ROUTERS = 10
_HEADER = [
    "Backbone", "Links", "MCLC", "Fewest moves", "Moves recommended", "Moves of optimize",
    "Minutes a year in service", "Minutes, recommended", "Minutes, last plan", "Seconds to a first plan",
    "Seconds in all", "Against optimize",
]  # fmt: skip


@dataclass(frozen=True)
class Trial:
    """One backbone's curve, one `optimize` beside it, and the best known figures if there are any."""

    problem: Problem
    curve: Tradeoff
    rival: Plan
    known: dict[str, Any]

    def chosen(self) -> Stage:
        curve = self.curve
        stage = curve.in_service if curve.recommended is None else curve.plans[curve.recommended]
        assert stage is not None, "a topology with no lightpath at all is no backbone"
        return stage

    def downtime_within(self, moves: int) -> float:
        stages = filter(None, [self.curve.in_service, *self.curve.plans])
        return min(stage.downtime_minutes for stage in stages if len(stage.moved) <= moves)

    def row(self) -> list[str]:
        curve, chosen = self.curve, self.chosen()
        stages = [stage for stage in (curve.in_service, *curve.plans) if stage]
        first = curve.seconds_to_first_plan
        return [
            str(len(self.problem.links)),
            f"{stages[0].survivability.mclc} → {chosen.survivability.mclc}",
            f"{curve.fewest_moves}{'' if curve.fewest_moves_proved else ', not proved'}",
            str(len(chosen.moved)),
            str(len(self.rival.moved)),
            *(f"{float(f'{stage.downtime_minutes:.3g}'):,g}" for stage in (stages[0], chosen, stages[-1])),
            "–" if first is None else f"{first:.2f}",
            f"{curve.seconds:.1f}{'' if curve.ended == 'finished' else ', at the limit'}",
            f"{curve.seconds / self.rival.seconds:.2f}×",
        ]


def _summary(trials: Sequence[Trial]) -> Iterator[str]:
    moves, count = sum(len(trial.chosen().moved) for trial in trials), len(trials)
    yield f"Fewest moves proved: {sum(trial.curve.fewest_moves_proved for trial in trials)} of {count}"
    yield f"Recommended moves: {moves}, against {sum(len(trial.rival.moved) for trial in trials)} of optimize"
    ratio = median(trial.curve.seconds / trial.rival.seconds for trial in trials)
    yield f"Median time to the whole curve, against one optimize: {ratio:.2f}×"
    if known := [trial for trial in trials if trial.known]:
        reached = sum(trial.chosen().survivability.mclc >= trial.known["mclc"] for trial in known)
        few = sum(trial.curve.fewest_moves <= trial.known["moves_to_mclc"] for trial in known)
        share = sum(len(t.chosen().moved) for t in known) / sum(t.known["moves_of_optimize"] for t in known)
        yield f"At the reference's MCLC: {reached} of {len(known)}; in no more moves: {few}"
        yield f"Recommended moves, of the reference's for optimize: {share:.0%}"
        for budget in _BUDGETS:
            ratios = [t.downtime_within(budget) / t.known["downtime_at"][str(budget)] for t in known]
            yield f"Downtime within {budget} move{'s' * (budget > 1)}, of the reference: {geometric_mean(ratios):.1%}"


def _budget(name: str, problem: Problem, seed: int) -> str:
    """What `optimize` makes of a few moves in a short time."""
    problem = replace(problem, constraints=Constraints(max_changes=3))
    before = evaluate(problem, problem.in_service)
    plan = optimize(problem, time_limit=2, seed=seed)
    after, proved = plan.survivability, "proved" if plan.optimal else "not proved"
    return (
        f"optimize on {name} with 3 changes and 2 s: MCLC {before.mclc} → {after.mclc}, {proved}; "
        f"minimum cuts {before.min_cuts} → {after.min_cuts}"
    )


def _seconds_to_prove(problem: Problem, seed: int, time_limit: float) -> tuple[float, Plan]:
    """Run `optimize` until its MCLC is known to be the best."""
    stop, began = threading.Event(), time.perf_counter()

    def watch(progress: Progress) -> None:
        if progress.mclc is not None and progress.mclc == progress.upper_bound:
            stop.set()

    plan = optimize(problem, time_limit=time_limit, seed=seed, stop=stop, progress=watch)
    return time.perf_counter() - began, plan


def _rings(name: str, fibers: Sequence[Fiber], count: int, seed: int, time_limit: float) -> str:
    rng, runs = random.Random(seed), []
    for _ in range(count):
        routers = rng.sample(sites_of(fibers), _RING_ROUTERS)
        links = [Link(f"L{n}", routers[n - 1], router) for n, router in enumerate(routers)]
        runs.append(_seconds_to_prove(Problem(fibers, links), seed, time_limit))
    seconds = [own for own, _ in runs]
    return (
        f"Rings of {_RING_ROUTERS} routers on {name}: {sum(plan.optimal for _, plan in runs)} of {count} proved, "
        f"{sum(plan.upper_bound == 1 for _, plan in runs)} of them stuck at MCLC 1; "
        f"median {median(seconds):.2f} s, slowest {max(seconds):.2f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="backbones in service (default: its own)")
    parser.add_argument(
        "--suites", nargs="*", metavar="NAME", help="default: all; with no name, only the rings"
    )
    parser.add_argument("--time-limit", type=float, default=10, metavar="S", help="default: 10")
    parser.add_argument(
        "--rings", type=int, default=300, metavar="N", help="how many to prove (default: 300)"
    )
    parser.add_argument("--rings-on", metavar="NAME", help="their plant (default: the first)")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    every, reference = suites.read(options.folder) if options.folder else (suites.backbones(options.seed), {})
    if unknown := {*(options.suites or ()), *filter(None, [options.rings_on])} - every.keys():
        parser.error(f"there is no suite {', '.join(unknown)}; choose from {', '.join(every)}")

    trials: dict[str, Trial] = {}
    print("|", " | ".join(_HEADER), "|\n" + "|---" * len(_HEADER) + "|")
    for suite in every if options.suites is None else options.suites:
        for name, problem in every[suite].items():
            curve = tradeoff(problem, time_limit=options.time_limit, seed=options.seed)
            rival = optimize(problem, time_limit=options.time_limit, seed=options.seed)
            trial = Trial(problem, curve, rival, reference.get(suite, {}).get(name, {}))
            trials[f"{suite}/{name}"] = trial
            print("|", " | ".join([f"`{suite}/{name}`", *trial.row()]), "|", flush=True)
    if trials:
        largest = max(trials, key=lambda name: len(trials[name].problem.links))
        print("", *_summary(list(trials.values())), sep="\n")
        print(_budget(largest, trials[largest].problem, options.seed), flush=True)
    if options.rings > 0:
        plants = {suite: next(iter(problems.values())).fibers for suite, problems in every.items()}
        plant = options.rings_on or next(iter(plants))
        print(_rings(plant, plants[plant], options.rings, options.seed, options.time_limit))


if __name__ == "__main__":
    main()
