"""The linear relaxation of M_MCLC."""

from solver.engine.clock import Clock
from solver.engine.mathopt import Program, total
from solver.engine.metrics.exposure import Exposure
from solver.engine.metrics.interval import Interval, closed
from solver.engine.problem import Problem
from solver.engine.records import Routing


def relaxed_mclc(problem: Problem, routing: Routing, clock: Clock) -> Interval[float]:
    """The least failure, in fractions of risks, that moves a total of one router away from the first.

    The value depends on which router is the first: it is the `a` end of the first link.
    """
    exposure = Exposure(problem, routing)
    topology = exposure.topology
    program = Program()
    fails = {risk: program.binary() for risk in exposure.principal_risks().tolist()}
    far = [program.binary() for _ in topology.routers]
    program.require(far[0].equals(0))
    program.require(total(far) >= 1)
    for (a, b), drops in zip(topology.ends, exposure.drops.T, strict=True):
        dropped = total(failed for risk, failed in fails.items() if drops[risk])
        program.require(far[a] - far[b] <= dropped)
        program.require(far[b] - far[a] <= dropped)
    program.minimize(total(fails.values()))
    if (solution := program.relax(clock)).status != "optimal":
        return Interval(0.0, float(topology.stars.sum(axis=1).min()))
    value = max(0.0, solution[total(fails.values())])
    return closed(value, value)
