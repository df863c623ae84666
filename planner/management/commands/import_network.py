import os
from typing import Any

from django.core.management.base import CommandError, CommandParser

from planner.importing import import_files
from planner.management.importer import ImportCommand
from planner.netbox import TOKEN_VARIABLE, NetBox


class Command(ImportCommand):
    help = "Store a plant, and any topologies and routes in the files. Formats are told by content."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files", nargs="*", metavar="FILE", help="a file, a folder of tables, or - for input"
        )
        parser.add_argument("--name", help="the network's name (default: the one in the file, or the file's)")
        super().add_arguments(parser)
        group = parser.add_argument_group(
            "NetBox", "All but --netbox also apply to its CSV exports, and may be repeated."
        )
        group.add_argument(
            "--netbox",
            metavar="URL",
            help=f"read this NetBox in place of files, with the token in {TOKEN_VARIABLE}",
        )
        for flag, metavar, text in (
            ("--circuit-type", "TYPE", "the circuits of this type are fibers"),
            ("--risk-field", "NAME", "this custom field holds risk groups"),
            ("--risk-tag", "PREFIX", "each tag that begins so is a risk group"),
            ("--risk-circuit-group", "NAME", "this circuit group is a risk group; * stands for any text"),
        ):
            name = f"{flag[2:].replace('-', '_')}s"
            group.add_argument(flag, dest=name, action="append", default=[], metavar=metavar, help=text)

    def handle(self, *args: Any, **options: Any) -> None:
        if bool(options["files"]) == (options["netbox"] is not None):
            raise CommandError("Give either files or --netbox URL.", returncode=2)
        if options["files"]:
            self.store(options["files"], options)
            return
        reading = self.reading(options)
        netbox = NetBox(options["netbox"], os.environ.get(TOKEN_VARIABLE, ""))
        if netbox.exposes_token:
            self.warn("The address is not https, so the token crosses the network unencrypted.")
        self.show(
            import_files(
                [netbox.read()], reading, name=options["name"], by=self.user, dry_run=options["dry_run"]
            )
        )
