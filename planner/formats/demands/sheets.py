"""Tells the sheets that hold demands from those of fibers and links, which have the same two ends."""

from dataclasses import dataclass
from itertools import islice

from planner.formats.demands import matrix as matrices
from planner.formats.demands.matrix import Matrix
from planner.formats.records import optics
from planner.formats.records.headers import Column, Columns, Headers
from planner.formats.records.raw import shown
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind, words_of
from planner.formats.report import quoted
from planner.formats.tables.body import header_texts
from planner.formats.tables.layout import ROUTE_FIELDS, find_layout, speaks_of
from planner.formats.tables.sheet import Sheet

_SEARCH_ROWS = 50
_TRAFFIC = {"traffic", "demand", "verkehr", "trafic", "tráfico", "trafico", "traffico", "trafikk", "trafik"}
_TITLES = _TRAFFIC | {"tm", "flow"}
#: Other things that planners keep in a matrix.
_NO_TRAFFIC = {"distance", "km", "length", "capacity", "latency", "delay", "cost", "metric", "adjacency"}
#: With one of these, a "Traffic" column is only a link's load.
_OF_LINKS = {"route", "route_fibers", "route_sites", "metric", "wavelength", "pinned", "max_km", "leased"}
_OF_FIBERS = {"km", "risk_groups", "channels", "geometry"}
#: Ports and their bundles come in multiples of this, or are a few times 1G.
_PORT_STEP_GBPS = 2.5


@dataclass(frozen=True, slots=True)
class DemandList:
    sheet: Sheet
    number: int
    #: Without "traffic" where no header, or more than one, could be it.
    columns: Columns


@dataclass(frozen=True, slots=True)
class Found:
    shape: DemandList | Matrix
    #: Whether the sheet itself says that these are demands.
    evident: bool
    #: Whether nothing but its name speaks against it.
    possible: bool = True


def find(sheet: Sheet, headers: Headers) -> Found | None:
    """Return how a sheet could be read as demands."""
    matrix = matrices.find(sheet)
    if not (matrix and matrix.is_square) and (listed := _list(sheet, headers)):
        row = header_texts(sheet.rows[listed.number])
        has_rate = any(
            column.mapped or _says_traffic(column) or optics.traffic_unit(column.header)
            for column in listed.columns.get("traffic", ())
        )
        of_fibers = bool(headers.match(row, Kind.FIBERS).keys() & _OF_FIBERS) and not has_rate
        # The capacities in an export's table of links must not pass for its demands.
        routed = bool(headers.match(row, Kind.LINKS).keys() & ROUTE_FIELDS) and speaks_of(
            sheet.title, Kind.LINKS
        )
        return Found(listed, _list_is_evident(listed, headers), not (of_fibers or routed))
    if not matrix:
        return None
    text = " ".join([*captions(sheet, matrix.number), matrix.corner])
    said = words_of(text)
    hinted = optics.traffic_unit(text) is not None or words_of(sheet.title) == {"matrix"}
    evident = matrix.is_square and bool(said & _TITLES or (hinted and not said & _NO_TRAFFIC))
    # A table of sites with their coordinates is a block of numbers too.
    return Found(matrix, evident, matrix.is_square or not find_layout(sheet, headers))


def captions(sheet: Sheet, number: int) -> list[str]:
    """Return what stands above a header, nearest first, and then the sheet's title."""
    above = [row for at, row in islice(sheet.rows.items(), _SEARCH_ROWS) if at < number]
    return [" ".join(map(shown, row)) for row in reversed(above)] + [sheet.title]


def refuse_lookalike(table: Table, title: str) -> None:
    """Stop at "From, To, Gbps" with the figures of traffic. As links they would be a mesh that nothing cuts."""
    fields = table.columns.keys() - {"a", "b", "a_router", "b_router", "topology"}
    if fields != {"gbps"} or speaks_of(title, Kind.LINKS) or table.records.exact:
        return
    if (column := table.columns["gbps"][0]).mapped or "capacity" in column.key:
        return
    rates = {
        (row.text("a_router") or row.text("a"), row.text("b_router") or row.text("b")): row.gbps() or 0
        for row in table.rows
    }
    odd = {rate for rate in rates.values() if rate > 4 and rate % _PORT_STEP_GBPS}
    ends = {end for pair in rates for end in pair}
    uneven = sum(rates.get((b, a), rate) != rate for (a, b), rate in rates.items())
    full = len(ends) > 3 and len(rates) >= len(ends) * (len(ends) - 1)
    if len(odd) >= max(3, len(rates) / 4) or (full and 2 * uneven > len(rates)):
        table.context.report.problem(
            table.records.place,
            f"the figures under {quoted(column.header)} look more like traffic than like the rates of links. "
            'Put "demands" or "links" in the name of the file or sheet.',
        )


def _list(sheet: Sheet, headers: Headers) -> DemandList | None:
    for number, cells in islice(sheet.rows.items(), _SEARCH_ROWS):
        row = header_texts(cells)
        if not headers.count_known(row):
            continue
        columns = headers.match(row, Kind.DEMANDS)
        if not {"a", "b"} <= columns.keys():
            continue
        if not any(column.mapped or _says_traffic(column) for column in columns.get("traffic", ())):
            taken = {column.index for found in columns.values() for column in found}
            others = [
                Column(index, header)
                for index, header in enumerate(row)
                if header and index not in taken and not headers.ignored_by_request(header)
            ]
            # Such as "Peak traffic 2027 (Mb/s)".
            named = [column for column in others if _says_traffic(column) and _is_amount(column)]
            if len(likely := named or columns.get("traffic", [])[:1] or others) == 1:
                columns["traffic"] = likely
            else:
                columns.pop("traffic", None)
        return DemandList(sheet, number, columns)
    return None


def _says_traffic(column: Column) -> bool:
    return bool(words_of(column.header) & _TRAFFIC)


def _is_amount(column: Column) -> bool:
    return not words_of(column.header) & {"id", "name", "type", "class", "no", "number"}


def _list_is_evident(found: DemandList, headers: Headers) -> bool:
    sheet, row = found.sheet, header_texts(found.sheet.rows[found.number])
    as_links = headers.match(row, Kind.LINKS)
    if speaks_of(sheet.title, Kind.FIBERS) or as_links.keys() & _OF_LINKS:
        return False
    title, traffic = words_of(sheet.title), found.columns.get("traffic", [])[:1]
    called_links = bool(title & {"link", "iplink", "lightpath"})
    if title & _TITLES and not called_links:
        return bool(traffic) or not headers.match(row, Kind.FIBERS).keys() & _OF_FIBERS
    rates = [
        column for column in as_links.get("gbps", ()) if column.index not in [one.index for one in traffic]
    ]
    by_link = any(speaks_of(column.header, Kind.LINKS) for column in as_links.get("id", ()))
    if called_links or rates or by_link or headers.match(row, Kind.FIBERS).keys() & _OF_FIBERS:
        return False
    if any(headers.asked_for(column.header) == "traffic" for column in traffic):
        return True
    named = any(_says_traffic(column) and not column.mapped for column in traffic) or any(
        words_of(header) & {"demand"} for header in row if not headers.asked_for(header)
    )
    return named or bool(traffic and words_of(" ".join(captions(sheet, found.number))) & _TRAFFIC)
