"""The judge, through the doors that ask it."""

import pytest

from solver.standing import overview
from tests.networks import plant_only, square, standing, store, topology, twins

pytestmark = pytest.mark.django_db


def refused_alike(command, routing):
    order, adoption = command("workorder", routing), command("adopt", routing)
    assert (order.status, adoption.status, order.err) == (1, 1, adoption.err)
    return adoption.err


def test_a_work_order_is_refused_for_what_adopt_refuses(command, planner):
    store(twins("core"))
    routing = command.json("optimize", "net")["routing"]
    store(plant_only(twins(), risk_groups=[{"id": "duct", "fibers": ["F1", "F2"]}]))

    assert "Its MCLC was 2 and is now 1: duct splits it." in refused_alike(command, routing)
    verdict = planner.get(f"/api/v1/routings/{routing}/judgment/").json()
    assert (verdict["adoptable"], verdict["worthwhile"], len(verdict["objections"])) == (False, False, 2)


def test_a_failure_with_a_new_effect_bars_a_proposal_at_the_same_mclc(command):
    network = twins("core")
    network["fibers"].append({"id": "F3", "a": "A", "b": "B", "km": 30})
    network["topologies"][0]["links"].append({"id": "L3", "a": "A", "b": "B", "route": ["F1"]})
    store(network | {"risk_groups": [{"id": "duct", "fibers": ["F1", "F2"]}]})
    routing = command.json("optimize", "net")["routing"]
    ducts = [{"id": "duct", "fibers": ["F1", "F2"]}, {"id": "dam", "fibers": ["F2", "F3"]}]
    store(plant_only(network, risk_groups=ducts))

    assert "minimum cuts and now has" in refused_alike(command, routing)


def test_a_wavelength_is_not_given_twice_on_a_plant_without_channel_counts(command):
    store(twins("red", "blue"))
    red, blue = (
        command.json("optimize", f"net/{name}", "--continuity")["routing"] for name in ("red", "blue")
    )
    command.json("adopt", red)
    assert "wavelength 1 for both another topology" in refused_alike(command, blue)


def test_a_wavelength_beside_one_that_is_not_on_record_is_a_warning(command):
    store(twins("red", "blue"))
    order = command.json("workorder", command.json("optimize", "net/red", "--continuity")["routing"])
    assert "no wavelength on record" in order["warnings"][0]


def test_a_weaker_routing_is_not_offered_and_says_what_it_costs(command):
    store(twins("core"))
    command.json("adopt", command.json("optimize", "net")["routing"])
    plan = command.json("optimize", "net", "--avoid", "F2")

    assert (plan["change"], plan["improves"], standing().proposal) == ("weaker", False, None)
    assert "MCLC falls from 2 to 1" in command.json("workorder", plan["routing"])["summary"]
    adopted = command.json("adopt", plan["routing"])
    assert (adopted["change"], "MCLC falls from 2 to 1" in adopted["summary"]) == ("weaker", True)


def test_works_in_the_settings_make_a_weaker_routing_a_repair(command, night):
    store(twins("core"))
    command.json("adopt", command.json("optimize", "net")["routing"])
    command.json("configure", "net", "--avoid", "F2")
    outcome = night()["core"]

    assert (outcome["outcome"], standing().change) == ("proposed", "repair")
    assert standing().effect.startswith("1 move: MCLC falls from 2 to 1;")


def test_a_routing_outside_the_nightly_limits_is_adopted_with_a_warning_and_not_offered(command):
    store(twins("core"))
    routing = command.json("optimize", "net")["routing"]
    assert standing().proposal.routing_id == routing
    command.json("configure", "net", "--max-changes", 0)

    assert (standing().proposal, standing().achievable) == (None, None)
    assert command.json("adopt", routing)["warnings"][0].startswith(
        "Outside the nightly limits: Max changes is 0"
    )


def test_a_proposal_and_a_proof_follow_the_free_channels(command):
    store(twins("red", "blue", channels=(4, 1)))
    red, _ = (command.json("optimize", f"net/{name}")["routing"] for name in ("red", "blue"))
    before = topology("net/red").in_service_id
    assert standing("net/blue").achievable == (2, 2)
    command.json("adopt", red)
    assert (standing("net/blue").proposal, standing("net/blue").achievable) == (None, None)

    command.json("optimize", "net/blue")
    assert (standing("net/blue").achievable, standing("net/blue").proof) == (
        (1, 1),
        "proved the best within the limits",
    )
    command.json("adopt", before)
    assert standing("net/blue").achievable is None
    assert standing("net/blue").proposal.mclc == 2


def test_the_judge_is_asked_only_when_something_has_changed(command, django_assert_max_num_queries):
    store(twins(*"abcdef", channels=(20, 20)))
    command("optimize", "net")
    overview.standings(overview.annotated())
    with django_assert_max_num_queries(8):
        assert all(each.proposal for each in overview.standings(overview.annotated()))


def test_claims_name_the_limits_that_they_were_made_under(command):
    store(square())
    printed = command("optimize", "net", "--max-changes", 0).out
    assert "the best possible within the limits). The limits: max changes 0." in printed
    assert "the fewest possible within the limits (max changes 0)" in printed
    assert (
        "The best routing within the limits (max changes 0) has"
        in command("advise", "net", "--max-changes", 0).out
    )
    assert (
        "The best routing found has MCLC 2, with 2 minimum cuts. It is proved" in command("advise", "net").out
    )


def test_questions_follow_the_failure_model_and_the_stated_probabilities(command, planner):
    network = square(risk_groups=[{"id": "bridge", "fibers": ["AB"], "failure_probability": 0.2}])
    network["fibers"] = [fiber | {"km": None} for fiber in network["fibers"]]
    network["sites"] = [{"id": site["id"]} for site in network["sites"]]
    store(network)
    shares = {risk["risk"]: risk["outage_share"] for risk in command.json("exposure", "net")["risks"]}
    assert shares["bridge"] == pytest.approx(0.2 / (1 - 0.8 * 0.99))

    command.json("configure", "net", "--site-failures")
    assert "site" in {risk["kind"] for risk in command.json("exposure", "net")["risks"]}
    assert planner.get(f"/api/v1/topologies/{topology().pk}/what-if/?fail=CD").json()["site_failures"] is True
    assert command.json("whatif", "net", "--fail", "CD", "--no-site-failures")["site_failures"] is False


def test_a_stretch_is_one_row_and_one_cut(command):
    links = [{"id": "L1", "a": "A", "b": "B", "route": ["DA", "CD", "BC"]}]
    store(square(topologies=[{"name": "core", "links": links}]))
    assert "Losing any of the 3 spans from BC to DA cuts off B." in command("evaluate", "net").out
    (row,) = [line for line in command("exposure", "net").out.splitlines() if "100.0%" in line]
    assert "any of the 3 spans" in row
    assert "3 of 3" in row
