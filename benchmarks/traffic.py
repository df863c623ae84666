"""Measures routing for traffic, and the speed of simulation: python -m benchmarks.traffic [FOLDER]"""

import argparse
import importlib
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

from benchmarks import suites
from solver.engine import Problem, optimize, traffic

_HEADER = [
    "Backbone", "MCLC", "In service", "Fewest cuts", "For traffic", "Reference", "One link alone",
    "Minimum cuts", "Moves", "Gb/s to add", "After rerouting",
]  # fmt: skip
_GBPS_A_ROUTER = 500
#: NetGraph drops what does not fit and ignores tiny flows, so its links are boundless and its unit is kb/s.
_BOUNDLESS, _KBPS = 1e14, 1e6


def _loaded(problem: Problem) -> Problem:
    """Metrics by length, a full matrix, and the capacity to stay under 80% when any one link is lost."""
    if problem.demands:
        return problem
    km = {key: problem.route_km(route) for key, route in problem.in_service.routes.items()}
    links = [replace(link, metric=1 + km.get(link.id, 0) // 100) for link in problem.links]
    problem = replace(
        problem, links=links, demands=traffic.gravity(problem, _GBPS_A_ROUTER * len(problem.routers))
    )
    simulator = traffic.Simulator(problem)
    alone = [simulator.loads([link.id]).links for link in links]
    worst = {k.id: max(max(each[k.id].gbps_ab, each[k.id].gbps_ba) for each in alone) for k in links}
    return replace(problem, links=[replace(link, gbps=100 * (1 + worst[link.id] // 80)) for link in links])


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _route(problems: dict[str, Problem], reference: dict[str, Any], time_limit: float, seed: int) -> None:
    _row(*_HEADER)
    print("|---" * len(_HEADER) + "|")
    ratios, short = [], 0
    for name, problem in problems.items():
        cuts = optimize(problem, time_limit=time_limit, seed=seed)
        plan = traffic.optimize_traffic(problem, time_limit=time_limit, seed=seed)
        saving = traffic.reroute_to_save(problem, problem.in_service, time_limit=time_limit, seed=seed)
        routings = problem.in_service, cuts.routing, plan.routing
        loads = [traffic.simulate(problem, routing, time_limit=None) for routing in routings]
        known = reference.get(name, {})
        wanted = known.get("after_descent", {}).get("worst_utilization")
        ratios.append((loads[-1].worst_utilization or 0) / (wanted or loads[1].worst_utilization or 1))
        short += plan.survivability.mclc < known.get("mclc", cuts.survivability.mclc)
        rerouted = saving.routing if saving else problem.in_service
        _row(
            f"`{name}`",
            plan.survivability.mclc,
            *(f"{each.worst_utilization or 0:.0%}" + "*" * bool(each.worst_lost_gbps) for each in loads),
            f"{wanted:.0%}" if wanted else "–",
            f"{loads[0].single_link_utilization or 0:.0%}",
            f"{plan.survivability.min_cuts} ({cuts.survivability.min_cuts})",
            f"{len(plan.moved)} ({len(cuts.moved)})",
            *(
                f"{traffic.upgrade(problem, r, time_limit=None).total_gbps:,.0f}"
                for r in (routings[0], rerouted)
            ),
        )
    rival = "the reference" if reference else "the routing with the fewest cuts"
    print("\n* A single failure also loses traffic. In brackets: the routing with the fewest cuts.")
    print(
        f"Against {rival}: {short} below its MCLC, and {geometric_mean(ratios):.3f} of its worst utilization.\n"
    )


def _netgraph(problem: Problem) -> Callable[[set[str]], np.ndarray] | None:
    """NetGraph's loads without some links, a row each. All that it can prepare is done here, outside the timing."""
    try:
        ngraph, core = importlib.import_module("ngraph"), importlib.import_module("netgraph_core")
    except ImportError:
        return None
    functions = importlib.import_module("ngraph.analysis.functions")
    network, name = ngraph.Network(), {router: f"r{n}" for n, router in enumerate(problem.routers)}
    for node in name.values():
        network.add_node(ngraph.Node(node))
    twins = {
        k.id: ngraph.Link(*map(name.get, k.routers), capacity=_BOUNDLESS, cost=k.metric)
        for k in problem.links
    }
    for twin in twins.values():
        network.add_link(twin)
    rules = {"mode": "pairwise", "flow_policy": "SHORTEST_PATHS_ECMP"}
    config = [
        {"source": f"^{name[d.source]}$", "target": f"^{name[d.target]}$", "volume": d.gbps * _KBPS, **rules}
        for d in problem.demands
    ]
    context, expansion, ids = functions.build_demand_placement_inputs(network, config)
    volumes, nodes = [demand.volume for demand in expansion.demands], context.build_node_mask(set())
    outward = context.multidigraph.ext_edge_ids_view()
    arcs = [sorted(context.link_id_to_edge_indices[k.id], key=outward.__getitem__) for k in twins.values()]

    def loads(lost: set[str]) -> np.ndarray:
        flows, edges = (
            core.FlowGraph(context.multidigraph),
            context.build_edge_mask({twins[k].id for k in lost}),
        )
        functions.place_demands(expansion.demands, volumes, flows, context, nodes, edges, resolved_ids=ids)
        return np.asarray(flows.edge_flow_view()[arcs] / _KBPS)

    return loads


def _speed(name: str, problem: Problem) -> None:
    print(
        f"`{name}`: {len(problem.routers)} routers, {len(problem.links)} links, {len(problem.demands):,} demands"
    )
    results, seconds = {}, {}
    for failures in (1, 2):
        started = time.process_time()
        results[failures] = traffic.simulate(problem, problem.in_service, failures=failures, time_limit=None)
        seconds[failures] = time.process_time() - started
        print(
            f"- up to {failures} at once: {results[failures].scenarios:,} scenarios, {seconds[failures]:.3f} s of CPU"
        )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"- peak memory of the process: {peak:.0f} MB")
    if (rival := _netgraph(problem)) is None:
        print("- NetGraph is not installed. To compare with it: pip install ngraph\n")
        return
    cuts = [set(), *(set(scenario.links_lost) for scenario in results[1].worst_scenarios)]
    started = time.process_time()
    theirs = np.array([rival(lost) for lost in cuts])
    spent, simulator = time.process_time() - started, traffic.Simulator(problem)
    ours = np.array([[(k.gbps_ab, k.gbps_ba) for k in simulator.loads(lost).links.values()] for lost in cuts])
    print(
        f"- NetGraph on the same single failures: {spent:.2f} s of CPU, {spent / seconds[1]:.0f} times as long"
    )
    print(f"- largest difference between the loads: {np.abs(ours - theirs).max():.1g} Gb/s\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="backbones in service (default: its own)")
    parser.add_argument("--only", choices=["routing", "speed"])
    parser.add_argument(
        "--time-limit", type=float, default=10, metavar="S", help="for each search (default: 10)"
    )
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    every, known = suites.read(options.folder) if options.folder else (suites.backbones(options.seed), {})
    problems = {f"{suite}/{name}": problem for suite in every for name, problem in every[suite].items()}
    if options.only != "routing":  # first, so that the peak of memory is its own
        largest = max(problems, key=lambda name: len(problems[name].links))
        _speed(largest, _loaded(problems[largest]))
    if options.only != "speed":
        reference = {f"{suite}/{name}": each for suite in known for name, each in known[suite].items()}
        _route(
            {name: _loaded(p) for name, p in problems.items()}, reference, options.time_limit, options.seed
        )


if __name__ == "__main__":
    main()
