"""The log: one line for each thing that happened, in a form that no user's text can imitate."""

import logging
import logging.handlers
import os
import sys
import textwrap
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.db import transaction

from crosscut import home

LEVELS = ("info", "warning", "error")


def one_line(text: str) -> str:
    """The text with line breaks, terminal codes and whatever else does not print written as escapes."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


class Formatter(logging.Formatter):
    """Only a record's first line starts at the margin: a traceback is indented."""

    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} {name}: {message}", "%Y-%m-%dT%H:%M:%S%z", style="{")

    def formatMessage(self, record: logging.LogRecord) -> str:
        return one_line(super().formatMessage(record))

    def format(self, record: logging.LogRecord) -> str:
        first, *rest = super().format(record).split("\n")
        return "\n".join([first, *(textwrap.indent(one_line(line), "    ") for line in rest)])


class FileHandler(logging.handlers.WatchedFileHandler):
    """Follows logrotate. A file that cannot be opened again must not fail the work that is being logged."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            super().emit(record)
        except OSError as error:
            print(
                f"{self.baseFilename} cannot be written ({error.strerror}): {self.format(record)}",
                file=sys.stderr,
            )


def event(subject: str, message: str, *values: object, level: int = logging.INFO) -> None:
    """Log something once it is committed, and never if it is rolled back, as a dry run is."""
    logger = logging.getLogger(f"crosscut.{subject}")
    if not logger.isEnabledFor(level):
        return
    line = message % values
    if transaction.get_connection().in_atomic_block:
        transaction.on_commit(lambda: logger.log(level, line))
    else:
        logger.log(level, line)


def as_a_service() -> None:
    """Have this process and its children log events, unless a level is set. Call it before settings load."""
    os.environ["CROSSCUT_LOG_LEVEL"] = os.environ.get("CROSSCUT_LOG_LEVEL") or "info"


def _of_a_wrong_host(record: logging.LogRecord) -> bool:
    """Django's own message comes with a traceback, and names a setting that users do not have."""
    host = vars(record)["request"].META.get("HTTP_HOST")
    record.msg, record.args = 'A request for the host "%s" was refused. Is CROSSCUT_URL right?', (host,)
    record.exc_info = None
    return True


def configuration(level: str, file: str) -> dict[str, Any]:
    """Django's LOGGING. With a file, standard error gets only warnings and errors."""
    handlers = {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}}
    if file:
        path = home.path_in("CROSSCUT_LOG_FILE", file)
        try:
            os.close(home.open_file(path, os.O_WRONLY | os.O_APPEND, 0o640))
        except OSError as error:
            raise ImproperlyConfigured(
                f"CROSSCUT_LOG_FILE: {path} cannot be written: {error.strerror}."
            ) from None
        handlers["stderr"]["level"] = "WARNING"
        handlers["file"] = {
            "class": "crosscut.log.FileHandler",
            "formatter": "plain",
            "filename": str(path),
            "encoding": "utf-8",
        }
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"plain": {"()": Formatter}},
        "handlers": handlers | {"bare": {"class": "logging.StreamHandler"}},
        "root": {"handlers": list(handlers), "level": "ERROR" if level == "error" else "WARNING"},
        "filters": {"host": {"()": "django.utils.log.CallbackFilter", "callback": _of_a_wrong_host}},
        "loggers": {
            "django": {"handlers": [], "level": "ERROR"},
            "django.security.DisallowedHost": {"filters": ["host"]},
            # Its one notice is for whoever waits, and is no event.
            "solver.engine.kernels.compiler": {"handlers": ["bare"], "propagate": False},
            "crosscut": {"level": level.upper()},
        },
    }
