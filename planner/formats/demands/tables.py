"""Reads a list or a matrix of demands."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from planner.formats.context import Context
from planner.formats.demands.listing import Listing, assumed_unit, both_ways, is_one_sided
from planner.formats.demands.matrix import Matrix, is_empty
from planner.formats.demands.sheets import DemandList, captions
from planner.formats.documents import Demand
from planner.formats.identifiers import loose
from planner.formats.records import optics, words
from planner.formats.records.headers import Column
from planner.formats.records.raw import Measure, Record, Records, shown
from planner.formats.records.row import Row
from planner.formats.records.selection import name_left_out
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind
from planner.formats.report import counted, listed, quoted
from planner.formats.tables.body import header_texts, table_below

#: The corner of a matrix whose sources run across the top.
_TRANSPOSED = re.compile(r"\W*(to|dst|dest\w*|target|egress)\W+(from|src|source|origin|ingress)\b", re.I)
#: A factor on the unit; and that, or a unit of something else than a rate of bits.
_FACTOR = re.compile(r"\b(thousands?|millions?) of \S+|[x×] ?1[ ,.]?000\b", re.I)
_VOLUME = r"[kmgtp]i?b ?(/|per) ?(h|hour|day|week|month|year)|(?-i:[KMGTP]B)"
_NO_RATE = re.compile(rf"{_FACTOR.pattern}|[(\[] ?({_VOLUME}|%|[km]?pps|erlangs?) ?[)\]]", re.I)
#: Fewer one-way demands than this may well be meant so.
_MIN_PATTERN = 3


def read(shape: DemandList | Matrix, context: Context, *, exact: bool) -> list[Listing]:
    return [_matrix(shape, context)] if isinstance(shape, Matrix) else _list(shape, context, exact)


def _list(found: DemandList, context: Context, exact: bool) -> list[Listing]:
    sheet, report = found.sheet, context.report
    if "traffic" not in found.columns:
        headers = filter(None, header_texts(sheet.rows[found.number]))
        cause = f"it is not clear which of the columns {listed(headers)} holds the traffic."
        report.problem(sheet.place, f'{cause} Call it "Gbps", or give --column "HEADER=traffic".')
        return []
    table = table_below(sheet, found.number, Kind.DEMANDS, found.columns, context, exact=exact)
    name_left_out(
        "demand",
        ((row.left_out, f"{row.text('a')} → {row.text('b')}") for row in table.rows if row.left_out),
        report,
    )
    column = table.columns["traffic"][0]
    rows: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        if not row.left_out:
            rows[row.text("topology")].append(row)
    listings = []
    for topology, own in rows.items():
        listing = _listing(own, column, [column.header, *captions(sheet, found.number)], context)
        if not exact and len(listing.demands) >= _MIN_PATTERN and is_one_sided(listing.demands):
            remark = "no demand has a reverse. Each flows only as listed, so add rows for the way back."
            listing = replace(listing, remarks=(*listing.remarks, remark))
        estimated = any(row.flag("estimated") for row in own)
        listings.append(replace(listing, topology=topology, title=sheet.title, estimated=estimated))
    return listings


def _matrix(matrix: Matrix, context: Context) -> Listing:
    sheet = matrix.sheet
    a, b = (1, 0) if _TRANSPOSED.match(matrix.corner) else (0, 1)
    cells = [
        Record(f"{sheet.row_place(number)}, under {quoted(shown(target))}", {a: source, b: target, 2: cell})
        for number, source in matrix.sources.items()
        for index, target in matrix.targets.items()
        if not is_empty(cell := matrix.cell(number, index))
        if source != target or not words.is_nothing(shown(cell))
    ]
    header = ["from", "to", "traffic"]
    columns = {field: [Column(index, header[index])] for index, field in enumerate(("a", "b", "traffic"))}
    records = Records(sheet.place, header, cells, delimiter=sheet.delimiter)
    rows = Table(records, Kind.DEMANDS, context, candidates=columns).rows
    last = max(matrix.sources)
    notes = [shown(row[0]) for number, row in sheet.rows.items() if number > last]
    texts = [matrix.corner, *captions(sheet, matrix.number), *notes]
    listing = _listing([row for row in rows if not row.left_out], columns["traffic"][0], texts, context)
    listing = replace(listing, place=sheet.place, title=sheet.title)
    if matrix.is_square and _is_triangle(matrix, listing.demands):
        remark = (
            "only one triangle of the matrix is filled, so each figure was taken to flow in full both ways. "
            "If it does not, fill in the other triangle, or list the demands."
        )
        return replace(listing, demands=both_ways(listing.demands), remarks=(*listing.remarks, remark))
    return replace(listing, demands=[demand for demand in listing.demands if demand.gbps])


def _is_triangle(matrix: Matrix, demands: Sequence[Demand]) -> bool:
    """Tools fill the other triangle with zeros, but a few figures among zeros are only a sparse matrix."""
    labels = dict.fromkeys(
        loose(shown(cell)) for cell in (*matrix.targets.values(), *matrix.sources.values())
    )
    order = {label: index for index, label in enumerate(labels)}
    halves: dict[bool, list[float]] = {True: [], False: []}
    for demand in demands:
        row, column = (order.get(loose(end), 0) for end in (demand.source, demand.target))
        if row != column:
            halves[row < column].append(demand.gbps)
    empty, filled = sorted(halves.values(), key=any)
    return any(filled) and not any(empty) and (not empty or sum(map(bool, filled)) >= _MIN_PATTERN)


def _listing(rows: Sequence[Row], column: Column, texts: Sequence[str], context: Context) -> Listing:
    """`texts` may state the unit of bare numbers, best first."""
    unit = next(filter(None, map(optics.traffic_unit, texts)), None)
    demands, blank, endless, remarks = [], [], [], []
    bare = False
    for row in rows:
        source, target, gbps = row.text("a"), row.text("b"), row.traffic(unit or 1.0)
        if not (source and target):
            if gbps:
                endless.append(row.place)
        elif gbps is None:
            blank.append(f"{source} → {target}")
        else:
            demands.append(Demand(source, target, gbps, row.place))
            bare = bare or bool(gbps and not unit and not _states_unit(row, column))
    if endless:
        more = f", and so do {len(endless) - 1:,} more" if endless[1:] else ""
        context.report.problem(endless[0], f"the demand lacks an end{more}. Give both.")
    if bare:
        remarks.append(f'{assumed_unit()} If they are not, write "Mb/s" or "Tb/s" in the header or above it.')
    if blank:
        remarks.append(f"left out {counted(len(blank), 'demand')} without a figure: {listed(blank, 5)}.")
    place = rows[0].source if rows else ""
    if odd := next(
        filter(None, (_NO_RATE.search(text) for text in texts if bare or _FACTOR.search(text))), None
    ):
        cause = f"its demands are in {quoted(odd[0])}, which is not a known unit."
        context.report.problem(place, f"{cause} Use Mb/s, Gb/s or Tb/s.")
    doubt = f"Demands without a figure count as 0 Gb/s: {listed(blank, 3)}."
    return Listing(place, demands, remarks=tuple(remarks), assumptions=(doubt,) * bool(blank))


def _states_unit(row: Row, column: Column) -> bool:
    cell = row.cells[column.index]
    return isinstance(cell, Measure) or shown(cell)[-1].isalpha() or bool(row.text("unit"))
