import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from solver.workers import schedule
from tests.networks import plant_only, square, store, topology

API = "/api/v1"


def start(client, **options):
    return client.post(
        f"{API}/runs/", {"topology": topology().pk, **options}, content_type="application/json"
    )


def test_a_run_is_queued_polled_and_its_routing_adopted(planner, work):
    store(square())
    response = start(planner, time_limit=5)
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    work()
    run = planner.get(response["Location"]).json()
    assert (run["status"], run["result"]["mclc"], run["network_revision"]) == ("succeeded", 2, 1)

    routing = f"{API}/routings/{run['routing']}"
    assert planner.get(f"{routing}/work-order/").json()["safe"] is True
    assert planner.post(f"{routing}/adopt/").json()["adopted"] is True
    assert planner.get(f"{routing}/").json()["routes"] == run["result"]["routes"]
    assert planner.get(f"{API}/adoptions/").json()["results"][0]["created_by"] == "planner"
    history = planner.get(f"{API}/history/", {"topology": topology().pk, "series": "in service"}).json()[
        "results"
    ]
    assert [point["evaluation"]["mclc"] for point in history] == [1, 1, 2]
    assert history[-1]["evaluation"]["wlf_low"] == 2


def test_a_stale_proposal_is_a_conflict(planner, work):
    store(square())
    address = start(planner)["Location"]
    work()
    store(plant_only(square(), without=["AC"]))
    response = planner.post(f"{API}/routings/{planner.get(address).json()['routing']}/adopt/")
    assert (response.status_code, "no longer in the plant" in response.json()["detail"]) == (409, True)


def test_a_queued_run_is_canceled_once(planner):
    store(square())
    address = start(planner)["Location"]
    assert planner.post(f"{address}cancel/").json()["status"] == "canceled"
    assert planner.post(f"{address}cancel/").status_code == 409


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": 1e9},
        {"rounds": 5},
        {"avoid": ["XY"]},
        {"target": 2},
        {"max_chnges": 1},
        {"topology": 10**6},
    ],
)
def test_an_option_that_would_not_be_enforced_is_refused_by_field(planner, options):
    store(square())
    response = start(planner, **options)
    assert (response.status_code, list(response.json())) == (400, list(options))


def test_the_questions_have_routes(planner, work):
    store(square())
    base = f"{API}/topologies/{topology().pk}"
    assert planner.get(f"{base}/what-if/?fail=AB&fail=CD").json()["cut_off"] == ["B"]
    assert planner.get(f"{base}/exposure/").json()["risks"][0]["risk"] == "AB"
    assert (
        planner.patch(f"{base}/nightly/", {"target_mclc": 3}, content_type="application/json").json()[
            "target_mclc"
        ]
        == 3
    )
    address = start(planner, kind="advise", time_limit=5)["Location"]
    work()
    assert "2 links" in planner.get(address).json()["result"]["reason"]


def test_lists_take_the_same_number_of_queries_however_long(planner, work):
    def queries():
        assert planner.post(f"{API}/nights/").status_code == 202
        work()
        schedule.close_finished()
        counts = {}
        for name in (
            "networks",
            "topologies",
            "overview",
            "routings",
            "adoptions",
            "evaluations",
            "history",
            "runs",
        ):
            with CaptureQueriesContext(connection) as captured:
                assert planner.get(f"{API}/{name}/").json()["results"]
            counts[name] = len(captured)
        return counts

    store(square())
    few = queries()
    store(square(name="more", topologies=[square()["topologies"][0] | {"name": f"t{n}"} for n in range(4)]))
    assert queries() == few
