"""Brings the tables up to date before a command uses them."""

from collections.abc import Iterable

from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

_LOCK = 0x63726F7373  # any number that nothing else locks
_OWN_APPS = {"accounts", "planner", "solver"}


def is_newer(applied: Iterable[tuple[str, ...]], loader: MigrationLoader) -> bool:
    """Whether any of these migrations, each an app and a name, is of a later release."""
    return any(key[0] in _OWN_APPS and key not in loader.disk_migrations for key in applied)


def ensure_current() -> None:
    """Migrate, if there is anything to migrate. Commands that start together take turns."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_LOCK])
        try:
            executor = MigrationExecutor(connection)
            if is_newer(executor.loader.applied_migrations, executor.loader):
                raise ImproperlyConfigured("The database was written by a newer Crosscut. Upgrade this one.")
            if executor.migration_plan(executor.loader.graph.leaf_nodes()):
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_LOCK])
