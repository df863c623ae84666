"""The systemd unit and the crontab of docs/operations.md."""

import re
import shutil
import subprocess
import sys

from checks.test_manual import blocks
from tests.installation import ROOT, need
from tests.networks import square

PROGRAM = "/opt/crosscut/bin/crosscut"
HERE = f"{sys.executable} {ROOT}/manage.py"


def test_systemd_accepts_the_unit(tmp_path):
    (unit,) = blocks("docs/operations.md", "ini")
    (path := tmp_path / "crosscut.service").write_text(unit.replace(PROGRAM, HERE))
    verify = [need(shutil.which("systemd-analyze"), "systemd"), "verify", path]
    done = subprocess.run(verify, capture_output=True, text=True)

    assert (done.returncode, "crosscut.service" in done.stderr) == (0, False), done.stderr


def test_the_crontab_plans_and_backs_up_and_prints_only_trouble(installation):
    installation.load(square())
    (settings := installation.folder / "settings").write_text(
        f'CROSSCUT_HOME="{installation.env["CROSSCUT_HOME"]}"\n'
    )
    (crontab,) = blocks("docs/operations.md", "crontab")
    for old, new in (
        (PROGRAM, HERE),
        ("/etc/crosscut.env", settings),
        ("/var/backups/crosscut", installation.folder),
    ):
        crontab = crontab.replace(old, str(new))
    jobs = [
        job.replace("\\%", "%")
        for job in re.findall(r"^(?:[\d*]+ +){5}crosscut +(.*)", crontab, re.MULTILINE)
    ]

    def outcomes():
        done = [
            subprocess.run(["sh", "-c", job], env={"PATH": "/usr/bin:/bin"}, capture_output=True)
            for job in jobs
        ]
        return [(each.returncode, bool(each.stdout + each.stderr)) for each in done]

    assert outcomes() == [(0, False), (0, False)]
    assert len(list(installation.folder.glob("*.dump"))) == 1
    installation.run("configure", "net", "--target-mclc", 2)
    assert outcomes() == [(3, True), (0, False)]
