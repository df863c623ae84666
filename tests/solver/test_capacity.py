import json

import pytest
from django.db import IntegrityError, transaction

from planner.models import Matrix, Routing
from solver.models import Point, Run
from tests.networks import operated, standing, store, topology, twins

pytestmark = pytest.mark.django_db


def loaded(gbps=150, **changes):
    """Four links of 100 Gb/s from A to B: three on F1, and one on F2. It has the best MCLC already."""
    network = twins("core", gbps=100)
    link = network["topologies"][0]["links"][0]
    links = [link | {"id": f"L{n}", "route": ["F2" if n == 4 else "F1"]} for n in (1, 2, 3, 4)]
    demands = [{"from": "A", "to": "B", "gbps": gbps}] if gbps else []
    return network | {"topologies": [{"name": "core", "links": links, "demands": demands} | changes]}


def test_the_worst_cut_and_the_room_to_grow(command):
    store(loaded())
    found = command.json("traffic", "net")

    assert (found["max_utilization"], found["worst_utilization"], found["worst_failure"]) == (
        0.375,
        1.5,
        ["F1"],
    )
    assert (found["worst_lost_gbps"], found["scenarios"]) == (0, 2)
    assert {k: found["links"]["L4"][k] for k in ("gbps_ab", "gbps_ba")} == {"gbps_ab": 37.5, "gbps_ba": 0}
    assert "would have to shrink by 34%" in found["summary"]
    halved = command.json("traffic", "net", "--growth", 0.5)["summary"]
    assert halved.startswith("Every demand is multiplied by 0.5. The traffic fits under any single failure")
    assert "as they are stored would have to shrink by 34%" in halved
    assert command.json("traffic", "net", "--failures", 2)["worst_lost_gbps"] == 150
    printed = command("traffic", "net").out
    assert "L4 reaches 150% with F1" in printed
    assert "RSVP-TE and segment-routing policies are not modeled" in printed


@pytest.mark.parametrize(
    "asked",
    [
        ["traffic"],
        ["upgrade"],
        ["optimize", "--objective", "traffic"],
        ["tradeoff", "--objective", "traffic"],
    ],
)
def test_traffic_is_refused_without_demands(command, asked):
    store(loaded(0))
    printed = command(asked[0], "net", *asked[1:])
    assert (printed.status, "has no demands" in printed.err, Routing.objects.count()) == (1, True, 1)


def test_without_demands_no_answer_speaks_of_traffic(command):
    store(loaded(0))
    for asked in (["evaluate"], ["optimize"], ["tradeoff"], ["exposure"], ["whatif", "--fail", "F1"]):
        assert "Gb/s of traffic" not in (printed := command(asked[0], "net", *asked[1:])).out
        assert (printed.status, "utiliz" in printed.out.lower()) == (0, False)


def test_a_link_without_a_capacity_is_named_and_given_none(command):
    network = loaded()
    del network["topologies"][0]["links"][3]["gbps"]
    store(network)
    found = command.json("traffic", "net")
    assert (found["links"]["L4"]["worst_utilization"], found["links_without_gbps"]) == (None, ["L4"])
    assert "overloads no link of known capacity" in found["summary"]
    assert "No capacity (gbps) is on record for L4" in command("traffic", "net").out
    assert "L4 has no capacity on record, and needs 200 Gb/s" in command.json("upgrade", "net")["warnings"][0]


def test_planning_for_traffic_moves_what_planning_for_cuts_leaves(command):
    store(loaded())
    assert command.json("optimize", "net")["moved"] == []
    plan = command.json("optimize", "net", "--objective", "traffic")
    assert (plan["mclc"], len(plan["moved"]), plan["worst_utilization"], plan["improves"]) == (
        2,
        1,
        0.75,
        True,
    )
    assert standing().proposal.routing_id == plan["routing"]

    curve = command.json("tradeoff", "net", "--objective", "traffic")
    assert [(p["moves"], p["worst_utilization"], p["recommended"]) for p in curve["plans"]] == [
        (1, 0.75, True)
    ]
    assert curve["in_service"]["worst_utilization"] == 1.5
    limited = command.json("optimize", "net", "--objective", "traffic", "--max-changes", 0)
    assert (limited["moved"], limited["worst_utilization"]) == ([], 1.5)


def test_another_algorithm_cannot_plan_for_traffic(command):
    store(loaded())
    assert command("optimize", "net", "--objective", "traffic", "--algorithm", "shortest").status == 1


def test_a_proposal_says_when_it_makes_an_overload_worse(command):
    """The long way to C is safer, and shares F2 with the only link that then stands in for L1."""
    network = twins("core", channels=(None,) * 2)
    links = [
        {"id": "big", "a": "A", "b": "B", "route": ["F1"], "gbps": 400},
        {"id": "small", "a": "A", "b": "B", "route": ["F1"], "gbps": 100, "metric": 2},
    ]
    demands = [{"from": "A", "to": "B", "gbps": 200}]
    store(network | {"topologies": [{"name": "core", "links": links, "demands": demands}]})
    plan = command.json("optimize", "net")
    assert plan["mclc"] == 2
    assert (
        "It lets a failure overload a link: the worst utilization goes from 50% to 200%." in plan["warnings"]
    )


def test_rerouting_saves_capacity(command):
    store(loaded())
    found = command.json("upgrade", "net")
    assert (found["add"], found["worst_utilization"]) == ({"L4": 100}, 0.75)
    assert (found["rerouted"]["add"], found["rerouted"]["saved_gbps"]) == ({}, 100)
    assert (
        command.json("traffic", "net", "--routing", found["rerouted"]["routing"])["worst_utilization"] == 0.75
    )
    assert command.json("upgrade", "net", "--max-utilization", 0.5, "--step", 400)["add"] == {"L4": 400}
    assert "which saves 100 Gb/s" in command("upgrade", "net").out


def test_a_failure_and_a_move_show_their_overload(command):
    store(loaded(320))
    assert command.json("whatif", "net", "--fail", "F2")["traffic"]["overloaded"] == pytest.approx(
        dict.fromkeys(["L1", "L2", "L3"], 320 / 300)
    )
    assert "320%" in command("exposure", "net").out
    plan = command.json("optimize", "net", "--objective", "traffic")
    (step,) = command.json("workorder", plan["routing"])["steps"]
    assert "overload" in step["risks"][0]
    assert "107%" in command("workorder", plan["routing"]).out


def test_new_demands_make_a_revision_and_leave_proposals_fresh(command, tmp_path):
    store(loaded())
    plan = command.json("optimize", "net", "--objective", "traffic")
    (path := tmp_path / "matrix.csv").write_text("Mb/s,A,B\nA,,160000\nB,20000,\n")
    assert command.json("import_demands", path, "net/core", "--dry-run")["changed"]
    assert topology().current.number == 1

    assert command.json("import_demands", path, "net/core")["topologies"][0]["demands"] == 2
    assert not command.json("import_demands", path, "net/core")["changed"]
    assert (topology().current.number, standing().proposal.routing_id) == (2, plan["routing"])
    assert command.json("traffic", "net")["worst_utilization"] == 1.6
    assert command.json("adopt", plan["routing"])["mclc"] == 2
    assert command.json("traffic", "net")["links"]["L1"]["gbps_ba"] == 5

    command.json("import_demands", "--remove", "net/core")
    assert "has no demands" in command("traffic", "net").err
    with pytest.raises(IntegrityError, match="cannot change"), transaction.atomic():
        Matrix.objects.update(estimated=True)


def test_a_bad_matrix_stores_nothing(command, tmp_path):
    store(loaded())
    (path := tmp_path / "demands.csv").write_text("from,to,gbps\nA,B,10\nA,Z,10\n")
    printed = command("import_demands", path, "net/core")
    assert (printed.status, topology().current.number) == (1, 1)
    assert "demands.csv" in printed.err
    assert "Z" in printed.err
    assert command("import_demands", path, "net/core", "--gravity", 5).status == 1
    assert command("import_demands", "net/core", "--gravity", -5).status == 1


def test_an_estimate_is_called_one_wherever_it_is_used_and_after_a_round_trip(command, tmp_path):
    store(operated())
    command.json("import_demands", "--gravity", 120, "net/core")
    found = command.json("traffic", "net")
    assert (found["total_gbps"], found["demands_estimated"]) == (120, True)
    for asked in (
        ["traffic"],
        ["upgrade"],
        ["optimize"],
        ["tradeoff"],
        ["exposure"],
        ["whatif", "--fail", "F2"],
    ):
        assert "estimate" in "".join(vars(command(asked[0], "net", *asked[1:]))[k] for k in ("out", "err")), (
            asked
        )

    for suffix in ("json", "xlsx"):
        assert command("export", "net", "--output", tmp_path / f"net.{suffix}").status == 0
        assert not command.json("import_network", tmp_path / f"net.{suffix}", "--name", "net")["changed"]
        command.json("import_network", tmp_path / f"net.{suffix}", "--name", suffix)
        again = command.json("traffic", suffix)
        assert (again["links"], again["demands_estimated"]) == (found["links"], True)


def test_links_imported_alone_keep_the_demands(command):
    store(loaded())
    network = loaded(0)
    del network["topologies"][0]["demands"]
    network["topologies"][0]["links"][3]["gbps"] = 200
    store(network)
    assert command.json("traffic", "net")["worst_utilization"] == 0.75


def test_a_night_plans_for_traffic_alerts_and_records_utilization(night, command):
    store(loaded())
    assert night()["core"]["outcome"] == "unchanged"
    command.json("configure", "net", "--objective", "traffic", "--target-utilization", 0.9)
    outcome = night()["core"]
    assert outcome["outcome"] == "proposed"
    assert outcome["alerts"] == ["The worst utilization after a failure is 150%, above the target of 90%."]
    command.json("adopt", outcome["routing"])
    assert (night()["core"]["outcome"], night()["core"]["alerts"]) == ("unchanged", [])
    history = list(Point.objects.filter(series=Point.IN_SERVICE).values_list("worst_utilization", flat=True))
    assert (history[0], history[-1]) == (1.5, 0.75)


def test_the_api_stores_demands_simulates_and_sizes(planner, viewer, work):
    store(loaded(0))
    base = f"/api/v1/topologies/{topology().pk}"
    assert viewer.post(f"{base}/demands/", {"gravity": 300}).status_code == 403
    assert planner.post(f"{base}/demands/", {"gravity": 300}).status_code in (200, 201)
    found = viewer.get(f"{base}/traffic/?growth=2").json()
    assert (found["worst_utilization"], found["demands_estimated"]) == (3, True)

    body = json.dumps({"topology": topology().pk, "kind": "upgrade"})
    address = planner.post("/api/v1/runs/", body, content_type="application/json")["Location"]
    work()
    assert planner.get(address).json()["result"]["add"] == {"L4": 100}


def test_the_overview_has_the_traffic_of_the_routing_and_the_demands_of_today(command):
    store(loaded())
    command.json("adopt", command.json("optimize", "net", "--objective", "traffic")["routing"])
    assert standing().worst_utilization == 0.75
    command.json("import_demands", "--gravity", 2000, "net/core")
    assert standing().worst_utilization is None


def test_traffic_that_is_lost_does_not_pass_for_traffic_that_fits(night, command):
    network = loaded()
    network["topologies"][0]["links"][3]["route"] = []
    store(network)
    summary = command.json("traffic", "net")["summary"]
    assert summary.startswith(
        "Counted as down, for lack of a working lightpath: L4. Up to 150 Gb/s has no path"
    )
    assert "can grow" not in summary
    assert "150 Gb/s without a path" in command.json("upgrade", "net")["summary"]
    command.json("configure", "net", "--objective", "traffic", "--target-utilization", 0.9)
    assert "One failure leaves up to 150 Gb/s without a path." in night()["core"]["alerts"]

    command.json("import_demands", "--remove", "net/core")
    outcome = night()["core"]
    assert "It was planned for cuts." in outcome["warnings"][0]
    assert "The target utilization cannot be checked, because there are no demands." in outcome["alerts"]


def test_capacity_is_sized_for_the_failures_of_the_settings(command):
    store(loaded())
    command.json("configure", "net", "--site-failures")
    assert Run.objects.get(pk=command.json("upgrade", "net")["run"]).options["site_failures"]
    assert "Add --site-failures" in command.json("evaluate", "net")["warnings"][-1]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (["configure", "--target-utilization", 90], "Write 0.8 for 80%"),
        (["upgrade", "--max-utilization", 80], "Write 0.8 for 80%"),
        (["upgrade", "--step", "inf"], "finite"),
    ],
)
def test_a_value_that_would_turn_a_check_off_is_refused(command, asked, words):
    store(loaded())
    assert words in command(asked[0], "net", *asked[1:]).err


def test_a_demand_without_a_figure_is_remembered_and_an_unknown_unit_refused(command, tmp_path):
    store(loaded())
    (path := tmp_path / "demands.csv").write_text("From,To,Gbps\nA,B,10\nB,A,TBD\n")
    command.json("import_demands", path, "net/core")
    store(loaded(0))
    assert 'count as 0 Gb/s: "B → A"' in command("traffic", "net").out
    for header in ("Traffic in thousands of Gb/s", "Traffic (GB/month)", "Traffic (%)"):
        path.write_text(f"From,To,{header}\nA,B,10\n")
        assert "not a known unit" in command("import_demands", path, "net/core").err


def test_risk_groups_that_look_alike_are_an_assumption(command, tmp_path):
    (path := tmp_path / "net.csv").write_text("id,a,b,SRLG\nF1,A,B,Duct 7\nF2,A,B,duct-07\n")
    assert '"Duct 7" and "duct-07"' in command.json("import_network", path)["assumptions"][0]
