"""The embedded server under races, kills, backups and another user."""

import json
import os
import pwd
import signal
import subprocess
from pathlib import Path

import pytest

from crosscut.database import binaries
from tests.installation import Installation, eventually
from tests.networks import plant_only, square


def test_commands_start_together_and_outlive_a_killed_server(installation):
    (path := installation.folder / "net.json").write_text(json.dumps(square()))
    racing = [installation.start("import_network", path, "--name", name) for name in ("one", "two")]
    assert all("Stored" in installation.finish(process) for process in racing)

    (status,) = installation.json("database", "status")
    assert Path(status["host"]).stat().st_mode & 0o777 == 0o700
    assert installation.sql("SHOW listen_addresses") == [("",)]
    os.kill(status["pid"], signal.SIGKILL)
    assert installation.json("evaluate", "two")[0]["mclc"] == 1
    installation.run("database", "stop")
    assert installation.json("database", "status")[0]["running"] is False


def test_an_import_killed_halfway_leaves_the_old_revision_whole(installation):
    installation.load(square())
    before = installation.run("export", "net")
    changed = plant_only(square(), without=["CD"], risk_groups=[{"id": "duct", "fibers": ["AB"]}])
    (path := installation.folder / "changed.json").write_text(json.dumps(changed))
    with installation.connect() as blocker:  # the import then stalls with its sites and fibers written
        blocker.execute("LOCK TABLE planner_member IN SHARE MODE")
        importing = installation.start("import_network", path)
        eventually(lambda: installation.sql("SELECT 1 FROM pg_locks WHERE NOT granted"))
        installation.kill(importing)

    assert installation.run("export", "net") == before
    assert installation.sql("SELECT count(*) FROM planner_fiber") == [(5,)]
    assert installation.json("import_network", path)[0]["revision"] == 2


def test_a_backup_restores_and_never_overwrites_unasked(installation):
    installation.load(square())
    before = installation.run("export", "net")
    installation.run("database", "backup", "net.dump")
    installation.load(plant_only(square(), without=["CD"]))
    installation.run("database", "backup", "later.dump")
    whole = (installation.folder / "net.dump").read_bytes()
    (installation.folder / "cut.dump").write_bytes(whole[:-300])

    assert "--overwrite" in installation.run("database", "backup", "net.dump", status=1)
    assert "--overwrite" in installation.run("database", "restore", "net.dump", status=1)
    assert "nothing was changed" in installation.run(
        "database", "restore", "cut.dump", "--overwrite", status=1
    )
    assert installation.sql("SELECT count(*) FROM planner_networkrevision") == [(2,)]
    assert "1 network and 0 users" in installation.run("database", "restore", "net.dump", "--overwrite")
    assert installation.run("export", "net") == before
    assert "later revisions" in installation.run("database", "backup", "later.dump", "--overwrite", status=1)

    (elsewhere := installation.folder / "cron").mkdir()
    backup = ("database", "backup", installation.folder / "net.dump", "--overwrite")
    with Installation(elsewhere) as mistyped:
        assert mistyped.env["CROSSCUT_HOME"] in mistyped.run(*backup, status=1)
        mistyped.load(square())
        assert "none of its networks" in mistyped.run(*backup, status=1)
    assert (installation.folder / "net.dump").read_bytes() == whole
    installation.run("rename", "net", "north")
    assert installation.env["CROSSCUT_HOME"] in installation.run(*backup)


@pytest.mark.skipif(os.geteuid() != 0, reason="it needs root")
def test_root_leaves_a_users_home_to_that_user(installation):
    owner, home = pwd.getpwnam("daemon"), Path(installation.env["CROSSCUT_HOME"])
    home.mkdir()
    os.chown(home, owner.pw_uid, owner.pw_gid)
    installation.run("user", "list")
    (status,) = installation.json("database", "status")
    assert installation.sql("SELECT 1")

    assert {path.lstat().st_uid for path in home.rglob("*")} == {owner.pw_uid}
    psql = [binaries.readable_by_all() / "psql", "-h", status["host"], "-U", "crosscut", "-c", "SELECT 1"]
    subprocess.run(psql, user=owner.pw_uid, cwd="/", env={}, check=True, capture_output=True)

    # As a server that an earlier release started for another user.
    (home / "postgresql" / "pg_ident.conf").write_text("owner daemon crosscut\n")
    os.kill(status["pid"], signal.SIGHUP)
    eventually(lambda: not installation.sql("SELECT 1"))
    assert "was started by another user" in installation.run("user", "list", status=1)
    installation.run("database", "stop")
    installation.run("user", "list")
