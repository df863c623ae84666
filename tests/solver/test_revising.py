from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test import Client

from crosscut.accounts import roles
from planner import lookup, revisions
from tests.networks import square, store, topology

pytestmark = pytest.mark.django_db

JSON = {"content_type": "application/json"}


def send(client, *edits, **more):
    return client.post("/api/v1/networks/net/edits/", {"edits": edits, **more}, **JSON)


def link(key, **values):
    return {"part": "links", "topology": "core", "id": key} | ({"values": values} if values else {})


def numbers():
    return lookup.network("net").current.number, topology().current.number


def test_a_batch_shows_what_it_would_do_and_is_one_revision(planner):
    store(square())
    edits = [
        {"part": "sites", "values": {"id": "E"}},
        {"part": "fibers", "values": {"id": "AE", "a": "A", "b": "E"}},
        {"part": "fibers", "values": {"id": "EB", "a": "E", "b": "B"}},
        {"part": "fibers", "id": "AC"},
        link("L2", route=["AE", "EB"]),
        {"part": "demands", "topology": "core", "values": {"from": "A", "to": "B", "gbps": 80}},
    ]
    preview = send(planner, *edits, dry_run=True)
    (verdict,) = preview.json()["verdicts"]
    assert (preview.status_code, numbers(), verdict["change"]) == (200, (1, 1), "better")
    assert (verdict["before"]["mclc"], verdict["after"]["mclc"], verdict["after"]["worst_utilization"]) == (
        1,
        2,
        0.8,
    )

    saved = send(planner, *edits, revision=1, topologies={"core": 1})
    assert (saved.status_code, numbers(), saved.json()["verdicts"]) == (201, (2, 2), [verdict])
    (worse,) = send(
        planner, {"part": "risk_groups", "values": {"id": "duct", "fibers": ["AB", "EB"]}}
    ).json()["verdicts"]
    assert (worse["change"], "MCLC 2 → 1" in worse["summary"]) == ("worse", True)


def test_a_change_in_between_is_a_conflict(planner):
    store(square())
    assert send(planner, link("L1", route=["AC", "BC"]), topologies={"core": 1}).status_code == 201
    assert send(planner, link("L1", gbps=1), topologies={"core": 1}).status_code == 409
    assert send(planner, link("L1", gbps=1), revision=2).status_code == 409
    assert send(planner, link("L1", gbps=1), topologies={"core": 0}).status_code == 409


@pytest.mark.parametrize(
    ("bad", "status", "words"),
    [
        ({"part": "fibers", "id": "nope"}, 404, "nope"),
        ({"part": "fibers", "id": "BC", "values": {"kms": 1}}, 400, "no such field"),
        ({"part": "fibers", "values": {"id": "X", "a": "A", "b": "Z"}}, 400, "Z"),
        ({"part": "risk_groups", "values": {"id": "..", "fibers": ["AB"]}}, 400, "web address"),
        ({"part": "sites", "id": "D", "values": {"id": "D\x9b"}}, 400, "U+009B"),
        ({"part": "fibers"}, 400, "required"),
        ({"part": "links", "id": "L1"}, 400, "topology"),
        ({"part": "links", "topology": "cor", "id": "L1"}, 404, "core"),
        ({"part": "demands", "topology": "core", "values": {"from": "A", "to": "Z", "gbps": 1}}, 400, "Z"),
        (link("L1", route=["BC"]), 400, "no simple path"),
    ],
)
def test_one_bad_edit_stores_none(planner, bad, status, words):
    store(square())
    answer = send(planner, {"part": "fibers", "id": "AB", "values": {"km": 5}}, bad)
    assert (answer.status_code, words in answer.text, numbers()) == (status, True, (1, 1))


def test_the_routes_describe_themselves(planner):
    store(square())
    for route, field in (("edits", "edits"), ("trenches", "decision")):
        assert field in planner.options(f"/api/v1/networks/net/{route}/").json()["actions"]["POST"]


def test_a_batch_starts_a_topology(planner):
    store(square())
    new = {"part": "links", "topology": "edge", "values": {"id": "L1", "a": "C", "b": "D", "route": ["CD"]}}
    (verdict,) = send(planner, new, topologies={"edge": 0}).json()["verdicts"]
    assert (verdict["topology"], verdict["before"], verdict["after"]["mclc"]) == ("edge", None, 1)


def test_a_fiber_can_go_in_the_batch_that_edits_a_link_on_it(planner):
    store(square())
    answer = send(
        planner, link("L1", gbps=400), link("L2", route=["AC", "BC"]), {"part": "fibers", "id": "AB"}
    ).json()
    assert answer["verdicts"][0]["after"]["links_down"] == 1


def test_the_demands_of_a_router_go_with_its_last_link(planner):
    network = square()
    network["topologies"][0]["links"].append({"id": "L3", "a": "B", "b": "C"})
    network["topologies"][0]["demands"] = [{"from": "A", "to": end, "gbps": 7} for end in "BC"]
    store(network)
    assert (
        "from and to C are dropped with those routers, 7 Gb/s"
        in send(planner, link("L3")).json()["warnings"][0]
    )
    assert topology().current.demand_count == 1


@pytest.mark.django_db(transaction=True)
def test_simultaneous_edits_of_different_fibers_all_count():
    store(square())
    user = roles.add_user("planner", roles.PLANNER)

    def patch(fiber):
        client = Client()
        client.force_login(user)
        try:
            return client.patch(f"/api/v1/networks/net/fibers/{fiber}/", {"km": 120}, **JSON).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(patch, ["AB", "BC", "CD", "DA"])) == [200] * 4
    assert [fiber.km for fiber in revisions.plant_of(lookup.network("net").current).fibers] == [120] * 4 + [
        150
    ]
