import pytest

from planner.models import Routing
from tests.networks import square, standing, store, topology, twins

pytestmark = pytest.mark.django_db


def three_fibers():
    """Three links on F1. One move reaches MCLC 2, and a second MCLC 3."""
    network = twins("core", channels=(None,) * 3)
    links = network["topologies"][0]["links"]
    network["topologies"][0]["links"] = [*links, links[0] | {"id": "L3"}]
    return network


def test_each_plan_is_a_routing_like_any_other(command):
    store(three_fibers())
    curve = command.json("tradeoff", "net")
    first, second = curve["plans"]

    assert [(p["moves"], p["mclc"], p["recommended"]) for p in curve["plans"]] == [
        (1, 2, False),
        (2, 3, True),
    ]
    assert (curve["fewest_moves"], curve["fewest_moves_proved"], curve["in_service"]["mclc"]) == (2, True, 1)
    assert (second["added_km"], second["longest_km"], second["added_ms"]) == (30, 30, 0.098)
    assert (
        first["effect"] == "1 move: no single cut splits it; 14 minutes a year become 0.047 seconds; +10 km"
    )
    assert standing().proposal.routing_id == curve["routing"] == second["routing"]
    assert standing().proposal.downtime_minutes == second["downtime_minutes"]

    assert command.json("evaluate", "net", "--routing", first["routing"])["routes"] == first["routes"]
    assert len(command.json("workorder", second["routing"])["steps"]) == 2
    assert command.json("adopt", first["routing"])["mclc"] == 2


def test_people_get_a_table_and_a_recommendation(command):
    store(three_fibers())
    printed = command("tradeoff", "net", "--max-changes", 1).out
    assert "1 move reaches MCLC 2: proved the fewest within the limits (max changes 1)." in printed
    assert "Recommended: routing" in printed
    assert "does not take algorithm" in command("tradeoff", "net", "--algorithm", "lf").err


def test_with_nothing_to_gain_nothing_is_stored(command):
    store(twins("core", channels=(None,)))
    curve = command.json("tradeoff", "net")
    assert (curve["plans"], curve["routing"], curve["fewest_moves"], Routing.objects.count()) == (
        [],
        None,
        0,
        1,
    )
    assert "No move was found" in command("tradeoff", "net").out


def test_without_a_routing_in_service_there_is_one_plan(command):
    store(twins("core", route=[]))
    curve = command.json("tradeoff", "net")
    assert (curve["in_service"], [(p["moves"], p["mclc"], p["change"]) for p in curve["plans"]]) == (
        None,
        [(0, 2, "first")],
    )


def test_the_api_runs_it_and_optimize_reports_downtime(planner, work, command):
    store(square())
    body = {"topology": topology().pk, "kind": "tradeoff"}
    address = planner.post("/api/v1/runs/", body, content_type="application/json")["Location"]
    work()
    (plan,) = planner.get(address).json()["result"]["plans"]
    assert command.json("optimize", "net")["downtime_minutes"] == pytest.approx(plan["downtime_minutes"])


def small_gain():
    """A spur of 1,000 km causes nearly all the downtime. A move can mend the other single point of failure."""
    network = twins("core")
    network["sites"].append({"id": "C"})
    network["fibers"].append({"id": "spur", "a": "B", "b": "C", "km": 1000})
    network["topologies"][0]["links"].append({"id": "far", "a": "B", "b": "C", "route": ["spur"]})
    return network


def test_a_night_proposes_no_move_for_a_small_gain_unless_it_is_told_to(night, command):
    store(small_gain())
    assert (night()["core"]["outcome"], Routing.objects.count()) == ("unchanged", 1)
    command.json("configure", "net", "--propose", "safest")
    assert night()["core"]["outcome"] == "proposed"
    command.json("configure", "net", "--propose", "recommended")
    assert (night()["core"]["routing"], standing().proposal) == (None, None)


def test_a_night_keeps_its_curve_once(night):
    store(three_fibers())
    first, stored = night()["core"], Routing.objects.count()
    assert [plan["routing"] for plan in first["plans"] if plan["recommended"]] == [first["routing"]]
    assert first["effect"].startswith("2 moves: no 2 cuts split it;")
    assert (night()["core"]["routing"], Routing.objects.count()) == (first["routing"], stored)
