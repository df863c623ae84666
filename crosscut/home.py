"""CROSSCUT_HOME: the folder for the embedded database, the secret key and caches."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs
from django.core.exceptions import ImproperlyConfigured


def path_in(setting: str, text: str) -> Path:
    try:
        return Path(text).expanduser().resolve()
    except RuntimeError:
        raise ImproperlyConfigured(f"{setting} has a ~ with an unknown user, or a loop of links.") from None


def folder() -> Path:
    path = path_in("CROSSCUT_HOME", os.environ.get("CROSSCUT_HOME") or platformdirs.user_data_dir("crosscut"))
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise _unusable(path, error) from None
    return path


def secret_key() -> str:
    """This installation's key, made on first use."""
    path = folder() / "secret-key"
    try:
        if not path.exists():
            # Linking a finished file into place lets the first of two racing commands win whole.
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
                draft.write(secrets.token_urlsafe(48))
                draft.flush()
                _hand_over(draft.fileno(), path.parent)
                os.link(draft.name, path)
        return path.read_text().strip()
    except OSError as error:
        raise _unusable(path.parent, error) from None


def open_file(path: Path, flags: int, mode: int = 0o600) -> int:
    """Open a file, and never through a link. One that is new belongs to the owner of its folder."""
    try:
        descriptor = os.open(path, flags | os.O_CREAT | os.O_EXCL, mode)
    except FileExistsError:
        return os.open(path, flags | os.O_NOFOLLOW)
    _hand_over(descriptor, path.parent)
    return descriptor


def _hand_over(descriptor: int, parent: Path) -> None:
    """What root leaves in a user's folder must not lock that user out."""
    if os.geteuid() == 0 and (owner := parent.stat()).st_uid != 0:
        os.fchown(descriptor, owner.st_uid, owner.st_gid)


def _unusable(path: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"{path} cannot be used: {error.strerror}. Set CROSSCUT_HOME to a folder of yours."
    )
