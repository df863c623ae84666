"""Linear and integer programs, written as their mathematics and solved through OR-Tools' MathOpt.

Models go to MathOpt as protocol buffers and come back as arrays. Its object layer spends longer on
wrapping each variable than GLOP spends on solving a flow model of the paper's size.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from solver.engine.clock import Clock
from solver.engine.libraries import (
    callback_pb2,
    core,
    model_parameters_pb2,
    model_pb2,
    model_update_pb2,
    parameters_pb2,
    result_pb2,
    solution_pb2,
    solve_interrupter,
)

Floats = NDArray[np.float64]
Status = Literal["optimal", "infeasible", "unfinished"]

#: How far a solver's number may be from the true one.
TOLERANCE = 1e-6


@dataclass(frozen=True, slots=True)
class Row:
    """The constraint that the sum of `terms` lies between `low` and `high`."""

    terms: Mapping[int, float]
    low: float
    high: float


@dataclass(frozen=True, slots=True, eq=False)
class Linear:
    """A weighted sum of variables, given by their numbers, plus a constant."""

    terms: Mapping[int, float] = field(default_factory=dict)
    constant: float = 0.0

    def __add__(self, other: "Linear | float") -> "Linear":
        if isinstance(other, Linear):
            return total((self, other))
        return Linear(self.terms, self.constant + other)

    def __sub__(self, other: "Linear | float") -> "Linear":
        return self + -1 * other

    def __rmul__(self, factor: float) -> "Linear":
        return Linear({number: factor * own for number, own in self.terms.items()}, factor * self.constant)

    def __le__(self, other: "Linear | float") -> Row:
        excess = self - other
        return Row(excess.terms, -math.inf, -excess.constant)

    def __ge__(self, other: "Linear | float") -> Row:
        excess = self - other
        return Row(excess.terms, -excess.constant, math.inf)

    def equals(self, other: "Linear | float") -> Row:
        excess = self - other
        return Row(excess.terms, -excess.constant, -excess.constant)


def total(parts: Iterable[Linear]) -> Linear:
    terms: dict[int, float] = {}
    constant = 0.0
    for part in parts:
        constant += part.constant
        for number, factor in part.terms.items():
            terms[number] = terms.get(number, 0.0) + factor
    return Linear(terms, constant)


@dataclass(frozen=True)
class Solution:
    """How a solve ended. An unfinished one, cut short by a limit or by rounding, may still have values."""

    status: Status
    #: The best point found, by variable; empty if there is none.
    values: Floats = field(default_factory=lambda: np.zeros(0))
    #: The price of each row, for a linear program that was solved to the end.
    duals: Floats = field(default_factory=lambda: np.zeros(0))
    #: No point has a lower objective than this.
    bound: float = -math.inf

    @property
    def found(self) -> bool:
        return self.values.size > 0

    def __getitem__(self, expression: Linear) -> float:
        terms = expression.terms.items()
        return expression.constant + float(sum(factor * self.values[number] for number, factor in terms))


class Program:
    """A minimization that can grow between solves. Its relaxation restarts from the last basis.

    >>> program = Program()
    >>> x, y = program.binary(), program.binary()
    >>> _ = program.require(2 * x + 2 * y >= 1)
    >>> program.minimize(x + y)
    >>> program.relax(Clock()).bound, program.solve(Clock()).bound
    (0.5, 1.0)
    """

    def __init__(self) -> None:
        self._model = model_pb2.ModelProto()
        self._glop: Any = None
        #: How many variables, rows and coefficients GLOP has been given.
        self._sent = (0, 0, 0)

    def variables(self, count: int, low: float = 0, high: float = math.inf, integer: bool = False) -> range:
        """Add `count` variables and return their numbers."""
        known = self._model.variables
        numbers = range(len(known.ids), len(known.ids) + count)
        known.ids.extend(numbers)
        known.lower_bounds.extend([low] * count)
        known.upper_bounds.extend([high] * count)
        known.integers.extend([integer] * count)
        return numbers

    def variable(self, low: float = 0, high: float = math.inf, integer: bool = False) -> Linear:
        return Linear({self.variables(1, low, high, integer)[0]: 1.0})

    def binary(self) -> Linear:
        return self.variable(0, 1, integer=True)

    def require(self, row: Row) -> int:
        """Add a row and return its number."""
        rows, matrix = self._model.linear_constraints, self._model.linear_constraint_matrix
        number = len(rows.ids)
        rows.ids.append(number)
        rows.lower_bounds.append(row.low)
        rows.upper_bounds.append(row.high)
        columns = sorted(row.terms)
        matrix.row_ids.extend([number] * len(columns))
        matrix.column_ids.extend(columns)
        matrix.coefficients.extend([row.terms[column] for column in columns])
        return number

    def minimize(self, objective: Linear) -> None:
        goal = self._model.objective
        goal.Clear()
        goal.offset = objective.constant
        columns = sorted(objective.terms)
        goal.linear_coefficients.ids.extend(columns)
        goal.linear_coefficients.values.extend([objective.terms[column] for column in columns])
        self._glop = None

    def relax(self, clock: Clock) -> Solution:
        """Solve with every variable continuous, by GLOP's dual simplex."""
        if clock.expired:
            return Solution("unfinished")
        self._send_to_glop()
        # Presolve would discard the basis that the next solve starts from.
        options = parameters_pb2.SolveParametersProto(
            lp_algorithm=parameters_pb2.LP_ALGORITHM_DUAL_SIMPLEX, presolve=parameters_pb2.EMPHASIS_OFF
        )
        # The engine's programs are scaled as they are written, and highly degenerate.
        options.glop.use_scaling = False
        options.glop.perturb_costs_in_dual_simplex = True
        # It can cycle on a program that is close to singular.
        options.iteration_limit = patience = 20 * (self._sent[0] + self._sent[1])
        solution = _run(self._glop, options, clock)
        if solution.status == "unfinished" and not clock.expired:
            # Rounding got in the way. From scratch and with its own safeguards, GLOP nearly always copes.
            self._glop = None
            self._send_to_glop()
            solution = _run(self._glop, parameters_pb2.SolveParametersProto(iteration_limit=patience), clock)
        return solution

    def solve(
        self, clock: Clock, *, hint: Solution | None = None, work: float | None = None, linearize: bool = True
    ) -> Solution:
        """Solve the integer program by CP-SAT. Every variable must be an integer with bounds.

        `work` is a limit in CP-SAT's deterministic seconds, so that it ends alike on any machine.
        Without `linearize` it does without the relaxation, which is quicker where that bounds little.
        """
        if clock.expired:
            return Solution("unfinished")
        options = parameters_pb2.SolveParametersProto(
            threads=1, relative_gap_tolerance=0, absolute_gap_tolerance=0
        )
        options.cp_sat.catch_sigint_signal = False
        options.cp_sat.linearization_level = 2 if linearize else 0
        options.cp_sat.mip_max_bound = 1e15
        if work is not None:
            options.cp_sat.max_deterministic_time = work
        return _run(_solver(parameters_pb2.SOLVER_TYPE_CP_SAT, self._model), options, clock, hint)

    def _send_to_glop(self) -> None:
        model = self._model
        known, rows, matrix = model.variables, model.linear_constraints, model.linear_constraint_matrix
        if self._glop is None:
            relaxed = model_pb2.ModelProto()
            relaxed.CopyFrom(model)
            relaxed.variables.integers[:] = [False] * len(known.ids)
            self._glop = _solver(parameters_pb2.SOLVER_TYPE_GLOP, relaxed)
        else:
            update = model_update_pb2.ModelUpdateProto()
            variable, row, coefficient = self._sent
            _copy_tail(known, update.new_variables, variable)
            update.new_variables.integers[:] = [False] * (len(known.ids) - variable)
            _copy_tail(rows, update.new_linear_constraints, row)
            _copy_tail(matrix, update.linear_constraint_matrix_updates, coefficient)
            if not self._glop.update(update):
                raise RuntimeError("GLOP refused new rows.")
        self._sent = len(known.ids), len(rows.ids), len(matrix.row_ids)


def _copy_tail(source: Any, target: Any, start: int) -> None:
    """Copy a message of parallel lists from position `start` on."""
    for descriptor, items in source.ListFields():
        getattr(target, descriptor.name).extend(items[start:])


def _solver(kind: int, model: "model_pb2.ModelProto") -> Any:
    native: Any = core
    return native.new(kind, model, parameters_pb2.SolverInitializerProto())


def _run(
    solver: Any, options: "parameters_pb2.SolveParametersProto", clock: Clock, hint: Solution | None = None
) -> Solution:
    start = model_parameters_pb2.ModelSolveParametersProto()
    if hint is not None:
        values = start.solution_hints.add().variable_values
        values.ids.extend(range(len(hint.values)))
        values.values.extend(hint.values.round().tolist())
    # An alarm rings only on a clock that something watches, so the solver gets the limit as well.
    if clock.remaining < 1e9:
        options.time_limit.FromNanoseconds(int(clock.remaining * 1e9))
    interrupter = solve_interrupter.SolveInterrupter()
    with clock.alarm(interrupter.interrupt):
        result = solver.solve(
            options,
            start,
            None,
            callback_pb2.CallbackRegistrationProto(),
            None,
            interrupter.pybind_interrupter,
        )
    statuses: dict[int, Status] = {
        result_pb2.TERMINATION_REASON_OPTIMAL: "optimal",
        result_pb2.TERMINATION_REASON_INFEASIBLE: "infeasible",
        # No program of the engine is unbounded.
        result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED: "infeasible",
    }
    status = statuses.get(result.termination.reason, "unfinished")
    bound = result.termination.objective_bounds.dual_bound
    for best in result.solutions[:1]:
        if best.primal_solution.feasibility_status == solution_pb2.SOLUTION_STATUS_FEASIBLE:
            values = np.array(best.primal_solution.variable_values.values)
            return Solution(status, values, np.array(best.dual_solution.dual_values.values), bound)
    return Solution(status, bound=bound)
