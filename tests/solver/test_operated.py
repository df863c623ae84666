"""Routers, leased links, names and assumptions, from the import to every answer."""

import pytest

from planner import formats, importing
from planner.formats import InputError
from tests.networks import operated, plant_only, standing, store, topology

pytestmark = pytest.mark.django_db

LEASE = "The leased link L3 shares no trench with the others, beyond the declared risk groups."


def test_the_verdict_rests_on_the_leased_link_everywhere(command, planner, night):
    report = store(operated())
    assert (report.topologies[0].routers, report.assumptions) == (4, [LEASE])

    found = command.json("evaluate", "net")
    assert (found["mclc"], found["min_cuts"], found["down"]) == (2, 5, [])
    assert found["summary"].endswith(f"(MCLC 2, the best possible), if t{LEASE[1:]}")
    answers = [
        found,
        command.json("optimize", "net"),
        command.json("whatif", "net", "--fail", "F2"),
        night()["core"],
        planner.get("/api/v1/overview/").json()["results"][0],
        planner.get(f"/api/v1/evaluations/{standing().in_service.pk}/").json(),
    ]
    assert [answer["assumptions"] for answer in answers] == [[LEASE]] * len(answers)
    assert set(answers[1]["routes"]) == {"L1", "L2"}


def test_what_a_reader_assumed_outlives_the_import_and_an_edit(command, planner):
    table = b"Fiber,From,To,km,Bore ref\nF1,Alby,Brun,10,B7\nF2,Alby,Brun,12,B7\n"
    links = b"Link,From,To,Route\nL1,Alby,Brun,F1\nL2,Alby,Brun,F2\n"
    sources = [formats.Source("fibers.csv", table), formats.Source("links.csv", links)]
    (assumed,) = importing.import_files(sources, formats.ReadOptions(), name="net", by="test").assumptions
    planner.patch("/api/v1/networks/net/fibers/F1/", {"km": 11}, content_type="application/json")

    assert "Bore ref" in assumed
    assert command.json("evaluate", "net")["assumptions"] == [assumed]
    report = importing.import_files(
        sources, formats.ReadOptions({"Bore ref": "ignore"}), name="net", by="test"
    )
    assert f"No longer assumed: {assumed}" in report.changes
    assert command.json("evaluate", "net")["assumptions"] == []


@pytest.mark.parametrize(
    ("name", "failed", "lost"),
    [
        ("coast span", "0b1e7c52-aaaa-4bbb-8ccc-000000000000", ["L1"]),
        ("F2 (Brun – Cask)", "F2", ["L2"]),
        ("Alby", "711", ["L1", "L3", "L4"]),
        ("alby-cr1", "alby-cr1", ["L1", "L4"]),
        ("router:Brun", "router:712", ["L1", "L2"]),
        ("L3", "L3", ["L3"]),
        ("Northglass", "Northglass", ["L3"]),
    ],
)
def test_whatif_takes_names_and_answers_with_ids(command, name, failed, lost):
    store(operated())
    answer = command.json("whatif", "net", "--fail", name)
    assert (answer["failed"], answer["links_lost"]) == ([failed], lost)


def test_sentences_and_tables_say_names(command):
    store(operated())
    questions = [
        ["evaluate"],
        ["exposure"],
        ["advise"],
        ["whatif", "--fail", "L3"],
        ["evaluate", "--pair", "Brun", "Cask"],
    ]
    printed = "".join(command(name, "net", *more).out for name, *more in questions)

    assert "Coast span (Alby – Brun)" in printed
    assert not any(word in printed.split() for word in ("711", "712", "713"))
    assert "aaaa" not in printed
    assert command.json("configure", "net", "--avoid", "Coast span")["avoid"][0].startswith("0b1e")
    assert "with Coast span (Alby – Brun) avoided" in command("optimize", "net", "--avoid", "Coast span").err


def test_a_name_that_two_things_have_is_refused(command):
    network = operated()
    network["sites"][2]["name"] = "Brun"
    store(network)
    assert '"Brun" is the name of 712, 713.' in command("whatif", "net", "--fail", "Brun").err


def test_a_leased_links_group_outlives_a_plant_that_does_not_list_it(command, planner):
    store(operated())
    assert not store(plant_only(operated(), risk_groups=[])).changed
    assert planner.delete("/api/v1/networks/net/risk-groups/Northglass/").status_code == 400
    assert command.json("whatif", "net", "--fail", "Northglass")["links_lost"] == ["L3"]


def test_a_leased_link_fails_with_a_group_that_holds_its_own(command):
    network = operated()
    network["risk_groups"].append({"id": "main duct", "fibers": ["F2"], "groups": ["Northglass"]})
    store(network)
    assert command.json("evaluate", "net")["witness"] == ["main duct"]


def test_a_link_that_becomes_leased_gives_up_its_lightpath(command, planner):
    store(operated())
    address = f"/api/v1/topologies/{topology().pk}/links/L2/"
    assert planner.patch(address, {"leased": True}, content_type="application/json").status_code == 200
    assert list(command.json("evaluate", "net")["routes"]) == ["L1"]


def test_a_topology_of_leased_links_alone_is_in_service(command):
    links = [{"id": f"L{n}", "a": "711", "b": "712", "leased": True} for n in (1, 2)]
    store(operated() | {"topologies": [{"name": "core", "links": links}]})
    assert (command.json("evaluate", "net")["mclc"], command.json("optimize", "net")["improves"]) == (
        2,
        False,
    )


def test_a_topology_within_one_site_is_refused():
    network = operated()
    network["topologies"][0]["links"][:3] = []
    with pytest.raises(InputError, match="no link joins two sites"):
        store(network)


def test_routes_that_are_not_on_record_are_called_that(command):
    network = operated()
    network["topologies"][0]["links"][2] = {"id": "L3", "a": "713", "b": "711", "b_router": "alby-cr2"}
    del network["topologies"][0]["links"][1]["route"]
    store(network)

    assert command.json("evaluate", "net")["summary"] == (
        "Not all routes are on record (MCLC 0). Without a route on record, 2 links count as down."
    )
    assert "moves 0 lightpaths and routes 2 links that had none" in command("optimize", "net").out


def test_a_plant_that_drops_its_risk_groups_says_so():
    store(operated() | {"risk_groups": [{"id": "Northglass"}, {"id": "bridge", "fibers": ["F2"]}]})
    assert "risk group bridge no longer count" in store(plant_only(operated())).warnings[-1]
