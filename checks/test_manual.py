"""The manual's examples, run as they stand."""

import re
import shutil
import subprocess
import sys

import pytest

from tests.installation import ROOT, need


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)


def shell(installation, script, **variables):
    alias = f'crosscut() {{ "{sys.executable}" "{ROOT}/manage.py" "$@"; }}\n'
    command = ["bash", "-eo", "pipefail", "-c", alias + script]
    return subprocess.check_output(
        command, env=installation.env | variables, cwd=installation.folder, text=True
    ).splitlines()


@pytest.mark.parametrize(("page", "files"), [("advice", "solver/sample"), ("tutorial", "docs/tutorial")])
def test_a_page_shows_real_output(installation, page, files):
    for file in (ROOT / files).glob("[!_]*"):
        shutil.copy(file, installation.folder)
    for step in "".join(blocks(f"docs/{page}.md", "console")).split("$ ")[1:]:
        command, *shown = step.splitlines()
        assert set(shown) <= set(shell(installation, command)), command


def test_the_readme_plans_a_spreadsheet(installation):
    (shown,) = blocks("README.md", "text")
    assert shown.strip() in shell(installation, blocks("README.md", "sh")[1])


def test_the_walk_through_of_the_api_prints_what_its_comments_say(installation):
    need(shutil.which("curl"), "curl")
    script, url = "".join(blocks("docs/api.md", "sh")), installation.serve("serve")[1]["url"]
    printed = shell(installation, script, CROSSCUT=url.rstrip("/"), no_proxy="127.0.0.1")

    assert printed[1:] == re.findall(r"  # (\S+)$", script, re.MULTILINE)
    assert (installation.folder / "order.xlsx").read_bytes().startswith(b"PK")


def test_the_engine_runs_without_a_database():
    (example,) = blocks("docs/planning.md", "python")
    printed = subprocess.check_output(
        [sys.executable, "-c", f"{example}import sys; print('django' in sys.modules)"], cwd=ROOT, text=True
    )
    assert printed.startswith("2 True")
    assert printed.endswith("False\n")
