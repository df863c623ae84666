import json
import os
import signal
from pathlib import Path

from tests.installation import eventually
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
    whole = (installation.folder / "net.dump").read_bytes()
    (installation.folder / "cut.dump").write_bytes(whole[:-300])

    assert "--overwrite" in installation.run("database", "backup", "net.dump", status=1)
    assert "--overwrite" in installation.run("database", "restore", "net.dump", status=1)
    assert "nothing was changed" in installation.run(
        "database", "restore", "cut.dump", "--overwrite", status=1
    )
    assert installation.sql("SELECT count(*) FROM planner_networkrevision") == [(2,)]
    installation.run("database", "restore", "net.dump", "--overwrite")
    assert installation.run("export", "net") == before


def test_the_backup_of_every_release_still_opens(installation):
    """Each dump holds the network `square`, planned for one night, with its proposal adopted."""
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
