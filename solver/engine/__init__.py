"""The mathematics of Crosscut, on arrays and small frozen types. No Django and no I/O.

Build a `Problem`, call `optimize`, `tradeoff` or `evaluate`, and read the result. What is named here is the
engine's public interface; its modules are not.
"""

from solver.engine.curve.job import tradeoff
from solver.engine.errors import (
    EngineError,
    InfeasibleError,
    InvalidProblemError,
    OptionError,
    OutOfTimeError,
)
from solver.engine.metrics.failures import FailureRates
from solver.engine.metrics.pairs import pair_metrics
from solver.engine.metrics.report import all_metrics
from solver.engine.optimizer import ALGORITHMS, evaluate, optimize
from solver.engine.problem import Problem
from solver.engine.records import Constraints, Fiber, Link, RiskGroup, Routing
from solver.engine.results import Cut, Plan, Progress, Stage, Survivability, Tradeoff

__all__ = [
    "ALGORITHMS",
    "Constraints",
    "Cut",
    "EngineError",
    "FailureRates",
    "Fiber",
    "InfeasibleError",
    "InvalidProblemError",
    "Link",
    "OptionError",
    "OutOfTimeError",
    "Plan",
    "Problem",
    "Progress",
    "RiskGroup",
    "Routing",
    "Stage",
    "Survivability",
    "Tradeoff",
    "all_metrics",
    "evaluate",
    "optimize",
    "pair_metrics",
    "tradeoff",
]
