"""The kinds of run. A new one is a module that does the work, and an entry here.

Workers, the API and the Runs page then know it, with the options that `solver.options` declares.
"""

from typing import NamedTuple


class Kind(NamedTuple):
    #: The dotted path of a function from a `jobs.Job` to a `jobs.Conclusion`.
    work: str
    options: tuple[str, ...]
    #: What the Runs page calls it. A kind without a title is started by the nightly job alone.
    title: str = ""


LIMITS = ("site_failures", "max_changes", "max_stretch", "avoid", "continuity")
RATES = ("failure_probability", "own_probabilities", "cut_rate", "repair_hours")
_SEARCH = ("time_limit", "seed", *LIMITS)

KINDS = {
    "optimize": Kind(
        "solver.planning.optimize",
        (*_SEARCH, "objective", "algorithm", "rounds", "exact"),
        "The safest routing",
    ),
    "tradeoff": Kind("solver.tradeoffs.trace", (*_SEARCH, "objective"), "Safety against moves"),
    "evaluate": Kind(
        "solver.planning.evaluate",
        ("time_limit", "seed", "routing", "site_failures", "all_metrics", "pair", *RATES),
        "Measure a routing",
    ),
    "advise": Kind(
        "solver.advising.advise", (*_SEARCH, "target", "add_links", "add_fibers"), "What to build"
    ),
    "upgrade": Kind(
        "solver.capacity.upgrade",
        (*_SEARCH, "routing", "max_utilization", "step", "growth"),
        "Capacity to add",
    ),
    "nightly": Kind("solver.nightly.replanning.replan", (*_SEARCH, "objective")),
}


def choices() -> list[tuple[str, str]]:
    return [(name, name.capitalize()) for name in KINDS]
