"""Trade-offs and traffic on the backbones in ../shared, judged by the references and the simulator there."""

import json
import statistics
import subprocess
import sys

import pytest

from tests.installation import ROOT, Installation

SHARED = ROOT.parent / "shared"
BACKBONES, TRAFFIC = (
    json.loads((SHARED / folder / "reference.json").read_text()) for folder in ("backbones", "traffic")
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("backbones")) as installation:
        yield installation


def imported(site, folder, name):
    return site.json("import_network", SHARED / folder / f"{name}.json", "--name", f"{folder}-{name}")[0][
        "network"
    ]


def simulated(site, name, results):
    """The results of `traffic`, once the plain simulator has found no difference."""
    (printed := site.folder / "results.jsonl").write_text("\n".join(map(json.dumps, results)))
    command = [sys.executable, SHARED / "check_traffic.py", SHARED / "traffic" / f"{name}.json", printed]
    verdict = subprocess.run(command, capture_output=True, text=True)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr
    return {result["topology"]: result for result in results}


@pytest.mark.parametrize("name", ["conus", "germany"])
def test_few_moves_reach_the_best_mclc_and_the_known_downtimes(site, name):
    moves, ratios = 0, []
    for curve in site.json("tradeoff", imported(site, "backbones", name), "--time-limit", 10):
        known = BACKBONES[name][curve["topology"]]
        (plan,) = (plan for plan in curve["plans"] if plan["recommended"])
        assert (plan["mclc"], curve["fewest_moves_proved"]) == (known["mclc"], True)
        assert curve["fewest_moves"] <= known["moves_to_mclc"]
        moves += plan["moves"]
        for most, minutes in known["downtime_at"].items():
            within = [plan for plan in curve["plans"] if plan["moves"] <= int(most)] or [curve["in_service"]]
            ratios.append(within[-1]["downtime_minutes"] / minutes)
    assert statistics.geometric_mean(ratios) <= 1.02
    assert moves < sum(known["moves_of_optimize"] for known in BACKBONES[name].values())


@pytest.mark.parametrize("name", TRAFFIC)
def test_loads_are_those_of_the_plain_simulator(site, name):
    results = simulated(site, name, site.json("traffic", imported(site, "traffic", name)))
    for topology, known in TRAFFIC[name].items():
        found = {figure: results[topology][figure] for figure in known["in_service"]}
        assert found == pytest.approx(known["in_service"], rel=1e-3)


def test_planning_for_traffic_keeps_mclc_and_does_as_well_as_a_descent(site):
    ratios = []
    for name, reference in TRAFFIC.items():
        network = imported(site, "traffic", name)
        plans = site.json("optimize", network, "--objective", "traffic", "--time-limit", 10)
        asked = [("traffic", f"{network}/{plan['topology']}", "--routing", plan["routing"]) for plan in plans]
        results = simulated(site, name, [site.json(*question)[0] for question in asked])
        for plan in plans:
            known, found = reference[plan["topology"]], results[plan["topology"]]
            assert (plan["mclc"], plan["worst_utilization"]) == (known["mclc"], found["worst_utilization"])
            ratios.append(found["worst_utilization"] / known["after_descent"]["worst_utilization"])
    assert len(ratios) == 12
    assert statistics.geometric_mean(ratios) <= 1
