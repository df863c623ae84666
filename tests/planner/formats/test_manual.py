"""The examples of docs/formats.md can be imported."""

import re
from pathlib import Path

import pytest

from tests.planner.formats.support import read, routes, source

MANUAL = (Path(__file__).parents[3] / "docs" / "formats.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^```(\w+)\n(.*?)^```", MANUAL, re.S | re.M)


def test_the_tables_are_one_network():
    network = read(*(source(text, "example.csv") for language, text in EXAMPLES if language == "csv"))

    assert routes(network) == {"L1": ("F2", "F3"), "L2": ("F1", "F3"), "L3": (), "L4": ()}
    assert len(network.topologies[0].demands) == 2
    assert network.warnings == ()


@pytest.mark.parametrize(
    "text", [pytest.param(text, id=language) for language, text in EXAMPLES if language not in ("csv", "sh")]
)
def test_each_other_example_is_a_plant(text):
    assert 350 < read(text).fibers[0].km < 500
