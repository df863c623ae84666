"""File formats: bytes to plain documents and back, one module a format. No Django."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from planner.formats.documents import Demand, Fiber, Geometry, Link, Network, RiskGroup, Site, Topology
from planner.formats.errors import InputError
from planner.formats.limits import MAX_FILE_BYTES
from planner.formats.names import check_name
from planner.formats.sources import NetBoxOptions, Output, ReadOptions, Source, parse_columns
from planner.formats.validation import checked

if TYPE_CHECKING:
    from planner.formats.demands.reading import read_demands
    from planner.formats.reading import read_network, read_topologies
    from planner.formats.writing import EXPORT_FORMATS, csv_tables, template_workbook, write, write_table

__all__ = [
    "EXPORT_FORMATS",
    "MAX_FILE_BYTES",
    "Demand",
    "Fiber",
    "Geometry",
    "InputError",
    "Link",
    "NetBoxOptions",
    "Network",
    "Output",
    "ReadOptions",
    "RiskGroup",
    "Site",
    "Source",
    "Topology",
    "check_name",
    "checked",
    "csv_tables",
    "parse_columns",
    "read_demands",
    "read_network",
    "read_topologies",
    "template_workbook",
    "write",
    "write_table",
]

_READERS = {"read_demands": "demands.reading", "read_network": "reading", "read_topologies": "reading"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Readers and writers load their libraries, so a command that touches no file does not import them."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_READERS.get(name, 'writing')}"), name)
