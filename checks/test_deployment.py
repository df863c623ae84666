"""The commands of docker/compose.yaml, on a system PostgreSQL server with a password, and two workers."""

import json
import os
import secrets
import shutil
import subprocess
import tempfile
import urllib.request
from pathlib import Path

import psycopg
import pytest
import yaml

from crosscut.database import binaries
from tests.installation import ROOT, Installation, eventually, free_port, need
from tests.networks import slow, square

SERVICES = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())["services"]


class Server:
    def __init__(self, programs):
        self.programs, self.port, self.password = programs, free_port(), secrets.token_hex(8)
        self.folder = Path(tempfile.mkdtemp())
        self.user = "postgres" if os.geteuid() == 0 else None
        (self.folder / "password").write_text(self.password)
        if self.user:
            shutil.chown(self.folder, self.user)

    def run(self, program, *arguments):
        environment = {"PGDATA": str(self.folder / "data"), "PGPASSWORD": self.password}
        command = [self.programs / program, *arguments]
        subprocess.run(
            command, user=self.user, cwd=self.folder, env=environment, check=True, stdout=subprocess.DEVNULL
        )

    def control(self, action):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder}"
        self.run("pg_ctl", action, "--wait", "--log=log", "--mode=immediate", f"--options={options}")


@pytest.fixture
def server():
    found = need(sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), "Debian's PostgreSQL server")
    started = Server(found[-1].parent)
    started.run(
        "initdb", "--username=crosscut", "--auth=scram-sha-256", "--pwfile=password", "--encoding=UTF8"
    )
    started.control("start")
    started.run("createdb", "--host=127.0.0.1", f"--port={started.port}", "--username=crosscut", "crosscut")
    yield started
    started.control("stop")
    shutil.rmtree(started.folder)


def test_the_services_share_a_night_through_a_database_crash(server, tmp_path):
    url = f"postgresql://crosscut@127.0.0.1:{server.port}/crosscut"
    with Installation(tmp_path, DATABASE_URL=url, PGPASSWORD=server.password) as site:
        workers = [site.start(*SERVICES["worker"]["command"]) for _ in range(2)]
        _, announced = site.serve(*SERVICES["web"]["command"], "--host", "127.0.0.1")
        site.load(slow(4))
        site.run("configure", "slow", "--time-limit", 4)
        site.run("user", "add", "feed", "--role", "planner")
        headers = {"Authorization": f"Bearer {site.json('token', 'create', 'feed')[0]['token']}"}
        eventually(lambda: len(site.sql("SELECT 1 FROM procrastinate_workers")) == 2)
        site.run(*SERVICES["worker"]["healthcheck"]["test"][2:])

        def api(path, method="GET"):
            request = urllib.request.Request(
                f"{announced['url']}api/v1/{path}", headers=headers, method=method
            )
            return json.load(urllib.request.urlopen(request))

        night = api("nights/", "POST")["id"]
        eventually(lambda: len(site.sql("SELECT 1 FROM solver_run WHERE progress->>'mclc' IS NOT NULL")) == 2)
        server.control("restart")
        eventually(lambda: api(f"nights/{night}/")["finished_at"], 180)

        assert [run["status"] for run in api("runs/")["results"]] == ["succeeded"] * 4
        assert api("routings/")["count"] == 4
        assert {int(worker.split(":")[-1]) for (worker,) in site.sql("SELECT worker FROM solver_run")} == {
            w.pid for w in workers
        }


def test_backups_move_between_the_embedded_server_and_another(server, tmp_path):
    url = f"postgresql://crosscut:{server.password}@127.0.0.1:{server.port}/crosscut"
    with Installation(tmp_path) as embedded, Installation(tmp_path, DATABASE_URL=url) as other:
        embedded.load(square())
        embedded.run("database", "backup", "there.dump")
        other.run("database", "restore", "there.dump")
        other.run("optimize", "net")
        other.run("database", "backup", "back.dump")
        embedded.run("database", "restore", "back.dump", "--overwrite")

        assert embedded.json("evaluate", "net", "--routing", 2)[0]["mclc"] == 2


@pytest.fixture
def ordinary(server, tmp_path):
    """An installation whose user owns one schema, beside an extension and a table that are not theirs."""
    address = f"127.0.0.1:{server.port}/crosscut"
    with psycopg.connect(
        f"postgresql://crosscut:{server.password}@{address}", autocommit=True
    ) as administrator:
        administrator.execute(
            """CREATE EXTENSION pg_stat_statements;
            CREATE USER "Fiber Team" PASSWORD 'secret';
            CREATE SCHEMA AUTHORIZATION "Fiber Team";
            CREATE TABLE "Fiber Team".payroll AS SELECT 1 AS id"""
        )
        with Installation(tmp_path, DATABASE_URL=f"postgresql://Fiber%20Team:secret@{address}") as site:
            site.administrator = administrator
            yield site


def test_an_ordinary_user_restores_into_their_own_schema_and_back(ordinary, tmp_path):
    with Installation(tmp_path) as embedded:
        embedded.load(square(name="public.planner_network"))
        embedded.run("database", "backup", "public.dump")
        ordinary.run("database", "restore", ROOT / "tests" / "processes" / "0.1.0.dump")
        assert ordinary.json("evaluate", "net/core")[0]["mclc"] == 2
        assert ordinary.json("database", "restore", "public.dump", "--overwrite")[0]["networks"] == 1
        ordinary.load(square())
        ordinary.run("database", "backup", "own.dump")
        embedded.run("database", "restore", "own.dump", "--overwrite")

        for site in (ordinary, embedded):
            assert site.sql("SELECT name FROM planner_network ORDER BY 1") == [
                ("net",),
                ("public.planner_network",),
            ]
            with pytest.raises(psycopg.Error, match="planner_fiber"):
                site.connect().execute("DELETE FROM planner_fiber")
    assert ordinary.administrator.execute('TABLE "Fiber Team".payroll').fetchall() == [(1,)]


def test_a_restore_keeps_rights_and_what_is_only_named_like_crosscuts(ordinary):
    ordinary.load(square())
    ordinary.sql(
        """CREATE TABLE auth_radius AS SELECT 1 AS id;
        CREATE FUNCTION auth_audit() RETURNS int LANGUAGE sql AS 'SELECT 7';
        GRANT SELECT ON planner_network TO pg_monitor"""
    )
    ordinary.run("database", "backup", "net.dump")
    ordinary.sql("UPDATE auth_radius SET id = 2")
    ordinary.run("database", "restore", "net.dump", "--overwrite")

    right = "has_table_privilege('pg_monitor', 'planner_network', 'SELECT')"
    assert ordinary.sql(f"SELECT id, auth_audit(), {right} FROM auth_radius") == [(2, 7, True)]


def test_a_dump_of_the_whole_database_restores_without_what_is_not_crosscuts(ordinary, server):
    """Release 0.1.0 made such backups."""
    ordinary.load(square())
    server.run(
        "pg_dump", "-h", "127.0.0.1", "-p", str(server.port), "-U", "crosscut", "-Fc", "-f", "whole.dump"
    )
    ordinary.load(square(name="later"))
    assert (
        ordinary.json("database", "restore", server.folder / "whole.dump", "--overwrite")[0]["networks"] == 1
    )


@pytest.mark.parametrize(
    ("obstacle", "message"),
    [
        ('CREATE VIEW report AS TABLE "Fiber Team".planner_network', "view report depends on"),
        (
            """CREATE SCHEMA front; GRANT USAGE ON SCHEMA front TO PUBLIC;
            CREATE TABLE front.planner_hop (); GRANT SELECT ON front.planner_hop TO PUBLIC;
            ALTER USER "Fiber Team" SET search_path = front, "$user" """,
            "planner_hop does not show the 2 rows",
        ),
    ],
)
def test_a_restore_that_would_lose_or_hide_something_changes_nothing(ordinary, obstacle, message):
    ordinary.load(square())
    ordinary.run("database", "backup", "net.dump")
    ordinary.load(square(name="later"))
    ordinary.administrator.execute(obstacle)

    assert message in ordinary.run("database", "restore", "net.dump", "--overwrite", status=1)
    assert ordinary.sql("SELECT count(*) FROM planner_network") == [(2,)]


def test_the_backup_of_a_later_release_is_refused_before_anything_is_replaced(installation):
    installation.load(square())
    installation.sql(
        "INSERT INTO django_migrations (app, name, applied) VALUES ('solver', '9999_later', now())"
    )
    (status,) = installation.json("database", "status")
    dump = [binaries.bundled() / "pg_dump", "-h", status["host"], "-U", "crosscut", "-Fc", "-f", "later.dump"]
    subprocess.run(dump, cwd=installation.folder, check=True)
    installation.sql("DELETE FROM django_migrations WHERE name = '9999_later'")

    assert "newer Crosscut" in installation.run("database", "restore", "later.dump", "--overwrite", status=1)
    installation.run("export", "net")
