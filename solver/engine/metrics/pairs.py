"""Flows, cuts and survivable path sets between two routers, which need not agree across layers:

max flow ≤ relaxed max flow = relaxed min cut ≤ min cut
"""

import math
import threading
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from solver.engine import loading
from solver.engine.clock import Clock, run
from solver.engine.errors import OptionError, OutOfTimeError
from solver.engine.mathopt import TOLERANCE, Program, total
from solver.engine.metrics.exposure import Exposure
from solver.engine.metrics.interval import PRECISION, Interval, closed
from solver.engine.metrics.paths import Pair, Path
from solver.engine.problem import Problem
from solver.engine.records import Routing

#: A logical path as link ids, from `a` to `b`.
NamedPath = tuple[str, ...]

_PATHS_A_ROUND = 10
#: How far each search leans on the average prices, and how many labels it allows a router.
_QUICK_SEARCHES = ((0.8, 6), (0.3, 6), (0.0, 30))


@dataclass(frozen=True)
class PathFlow:
    links: NamedPath
    amount: float


@dataclass(frozen=True)
class PairMetrics:
    """Each value comes with the paths or the risks that reach it, or that reach its proved end."""

    a: str
    b: str
    #: The most paths of which no two share a risk, and `max_flow.low` such paths.
    max_flow: Interval[int]
    disjoint_paths: tuple[NamedPath, ...]
    #: The most flow with at most 1 on any risk, and a flow of `max_flow_relaxed.low`.
    max_flow_relaxed: Interval[float]
    flows: tuple[PathFlow, ...]
    #: The fewest failures that separate the two, and `min_cut.high` such failures.
    min_cut: Interval[int]
    cut: tuple[str, ...]
    #: The fewest paths of which one survives any single failure, and `min_sps.high` such paths.
    #: None stands for infinity: no set of paths does.
    min_sps: Interval[int] | None
    survivable_paths: tuple[NamedPath, ...]
    #: The size of the greedy algorithm's path set; None if there is no set or time ran out.
    greedy_sps: int | None
    greedy_paths: tuple[NamedPath, ...]


def pair_metrics(
    problem: Problem,
    routing: Routing,
    a: str,
    b: str,
    *,
    time_limit: float | None,
    stop: threading.Event | None = None,
) -> PairMetrics:
    """Measure the connection of two routers. What the time limit leaves unproved is an interval."""
    for name in (a, b):
        if name not in problem.routers:
            guess = "".join(
                f' Did you mean "{near}"?' for near in get_close_matches(name, problem.routers, 1)
            )
            raise OptionError(f'"{name}" is not a router of the topology.{guess}')
    if a == b:
        raise OptionError(f'A pair needs two different routers, not "{a}" twice.')
    if problem.node_number[a] == problem.node_number[b]:
        raise OptionError(f'"{a}" and "{b}" are joined within their site, so no cut parts them.')
    loading.to_solve()
    pair = Pair(Exposure(problem, routing), problem.node_number[a], problem.node_number[b])
    return run(lambda clock: _measure(pair, a, b, clock), time_limit, stop)


def _measure(pair: Pair, a: str, b: str, clock: Clock) -> PairMetrics:
    if pair.surviving(()) is None:
        nothing = Interval(0, 0)
        return PairMetrics(a, b, nothing, (), Interval(0.0, 0.0), (), nothing, (), None, (), None, ())

    def named(paths: Iterable[Path]) -> tuple[NamedPath, ...]:
        return tuple(tuple(pair.exposure.topology.links[link].id for link in path) for path in paths)

    # Each step gets an even part of the time that is left, and narrows the next one's bounds.
    with clock.portion(clock.remaining / 5) as part:
        greedy = _greedy_path_set(pair, part)
    disjoint, cut = _first_disjoint_paths(pair), _first_cut(pair)
    with clock.portion(clock.remaining / 4) as part:
        flows, flow_high = _relaxed_flow(pair, dict.fromkeys(disjoint, 1.0), len(cut), part)
    with clock.portion(clock.remaining / 3) as part:
        cut_low, cut = _min_cut(pair, cut, flows, part)
    flow_high = min(flow_high, len(cut))
    with clock.portion(clock.remaining / 2) as part:
        disjoint, disjoint_high = _max_flow(pair, disjoint, math.floor(flow_high + TOLERANCE), part)
    if len(disjoint) > sum(flows.values()):
        flows = dict.fromkeys(disjoint, 1.0)
    path_sets = (_any_path_set(pair), greedy, disjoint[:2])
    survivable = min((paths for paths in path_sets if len(paths) > 1), key=len, default=[])
    set_low, survivable = _min_path_set(pair, survivable, 2 if disjoint_high > 1 else 3, clock)
    flows, flow_high = _relaxed_flow(pair, flows, flow_high, clock)  # any time that is left

    carrying = {path: amount for path, amount in flows.items() if amount > 0}
    return PairMetrics(
        a=a,
        b=b,
        max_flow=Interval(len(disjoint), disjoint_high),
        disjoint_paths=named(disjoint),
        max_flow_relaxed=closed(sum(flows.values()), flow_high),
        flows=tuple(map(PathFlow, named(carrying), carrying.values())),
        min_cut=Interval(max(cut_low, len(disjoint), 2 if survivable else 1), len(cut)),
        cut=tuple(pair.exposure.problem.risks[risk] for risk in sorted(cut)),
        min_sps=Interval(set_low, len(survivable)) if survivable else None,
        survivable_paths=named(survivable),
        greedy_sps=len(greedy) or None,
        greedy_paths=named(greedy),
    )


def _first_disjoint_paths(pair: Pair) -> list[Path]:
    paths: list[Path] = []
    while path := pair.surviving(pair.risks([link for path in paths for link in path])):
        paths.append(path)
    return paths


def _first_cut(pair: Pair) -> list[int]:
    """A single risk that separates the pair, or else few that drop all the links of one of its routers."""
    if fatal := [risk for risk in sorted(pair.risks(pair.surviving(()) or ())) if not pair.surviving([risk])]:
        return fatal[:1]

    def isolating(router: int) -> list[int]:
        cut, left = [], [pair.link_risks[link] for link, _ in pair.leaving[router]]
        while left:
            cut.append(Counter(risk for risks in left for risk in sorted(risks)).most_common(1)[0][0])
            left = [risks for risks in left if cut[-1] not in risks]
        return cut

    return min(isolating(pair.source), isolating(pair.sink), key=len)


def _relaxed_flow(
    pair: Pair, flows: dict[Path, float], high: float, clock: Clock
) -> tuple[dict[Path, float], float]:
    """The flow on each path that was generated, and a bound on all flows.

    The program is the relaxed min cut, with a row for each path found too cheap. Its duals are the flows.
    """
    program = Program()
    cut = {risk: program.variable() for risk in sorted(pair.principal)}
    program.minimize(total(cut.values()))
    fresh = list(flows)
    average = dict.fromkeys(cut, 0.05)
    with suppress(OutOfTimeError):
        while high - sum(flows.values()) > PRECISION / 10:
            for path in fresh:
                program.require(total(cut[risk] for risk in pair.risks(path) & pair.principal) >= 1)
            if (solution := program.relax(clock)).status != "optimal":
                break
            flows = dict(
                zip(flows, (round(max(0.0, dual), 12) for dual in solution.duals.tolist()), strict=True)
            )
            prices = {risk: solution[share] for risk, share in cut.items() if solution[share] > 0}
            average = {risk: 0.8 * price + 0.2 * prices.get(risk, 0) for risk, price in average.items()}
            if not (fresh := _too_cheap(pair, prices, average, clock)):
                lowest, fresh = pair.cheapest_by_program(prices, clock)
                high = min(high, sum(prices.values()) / lowest) if lowest > 0 else high
            if not (fresh := [path for path in fresh if path not in flows]):
                break
            flows = flows | dict.fromkeys(fresh, 0.0)
    return flows, high


def _too_cheap(pair: Pair, prices: dict[int, float], average: dict[int, float], clock: Clock) -> list[Path]:
    """Paths that cost less than 1, as far as a quick search finds any.

    Prices swing from round to round and leave most risks free, so that the cheapest paths wander.
    Those that are also cheap at the recent `average` prices end the generation much sooner.
    """
    for lean, labels in _QUICK_SEARCHES:
        guide = {risk: lean * price + (1 - lean) * prices.get(risk, 0) for risk, price in average.items()}
        paths = (path for _, path in islice(pair.cheapest(guide, clock, labels), _PATHS_A_ROUND))
        if cheap := [
            path for path in paths if sum(prices.get(risk, 0) for risk in pair.risks(path)) < 1 - 1e-7
        ]:
            return cheap
    return []


def _min_cut(pair: Pair, known: list[int], flows: dict[Path, float], clock: Clock) -> tuple[int, list[int]]:
    """A bound on the size of any cut, and the smallest one found."""
    low = math.ceil(sum(flows.values()) - TOLERANCE)
    if low >= len(known):
        return low, known
    program = Program()
    fails = {risk: program.binary() for risk in sorted(pair.principal)}
    far = [program.binary() for _ in pair.exposure.topology.routers]
    program.require(far[pair.sink] - far[pair.source] >= 1)
    for (a, b), risks in zip(pair.exposure.topology.ends, pair.link_risks, strict=True):
        dropped = total(fails[risk] for risk in risks & pair.principal)
        program.require(far[a] - far[b] <= dropped)
        program.require(far[b] - far[a] <= dropped)
    for path in filter(flows.get, flows):  # implied, but they lift the relaxation to the relaxed max flow
        program.require(total(fails[risk] for risk in pair.risks(path) & pair.principal) >= 1)
    program.minimize(total(fails.values()))
    if not (solution := program.solve(clock)).found:
        return low, known
    found = [risk for risk, failed in fails.items() if solution[failed] > 0.5]
    return math.ceil(max(low, solution.bound - TOLERANCE)), min(known, found, key=len)


def _max_flow(pair: Pair, known: list[Path], high: int, clock: Clock) -> tuple[list[Path], int]:
    """The most disjoint paths found, and a bound on their number."""
    with suppress(OutOfTimeError):
        while len(known) < high:
            if (more := pair.sharing_at_most(1, len(known) + 1, clock)) is None:
                return known, len(known)
            known = more
    return known, high


def _min_path_set(pair: Pair, known: list[Path], low: int, clock: Clock) -> tuple[int, list[Path]]:
    """A bound on the size of any survivable path set, and the smallest one found."""
    with suppress(OutOfTimeError):
        while low < len(known):
            if (paths := pair.sharing_at_most(low - 1, low, clock)) is not None:
                return low, paths
            low += 1
    return low, known


def _greedy_path_set(pair: Pair, clock: Clock) -> list[Path]:
    """Algorithm 1: add the path that survives most of the failures which no chosen path survives yet.

    Empty if there is no survivable path set, or if time runs out.
    """
    paths: list[Path] = []
    fatal = pair.risks(range(len(pair.link_risks)))
    with suppress(OutOfTimeError):
        while not paths or fatal:
            _, path = next(pair.cheapest(dict.fromkeys(fatal, 1.0), clock))
            if paths and fatal <= pair.risks(path):
                return []
            paths.append(path)
            fatal &= pair.risks(path)
        return paths
    return []


def _any_path_set(pair: Pair) -> list[Path]:
    """A survivable path set that needs no search, or an empty one if there is none."""
    paths = [pair.surviving(()) or ()]
    while fatal := frozenset.intersection(*map(pair.risks, paths)):
        if (path := pair.surviving([min(fatal)])) is None:
            return []
        paths.append(path)
    return paths
