"""Whether the demands still fit after a failure, and the lightpaths and capacity with which they do."""

from solver.engine.records import Demand
from solver.engine.traffic.capacity import Upgrade, upgrade
from solver.engine.traffic.estimate import gravity
from solver.engine.traffic.rerouting import optimize_traffic, reroute_to_save
from solver.engine.traffic.simulation import LinkTraffic, Scenario, Traffic, simulate
from solver.engine.traffic.simulator import Impact, LinkLoad, Loads, Simulator
from solver.engine.traffic.staging import tradeoff_for_traffic

__all__ = [
    "Demand",
    "Impact",
    "LinkLoad",
    "LinkTraffic",
    "Loads",
    "Scenario",
    "Simulator",
    "Traffic",
    "Upgrade",
    "gravity",
    "optimize_traffic",
    "reroute_to_save",
    "simulate",
    "tradeoff_for_traffic",
    "upgrade",
]
