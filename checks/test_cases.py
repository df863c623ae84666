"""The small cases in ../shared, each of which says what its right result is."""

import subprocess
import sys

import pytest

from tests.installation import ROOT

SHARED = ROOT.parent / "shared"


@pytest.mark.parametrize("folder", ["reading", "routers", "verdicts", "keeping"])
def test_every_case_has_its_right_result(folder):
    command = [sys.executable, SHARED / "check_cases.py", SHARED / "cases" / folder]
    verdict = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr
