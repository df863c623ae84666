"""A private PostgreSQL server for one CROSSCUT_HOME.

It has no TCP port. Its socket is in a folder that others cannot enter, and it admits only root and the
owner of the home. PostgreSQL refuses to run as root, so root runs it as that owner, or as an unprivileged user.
"""

import fcntl
import hashlib
import os
import pwd
import shutil
import stat
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg
from django.core.exceptions import ImproperlyConfigured

from crosscut import home
from crosscut.database import binaries

ENGINE = "crosscut.database"

_NAME = "crosscut"
_UNPRIVILEGED = ("crosscut", "postgres", "nobody")
_PATIENCE_SECONDS = 60
_LARGEST_LOG = 10 * 2**20


class ServerError(ImproperlyConfigured):
    """The embedded server could not be started or stopped."""


def django_settings() -> dict[str, Any]:
    return {
        "ENGINE": ENGINE,
        "NAME": _NAME,
        "USER": _NAME,
        "HOST": str(_sockets()),
        "PORT": "5432",
    }


def data_folder() -> Path:
    return home.folder() / "postgresql"


def process_id() -> int | None:
    """The running server's process id."""
    try:
        pid = int((data_folder() / "postmaster.pid").read_text().split()[0])
        os.kill(pid, 0)
        if Path("/proc/self").exists():  # a killed server can linger as a zombie, and its id can be reused
            _, name, state, *_ = Path(f"/proc/{pid}/stat").read_text().split()
            if name != "(postgres)" or state == "Z":
                return None
            with suppress(PermissionError):
                return pid if Path(f"/proc/{pid}/cwd").samefile(data_folder()) else None
    except (OSError, ValueError, IndexError):
        return None
    return pid


def check_socket_folder() -> None:
    """Refuse a socket folder that somebody else has put in place."""
    with suppress(FileNotFoundError):
        found = _sockets().lstat()
        if not stat.S_ISDIR(found.st_mode) or found.st_uid not in (_account().pw_uid, os.geteuid()):
            raise ServerError(f"{_sockets()} belongs to another user. Remove it, and try again.")


def start() -> None:
    """Create and start the server as far as needed, and return once it answers."""
    with _lock():
        if not data_folder().exists():
            _initialize()
        _check_version()
        deadline, failures = time.monotonic() + _PATIENCE_SECONDS, 0
        while not _answers():
            if process_id() is not None and not (_sockets() / ".s.PGSQL.5432").exists():
                _run("pg_ctl", "stop", "--mode=fast", check=False)  # something has cleaned up /tmp
            # Just after a crash, the old server's last processes can still be in the way.
            if process_id() is None and not _launch():
                failures += 1
            if failures > 20 or time.monotonic() > deadline:
                log = data_folder() / "server.log"
                last = log.read_text(errors="replace").splitlines()[-3:] if log.exists() else []
                raise ServerError(f"The embedded PostgreSQL does not start. {log} ends: {' '.join(last)}")
            time.sleep(0.25 if failures else 0.02)


def stop() -> bool:
    """Stop the server. Returns whether it was running."""
    with _lock():
        running = process_id() is not None
        if running:
            _run("pg_ctl", "stop", "--mode=fast")
        shutil.rmtree(_sockets(), ignore_errors=True)
        return running


def _sockets() -> Path:
    # A socket's path is limited to about 100 bytes, which CROSSCUT_HOME or TMPDIR may not leave.
    name = hashlib.sha256(os.fsencode(f"{home.secret_key()} {home.folder()}")).hexdigest()[:24]
    return Path(f"/tmp/crosscut-{name}")


@contextmanager
def _lock() -> Iterator[None]:
    with os.fdopen(home.open_file(home.folder() / "postgresql.lock", os.O_RDONLY, 0o644)) as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _account() -> pwd.struct_passwd:
    """The user that the server runs as."""
    owner = data_folder().stat().st_uid if data_folder().exists() else _named_owner()
    if uid := os.geteuid() or owner:
        try:
            return pwd.getpwuid(uid)
        except KeyError:
            raise ServerError(
                f"PostgreSQL needs a named user, and {uid} has no name. Set DATABASE_URL."
            ) from None
    for name in _UNPRIVILEGED:
        with suppress(KeyError):
            return pwd.getpwnam(name)
    raise ServerError('PostgreSQL does not run as root. Add a system user "crosscut", or set DATABASE_URL.')


def _named_owner() -> int:
    """Who owns the home, or root if that is nobody known, as with a volume in a container."""
    try:
        return pwd.getpwuid(home.folder().stat().st_uid).pw_uid
    except KeyError:
        return 0


def _check_version() -> None:
    with suppress(FileNotFoundError):
        if (found := (data_folder() / "PG_VERSION").read_text().strip()) != binaries.MAJOR_VERSION:
            raise ServerError(
                f"{data_folder()} was written by PostgreSQL {found}, and this Crosscut has {binaries.MAJOR_VERSION}. "
                "Back it up with the Crosscut that wrote it, move the folder away, and restore with this one."
            )


def _private_folder(path: Path) -> None:
    path.mkdir(mode=0o700, exist_ok=True)
    check_socket_folder()
    if os.geteuid() == 0:
        os.chown(path, _account().pw_uid, _account().pw_gid, follow_symlinks=False)


def _run(program: str, *arguments: str, folder: Path | None = None, check: bool = True) -> bool:
    folder, account, root = folder or data_folder(), _account(), os.geteuid() == 0
    identity: dict[str, Any] = (
        {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []} if root else {}
    )
    # The folder is entered as root. This path then reaches it without opening up its parents.
    data = "/proc/self/cwd" if root and Path("/proc/self").exists() else str(folder)
    try:
        done = subprocess.run(
            [(binaries.readable_by_all() if root else binaries.bundled()) / program, *arguments],
            cwd=folder,
            env={"PGDATA": data, "PATH": os.defpath, "LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
            **identity,
        )
    except OSError as error:
        raise ServerError(f"The embedded PostgreSQL cannot be run: {error}. Set DATABASE_URL.") from None
    if check and done.returncode:
        raise ServerError(f"{program} failed in {folder}: {' '.join(done.stderr.split())}")
    return done.returncode == 0


def _initialize() -> None:
    draft = data_folder().with_suffix(".new")
    shutil.rmtree(draft, ignore_errors=True)
    _private_folder(draft)
    options = ["--encoding=UTF8", "--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"]
    _run("initdb", f"--username={_NAME}", "--auth=reject", *options, folder=draft)
    draft.rename(data_folder())


def _launch() -> bool:
    data, sockets = data_folder(), _sockets()
    _private_folder(sockets)
    for stale in (data / "postmaster.pid", sockets / ".s.PGSQL.5432.lock"):
        stale.unlink(missing_ok=True)
    if (log := data / "server.log").exists() and log.stat().st_size > _LARGEST_LOG:
        log.replace(data / "server.log.1")
    admitted = (pwd.getpwuid(uid).pw_name for uid in sorted({0, os.geteuid(), _named_owner()}))
    _write(data / "pg_hba.conf", f"local all {_NAME} peer map=owner\n")
    _write(data / "pg_ident.conf", "".join(f'owner "{user}" {_NAME}\n' for user in admitted))
    options = f"-c listen_addresses= -c unix_socket_directories={sockets} -c jit=off"
    return _run("pg_ctl", "start", "--wait", "--log=server.log", f"--options={options}", check=False)


def _write(path: Path, text: str) -> None:
    with os.fdopen(home.open_file(path, os.O_WRONLY | os.O_TRUNC), "w") as file:
        file.write(text)


def _answers() -> bool:
    try:
        server = psycopg.connect(
            host=str(_sockets()), port=5432, user=_NAME, dbname="postgres", autocommit=True
        )
    except psycopg.OperationalError as error:
        if "authentication failed" in str(error):  # waiting would not help
            raise ServerError(
                f"The embedded PostgreSQL in {data_folder()} was started by another user, and does not admit "
                'this one. Run "crosscut database stop", and try again.'
            ) from None
        return False
    with server:
        if not server.execute("SELECT 1 FROM pg_database WHERE datname = %s", [_NAME]).fetchone():
            server.execute(f"CREATE DATABASE {_NAME}")
    return True
