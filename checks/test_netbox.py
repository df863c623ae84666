"""The replies and the exports of a real NetBox give one plant, or name what they lack."""

import json
from pathlib import Path

import pytest

from planner.formats import InputError, Source, read_network
from planner.netbox import NetBox
from planner.revisions import plant_digest
from tests.planner.netbox.server import TOKEN, serving

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "netbox"
PATHS = ("dcim/sites", "dcim/locations", "circuits/circuits", "circuits/circuit-terminations")


def live(*blanked):
    lists = {path: json.loads((FOLDER / f"{Path(path).name}.json").read_bytes())["results"] for path in PATHS}
    for record in (record for records in lists.values() for record in records):
        record.update(dict.fromkeys(record.keys() & blanked))
    with serving(lists) as server:
        return read_network([NetBox(server.url, TOKEN).read()])


def exported(*names):
    return read_network([Source(f"{name}.csv", (FOLDER / f"{name}.csv").read_bytes()) for name in names])


def test_the_replies():
    network = live()

    assert [(fiber.id, fiber.a, fiber.b, fiber.km) for fiber in network.fibers] == [
        ("DF-1", "Alby", "Borg", 61.5),
        ("DF-2", "Borg", "Cove", 80.4672),
    ]
    assert any("DF-3" in warning and "Planned" in warning for warning in network.warnings)
    assert network.assumptions == ()


def test_all_data_is_the_same_plant():
    network = exported("sites-all", "circuits-all", "circuit-terminations-all")

    assert plant_digest(network) == plant_digest(live())


def test_the_current_view_is_that_plant_without_the_columns_that_it_names():
    network = exported("sites-view", "circuits-view", "circuit-terminations-all")

    assert plant_digest(network) == plant_digest(live("distance", "latitude", "longitude"))
    for header in "Distance", "Latitude":
        assert any(f'lacks "{header}"' in warning for warning in network.warnings)


@pytest.mark.parametrize(
    "names", [("sites-all", "circuits-all"), ("sites-view", "circuits-view", "circuit-terminations-view")]
)
def test_a_location_without_its_site_is_refused(names):
    with pytest.raises(InputError, match=r'"Hall 1".*circuit terminations with "All Data"'):
        exported(*names)


@pytest.mark.parametrize("name", ["circuits-all", "circuits-view"])
def test_circuits_alone_are_in_doubt(name):
    assert any("location" in sentence for sentence in exported(name).assumptions)
