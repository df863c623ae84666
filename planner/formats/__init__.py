"""File formats: bytes to plain documents and back, one module a format. No Django."""

from planner.formats.demands.reading import read_demands
from planner.formats.documents import Demand, Fiber, Geometry, Link, Network, RiskGroup, Site, Topology
from planner.formats.errors import InputError
from planner.formats.limits import MAX_FILE_BYTES
from planner.formats.names import check_name
from planner.formats.reading import read_network, read_topologies
from planner.formats.sources import NetBoxOptions, Output, ReadOptions, Source, parse_columns
from planner.formats.validation import checked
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
