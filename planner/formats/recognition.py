"""Tells the format of each file from its content, and hands it to the reader of that format."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from planner.formats import (
    gml,
    graphml,
    network_file,
    node_link,
    ofds,
    ofds_tables,
    sndlib,
)
from planner.formats.contents import Contents
from planner.formats.context import Context
from planner.formats.demands import sheets as demand_sheets
from planner.formats.errors import InputError
from planner.formats.gnpy import topology as gnpy_topology
from planner.formats.gnpy import workbook as gnpy_workbook
from planner.formats.limits import MAX_FILE_BYTES, MEGABYTE
from planner.formats.maps import bundles, kml
from planner.formats.maps.gathering import SQLITE_SIGNATURE, Maps
from planner.formats.net2plan import design as net2plan
from planner.formats.netbox import plant as netbox_plant
from planner.formats.netbox.exports import Exports
from planner.formats.netbox.replies import Replies
from planner.formats.records import unread
from planner.formats.records.vocabulary import Kind
from planner.formats.report import listed, located, quoted, refusal
from planner.formats.sources import Source
from planner.formats.syntax import archive, json_text, xml_text
from planner.formats.syntax.decoding import decode
from planner.formats.tables import delimited, workbook
from planner.formats.tables.layout import find_layout, why_unreadable, widest_row
from planner.formats.tables.sheet import Sheet

_JSON_START = re.compile(r'\s*(//[^\n]*\n\s*)?(\{|\[\s*([\[{\]"]|$))')
#: Around text that was copied from a chat or a README.
_CODE_FENCE = re.compile(r"\A```\w*(?=[\r\n])|(?<=[\r\n])```\s*\Z")
_XML_START = re.compile(r"\s*<[?!\w]")
_NETWORK_FILE_KEYS = {"format", "sites", "fibers", "risk_groups", "topologies", "links", "demands"}
#: Formats that planners meet, by how a key of their JSON begins or by the root of their XML.
_UNREAD_JSON = {
    "ietf-network": "an IETF network topology (RFC 8345)",
    "tapi-": "an ONF Transport API (TAPI) model",
    "arcs": "TopoJSON",
    "geometryType": "Esri JSON",
}
_UNREAD_XML = {
    "networks": _UNREAD_JSON["ietf-network"],
    "gexf": "GEXF",
    "mxfile": "a draw.io diagram",
}
_LIST_THE_FIBERS = 'Export its fibers as a table with the columns "From" and "To", as GraphML or as GeoJSON.'
#: What operating systems and Excel leave in a folder.
_LITTER = re.compile(r"(^|/)(\.[^./]|__MACOSX/|~\$|Thumbs\.db$)")


def recognize(sources: Sequence[Source], context: Context) -> Contents:
    """Open every file. If some cannot be read at all, raise InputError with each of them."""
    opener = _Opener(context)
    opener.open_all(sources, packed=False)
    if opener.failed:
        context.report.raise_problems()
    opener.maps.finish()
    if opener.ofds_sheets:
        opener.contents.graphs.append(ofds_tables.read(opener.ofds_sheets, context))
    contents = opener.contents
    drawn = any(layer.has_lines for layer in contents.layers)
    has_plant = drawn or bool(contents.own or contents.designs or contents.graphs)
    contents.layouts = opener.netbox.claim(contents.layouts, context, has_plant=has_plant)
    contents.designs += netbox_plant.read(opener.netbox, context)
    return contents


class _Opener:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.contents = Contents()
        self.ofds_sheets: list[Sheet] = []
        self.maps = Maps(self.contents, context)
        self.netbox = Exports()
        self.failed = False

    def open_all(self, sources: Sequence[Source], *, packed: bool) -> None:
        self.maps.names.update(source.name for source in sources)
        sets, others = bundles.shapefiles(sources)
        for files in [*sets, *({"": source} for source in others)]:
            try:
                if large := [source for source in files.values() if len(source.data) > MAX_FILE_BYTES]:
                    raise refusal(
                        large[0].name, f"it is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB."
                    )
                if ".shp" in files:
                    self.maps.add_shapefile(files)
                else:
                    self._open(files[""], packed)
            except InputError as error:
                self.context.report.problems += error.problems
                self.failed = True

    def _open(self, source: Source, packed: bool) -> None:
        if isinstance(source, Replies):
            self.netbox = source.exports
        elif source.data.startswith(SQLITE_SIGNATURE):
            self.maps.add_geopackage(source)
        elif source.data.startswith(archive.SIGNATURES):
            self._zip(source, packed)
        elif source.data.startswith(workbook.XLS_SIGNATURE):
            self._workbook(source, workbook.read_xls(source, self.context.report))
        else:
            text = decode(source, self.context)
            self._text(source, _CODE_FENCE.sub("", text) if text.startswith("```") else text, packed)

    def _zip(self, source: Source, packed: bool) -> None:
        members = archive.unpack(source, self.context)
        if workbook.XLSX_MEMBER in members:
            self._workbook(source, workbook.read_xlsx(source, members, self.context.report))
        elif "content.xml" in members:
            raise refusal(source.name, "OpenDocument files cannot be read. Save it as XLSX or CSV.")
        elif packed:
            raise refusal(source.name, "an archive within an archive is not read. Unpack it first.")
        else:
            files = [
                Source(f"{source.name}/{name}", data)
                for name, data in members.items()
                if not _LITTER.search(name)
            ]
            wanted, others = bundles.beside_a_map(files)
            names = (other.name.removeprefix(f"{source.name}/") for other in others)
            unread.name_parts(source.name, "file", names, self.context.report)
            self.maps.names.update(members)
            self.open_all(wanted, packed=True)

    def _workbook(self, source: Source, sheets: Sequence[Sheet]) -> None:
        if found := gnpy_workbook.read(sheets, source.name, self.context):
            self.contents.graphs.append(found[0])
            self._sheets([sheet for sheet in found[1] if sheet.rows], may_skip_all=True)
        elif filled := [sheet for sheet in sheets if sheet.rows]:
            self._sheets(filled, may_skip_all=False)
        else:
            raise refusal(source.name, "the workbook is empty.")

    def _text(self, source: Source, text: str, packed: bool) -> None:
        file, context = source.name, self.context
        if not text.strip():
            raise refusal(file, "the file is empty.")
        if _JSON_START.match(text):
            self._json(json_text.parse(text, file, context.report), file)
        elif _XML_START.match(text):
            self._xml(xml_text.parse(kml.with_prefixes_declared(text), file), file)
        elif sndlib.recognizes(text):
            self.contents.graphs.append(sndlib.read_native(text, file, context))
        elif gml.recognizes(text):
            self.contents.graphs.append(gml.read(text, file, context))
        else:
            self._sheets([delimited.read(text, source, context.headers.count_known)], may_skip_all=packed)

    def _json(self, document: object, file: str) -> None:
        if not isinstance(document, dict):
            raise refusal(
                file, "this JSON is a list. A network is an object, with its sites and fibers in it."
            )
        if self.maps.takes_json(document, file):
            return
        for reader in gnpy_topology, ofds, node_link:
            if "fibers" not in document and reader.recognizes(document):
                self.contents.graphs.append(reader.read(document, file, self.context))
                return
        for key in document:
            if name := next((name for start, name in _UNREAD_JSON.items() if key.startswith(start)), None):
                raise refusal(file, f"this is {name}, which cannot be read. {_LIST_THE_FIBERS}")
        if not document.keys() & _NETWORK_FILE_KEYS:
            found = f"Its keys are {listed(document)}." if document else "It is empty."
            raise refusal(
                file, f'this JSON is in no known format. {found} A network file has "sites" and "fibers".'
            )
        self.contents.own.append(network_file.read(document, file, self.context.report))

    def _xml(self, root: Element, file: str) -> None:
        if root.tag == "graphml":
            self.contents.graphs.append(graphml.read(root, file, self.context))
        elif root.find("networkStructure") is not None:
            self.contents.graphs.append(sndlib.read_xml(root, file, self.context))
        elif kml.recognizes(root):
            self.maps.add_kml(root, file)
        elif net2plan.recognizes(root):
            design, demands = net2plan.read(root, file, self.context)
            self.contents.designs.append(design)
            self.contents.demands += demands
        elif root.tag in _UNREAD_XML:
            raise refusal(file, f"this is {_UNREAD_XML[root.tag]}, which cannot be read. {_LIST_THE_FIBERS}")
        else:
            known = "KML, GraphML, SNDlib and Net2Plan can be read; save a spreadsheet as XLSX or CSV."
            raise refusal(file, f"this XML, with the root {quoted(root.tag)}, is in no known format. {known}")

    def _holds_demands(self, sheet: Sheet) -> bool:
        found = demand_sheets.find(sheet, self.context.headers)
        if not found or not (found.evident or (self.context.subject is Kind.DEMANDS and found.possible)):
            return False
        self.contents.demand_sheets.append(found)
        return True

    def _sheets(self, sheets: Sequence[Sheet], *, may_skip_all: bool) -> None:
        """Keep the sheets that have a header. Notes beside them are skipped, with a warning."""
        headers, report = self.context.headers, self.context.report
        standard = [sheet for sheet in sheets if ofds_tables.recognizes(sheet)]
        self.ofds_sheets += standard
        sheets = [sheet for sheet in sheets if not any(sheet is other for other in standard)]
        others = [sheet for sheet in sheets if not self.netbox.takes(sheet, self.context)]
        others = [
            sheet for sheet in others if not (self.maps.takes_sheet(sheet) or self._holds_demands(sheet))
        ]
        may_skip_all |= len(others) < len(sheets) or self.context.subject is Kind.DEMANDS
        sheets = others
        layouts = [find_layout(sheet, headers) for sheet in sheets]
        if not (any(layouts) or may_skip_all or standard):
            raise InputError(*(located(sheet.place, why_unreadable(sheet, headers)) for sheet in sheets))
        for sheet, layout in zip(sheets, layouts, strict=True):
            if layout:
                self.contents.layouts.append(layout)
            elif self.context.subject is Kind.DEMANDS:
                report.warn(
                    sheet.place, "it was skipped, since it is neither a list nor a matrix of demands."
                )
            else:
                report.warn(sheet.place, f"it was skipped, since {why_unreadable(sheet, headers)}")
                report.assume(unread.part_assumption("table", sheet.title, widest_row(sheet)))
