"""Rides out a restart of PostgreSQL, so that a long solve is not lost to it."""

import time
from collections.abc import Callable
from typing import TypeVar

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
