import pytest

from crosscut.database import location
from planner.errors import RefusalError
from planner.models import Routing
from solver.jobs import Job
from solver.models import Run
from solver.nightly import report
from solver.workers import schedule
from solver.workers.executing import execute_queued
from tests.networks import plant_only, square, standing, store, topology, twins


def test_a_proposal_is_made_once_and_waits_until_it_is_adopted(night, command):
    store(square())
    first, second = night()["core"], night()["core"]
    assert (first["outcome"], second["outcome"], second["routing"]) == (
        "proposed",
        "unchanged",
        first["routing"],
    )
    assert standing().proposal.routing_id == first["routing"]

    command.json("adopt", first["routing"])
    third = night()["core"]
    assert (third["outcome"], third["routing"], third["alerts"]) == ("unchanged", None, [])
    assert (Routing.objects.count(), standing().proposal, standing().trend) == (2, None, "better")


def test_a_shorter_routing_that_is_no_safer_is_not_proposed_as_the_safest(night, command):
    store(square(topologies=[{"name": "core", "links": [{"id": "L1", "a": "A", "b": "C", "route": ["AC"]}]}]))
    network = plant_only(square())
    network["fibers"].append({"id": "short", "a": "A", "b": "C", "km": 1})
    store(network)
    command.json("configure", "net", "--propose", "safest")
    assert night()["core"]["outcome"] == "unchanged"


def test_a_waiting_proposal_is_replaced_only_when_a_change_spoils_it(night):
    store(square())
    first = night()["core"]
    store(plant_only(square(), sites=[*square()["sites"], {"id": "New"}]))
    assert night()["core"]["routing"] == standing().proposal.routing_id == first["routing"]

    store(plant_only(square(), without=["AC"]))
    assert standing().proposal is None
    assert night()["core"]["outcome"] == "proposed"


def test_a_drop_is_alerted_and_mailed_once_though_it_was_seen_by_day(
    night, command, work, settings, mailoutbox
):
    settings.MAIL_TO = ["noc@example.net"]
    store(square())
    command.json("adopt", night()["core"]["routing"])
    night()
    assert not mailoutbox
    store(plant_only(square(), without=["AC"]))
    work()
    outcome = night()["core"]

    assert outcome["outcome"] == "proposed"
    assert outcome["alerts"][0] == "MCLC in service dropped from 2 to 1."
    assert "!! net/core: MCLC in service dropped from 2 to 1." in mailoutbox[0].body
    assert standing().alerts == outcome["alerts"]
    assert not any("dropped" in alert for alert in night()["core"]["alerts"])


def test_stored_settings_are_obeyed(night, command):
    store(square())
    command.json(
        "configure", "net", "--max-changes", 0, "--target-mclc", 2, "--compare", "shortest", "identity"
    )
    outcome = night()["core"]
    assert (outcome["outcome"], outcome["alerts"]) == (
        "unchanged",
        ["MCLC in service is 1, below the target of 2."],
    )
    assert set(topology().points.values_list("series", flat=True)) == {
        "in service",
        "search",
        "shortest",
        "identity",
    }
    stored = Routing.objects.count()
    night()
    assert Routing.objects.count() == stored

    assert command.json("configure", "net", "--max-changes", "none")["max_changes"] is None
    assert night()["core"]["outcome"] == "proposed"
    assert command("configure", "net", "--avoid", "XY").status == 1
    command.json("configure", "net", "--no-enabled")
    assert schedule.enabled_topologies() == []


def test_a_crash_fails_its_topology_alone(night, monkeypatch):
    network = square()
    network["topologies"].append(network["topologies"][0] | {"name": "other"})
    store(network)
    trace = Job.trace
    monkeypatch.setattr(Job, "trace", lambda job: 1 / 0 if job.case.topology.name == "core" else trace(job))
    outcomes = night()

    assert (outcomes["core"]["outcome"], outcomes["other"]["outcome"]) == ("failed", "proposed")
    assert "internal error" in outcomes["core"]["error"]
    assert standing().troubled


def test_a_mail_that_fails_is_sent_later(night, settings, mailoutbox, command):
    store(square())
    command.json("configure", "net", "--target-mclc", 2)
    settings.MAIL_TO = ["not\nan address"]
    with pytest.raises(RefusalError, match="could not be mailed"):
        night()
    settings.MAIL_TO = ["noc@example.net"]
    for _ in range(2):
        report.send_mails()
    assert ["below the target of 2" in mail.body for mail in mailoutbox] == [True]


def test_an_empty_database_is_an_alert_and_one_that_is_switched_off_is_not(command):
    printed = command("reoptimize", "--fail-on-alert", "--json")
    assert (printed.status, printed.out, location.described() in printed.err) == (3, "", True)
    assert command("reoptimize").status == 0

    store(square())
    command.json("configure", "net", "--no-enabled")
    printed = command("reoptimize", "--fail-on-alert")
    assert (printed.status, location.described() in printed.out) == (0, True)


def test_a_retired_fiber_among_those_to_avoid_is_only_a_warning(night, command):
    store(square())
    command.json("configure", "net", "--avoid", "CD")
    store(plant_only(square(), without=["CD"]))
    assert night()["core"]["warnings"] == ["The settings avoid CD, which the plant no longer has."]


def test_a_new_single_point_of_failure_is_an_alert_beside_a_spur(night):
    routes = {"AB": ("A", "B"), "BC": ("B", "C"), "AC": ("A", "C"), "CD": ("C", "D")}
    links = [{"id": fiber.lower(), "a": a, "b": b, "route": [fiber]} for fiber, (a, b) in routes.items()]
    store(square(topologies=[{"name": "core", "links": links}]))
    assert night()["core"]["alerts"] == []
    store(plant_only(square(), risk_groups=[{"id": "duct", "fibers": ["AB", "AC"]}]))

    assert night()["core"]["alerts"] == ["New single point of failure: duct, which cuts off 1 router."]
    assert night()["core"]["alerts"] == []


def test_one_night_promises_a_channel_once(night, command):
    store(twins("red", "blue", channels=(4, 1)))
    command("optimize", "net")
    for _ in range(2):
        outcomes = night()
        assert sum(outcome["routing"] is not None for outcome in outcomes.values()) == 1
    (loser,) = (outcome for outcome in outcomes.values() if outcome["routing"] is None)
    assert (loser["optimal"], "are left free" in loser["warnings"][0]) == (False, True)
    assert standing(f"net/{loser['topology']}").proposal is None


@pytest.mark.django_db
def test_a_night_that_is_overtaken_by_another_plans_again(monkeypatch):
    store(twins("red", "blue", channels=(4, 1)))
    red, blue = schedule.open_night(schedule.enabled_topologies(), "test").night.runs.order_by("pk")
    trace = Job.trace

    def meanwhile(job):
        execute_queued(blue.pk)
        return trace(job)

    monkeypatch.setattr(Job, "trace", meanwhile)
    execute_queued(red.pk)
    assert [run.improves for run in Run.objects.filter(kind="nightly").order_by("pk")] == [False, True]
