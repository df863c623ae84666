from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from planner import formats, lookup
from planner.exporting import current_document, written
from planner.management import base


class Command(base.Command):
    help = "Write out a network, or its plant and one topology, with the routes in service."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("target", metavar="TARGET", help="NETWORK or NETWORK/TOPOLOGY")
        parser.add_argument(
            "--format", choices=formats.EXPORT_FORMATS, help="default: by the suffix, or json"
        )
        parser.add_argument("--output", type=Path, metavar="FILE", help="for csv, a .zip file or a folder")
        parser.add_argument("--routing", type=int, metavar="ID", help="write this routing's routes instead")
        parser.add_argument(
            "--transceiver", metavar="TYPE", help="for gnpy: the type of transceiver to ask for"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        network_name, _, topology_name = options["target"].partition("/")
        network, path = lookup.network(network_name), options["output"]
        chosen = (
            lookup.target(options["target"])
            if topology_name
            else list(lookup.topologies().filter(network=network))
        )
        routing = None if options["routing"] is None else lookup.routing(options["routing"], chosen or None)
        if routing and not chosen:
            raise CommandError(f"Routing {routing.pk} belongs to {routing.topology}, not to {network}.")
        suffix = path.suffix.lower().replace(".zip", ".csv")[1:] if path else ""
        format = options["format"] or (suffix if suffix in formats.EXPORT_FORMATS else "json")

        document = current_document(network, chosen, routing)
        output = written(network, document, format, options["transceiver"])
        for warning in (*document.warnings, *output.warnings):
            self.warn(warning)
        if path is None:
            self.print_file(output)
            return
        if format == "csv" and path.suffix.lower() != ".zip":
            path.mkdir(parents=True, exist_ok=True)
            tables = formats.csv_tables(document)
            if stale := [p.name for p in sorted(path.glob("*.csv")) if p.name not in tables]:
                self.warn(f"{path} also holds {', '.join(stale)}, which is not part of this export.")
            for name, data in tables.items():
                (path / name).write_bytes(data)
        else:
            path.write_bytes(output.data)
        self.emit({"network": network.name, "format": format, "output": str(path)}, f"Wrote {path}.")
