import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction
from django.test import Client

from crosscut.accounts import roles
from planner.models import Fiber, Network
from solver.models import NightlySettings, Run
from solver.workers import schedule
from tests.networks import mapped, operated, plant_only, square, standing, store, topology, twins

pytestmark = pytest.mark.django_db

JSON = {"content_type": "application/json"}


def routes(command, target="net/core"):
    return command.json("evaluate", target)["routes"]


def rows():
    models = (m for app in ("planner", "solver") for m in apps.get_app_config(app).get_models())
    return {model.__name__: count for model in models if (count := model.objects.count())}


def test_list_goes_from_networks_down_to_routings_and_revisions(command):
    assert "No network is stored" in command("list").out
    store(square())
    store(plant_only(square(), without=["AC"]))
    plan = command.json("optimize", "net")
    assert {"network": "net", "fibers": 4, "topologies": 1}.items() <= command.json("list").items()
    assert {"topology": "core", "links": 2}.items() <= command.json("list", "net").items()
    listed = command("list", "net/core", "--json").records
    assert [(r["routing"], r["in_service"]) for r in listed] == [
        (plan["routing"], False),
        (topology().in_service_id, True),
    ]
    assert "Removed fiber AC." in command("list", "net", "--revisions").out


def test_an_archived_topology_is_hidden_has_no_nights_and_frees_its_channels(command, viewer):
    store(twins("core", "copy", channels=(4, 1)))
    command.json("adopt", command.json("optimize", "net/copy")["routing"])
    assert command.json("optimize", "net/core")["mclc"] == 1
    copy = topology("net/copy")
    command.json("archive", "net/copy")

    assert command.json("optimize", "net")["mclc"] == 2
    assert schedule.enabled_topologies() == [topology()]
    assert not copy.runs.filter(status__in=Run.UNFINISHED).exists()
    for path in ("topologies", "overview"):
        assert [row["name"] for row in viewer.get(f"/api/v1/{path}/").json()["results"]] == ["core"]
    assert [row["name"] for row in viewer.get("/api/v1/topologies/?archived=true").json()["results"]] == [
        "copy"
    ]
    for asked in (["evaluate", "net/copy"], ["adopt", copy.in_service_id], ["export", "net/copy"]):
        assert "is archived" in command(*asked).err
    for part in "links", "demands", "nightly", "exposure":
        answer = viewer.get(f"/api/v1/topologies/{copy.pk}/{part}/")
        assert (answer.status_code, "is archived" in answer.text) == (404, True)
    assert "copy" in command("list", "net", "--archived").out

    command.json("adopt", standing().proposal.routing_id)
    assert "F2" in command.json("archive", "net/copy", "--undo")["warnings"][0]
    assert command.json("evaluate", "net/copy")["mclc"] == 2


def test_an_id_cannot_steer_the_terminal(command, monkeypatch):
    store(twins() | {"risk_groups": [{"id": "duct\x9b2J", "fibers": ["F1", "F2"]}]})

    assert "duct\\x9b2J" in command("weakspots", "net").out
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    styled = command("weakspots", "net").out
    assert ("\x1b[1m" in styled, "\\x1b" in styled, "\x9b" in styled) == (True, False, False)


def test_files_do_not_bring_back_what_is_archived(command, tmp_path):
    store(twins("core", "copy"))
    command.json("archive", "net/copy")
    assert (
        "Left out of this import: Topology net/copy is archived" in store(twins("core", "copy")).warnings[0]
    )
    (path := tmp_path / "copy.csv").write_text("from,to\nA,B\n")
    assert "is archived" in command("import_topology", path, "--network", "net").err
    command.json("archive", "net")
    assert "Network net is archived" in command("import_network", path, "--name", "net").err
    assert "Network net is archived" in command("archive", "net/copy", "--undo").err
    command.json("archive", "net", "--undo")
    assert command.json("list", "net")["topology"] == "core"


def test_a_topology_comes_back_on_the_plant_as_it_is_now_or_not_at_all(command):
    store(square())
    command.json("archive", "net/core")
    command.json("rename", "net", "--site", "B", "Brun", "--fiber", "AB", "coast")
    command.json("archive", "net/core", "--undo")
    assert routes(command) == {"L1": ["coast"], "L2": ["coast"]}

    command.json("archive", "net/core")
    store(plant_only(square(), without=["AB", "BC"], sites=[s for s in square()["sites"] if s["id"] != "B"]))
    assert "Brun" in command("archive", "net/core", "--undo").err
    assert "is archived" in command("evaluate", "net/core").err


def test_deleting_leaves_no_row_of_it_and_the_triggers_in_force(command):
    store(square(name="other"))
    command.json("optimize", "other")
    standing("other/core")
    Run.objects.filter(status=Run.Status.QUEUED).delete()
    before = rows()
    store(mapped())
    command.json("trenches", "net", "--accept")
    command.json("import_demands", "--gravity", 10, "net/core")
    command.json("import_demands", "--gravity", 20, "net/core")
    command.json("configure", "net", "--target-mclc", 2)
    command.json("optimize", "net")
    standing()

    assert "archive it first" in command("delete", "net", "--yes").err
    command.json("archive", "net")
    assert "--yes" in command("delete", "net").err
    command.json("delete", "net", "--yes")
    connection.check_constraints()
    assert rows() == before
    with pytest.raises(IntegrityError, match="cannot change"), transaction.atomic():
        Fiber.objects.all()._raw_delete("default")


def test_only_admins_delete_through_the_api(planner):
    store(square())
    admin, own = Client(), f"/api/v1/topologies/{topology().pk}/"
    admin.force_login(roles.add_user("root", roles.ADMIN))
    assert admin.delete(own).status_code == 409
    assert planner.post(f"{own}rename/", {"name": "old"}, **JSON).json()["topology"] == "old"
    assert planner.post(f"{own}archive/", {}, **JSON).json()["changed"]
    assert (planner.delete(own).status_code, admin.delete(own).status_code) == (403, 200)
    assert (planner.get(own).status_code, Network.objects.count()) == (404, 1)


def test_a_new_name_must_be_free_and_sound(command):
    store(twins("core", "edge"))
    assert "is taken" in command("rename", "net/core", "edge").err
    assert command("rename", "net", "a/b").status == 1
    assert "Give either" in command("rename", "net", "x", "--site", "A", "Z").err
    assert "another of the sites has it" in command("rename", "net", "--site", "A", "B").err
    command.json("rename", "net", "north")
    command.json("rename", "north/core", "ip")
    assert command.json("evaluate", "north/ip")["mclc"] == 1


def test_all_that_refers_to_a_renamed_site_or_fiber_follows(command, night):
    network = square(risk_groups=[{"id": "duct", "fibers": ["BC", "CD"]}])
    network["topologies"][0]["demands"] = [{"from": "A", "to": "B", "gbps": 50}]
    store(network)
    command.json("configure", "net", "--avoid", "CD")
    proposal = night()["core"]["routing"]
    report = command.json(
        "rename",
        "net",
        "--site",
        "B",
        "Brun",
        "--fiber",
        "AB",
        "x",
        "--fiber",
        "BC",
        "y",
        "--fiber",
        "CD",
        "z",
    )

    assert report["changes"] == ["Renamed site B to Brun.", "Renamed fibers AB to x, BC to y, CD to z."]
    assert (report["lightpaths_touched"], report["warnings"], report["cautions"]) == ([], [], [])
    assert NightlySettings.of(topology()).avoid == ["z"]
    assert command.json("traffic", "net")["links"]["L1"]["gbps_ab"] == 25
    assert command.json("whatif", "net", "--fail", "duct")["links_lost"] == []
    assert night()["core"]["alerts"] == []
    assert command.json("adopt", proposal)["mclc"] == 2
    assert sorted(routes(command).values()) == [["AC", "y"], ["x"]]

    command.json("revert", "net", "--revision", 1)
    assert sorted(routes(command).values()) == [["AB"], ["AC", "BC"]]
    assert command.json("traffic", "net")["links"]["L1"]["gbps_ab"] == 25


def test_a_site_is_found_by_its_name_and_its_other_routers_keep_theirs(command):
    store(operated())
    command.json("rename", "net", "--site", "Alby", "ALB")
    assert command.json("whatif", "net", "--fail", "alby-cr1")["links_lost"] == ["L1", "L4"]
    assert "stands at one site" in command("rename", "net", "--site", "Brun", "alby-cr1").err


def test_an_import_that_takes_most_lightpaths_down_says_so_first_and_a_revert_undoes_it(command, tmp_path):
    network = square()
    network["topologies"][0]["links"].append({"id": "L3", "a": "C", "b": "D", "route": ["CD"]})
    store(network)
    (path := tmp_path / "fibers.csv").write_text("id,from,to,km\nBC,B,C,100\nnew,C,D,100\nDA,D,A,100\n")
    first = command("import_network", path, "--name", "net").out.splitlines()[0]
    assert first == (
        "Caution: This takes down or removes 2 of the 3 lightpaths that net/core has in service. "
        "The way back: revert net --revision 1"
    )
    assert command.json("revert", "net", "--revision", 1, "--dry-run")["dry_run"]
    assert routes(command) == {"L3": ["new"]}
    assert command.json("revert", "net", "--revision", 1)["revision"] == 3
    assert routes(command) == {"L1": ["AB"], "L2": ["AB"], "L3": ["CD"]}
    assert not command.json("revert", "net", "--revision", 1)["changed"]
    assert "It has 1 to 3" in command("revert", "net", "--revision", 9).err


def test_a_verdict_that_rises_only_by_dropped_groups_is_a_caution():
    network = twins("core")
    network["topologies"][0]["links"][1]["route"] = ["F2"]
    store(network | {"risk_groups": [{"id": "duct", "fibers": ["F1", "F2"]}]})
    assert store(network | {"risk_groups": [{"id": "renamed", "fibers": ["F1", "F2"]}]}).cautions == []
    assert store(network | {"risk_groups": [{"id": "renamed", "fibers": ["F1"]}]}).cautions == [
        "This raises the MCLC of net/core from 1 to 2 only by dropping risk groups, such as renamed. "
        "The way back: revert net --revision 2"
    ]


def test_a_reverted_topology_has_its_links_routes_and_demands_again(command, planner):
    store(square())
    wrong = {
        "name": "core",
        "links": [{"id": "L1", "a": "C", "b": "D"}],
        "demands": [{"from": "C", "to": "D", "gbps": 1}],
    }
    assert "revert net/core --revision 1" in store(square(topologies=[wrong])).cautions[0]
    answer = planner.post(f"/api/v1/topologies/{topology().pk}/revert/", {"revision": 1}, **JSON)
    assert (answer.status_code, answer.json()["topologies"][0]["revision"]) == (201, 3)
    assert (routes(command), topology().current.demand_count) == ({"L1": ["AB"], "L2": ["AB"]}, 0)


def test_a_revert_does_not_undo_a_plan_that_was_carried_out(command):
    store(square())
    command.json("import_demands", "--gravity", 10, "net/core")
    plan = command.json("optimize", "net")
    command.json("adopt", plan["routing"])
    command.json("revert", "net/core", "--revision", 1)
    assert routes(command) == plan["routes"]


def apart(**second):
    """L1 on F1 and L2 on F2, with F3 to spare."""
    network = twins("core", channels=(None,) * 3)
    network["topologies"][0]["links"][1] |= second or {"route": ["F2"]}
    return network


def edit(client, *edits):
    return client.post("/api/v1/networks/net/edits/", {"edits": edits}, **JSON)


def test_a_dead_lightpath_does_not_pass_to_the_fiber_that_takes_its_id(command):
    store(apart())
    store(plant_only(apart(), without=["F1"]))
    command.json("rename", "net", "--fiber", "F3", "F1")
    assert routes(command) == {"L2": ["F2"]}
    assert "get their lightpaths back: L1" in command.json("revert", "net", "--revision", 1)["changes"][-1]
    assert routes(command) == {"L1": ["F1"], "L2": ["F2"]}


def test_a_new_link_does_not_get_the_lightpath_of_its_id(command, planner):
    store(apart())
    gone = {"part": "links", "topology": "core", "id": "L2"}
    new = {"part": "links", "topology": "core", "values": {"id": "L2", "a": "A", "b": "B"}}
    assert "a link with a lightpath" in edit(planner, gone, new).text
    store(plant_only(apart(), without=["F3"]))
    assert [edit(planner, each).status_code for each in (gone, new)] == [201, 201]
    command.json("revert", "net", "--revision", 1)
    assert routes(command) == {"L1": ["F1"]}


def test_a_leased_link_is_a_member_that_a_group_must_not_lose_unsaid(command, planner):
    network = apart(route=[], leased=True, risk_groups=["bridge"])
    duct = {"id": "duct", "fibers": ["F1", "F3"]}
    store(network | {"risk_groups": [duct, {"id": "bridge", "fibers": ["F1"]}]})
    command.json("archive", "net/core")
    renaming = {"part": "risk_groups", "id": "bridge", "values": {"id": "Bridge 12"}}
    assert "The leased link L2 of net/core" in edit(planner, renaming).text
    command.json("archive", "net/core", "--undo")
    (caution,) = store(plant_only(network, risk_groups=[duct])).cautions
    assert "from 1 to 2 only by dropping risk groups, such as bridge" in caution


def test_an_import_of_other_routes_names_the_way_back():
    store(apart())
    before = topology().in_service_id
    assert f'"adopt {before}" undoes that' in store(apart(route=["F1"])).topologies[0].changes[0]
