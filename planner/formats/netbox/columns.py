"""Hands NetBox's sites and circuits to the vocabulary. Its own columns mean what NetBox means by them."""

import json
import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from planner.formats.context import Context
from planner.formats.netbox.ends import Terminations
from planner.formats.netbox.exports import Export
from planner.formats.records import lists, words
from planner.formats.records.headers import Column, Columns
from planner.formats.records.raw import Cell, Unreadable, is_blank, shown
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind, header_key
from planner.formats.tables.body import table_below

#: Begins the header under which a circuit has what its terminations hold.
OF_ENDS = "termination_"
TAGS, GROUPS = ("tags", "terminationtags"), ("assignments",)

_EVERYWHERE = (
    "id status tenant tenantgroup description comments contacts tags created lastupdated owner ownergroup"
)
_OF_SITES = frozenset(
    f"{_EVERYWHERE} name slug facility region group asns asncount timezone physicaladdress shippingaddress "
    "latitude longitude devices".split()
)
OF_CIRCUITS = frozenset(
    f"{_EVERYWHERE} circuitid provider account type sidea sidez installed terminates commitrate assignments "
    "distance terminationtags".split()
)
_OF_TERMINATIONS = frozenset(
    f"{_EVERYWHERE} circuit provider side terminationtype terminationpoint sitegroup region site location "
    "providernetwork portspeedkbps upstreamspeedkbps crossconnectid patchpanelports".split()
)
#: The fields that a custom field can stand for by its name alone, and those that it needs `--column` for.
_STATUS = {"status", "in_service", "out_of_service"}
_BY_NAME = _STATUS | {
    "risk_groups",
    "cable",
    "km",
    "unit",
    "channels",
    "failure_probability",
    "geometry",
    "medium",
}
_BY_REQUEST = {"id", "name", "aliases", "type"}
_PRIORITY = re.compile(r"\s\((primary|secondary|tertiary|inactive)\)$", re.I)


def site_table(export: Export, context: Context) -> Table:
    custom, header = export.custom(_OF_SITES), list(export.header)
    # Circuits have these too, and `--where Tags=core` must not take away every site that lacks the tag.
    for key in {"status", "tags", "tenant"} & export.indexes.keys():
        header[export.indexes[key]] = f"Site {key.title()}"
    export = export.with_header(header)
    own = {"name": "name", "status": "sitestatus", "lat": "latitude", "lon": "longitude"}
    by_name = _STATUS | {"lat", "lon"}
    found = _candidates(export, Kind.SITES, context, own, custom, by_name, {"id", "name"})
    return _table(export, Kind.SITES, found, context, ("slug",))


def circuit_table(export: Export, context: Context) -> Table:
    """`export` is what `with_all_facts` made."""
    own = {"id": "circuitid", "a": "sidea", "b": "sidez", "status": "status", "km": "distance"}
    if not context.options.netbox.circuit_types:
        own["type"] = "type"
    custom = export.custom(OF_CIRCUITS)
    named = [
        Column(index, export.header[index], mapped=export.header[index])
        for index in custom
        if any(is_field(export.header[index], name) for name in context.options.netbox.risk_fields)
    ]
    taken = {column.index for column in named}
    custom = [index for index in custom if index not in taken]
    found = _candidates(export, Kind.FIBERS, context, own, custom, _BY_NAME, _BY_REQUEST)
    found["risk_groups"] = [replace(column, typed=True) for column in (*found.get("risk_groups", ()), *named)]
    return _table(export, Kind.FIBERS, found, context, ("provider", "type", *TAGS, *GROUPS))


def is_field(header: str, name: str) -> bool:
    """Tell whether a column is the custom field of this name, on the circuits or on their terminations."""
    return header_key(name) in (header_key(header), header_key(header.removeprefix(OF_ENDS)))


def with_all_facts(circuits: Export, terminations: Terminations, lists_of_ends: list[Export]) -> Export:
    """Return the circuits with their terminations' fields added, and spelled alike for files and the API."""
    header = list(circuits.header)
    for index in circuits.custom(OF_CIRCUITS):
        header[index] = _field_name(header[index])
    carried = {
        id(export): {
            index: _field_name(export.header[index]) for index in export.custom(_OF_TERMINATIONS - {"tags"})
        }
        for export in lists_of_ends
    }
    names = sorted({name for fields in carried.values() for name in fields.values()})
    rows = dict(circuits.sheet.rows)
    for number, cells in circuits.body():
        row = [cells.get(index, "") for index in range(len(header))]
        for key in {*TAGS, *GROUPS} & circuits.indexes.keys():
            row[circuits.indexes[key]] = _list(_names(circuits.text(cells, key), key))
        cid, provider = circuits.text(cells, "circuitid"), circuits.text(cells, "provider")
        held: dict[str, list[Cell]] = {name: [] for name in names}
        for end in (end for side in "az" if names for end in terminations.of(cid, provider, side)):
            for index, name in carried[id(end.export)].items():
                held[name].append(end.cells.get(index, ""))
        surplus = [cells[index] for index in range(len(header), len(cells))]
        rows[number] = [*row, *map(_of_both_ends, held.values()), *surplus]
    joined = Export(replace(circuits.sheet, rows=rows), circuits.number)
    return joined.with_header([*header, *(OF_ENDS + name for name in names)])


def _field_name(header: str) -> str:
    """An export has the label "Bore ref" where the API has the name "bore_ref"."""
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))).lower()


def _names(text: str, key: str) -> list[str]:
    if (exact := lists.json_list(text)) is not None:
        return exact
    names = [name.strip() for name in text.split(",") if name.strip()]
    return [_PRIORITY.sub("", name) for name in names] if key in GROUPS else names


def _list(names: Collection[str]) -> str:
    return json.dumps(sorted(set(names)), ensure_ascii=False) if names else ""


def _of_both_ends(cells: list[Cell]) -> Cell:
    if unreadable := [cell for cell in cells if isinstance(cell, Unreadable)]:
        return unreadable[0]
    texts = [text for text in map(shown, cells) if text not in words.PLACEHOLDERS]
    return _list([name for text in texts for name in lists.items(text)])


def _candidates(
    export: Export,
    kind: Kind,
    context: Context,
    own: Mapping[str, str],
    custom: Collection[int],
    by_name: Collection[str],
    by_request: Collection[str],
) -> Columns:
    """Put `--column` first, then NetBox's `own` column for a field, and then the custom fields that name it."""
    result: Columns = {}
    for field, found in context.headers.match(export.header, kind).items():
        usable = field in by_name or field in by_request
        built_in = export.indexes.get(own.get(field, ""))
        columns = [column for column in found if column.mapped and usable]
        columns += [column for column in found if column.index == built_in and column not in columns]
        others = [column for column in found if column.index in custom and not column.mapped]
        if field == "id":
            # Beside the circuit's id, a cable's is one that circuits may share.
            columns += [column for column in others if kind is Kind.FIBERS and column.key.startswith("cable")]
        elif field in by_name:
            columns += others
        if field in ("km", "lat", "lon") and not any(column.mapped for column in columns):
            columns = sorted(columns, key=lambda column: _is_empty(export, column.index))[:1]
        result[field] = columns
    return {field: columns for field, columns in result.items() if columns}


def _is_empty(export: Export, index: int) -> bool:
    return all(is_blank(cells.get(index, "")) for _, cells in export.body())


def _table(export: Export, kind: Kind, found: Columns, context: Context, handled: Collection[str]) -> Table:
    """NetBox exports dozens of columns. Those that nobody filled in are not worth naming as unread."""
    filled = {index for _, cells in export.body() for index, cell in cells.items() if not is_blank(cell)}
    empty = export.indexes.keys() - {
        header_key(text) for at, text in enumerate(export.header) if at in filled
    }
    return table_below(export.sheet, export.number, kind, found, context, handled={*handled, *empty, "id"})
