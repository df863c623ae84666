"""Runs CP-SAT under the engine's clock."""

import math

from solver.engine.clock import Clock
from solver.engine.libraries import cp_model


def solve(
    model: "cp_model.CpModel", clock: Clock, *, effort: float = math.inf, seed: int = 0, lp: int = 1
) -> "tuple[cp_model.CpSolverStatus, cp_model.CpSolver]":
    """Solve on one thread, for at most `effort` of CP-SAT's deterministic seconds.

    The answer is then the same every time, unless the clock runs out. `lp` is how much of the
    model goes into the linear relaxation: 0 for none, 2 for the clauses too.
    """
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.max_deterministic_time = effort
    solver.parameters.max_time_in_seconds = clock.remaining
    solver.parameters.catch_sigint_signal = False
    solver.parameters.linearization_level = lp
    with clock.alarm(solver.stop_search):
        status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejected the model: {model.validate()}")
    return status, solver
