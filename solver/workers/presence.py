"""A worker's row in procrastinate's register, and which of those rows are this host's."""

import hashlib
import socket

from django.db import connection
from procrastinate.manager import JobManager

_BEAT = """
INSERT INTO procrastinate_workers (id) OVERRIDING SYSTEM VALUE VALUES (%(worker)s)
ON CONFLICT (id) DO UPDATE SET last_heartbeat = now()
RETURNING set_config('application_name', %(label)s, false)
"""


def _label() -> str:
    """How the connections of this host's workers are named, before the id. A name has at most 63 bytes."""
    return f"crosscut worker {hashlib.sha256(socket.gethostname().encode()).hexdigest()[:12]} "


class Manager(JobManager):
    """A worker that starts removes the rows of silent ones. One that was only paused puts its own back."""

    async def register_worker(self) -> int:
        await self.update_heartbeat(worker := await super().register_worker())
        return worker

    async def update_heartbeat(self, worker_id: int) -> None:
        await self.connector.execute_query_async(_BEAT, worker=worker_id, label=f"{_label()}{worker_id}")


def on_this_host() -> set[int]:
    """The ids of the workers that are connected from this host or container, be they alive or stuck."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT application_name FROM pg_stat_activity "
            "WHERE datname = current_database() AND usename = session_user AND starts_with(application_name, %s)",
            [_label()],
        )
        return {int(name.rpartition(" ")[2]) for (name,) in cursor.fetchall()}
