from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import connection

from crosscut import log
from crosscut.database import backups, embedded, location
from planner.management import base
from planner.phrases import counted


class Command(base.Command):
    help = "Look after the database: status, stop, backup FILE or restore FILE."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["status", "stop", "backup", "restore"])
        parser.add_argument("file", nargs="?", type=Path, metavar="FILE")
        parser.add_argument(
            "--overwrite", action="store_true", help="replace the backup file, or the stored data"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        action, path, overwrite = options["action"], options["file"], options["overwrite"]
        if action in ("status", "stop"):
            if path or overwrite:
                raise CommandError(f"database {action} takes no file and no --overwrite.")
            (self._status if action == "status" else self._stop)()
        elif path is None:
            raise CommandError(f"database {action} needs a FILE.")
        elif action == "restore":
            backups.restore(path, overwrite=overwrite)
            self._report({"restored": str(path)}, f"Restored {path} into")
        elif path.exists() and not overwrite:
            raise CommandError(f"{path} exists. Add --overwrite to replace it.")
        elif not path.parent.is_dir():
            raise CommandError(f"There is no folder {path.parent}.")
        else:
            backups.backup(path)
            self._report({"backup": str(path), "bytes": path.stat().st_size}, f"Wrote {path} from")

    def _report(self, record: dict[str, Any], deed: str) -> None:
        held, where = backups.holdings(), location.described()
        sentence = (
            f"{deed} {where}: {counted(held['networks'], 'network')} and {counted(held['users'], 'user')}."
        )
        log.event("database", "%s: %s", self.user, sentence)
        self.emit(record | held | {"location": where}, sentence)

    def _status(self) -> None:
        config = connection.settings_dict
        record: dict[str, Any] = {
            "embedded": location.is_embedded(),
            "host": config["HOST"],
            "database": config["NAME"],
        }
        if location.is_embedded():
            record |= {"folder": str(embedded.data_folder()), "pid": embedded.process_id()}
            if record["pid"] is None:
                text = (
                    f"The embedded PostgreSQL in {record['folder']} is stopped. The next command starts it."
                )
                self.emit(record | {"running": False}, text)
                return
        with connection.cursor() as cursor:
            cursor.execute("SELECT current_setting('server_version'), pg_database_size(current_database())")
            version, size = cursor.fetchone()
        where = (
            f"embedded, in {record['folder']}"
            if location.is_embedded()
            else f"{config['NAME']} on {config['HOST']}"
        )
        self.emit(
            record | {"running": True, "version": version, "bytes": size},
            f"PostgreSQL {version} is running ({where}), and holds {size / 2**20:,.0f} MB.",
        )

    def _stop(self) -> None:
        if not location.is_embedded():
            raise CommandError("DATABASE_URL is set, and Crosscut stops only its own embedded server.")
        was_running = embedded.stop()
        self.emit(
            {"running": False},
            f"The embedded PostgreSQL {'has stopped' if was_running else 'was not running'}.",
        )
