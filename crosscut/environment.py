"""Reads settings from the environment. A bad one is refused in a line that never repeats a password."""

import os
import re
import zoneinfo
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import ip_address
from typing import Any
from urllib.parse import SplitResult, parse_qs, urlsplit

import environ
import psycopg
from django.core.exceptions import ImproperlyConfigured

from crosscut.log import one_line

_LARGEST_NUMBER = 10**9
_ESCAPING = "In a password, write # as %23, / as %2F, ? as %3F, [ as %5B and ] as %5D."
#: Options of a database that Django takes for itself. The others go to libpq.
_DJANGO_OPTIONS = {"assume_role", "isolation_level", "pool", "prepare_threshold", "server_side_binding"}
_STARTTLS_PORTS = (25, 587)
_TLS_PORT = 465
_MAILBOX = re.compile(r"(?:[^<>\r\n]*<)?[^\s<>;,@]+(?:@[^\s<>;,@]+)?>?")


def text(name: str, default: str = "") -> str:
    return os.environ.get(name) or default


def _refusal(name: str, wanted: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(f'{name} must be {wanted}, not "{one_line(text(name))}".')


def number(name: str, default: int, least: int = 1) -> int:
    given = text(name, str(default))
    if not re.fullmatch(r"\d{1,10}", given) or not least <= int(given) <= _LARGEST_NUMBER:
        raise _refusal(name, f"a whole number from {least} to {_LARGEST_NUMBER:,}")
    return int(given)


def choice(name: str, choices: Sequence[str], default: str) -> str:
    if (given := text(name, default).lower()) not in choices:
        raise _refusal(name, f"{', '.join(choices[:-1])} or {choices[-1]}")
    return given


def switch(name: str) -> bool:
    if text(name, "0").lower() not in ("1", "0", "false", "no", "off"):
        raise _refusal(name, "1 or 0")
    return text(name) == "1"


def time_of_day(name: str) -> str:
    if text(name) and not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", text(name)):
        raise _refusal(name, "a time such as 02:30")
    return text(name)


def time_zone(name: str) -> str:
    try:
        return zoneinfo.ZoneInfo(text(name, "UTC")).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise _refusal(name, "a time zone such as Europe/Oslo") from None


def mailbox(name: str, default: str) -> str:
    if not _MAILBOX.fullmatch(re.sub(r'^"[^"\r\n]*"', "", text(name, default).strip())):
        raise _refusal(name, "one mail address")
    return text(name, default).strip()


def mailboxes(name: str) -> list[str]:
    found = [part.strip() for part in text(name).split(",") if part.strip()]
    if not all(map(_MAILBOX.fullmatch, found)):
        raise _refusal(name, "mail addresses with commas between them")
    return found


def _split(url: str) -> SplitResult | None:
    """None if the address is malformed, as it is when a character in its password ends the host early."""
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.port != 0 and "#" not in url and "@" not in parts.path + parts.query:
            return parts
    return None


def public_url(name: str) -> tuple[str, str]:
    """The address that users open, and its host as browsers name it. Both are blank if it is not set."""
    if not (url := text(name).rstrip("/")):
        return "", ""
    parts = _split(url) if re.fullmatch(r"(?i)https?://(\[[\da-f:.]+]|[a-z\d.-]+)(:\d+)?", url) else None
    if parts is None or not parts.hostname:
        raise ImproperlyConfigured(
            f"{name} must have the form https://HOST or https://HOST:PORT, with an IPv6 address in brackets."
        )
    host = f"[{ip_address(parts.hostname)}]" if ":" in parts.hostname else parts.hostname
    port = f":{parts.port}" * (parts.port not in (None, {"http": 80, "https": 443}[parts.scheme]))
    return f"{parts.scheme}://{host}{port}", host


def database(name: str) -> dict[str, Any]:
    """An entry of Django's DATABASES."""
    url = text(name)
    config: dict[str, Any] = {}
    # An @ past the host is the end of a password that holds a slash. Only ?user= and the like may have one.
    if url.lower().startswith(("postgres://", "postgresql://")) and not re.match(r"\w+://[^/]*/[^?]*@", url):
        with suppress(ValueError):
            config = environ.Env.db_url_config(url)
    if not config.get("NAME"):
        raise ImproperlyConfigured(
            f"{name} must have the form postgresql://USER:PASSWORD@HOST:PORT/DATABASE. {_ESCAPING}"
        )
    options = config.setdefault("OPTIONS", {})
    known = _DJANGO_OPTIONS | {option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults()}
    if not known.issuperset(options):
        raise ImproperlyConfigured(f"{name} has an option after its ? that PostgreSQL does not know.")
    if not str(options.setdefault("connect_timeout", 10)).isdecimal():
        raise ImproperlyConfigured(f"{name} must have a whole number of seconds as its connect_timeout.")
    return config


def mail_server(name: str) -> dict[str, Any]:
    """Django's EMAIL_ settings."""
    if not text(name):
        return {}
    parts = _split(text(name))
    if (
        parts is None
        or parts.scheme not in environ.Env.EMAIL_SCHEMES
        or (parts.scheme.startswith("smtp") and not parts.hostname)
    ):
        raise ImproperlyConfigured(
            f"{name} must have the form smtp+tls://USER:PASSWORD@HOST:PORT, or begin with smtps:// or smtp://. "
            + _ESCAPING
        )
    if {key.upper() for key in parse_qs(parts.query, keep_blank_values=True)} - {
        "EMAIL_USE_TLS",
        "EMAIL_USE_SSL",
    }:
        raise ImproperlyConfigured(f"{name} has an option after its ? that Crosscut does not know.")
    # django-environ takes smtps for STARTTLS, and so would wait for a greeting that a TLS port never sends.
    if parts.scheme == "smtps" and parts.port not in _STARTTLS_PORTS:
        parts = parts._replace(scheme="smtp+ssl")
    config: dict[str, Any] = environ.Env.email_url_config(parts.geturl() if parts.hostname else text(name))
    if config.get("EMAIL_USE_SSL"):
        if config.get("EMAIL_USE_TLS"):
            raise ImproperlyConfigured(
                f"{name} asks for both TLS and STARTTLS. Leave out what follows its ?."
            )
        config["EMAIL_PORT"] = parts.port or _TLS_PORT
    return config
