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

DUMPS = sorted(Path(__file__).parent.glob("*.dump"))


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


def test_data_of_another_major_version_is_refused_with_the_way_across(installation):
    (data := Path(installation.env["CROSSCUT_HOME"]) / "postgresql").mkdir(parents=True)
    (data / "PG_VERSION").write_text("16\n")
    assert "written by PostgreSQL 16" in installation.run("user", "list", status=1)


def test_the_backup_of_every_release_still_opens(installation):
    """Each dump holds the network `square`, planned for one night, with its proposal adopted.

    From 0.2.0 on it also holds `mapped` as "drawn": with its trench accepted, demands, a renamed fiber, and archived.
    """
    assert DUMPS
    (unchanged := installation.folder / "net.json").write_text(json.dumps(plant_only(square())))
    for dump in DUMPS:
        installation.run("database", "restore", dump, "--overwrite")
        assert installation.json("evaluate", "net/core")[0]["mclc"] == 2
        assert installation.json("evaluate", "net/core", "--routing", 1)[0]["routes"] == {
            "L1": ["AB"],
            "L2": ["AB"],
        }
        assert installation.json("configure", "net")[0]["target_mclc"] == 2
        assert installation.json("import_network", unchanged)[0]["changed"] is False
        assert installation.json("reoptimize")[0]["outcome"] == "unchanged"
        if dump.stem != "0.1.0":
            installation.run("archive", "drawn", "--undo")
            (trench,) = installation.json("trenches", "drawn")[0]["trenches"]
            (traffic,) = installation.json("traffic", "drawn")
            assert (trench["status"], traffic["routes"]["L1"], traffic["total_gbps"]) == (
                "accepted",
                ["coast"],
                100,
            )
