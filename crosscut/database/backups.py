"""Backups in pg_dump's own format, which restore on the embedded server or on any other."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import IO

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from crosscut.database import binaries, location, schema, scripts
from planner.errors import RefusalError

_VARIABLES = ("host", "port", "user", "password", "options", "sslmode", "sslrootcert", "sslcert", "sslkey")
_REVISIONS = ("planner_networkrevision", "planner_topologyrevision")


def backup(path: Path) -> None:
    """Write a consistent backup. The file appears whole or not at all, and only its owner can read it."""
    if location.is_absent() or not any(holdings().values()):
        raise RefusalError(
            f"Nothing was written, since there is no network and no user in {location.described()}. {location.ADVICE}"
        )
    schema.ensure_current()
    if path.exists():
        _refuse_to_replace_another(path)
    own = _own_schema()
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT quote_ident(relname) FROM pg_class "
            "WHERE relnamespace = %s::regnamespace AND relkind IN ('r', 'p', 'S', 'm', 'v') AND relname !~ %s",
            [own, f"^{scripts.own_names()}$"],
        )
        scope = [f"--schema={own}", *(f"--exclude-table={own}.{name}" for (name,) in cursor.fetchall())]
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        draft.touch(mode=0o600)
        _run(
            _client("pg_dump"), "--format=custom", "--no-owner", "--no-privileges", *scope, f"--file={draft}"
        )
        draft.replace(path)


def _refuse_to_replace_another(path: Path) -> None:
    """An earlier backup of this database has some revision that was made at the same instant, and none to come."""
    found: list[scripts.Contents] = []
    with (
        suppress(RefusalError),
        _sql_of(path, "--data-only", *(f"--table={name}" for name in _REVISIONS)) as sql,
    ):
        found += scripts.survey(sql).values()
    shared = ahead = False
    with connection.cursor() as cursor:
        for table in _REVISIONS:
            theirs = {(int(pk), datetime.fromisoformat(at)) for each in found for pk, at in each.rows[table]}
            cursor.execute(f"SELECT id, created_at FROM {table}")
            shared |= not theirs.isdisjoint(cursor.fetchall())
            # Rows can be deleted, but their numbers are not given again.
            cursor.execute(f"SELECT last_value FROM {table}_id_seq")
            ahead |= max(theirs, default=(0,))[0] > cursor.fetchone()[0]
    if any(each.counts[_REVISIONS[0]] for each in found) and (ahead or not shared):
        cause = "it has later revisions than there are in" if shared else "none of its networks is in"
        raise RefusalError(
            f"{path} was kept, since {cause} {location.described()}. {location.ADVICE} "
            "If they are right, remove the file."
        )


def restore(path: Path, *, overwrite: bool) -> None:
    """Replace Crosscut's tables by those of a backup, check them in the same transaction, and migrate them."""
    # The script is written out first, so that a damaged backup fails before anything is dropped.
    with _sql_of(path) as sql, tempfile.TemporaryFile() as script:
        found, target = scripts.survey(sql), _own_schema()
        if not found:
            raise RefusalError(f"{path} is not a backup of Crosscut.")
        if len(found) > 1 and target not in found:
            raise RefusalError(
                f"{path} holds Crosscut in each of the schemas {', '.join(found)}. Restore it into one of that name."
            )
        source = target if target in found else next(iter(found))
        if schema.is_newer(found[source].rows["django_migrations"], MigrationLoader(None)):
            raise RefusalError(f"{path} was written by a newer Crosscut. Upgrade this one.")
        if not overwrite and any(holdings().values()):
            raise RefusalError(
                f"There are networks or users in {location.described()}. Add --overwrite to replace them all."
            )
        sql.seek(0)
        script.writelines(scripts.restoring(sql, source, found[source], target))
        script.seek(0)
        options = ["--no-psqlrc", "--quiet", "--single-transaction", "--set=ON_ERROR_STOP=1", "--file=-"]
        _run(_client("psql"), *options, stdin=script)
    schema.ensure_current()


def holdings() -> dict[str, int]:
    """How many networks and users there are. It needs no tables."""
    tables, counts = connection.introspection.table_names(), {"networks": 0, "users": 0}
    with connection.cursor() as cursor:
        for name, table in (("networks", "planner_network"), ("users", "auth_user")):
            if table in tables:
                cursor.execute(f"SELECT count(*) FROM {table}")
                counts[name] = cursor.fetchone()[0]
    return counts


def _own_schema() -> str:
    """Where Crosscut's tables are or would be made, as SQL spells it."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT coalesce((SELECT relnamespace::regnamespace::text FROM pg_class "
            "WHERE oid = to_regclass('planner_network')), quote_ident(current_schema()))"
        )
        if (name := cursor.fetchone()[0]) is None:
            raise RefusalError(f"This user has no schema to make tables in, in {location.described()}.")
    return str(name)


@contextmanager
def _sql_of(path: Path, *selection: str) -> Iterator[IO[bytes]]:
    with path.open("rb") as file:
        if file.read(5) != b"PGDMP":
            raise RefusalError(f"{path} is not a backup of Crosscut.")
    with tempfile.NamedTemporaryFile() as sql:
        options = ["--no-owner", "--no-privileges", "--no-tablespaces", *selection, f"--file={sql.name}"]
        _run(binaries.bundled() / "pg_restore", *options, str(path.resolve()))
        yield sql


def _client(name: str) -> Path:
    """The system's program if it is new enough for the server, since the bundled ones lack TLS."""
    connection.ensure_connection()
    if found := shutil.which(name):
        said = subprocess.run([found, "--version"], capture_output=True, text=True, check=False).stdout
        if (major := re.search(r"\d+", said)) and int(
            major[0]
        ) >= connection.connection.info.server_version // 10000:
            return Path(found)
    return binaries.bundled() / name


def _run(program: Path, *arguments: str, stdin: IO[bytes] | None = None) -> None:
    parameters = connection.get_connection_params()
    variables = {"PGDATABASE": str(parameters["dbname"])}
    for key in _VARIABLES:
        if parameters.get(key):
            variables[f"PG{key.upper()}"] = str(parameters[key])
    done = subprocess.run(
        [program, *arguments],
        env=os.environ | variables,
        stdin=stdin,
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise RefusalError(f"{program.name} failed, and nothing was changed: {' '.join(done.stderr.split())}")
