"""Rides out a restart of PostgreSQL, so that a long solve is not lost to it."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from django.db import InterfaceError, OperationalError, connection

T = TypeVar("T")

DATABASE_GONE = (OperationalError, InterfaceError)
_PATIENCE_SECONDS = 120


def persistently(step: Callable[[], T]) -> T:
    """Do a step that is safe to repeat, reconnecting until the database is back."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return step()
        except DATABASE_GONE:
            if connection.in_atomic_block or time.monotonic() > deadline:
                raise
            connection.close()
            time.sleep(0.5)


def reading_persistently() -> AbstractContextManager[None]:
    """Within this, a query that only reads is repeated in the same way, wherever in this thread it is made."""

    def repeat(
        execute: Callable[..., T], sql: str, parameters: Any, many: bool, context: dict[str, Any]
    ) -> T:
        def step() -> T:
            if connection.connection is None:
                context["cursor"].cursor = connection.cursor().cursor
            return execute(sql, parameters, many, context)

        return persistently(step) if str(sql).startswith("SELECT") else step()

    return connection.execute_wrapper(repeat)
