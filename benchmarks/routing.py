"""Runs the routing algorithms side by side: python -m benchmarks.routing [FOLDER]"""

import argparse
import resource
import sys
from pathlib import Path
from statistics import mean, median
from typing import Any

from benchmarks import suites
from solver.engine import EngineError, Plan, Problem, optimize

_EVERY = ["search", "shortest", "survive:100", "identity:100", "mincut:100", "lf:100"]
_HEADER = [
    "Suite", "Algorithm", "Routed", "Mean MCLC", "Proved best", "Minimum cuts", "Of the reference",
    "Median s to MCLC", "Against search", "Length against shortest",
]  # fmt: skip


def _plans(problems: dict[str, Problem], algorithm: str, time_limit: float, seed: int) -> dict[str, Plan]:
    name, _, rounds = algorithm.partition(":")
    plans = {}
    for topology, problem in problems.items():
        try:
            plans[topology] = optimize(
                problem, name, time_limit=time_limit, seed=seed, rounds=int(rounds) if rounds else None
            )
        except EngineError as error:
            print(f"{algorithm} on {topology}: {error}", file=sys.stderr)
    return plans


def _length(plan: Plan) -> float:
    """In km, or in fibers on a plant without lengths."""
    return plan.survivability.total_km or sum(map(len, plan.routing.routes.values()))


def _against_reference(plans: dict[str, Plan], reference: dict[str, Any]) -> str:
    """Minimum cuts can be compared only at the same MCLC."""
    known = [(plan.survivability, reference[name]) for name, plan in plans.items() if name in reference]
    if short := sum(found.mclc < wanted["mclc"] for found, wanted in known):
        return f"{short} below its MCLC"
    counts = [(found.min_cuts, wanted) for found, wanted in known if found.min_cuts and "min_cuts" in wanted]
    missed = sum(count != wanted["min_cuts"] for count, wanted in counts if wanted["min_cuts_proved"])
    share = f"{sum(c for c, _ in counts) / sum(w['min_cuts'] for _, w in counts):.0%}" if counts else "–"
    return share + f", {missed} off a proved value" * bool(missed)


def _row(
    plans: dict[str, Plan],
    results: dict[str, dict[str, Plan]],
    shortest: dict[str, Plan],
    reference: dict[str, Any],
) -> list[str]:
    if not plans:
        return ["–"] * (len(_HEADER) - 3)
    counts, seconds = [plan.survivability.min_cuts for plan in plans.values()], _median_seconds(plans)
    return [
        f"{mean(plan.survivability.mclc for plan in plans.values()):.2f}",
        str(sum(plan.optimal for plan in plans.values())),
        "not counted" if None in counts else f"{sum(filter(None, counts)):,}",
        _against_reference(plans, reference),
        f"{seconds:.4f}",
        f"{seconds / _median_seconds(results['search']):.1f}×" if results.get("search") else "–",
        f"{sum(map(_length, plans.values())) / sum(_length(shortest[name]) for name in plans) - 1:+.0%}",
    ]


def _median_seconds(plans: dict[str, Plan]) -> float:
    return median(plan.seconds_to_mclc for plan in plans.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="network files (default: its own)")
    parser.add_argument("--suites", nargs="+", metavar="NAME", help="default: all")
    parser.add_argument(
        "--algorithms", nargs="+", default=_EVERY, metavar="NAME[:ROUNDS]", help="default: all"
    )
    parser.add_argument("--time-limit", type=float, default=5, metavar="S", help="for search (default: 5)")
    parser.add_argument(
        "--baseline-limit", type=float, default=60, metavar="S", help="for the others (default: 60)"
    )
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    every, reference = suites.read(options.folder) if options.folder else (suites.to_route(options.seed), {})
    if unknown := set(options.suites or ()) - every.keys():
        parser.error(f"there is no suite {', '.join(unknown)}; choose from {', '.join(every)}")

    print("|", " | ".join(_HEADER), "|\n" + "|---" * len(_HEADER) + "|")
    for suite in options.suites or every:
        problems, results = every[suite], {}
        shortest = _plans(problems, "shortest", options.baseline_limit, options.seed)
        for algorithm in options.algorithms:
            limit = options.time_limit if algorithm == "search" else options.baseline_limit
            plans = results[algorithm] = _plans(problems, algorithm, limit, options.seed)
            figures = _row(plans, results, shortest, reference.get(suite, {}))
            print(
                "|",
                " | ".join([suite, algorithm, f"{len(plans)} of {len(problems)}", *figures]),
                "|",
                flush=True,
            )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"\nPeak memory: {peak:.0f} MB")


if __name__ == "__main__":
    main()
