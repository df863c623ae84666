"""Narrows a proof that MCLC can be no higher to the few constraints, or the few links, that it needs."""

from contextlib import suppress
from dataclasses import replace

from solver.engine.advice.replanning import Trial
from solver.engine.algorithms.cut_model import CutModel
from solver.engine.algorithms.feasible import Demand, demands_of, with_only
from solver.engine.clock import Clock
from solver.engine.cores import shrink
from solver.engine.cpsat import solve
from solver.engine.errors import OutOfTimeError
from solver.engine.libraries import cp_model
from solver.engine.limits import Limits

_ROUNDS_A_TEST = 2
_EFFORT_A_TEST = 0.5


def colliding_demands(trial: Trial, seed: int, clock: Clock) -> tuple[list[Demand], Trial]:
    """Constraints that are enough to rule out a higher MCLC, and the proof with those alone.

    There are none if it is proved to be out of reach even without any.
    """
    problem, proof = trial.problem, trial
    every = demands_of(problem)
    links = {demand for demand in every if demand.kind == "link"}
    rules = [demand for demand in every if demand not in links]

    def impossible(kept: list[Demand]) -> bool:
        nonlocal proof
        looser = with_only(problem, {*links, *kept})
        assert looser is not None, "all links are kept"
        with suppress(OutOfTimeError):
            test = Trial(replace(looser, site_failures=problem.site_failures), f"{seed} core", clock)
            test.climb(clock, _ROUNDS_A_TEST, goal=trial.mclc + 1)
            if test.bound <= trial.mclc:
                proof = test
                return True
        return False

    core = [] if not rules or impossible([]) else shrink(rules, impossible, clock)
    return core, proof


def colliding_cuts(proof: Trial, target: int, clock: Clock) -> list[tuple[int, ...]]:
    """Cuts of the topology, as link numbers, that no routing keeps all of under `target` - 1 failures."""
    limits = Limits(proof.problem)

    def impossible(cuts: list[tuple[int, ...]]) -> bool:
        with suppress(OutOfTimeError):
            model = CutModel(limits, target, clock)
            model.add(conflict for conflict in proof.conflicts if conflict.links in cuts)
            return solve(model.model, clock, effort=_EFFORT_A_TEST, lp=0)[0] == cp_model.INFEASIBLE
        return False

    # The first are the first to be dropped, and wide cuts would name many links.
    widest_first = sorted({conflict.links for conflict in proof.conflicts}, key=lambda cut: (-len(cut), cut))
    return sorted(shrink(widest_first, impossible, clock))
