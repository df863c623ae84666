"""Decides what each sheet lists, in the light of the others."""

from collections.abc import Sequence
from dataclasses import replace

from planner.formats.context import Context
from planner.formats.demands.sheets import refuse_lookalike
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind, words_of
from planner.formats.tables.body import table_below
from planner.formats.tables.layout import ROUTE_FIELDS, Layout, missing_end, speaks_of

#: A link may have risk groups too, but has none of these.
_PHYSICAL_FIELDS = {"km", "km_estimate", "channels", "geometry", "failure_probability"}
_FIBER_FIELDS = _PHYSICAL_FIELDS | {"risk_groups"}
_LINK_FIELDS = {"route", "topology", "pinned", "max_km", "wavelength"}
#: Words of a header, and of a title, that only the IP layer has a use for.
_IP_HEADERS = {"router", "metric", "igp", "isis", "ospf", "bandwidth", "gbps", "mbps"}
_IP_TITLES = {"ip", "l3", "iplink", "logical", "lightpath"}


def tables(layouts: Sequence[Layout], context: Context, *, has_plant: bool, exact: bool) -> list[Table]:
    """Decide the kind of each sheet. `has_plant` says that fibers come from somewhere else."""
    kinds = [evident_kind(layout) for layout in layouts]
    with_ends = [index for index, layout in enumerate(layouts) if Kind.FIBERS in layout.readings]
    if not has_plant and Kind.FIBERS not in kinds:
        # Many a plant is kept as "Nodes" and "Links", and a fiber list alone needs no telling name.
        plain = [index for index in with_ends if not _has_link_fields(layouts[index])]
        measured = [index for index in plain if layouts[index].readings[Kind.FIBERS].keys() & _FIBER_FIELDS]
        plain = [index for index in plain if not _is_ip(layouts[index], context)]
        for index in measured or [index for index in plain if kinds[index] is None] or plain:
            kinds[index] = Kind.FIBERS
    # Beside a list that is called fibers, one with routes or rates is of links even if it has lengths.
    called = [
        layouts[index].row
        for index in with_ends
        if layouts[index].titled(Kind.FIBERS) and kinds[index] is Kind.FIBERS
    ]
    for index in with_ends if called else ():
        layout = layouts[index]
        if layout.row not in called and not layout.titled(Kind.FIBERS) and _is_of_lightpaths(layout):
            kinds[index] = Kind.LINKS
    fiber_headers = [layout.row for layout, kind in zip(layouts, kinds, strict=True) if kind is Kind.FIBERS]
    result = []
    for layout, kind in zip(layouts, kinds, strict=True):
        if kind is None:
            kind = Kind.FIBERS if layout.row in fiber_headers else Kind.LINKS
            if fiber_headers:
                remark = f'it was read as {kind.value}. To settle that, put "fibers" or "links" in its name.'
                context.report.warn(layout.sheet.place, remark)
                # Warnings are not shown when an import fails, so the guess goes into every place as well.
                place = f"{layout.sheet.place} (read as {kind.value})"
                layout = replace(layout, sheet=replace(layout.sheet, place=place))
        if kind is Kind.LINKS and _only_routes(layout) and kinds.count(Kind.LINKS) > 1:
            kind = Kind.ROUTES
        lacks_an_end = kind is Kind.ROUTES and not with_ends and missing_end(layout.row, context.headers)
        if lacks_an_end:
            context.report.problem(layout.sheet.place, lacks_an_end)
            context.report.raise_problems()
        result.append(table(layout, kind, context, exact=exact))
    return result


def table(layout: Layout, kind: Kind, context: Context, *, exact: bool) -> Table:
    sheet = layout.sheet
    # Titles and notes are narrow. A wide row above the header may belong to another table.
    if any(number < layout.number and sum(map(bool, row)) > 2 for number, row in sheet.rows.items()):
        context.report.warn(sheet.row_place(layout.number), "this is the header. No row above it was read.")
    found = table_below(sheet, layout.number, kind, layout.readings[kind], context, exact=exact)
    if kind is Kind.LINKS:
        refuse_lookalike(found, sheet.title)
    return found


def evident_kind(layout: Layout) -> Kind | None:
    """Return what the sheet itself shows. Fibers and links look alike, so for those it may not."""
    readings = layout.readings
    if Kind.FIBERS not in readings:
        return _kind_without_ends(layout)
    if layout.titled(Kind.SITES) and "lat" in readings.get(Kind.SITES, ()):
        return Kind.SITES
    if _has_link_fields(layout):
        return Kind.LINKS
    # A title such as "Fiber links" speaks of both, and leaves it to the columns.
    if layout.titled(Kind.FIBERS) != layout.titled(Kind.LINKS):
        return Kind.FIBERS if layout.titled(Kind.FIBERS) else Kind.LINKS
    as_fibers, as_links = readings[Kind.FIBERS], readings[Kind.LINKS]
    id_header = as_fibers["id"][0].header if "id" in as_fibers else ""
    if as_fibers.keys() & _PHYSICAL_FIELDS or speaks_of(id_header, Kind.FIBERS):
        return Kind.FIBERS
    has_rate = any(column.unit or column.mapped for column in as_links.get("gbps", ()))
    if has_rate or as_links.keys() & {*ROUTE_FIELDS, "metric"} or _names_routers(layout):
        return Kind.LINKS
    if "risk_groups" in as_fibers and "leased" not in as_links:
        return Kind.FIBERS
    return Kind.LINKS if speaks_of(id_header, Kind.LINKS) else None


def _kind_without_ends(layout: Layout) -> Kind:
    readings = layout.readings
    if Kind.ROUTERS in readings and Kind.ROUTES not in readings:
        of_sites = layout.titled(Kind.SITES) or "lat" in readings.get(Kind.SITES, ())
        if layout.titled(Kind.ROUTERS) or not of_sites or Kind.SITES not in readings:
            return Kind.ROUTERS
    return max(readings, key=lambda kind: kind is not Kind.ROUTERS and len(readings[kind]))


def _is_of_lightpaths(layout: Layout) -> bool:
    columns = layout.readings[Kind.LINKS]
    by_link = any(speaks_of(column.header, Kind.LINKS) for column in columns.get("id", ()))
    return _names_routers(layout) or (by_link and bool(columns.keys() & {*ROUTE_FIELDS, "gbps"}))


def _names_routers(layout: Layout) -> bool:
    """A "Device" may also be the ROADM at the end of a fiber."""
    return any("router" in column.key for column in layout.readings[Kind.LINKS].get("a_router", ()))


def _is_ip(layout: Layout, context: Context) -> bool:
    headers = (header for header in layout.row if not context.headers.ignored_by_request(header))
    return bool(words_of(layout.sheet.title) & _IP_TITLES or words_of(" ".join(headers)) & _IP_HEADERS)


def _has_link_fields(layout: Layout) -> bool:
    """A "Route" may also be the name of a cable's way, so beside a sign of fibers one such is too few."""
    count = len(layout.readings[Kind.LINKS].keys() & _LINK_FIELDS)
    fiber_like = layout.titled(Kind.FIBERS) or layout.readings[Kind.FIBERS].keys() & _FIBER_FIELDS
    return count > (1 if fiber_like else 0)


def _only_routes(layout: Layout) -> bool:
    return Kind.ROUTES in layout.readings and layout.titled(Kind.ROUTES) and not layout.titled(Kind.LINKS)
