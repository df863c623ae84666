"""Measures how the search for trenches grows with the plant: python -m benchmarks.trenches [--lines N]"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from math import ceil, sqrt
from multiprocessing import get_context

import numpy as np

from planner.formats import Fiber, Network, Site
from planner.geometry import trenches

_METERS_A_DEGREE = 111_200


@dataclass(frozen=True)
class Shape:
    """Winding roads that cross one another, each with `abreast` fibers drawn along it separately."""

    abreast: int
    vertices: int = 100
    step_m: float = 100
    #: How wide a strip the fibers of one road are spread over.
    width_m: float = 16
    #: Whether each fiber follows a different half of its road, so that they join and leave one by one.
    staggered: bool = False


_SHAPES = {
    "Alone": Shape(1),
    "Pairs": Shape(2),
    "10 abreast": Shape(10),
    "100 abreast": Shape(100),
    "20 joining and leaving": Shape(20, staggered=True),
    "10 over 60 m": Shape(10, width_m=60),
    "Pairs of 200 km, 5 vertices": Shape(2, vertices=5, step_m=50_000),
}


def _plant(shape: Shape, lines: int) -> Network:
    rng = np.random.default_rng(0)
    roads = ceil(lines / shape.abreast)
    steps = shape.vertices * (2 if shape.staggered else 1)
    # The area grows with the plant, so that a road crosses as many others in a large one as in a small one.
    side = sqrt(roads) * steps * shape.step_m / 2
    sites: list[Site] = []
    fibers: list[Fiber] = []
    for _ in range(roads):
        heading = np.exp(1j * (rng.uniform(0, 2 * np.pi) + rng.normal(0, 0.15, steps).cumsum()))
        road = complex(*rng.uniform(-side / 2, side / 2, 2)) + (heading * shape.step_m).cumsum()
        for _ in range(shape.abreast):
            aside = rng.uniform(-shape.width_m / 2, shape.width_m / 2) + rng.normal(0, 1, steps)
            first = rng.integers(steps - shape.vertices + 1)
            line = (road + 1j * heading * aside)[first : first + shape.vertices] / _METERS_A_DEGREE
            course = tuple(zip(line.real.tolist(), line.imag.tolist(), strict=True))
            name = f"F{len(fibers)}"
            sites += [Site(f"{name}{end}", *course[at][::-1]) for end, at in (("a", 0), ("b", -1))]
            fibers.append(Fiber(name, f"{name}a", f"{name}b", geometry=course))
    return Network("generated", tuple(sites), tuple(fibers))


def _measure(shape: Shape, lines: int) -> tuple[int, float, float]:
    """Return the trenches, the CPU seconds of the search, and the peak megabytes with the plant itself."""
    plant = _plant(shape, lines)
    started = time.process_time()
    found = trenches.find(plant)
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return len(found), seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=10_000)
    parser.add_argument("--shape", choices=list(_SHAPES), action="append")
    options = parser.parse_args()
    print("| Fibers | Vertices | Trenches | CPU seconds | Time ÷ that at a quarter of the size | Peak MB |")
    print("|---|---:|---:|---:|---:|---:|")
    # A process for each measurement, since a peak of memory never falls.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name in options.shape or _SHAPES:
            shape = _SHAPES[name]
            _, quarter, _ = pool.submit(_measure, shape, options.lines // 4).result()
            found, seconds, peak = pool.submit(_measure, shape, options.lines).result()
            cells = (
                f"{options.lines * shape.vertices:,} | {found:,} | {seconds:.1f} | {seconds / quarter:.1f}"
            )
            print(f"| {name} | {cells} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
