"""Picks the writer of a format by its name."""

from collections.abc import Callable, Iterable, Sequence

from planner.formats import geojson, graphml, network_file
from planner.formats.documents import Network
from planner.formats.gnpy import path_requests
from planner.formats.maps import kml_writing
from planner.formats.report import quoted, refusal
from planner.formats.sources import Output
from planner.formats.syntax import archive
from planner.formats.tables import delimited, export, workbook_writing

_WRITERS: dict[str, Callable[[Network], Output]] = {
    "json": network_file.write,
    "csv": lambda network: Output(archive.pack(csv_tables(network)), ".zip", "application/zip"),
    "xlsx": lambda network: workbook_writing.write(export.grids(network)),
    "graphml": graphml.write,
    "geojson": geojson.write,
    "gnpy": path_requests.write,
    "kml": kml_writing.write,
}

EXPORT_FORMATS = tuple(_WRITERS)


def write(
    network: Network, format: str, transceiver: str | None = None, *, trenches: kml_writing.Trenches = ()
) -> Output:
    """Write a valid network in one of `EXPORT_FORMATS`. `transceiver` is the type that GNPy is asked for.

    `trenches` are labels with their courses, which only KML draws.
    """
    if format not in _WRITERS:
        raise refusal("", f"{quoted(format)} is not a format. Choose one of: {', '.join(EXPORT_FORMATS)}.")
    if transceiver is None:
        return kml_writing.write(network, trenches) if format == "kml" else _WRITERS[format](network)
    if format != "gnpy":
        raise refusal(
            "--transceiver", f"only the format gnpy names one, and {quoted(format)} does not. Leave it out."
        )
    return path_requests.write(network, transceiver)


def csv_tables(network: Network) -> dict[str, bytes]:
    """Return the content of each CSV file by its name."""
    return {f"{title}.csv": delimited.write(*grid) for title, grid in export.grids(network).items()}


def write_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str | int | float | None]], format: str
) -> Output:
    """Write one table as "csv" or "xlsx". No text in it can run as a formula."""
    if format == "csv":
        return Output(delimited.write(header, rows), ".csv", delimited.MEDIA_TYPE)
    if format == "xlsx":
        return workbook_writing.write({title: (header, list(rows))})
    raise refusal("", f"a table cannot be written as {quoted(format)}. Choose csv or xlsx.")


def template_workbook() -> Output:
    """Return a small network as a workbook, to be overwritten with a real one."""
    return write(export.EXAMPLE, "xlsx")
