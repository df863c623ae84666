import json
from pathlib import Path

from tests.networks import plant_only, square

DUMPS = sorted(Path(__file__).parent.glob("*.dump"))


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
