import json
import random

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from planner import formats, models, revisions, routings
from tests.networks import plant_only, square, store, topology

pytestmark = pytest.mark.django_db


def routes():
    core = topology()
    return {link.id: link.route for link in routings.today(core, core.in_service).links}


def test_an_import_stores_the_plant_and_puts_its_routes_in_service(command, tmp_path):
    (path := tmp_path / "net.json").write_text(json.dumps(square()))
    report = command.json("import_network", path)

    assert (report["network"], report["revision"], report["sites"], report["fibers"]) == ("net", 1, 4, 5)
    assert (report["total_km"], report["warnings"]) == (550, [])
    assert [(t["name"], t["links"]) for t in report["topologies"]] == [("core", 2)]
    assert routes() == {"L1": ("AB",), "L2": ("AB",)}


def test_the_same_content_in_another_order_makes_no_revision():
    network = square(risk_groups=[{"id": "duct", "fibers": ["AB", "AC"]}])
    store(network)
    for records in (network["sites"], network["fibers"], network["risk_groups"][0]["fibers"]):
        records.reverse()
    report = store(network)

    assert (report.revision, report.changed, report.changes) == (1, False, [])
    assert models.Routing.objects.count() == models.TopologyRevision.objects.count() == 1


def test_a_change_is_a_new_revision_and_the_old_one_stays():
    store(square())
    network = plant_only(square(), without=["AB"])
    network["fibers"][0]["km"] = 120
    report = store(network)

    assert report.changes == ["Removed fiber AB.", "Changed fiber BC (km 100 → 120)."]
    assert [(t.link, t.effect) for t in report.lightpaths_touched] == [
        (link, "goes down: its route uses AB, no longer in the plant") for link in ("L1", "L2")
    ]
    assert [len(revisions.plant_of(r).fibers) for r in models.NetworkRevision.objects.all()] == [4, 5]


def test_a_dry_run_tells_the_same_and_stores_nothing():
    assert store(square(), dry_run=True).revision == 1
    assert not models.Network.objects.exists()
    store(square())
    change = plant_only(square(), risk_groups=[{"id": "duct", "fibers": ["AB", "AC"]}])
    tried = store(change, dry_run=True)

    assert models.NetworkRevision.objects.count() == 1
    assert (tried.changes, len(tried.lightpaths_touched)) == (store(change).changes, 2)


def test_every_problem_is_listed_and_nothing_is_stored(command, tmp_path):
    network = square()
    network["fibers"] += [{"id": "AB", "a": "A", "b": "B"}, {"id": "X", "a": "A", "b": "Nowhere", "km": -1}]
    (path := tmp_path / "net.json").write_text(json.dumps(network))
    printed = command("import_network", path)

    assert printed.status == 1
    assert all(word in printed.err for word in ("net.json", '"AB"', "Nowhere", "-1"))
    assert not models.Network.objects.exists()


def test_a_file_without_routes_leaves_the_lightpaths_in_service():
    store(square())
    links = [{"id": "L1", "a": "B", "b": "A"}, {"id": "L2", "a": "A", "b": "B", "route": ["AC", "BC"]}]
    report = store(square(topologies=[{"name": "core", "links": [*links, {"id": "L3", "a": "A", "b": "C"}]}]))

    assert routes() == {"L1": ("AB",), "L2": ("AC", "BC"), "L3": ()}
    assert report.warnings == ["core: link L3 is down: it has no route on record."]


def test_a_fiber_id_reused_elsewhere_breaks_the_lightpaths_on_it():
    store(square())
    network = plant_only(square())
    network["fibers"][0]["b"] = "D"
    assert "no longer leads from A to B" in store(network).warnings[0]


def test_a_site_with_a_router_cannot_be_dropped():
    store(square())
    network = plant_only(square(), without=["AB", "BC"])
    network["sites"].pop(1)
    with pytest.raises(formats.InputError, match='net/core, link L1: the new plant has no site "B"'):
        store(network)
    assert models.NetworkRevision.objects.count() == 1


def test_imported_lightpaths_that_break_limits_are_reported():
    network = square()
    network["fibers"][0]["channels"] = 2
    network["topologies"].append(
        {"name": "edge", "links": [{"id": "E", "a": "A", "b": "B", "route": ["AB"], "max_km": 50}]}
    )
    warnings = store(network).warnings

    assert "edge: Link E is 100.0 km long, over its max_km of 50." in warnings
    assert (
        "core: Fiber AB has channels for 2 (1 in use by other topologies), too few for L1 and L2." in warnings
    )


def test_a_topology_is_added_to_a_stored_plant(command, tmp_path):
    store(square())
    (path := tmp_path / "metro.csv").write_text("From,To\nA,C\nC,D\nD,A\n")
    report = command.json("import_topology", path, "--network", "net")

    assert (report["revision"], report["topologies"][0]["name"], report["topologies"][0]["links"]) == (
        1,
        "metro",
        3,
    )
    assert 'Did you mean "net"?' in command("import_topology", path, "--network", "nett").err


def test_the_database_refuses_to_change_history():
    store(square())
    for change in (lambda: models.Fiber.objects.update(km=1), lambda: models.Hop.objects.all().delete()):
        with pytest.raises(IntegrityError, match="cannot change"), transaction.atomic():
            change()


def test_the_number_of_queries_does_not_grow_with_the_rows():
    def queries(size):
        rng = random.Random(size)
        fibers = [
            {"id": f"F{n}", "a": f"S{n}", "b": f"S{n + 1}", "km": rng.randint(1, 9)} for n in range(size)
        ]
        links = [{"id": f"L{n}", "a": f["a"], "b": f["b"], "route": [f["id"]]} for n, f in enumerate(fibers)]
        network = {
            "format": "crosscut/1", "name": f"n{size}", "sites": [{"id": f"S{n}"} for n in range(size + 1)],
            "fibers": fibers, "risk_groups": [{"id": f"G{n}", "fibers": [f"F{n}"]} for n in range(size)],
            "topologies": [{"name": "t", "links": links}],
        }  # fmt: skip
        with CaptureQueriesContext(connection) as captured:
            store(network)
        return len(captured)

    assert queries(3) == queries(600)


@pytest.mark.parametrize("target", ["out.json", "out.xlsx", "out.zip", "folder"])
def test_an_export_imports_again_as_the_same_revision(command, tmp_path, target):
    network = square(risk_groups=[{"id": "=duct", "fibers": ["AB", "AC"]}])
    network["topologies"][0]["links"][0] |= {"wavelength": 3, "pinned": True, "max_km": 400}
    del network["fibers"][1]["km"]
    store(network)
    command.json("export", "net", "--output", tmp_path / target, *["--format", "csv"] * (target == "folder"))

    assert command.json("import_network", tmp_path / target)["changed"] is False


def test_an_export_leaves_out_broken_routes_and_says_so(command):
    store(square())
    store(plant_only(square(), without=["AB"]))
    printed = command("export", "net/core")

    assert all("route" not in link for link in json.loads(printed.out)["topologies"][0]["links"])
    assert "link L1 is written without a route" in printed.err


def test_a_missing_file_is_a_plain_error(command):
    printed = command("import_network", "nowhere.csv")
    assert (printed.status, printed.err) == (1, "Error: nowhere.csv: No such file or directory.\n")


def test_a_link_that_comes_back_does_not_get_its_old_lightpath():
    bare = [{"id": name, "a": "A", "b": "B"} for name in ("L1", "L2")]
    for links in (square()["topologies"][0]["links"], bare[:1], bare):
        store(square(topologies=[{"name": "core", "links": links}]))
    assert routes() == {"L1": ("AB",), "L2": ()}
