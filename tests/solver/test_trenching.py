import json

import pytest

from planner import lookup, revisions, trenches
from planner.models import Survey
from tests.networks import mapped, plant_only, square, standing, store

pytestmark = pytest.mark.django_db


def groups():
    return {g.id: set(g.fibers) for g in revisions.plant_of(lookup.network("net").current).risk_groups}


def statuses(command):
    return [trench["status"] for trench in command.json("trenches", "net")["trenches"]]


def test_an_undeclared_trench_is_an_assumption_of_every_verdict_that_it_would_lower(command):
    report = store(mapped())
    found = command.json("trenches", "net")
    (trench,), (core,) = found["trenches"], found["topologies"]

    assert (trench["fibers"], trench["declared"], round(trench["km"])) == (["north", "south"], False, 8)
    assert (core["mclc"], core["mclc_with_trenches"]) == (2, 1)
    assert core["summary"] == (
        "MCLC 2 as declared; 1 if north (A – B) and south (A – B) really share 7.7 km out of A."
    )
    (assumed,) = report.assumptions
    assert "share no trench, although the map draws them together for 7.7 km out of A" in assumed
    assert "1 shared trench that no risk group declares" in report.warnings[-1]
    for asked in (["evaluate"], ["optimize"], ["tradeoff"], ["exposure"], ["whatif", "--fail", "north"]):
        assert command.json(asked[0], "net", *asked[1:])["assumptions"] == [assumed]
    assert "(MCLC 2, the best possible), if the fibers north" in command.json("evaluate", "net")["summary"]
    assert standing().assumptions == [assumed]


def test_the_assumption_belongs_to_the_routing_that_it_would_weaken(command):
    network = mapped()
    network["topologies"][0]["links"][1]["route"] = ["north"]
    store(network)
    assert command.json("evaluate", "net")["assumptions"] == []
    assert len(command.json("optimize", "net")["assumptions"]) == 1


def test_a_spur_does_not_hide_a_trench_that_is_a_new_single_point_of_failure(command):
    network = mapped()
    network["sites"].append({"id": "C", "lat": 61, "lon": 11})
    network["fibers"].append({"id": "spur", "a": "B", "b": "C"})
    network["topologies"][0]["links"].append({"id": "far", "a": "B", "b": "C", "route": ["spur"]})
    store(network)
    found = command.json("trenches", "net")
    assert "a worse single point of failure if north" in found["topologies"][0]["summary"]
    assert (
        "Not searched, since they have no course or only a straight one: 1 of 3 fibers." in found["summary"]
    )
    assert len(command.json("evaluate", "net")["assumptions"]) == 1


def test_an_accepted_trench_is_a_risk_group_that_fails_by_its_length(command):
    store(mapped())
    found = command.json("trenches", "net", "--accept")
    (group,) = revisions.plant_of(lookup.network("net").current).risk_groups

    assert (found["trenches"][0]["declared"], found["topologies"][0]["mclc"]) == (True, 1)
    assert group.failure_probability == pytest.approx(
        found["trenches"][0]["km"] / 1000 * 2 * 12 / 8760, rel=1e-3
    )
    assert command.json("evaluate", "net")["witness"] == [group.id]
    assert standing().assumptions == []
    assert not command.json("trenches", "net", "--accept")["changed"]
    assert Survey.objects.values("courses_digest").distinct().count() == 1


@pytest.mark.parametrize(("decision", "status"), [("--accept", "accepted"), ("--dismiss", "dismissed")])
def test_a_decision_survives_the_next_import_and_a_redrawn_map(command, decision, status):
    store(mapped())
    command.json("trenches", "net", decision)
    assert not store(mapped()).changed
    assert (statuses(command), standing().assumptions) == ([status], [])

    redrawn = mapped(0.151, ("R1", "R2"), topologies=[])
    for fiber in redrawn[
        "fibers"
    ]:  # so much longer that they are not taken for the old ones by their lengths
        fiber["km"] = 500
    store(redrawn)
    assert statuses(command) == [status]
    assert list(groups().values()) == [{"R1", "R2"}] * (status == "accepted")


def test_an_accepted_trench_outlasts_a_spreadsheet_and_a_round_trip(command, tmp_path):
    store(mapped())
    command.json("trenches", "net", "--accept")
    for suffix in ("json", "xlsx", "zip"):
        command.json("export", "net", "--output", tmp_path / f"net.{suffix}")
        assert not command.json("import_network", tmp_path / f"net.{suffix}", "--name", "net")["changed"]
    (sheet := tmp_path / "fibers.csv").write_text("id,from,to\nnorth,A,B\nsouth,A,B\n")
    command.json("import_network", sheet, "--name", "net")
    assert list(groups().values()) == [{"north", "south"}]
    assert "is dropped" in " ".join(store(plant_only(mapped(), without=["south"])).warnings)
    store(mapped())
    assert statuses(command) == ["accepted"]


def test_an_accepted_trench_follows_an_edit_of_its_group_and_its_own_growth(command, planner):
    store(mapped())
    command.json("trenches", "net", "--accept")
    (old,) = revisions.plant_of(lookup.network("net").current).risk_groups
    address = "/api/v1/networks/net/risk-groups/"
    planner.patch(f"{address}{old.id}/", {"id": "Main St"}, content_type="application/json")
    store(mapped(0.3))
    (new,) = revisions.plant_of(lookup.network("net").current).risk_groups
    assert (new.id, round(new.failure_probability / old.failure_probability)) == ("Main St", 2)
    assert not store(mapped(0.3)).changed
    planner.delete(f"{address}Main St/")
    assert (store(mapped(0.3)).changed, statuses(command)) == (False, ["undecided"])


def test_handholes_along_two_lines_do_not_hide_their_trench(command, tmp_path):
    def feature(name, kind, coordinates):
        return {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": kind, "coordinates": coordinates},
        }

    lines = [
        feature(name, "LineString", [[10, 60 + aside], [10.1, 60 + y], [10.3, 60 + y], [10.4, 60 + aside]])
        for name, aside, y in (("north", 0.05, 0.0001), ("south", -0.05, 0))
    ]
    points = [feature(f"HH{n}", "Point", [10.11 + 0.03 * n, 60]) for n in range(7)]
    (path := tmp_path / "net.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": lines + points})
    )
    command.json("import_network", path)
    assert sum(trench["km"] for trench in command.json("trenches", "net")["trenches"]) == pytest.approx(
        11.2, abs=0.3
    )


def test_a_dismissal_does_not_cover_a_stretch_that_has_grown_or_gained_a_fiber(command):
    store(mapped())
    command.json("trenches", "net", "--dismiss")
    store(mapped(0.3))
    assert statuses(command) == ["undecided"]
    network = mapped()
    third = network["fibers"][0] | {"id": "third"}
    third["geometry"] = [*third["geometry"][:3], [10.5, 60.05], [11, 60]]
    store(network | {"fibers": [*network["fibers"], third]})
    assert statuses(command) == ["undecided"]


def test_a_decision_can_be_taken_back(command):
    store(mapped())
    (key,) = command.json("trenches", "net", "--accept")["decided"]
    command.json("trenches", "net", "--dismiss", "--only", key)
    assert (groups(), statuses(command), store(mapped()).changed) == ({}, ["dismissed"], False)
    assert standing().assumptions == []
    command.json("trenches", "net", "--reopen")
    assert (statuses(command), len(standing().assumptions)) == (["undecided"], 1)
    assert "no trench 0000" in command("trenches", "net", "--accept", "--only", "0000").err
    assert "--only goes with" in command("trenches", "net", "--only", key).err


def test_a_declared_trench_needs_no_decision(command):
    store(mapped(risk_groups=[{"id": "duct", "fibers": ["north", "south"]}]))
    (trench,) = command.json("trenches", "net", "--accept")["trenches"]
    assert (trench["declared"], trench["status"], list(groups())) == (True, "declared", ["duct"])
    assert "declared by the risk group" in command("trenches", "net", "--dismiss", "--only", trench["id"]).err


def test_the_reach_is_enforced_and_straight_lines_are_no_evidence(command):
    store(mapped())
    assert command.json("trenches", "net", "--min-km", 9)["trenches"] == []
    assert round(command.json("trenches", "net", "--site-radius", 0)["trenches"][0]["km"]) == 9
    assert "--within" in command("trenches", "net", "--within", -1).err
    store(square(name="plain"))
    assert "No fiber has a course on a map" in command.json("trenches", "plain")["summary"]


def test_a_new_trench_is_an_alert_once(night):
    store(mapped(0.001))
    assert night()["core"]["alerts"] == []
    store(mapped())
    (alert,) = night()["core"]["alerts"]
    assert "if north (A – B) and south (A – B) really share 7.7 km out of A" in alert
    again = night()["core"]
    assert (again["alerts"], len(again["assumptions"])) == ([], 1)


def test_the_api_lists_and_decides(planner, viewer):
    store(mapped())
    address, as_json = "/api/v1/networks/net/trenches/", {"content_type": "application/json"}
    assert viewer.get(address).json()["topologies"][0]["mclc_with_trenches"] == 1
    assert viewer.get(f"{address}?min_km=9").json()["trenches"] == []
    assert planner.post(address, {"decision": "dismiss", "revision": 7}, **as_json).status_code == 409
    assert viewer.get(address).json()["trenches"][0]["status"] == "undecided"
    assert (
        planner.post(address, {"decision": "accept"}, **as_json).json()["trenches"][0]["status"] == "accepted"
    )


def test_a_search_that_is_given_up_is_not_taken_for_a_clean_map(command, monkeypatch):
    monkeypatch.setattr(trenches, "MOST_SECONDS", -1)
    assert "was given up" in store(mapped(0.123)).warnings[-1]
    assert "was given up" in command("trenches", "net").err
    assert "the map was too large to tell" in command.json("evaluate", "net")["summary"]


def test_kml_has_the_plant_its_trenches_and_the_lightpaths(command, viewer):
    store(mapped())
    text = command("export", "net", "--format", "kml").out
    assert all(words in text for words in ("north", "Undecided trench: 7.7 km out of A", "L2"))
    assert viewer.get("/api/v1/networks/net/export/?format=kml").text == text
