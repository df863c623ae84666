"""Sorts files that came together, in an archive or in one command: a map is seldom a single file."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PureWindowsPath

from planner.formats.report import refusal
from planner.formats.sources import Source

_PART = re.compile(
    r"(.*?)(\.(?:shp\.xml|shp|shx|dbf|prj|cpg|sbn|sbx|qix|qpj|qmd|qml|fix|ain|aih|atx|lyr))", re.I | re.S
)
_MAPS = (".shp", ".kml", ".gpkg")
_READABLE = (
    *_MAPS,
    ".kmz",
    ".zip",
    ".geojson",
    ".json",
    ".csv",
    ".tsv",
    ".xlsx",
    ".xls",
    ".graphml",
    ".gml",
    ".n2p",
)
#: Icons and models, which a KMZ is full of.
_ARTWORK = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".svg", ".ico", ".dae", ".xsl", ".css")


def shapefiles(sources: Sequence[Source]) -> tuple[list[dict[str, Source]], list[Source]]:
    """Return the files of each shapefile by their suffixes, and all the other files."""
    sets: dict[str, dict[str, Source]] = defaultdict(dict)
    others = []
    for source in sources:
        if part := _PART.fullmatch(source.name):
            if sets[part[1].casefold()].setdefault(part[2].lower(), source) is not source:
                raise refusal(
                    source.name, "two files have this name. Pack each shapefile in a zip of its own."
                )
        else:
            others.append(source)
    for files in sets.values():
        if ".shp" not in files and (
            orphan := files.get(".shx") or (files.get(".dbf") if len(sets) == 1 else None)
        ):
            raise refusal(
                orphan.name, "this is a part of a shapefile, whose .shp is missing. Zip all of its files."
            )
    others += [files[".dbf"] for files in sets.values() if ".shp" not in files and ".dbf" in files]
    return [files for files in sets.values() if ".shp" in files], others


def beside_a_map(members: Sequence[Source]) -> tuple[list[Source], list[Source]]:
    """Return the members of an archive to read, and those to name as unread, such as a map's licence."""
    if not any(_suffix(member) in _MAPS for member in members):
        return list(members), []
    read, unread = [], []
    stems = {member.name.casefold()[:-4] for member in members if _suffix(member) == ".shp"}
    for member in members:
        part = _PART.fullmatch(member.name)
        if _suffix(member) in _READABLE or (part and part[1].casefold() in stems):
            read.append(member)
        elif _suffix(member) not in _ARTWORK:
            unread.append(member)
    return read, unread


def _suffix(source: Source) -> str:
    return PureWindowsPath(source.name).suffix.lower()
