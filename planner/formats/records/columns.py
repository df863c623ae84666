"""Settles which columns are read as each field, in the light of the values that they hold."""

from collections.abc import Mapping

from planner.formats.records import optics, words
from planner.formats.records.headers import Column, Columns
from planner.formats.records.raw import Measure, Records, is_blank
from planner.formats.records.vocabulary import VAGUE_KEYS, Kind
from planner.formats.report import Report, quoted

#: Fields for which every column counts.
_MANY = {"risk_groups", "status", "in_service", "out_of_service", "medium", "type"}
#: Fields that only help to judge a row. Their values are not kept, so they are still named as not read.
HINTS = {Kind.FIBERS: {"type", "provider"}, Kind.LINKS: {"type", "provider", "km", "unit"}}


def settled(
    records: Records, kind: Kind, candidates: Columns, own: Mapping[str, str], report: Report
) -> Columns:
    """Return the columns to read. `own` has the key that the format itself gives to a field."""
    columns = {
        field: [column for column in found if column.mapped or _fits(field, column, records)]
        for field, found in candidates.items()
    }
    if records.sparse:
        _rank_attributes(columns, own)
    if kind is Kind.FIBERS:
        _name_and_cable_beside_id(columns, records)
    elif kind is Kind.LINKS and records.sparse:
        columns["id"] = [column for column in columns.get("id", []) if column.mapped or not _is_name(column)]
    for field, found in columns.items():
        # A node goes by all of its ids and names, since the edges may use any of them.
        if len(found) < 2 or field in _MANY or (records.sparse and kind is Kind.SITES):
            continue
        if records.sparse:
            columns[field] = _first_in_some_record(found, records)
            continue
        best, second = found[:2]
        if (second.mapped or second.key == best.key) and field not in HINTS.get(kind, ()):
            both = f"columns {best.index + 1} and {second.index + 1} ({quoted(best.header)})"
            report.problem(records.place, f"{both} both stand for {field}. Remove or rename one.")
        columns[field] = [best]
    return {field: found for field, found in columns.items() if found}


def _fits(field: str, column: Column, records: Records) -> bool:
    if field not in ("in_service", "out_of_service") and column.key not in VAGUE_KEYS:
        return True
    texts = {text for text in records.texts(column.index) if not words.is_nothing(text)}
    if field == "status":
        return any(len(text) > 2 and words.in_service(text) is not None for text in texts)
    if field == "leased":
        return any(map(words.says_leased, texts))
    if field == "gbps":
        shows_units = any(isinstance(row.cells.get(column.index), Measure) for row in records.rows)
        return shows_units or (bool(texts) and all(map(optics.is_rate, texts)))
    return all(words.flag(text) is not None for text in texts)


def _rank_attributes(columns: Columns, own: Mapping[str, str]) -> None:
    # GIS tools add a bare "length" in the units of their projection, so one with a unit is better.
    columns.get("km", []).sort(key=lambda column: (not column.mapped, column.unit is None))
    for field, key in own.items():
        found = columns.get(field, [])
        found.sort(key=lambda column: (not column.mapped, column.key != key))


def _is_name(column: Column) -> bool:
    return column.key in ("name", "label")


def _name_and_cable_beside_id(columns: Columns, records: Records) -> None:
    """The best of "Fiber ID", "Cable" and "Name" is the id, and the others are what they say."""
    ids, names, cables = [], columns.setdefault("name", []), columns.setdefault("cable", [])
    for column in columns.get("id", []):
        texts = records.texts(column.index)
        if column.mapped:
            ids.append(column)
        elif column.key.startswith("cable") and (ids or len(set(texts)) < len(texts)):
            cables.append(column)
        # The edges of graphs and maps are labelled freely, so there a name never stands in for the id.
        elif (ids and column.key.endswith("name")) or (_is_name(column) and (ids or records.sparse)):
            names.append(column)
        else:
            ids.append(column)
    if not ids and names and not records.sparse:
        ids.append(names.pop(0))
    columns["id"] = ids


def _first_in_some_record(found: list[Column], records: Records) -> list[Column]:
    used = {
        next((column.index for column in found if not is_blank(row.cells.get(column.index, ""))), None)
        for row in records.rows
    }
    return [column for column in found if column.index in used] or found[:1]
