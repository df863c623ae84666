"""Short ways to make files, read them and look at the result."""

import csv
import json
from io import BytesIO, StringIO
from xml.sax.saxutils import escape

import openpyxl
import pytest

from planner.formats import InputError, ReadOptions, Source, read_network, read_topologies


def source(content, name="fibers.csv"):
    """Make a file of bytes, of text, or of a value as JSON."""
    if isinstance(content, Source):
        return content
    if not isinstance(content, str | bytes):
        content = json.dumps(content)
    return Source(name, content.encode() if isinstance(content, str) else content)


def read(*contents, **options):
    return read_network([source(content) for content in contents], ReadOptions(**options))


def refusal(*contents, **options):
    """Return the message with which the files are refused."""
    with pytest.raises(InputError) as raised:
        read(*contents, **options)
    return str(raised.value)


def xlsx(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    if edit:
        edit(book)
    buffer = BytesIO()
    book.save(buffer)
    return Source("plant.xlsx", buffer.getvalue())


def spans(network):
    return {fiber.id: (fiber.a, fiber.b, fiber.km) for fiber in network.fibers}


def site_ids(network):
    return [site.id for site in network.sites]


def groups(network):
    return {group.id: set(group.fibers) for group in network.risk_groups}


def routes(network):
    return {link.id: link.route for topology in network.topologies for link in topology.links}


def warned(network, *phrases):
    """Tell whether one warning holds all of the phrases."""
    return any(all(phrase in warning for phrase in phrases) for warning in network.warnings)


def links(network):
    return {link.id: link for topology in network.topologies for link in topology.links}


def assumed(holder, *phrases):
    """Tell whether one assumption holds all of the phrases."""
    return any(all(phrase in sentence for phrase in phrases) for sentence in holder.assumptions)


def read_links(plant, *contents, **options):
    sources = [source(content, "core.csv") for content in contents]
    return read_topologies(sources, plant, ReadOptions(**options))


def in_format(format, records):
    """Write edges, each a dict with "from" and "to", as a file of any format that has free attributes."""
    header = list(dict.fromkeys(name for record in records for name in record))
    ends = [(record["from"], record["to"]) for record in records]
    rest = [
        {name: value for name, value in record.items() if name not in ("from", "to")} for record in records
    ]
    nodes = list(dict.fromkeys(end for pair in ends for end in pair))
    rows = [header, *([record.get(name) for name in header] for record in records)]
    edges = list(zip(ends, rest, strict=True))
    if format == "csv":
        csv.writer(text := StringIO()).writerows(rows)
        return source(text.getvalue(), "plant.csv")
    if format == "xlsx":
        return xlsx(Sheet=rows)
    if format == "geojson":
        features = [{"type": "Feature", "geometry": None, "properties": record} for record in records]
        return source({"type": "FeatureCollection", "features": features}, "plant.geojson")
    if format == "ofds":
        found = [{"start": a, "end": b, **values} for (a, b), values in edges]
        return source({"networks": [{"nodes": [{"id": id_} for id_ in nodes], "spans": found}]}, "plant.json")
    if format == "node-link":
        found = [{"source": a, "target": b, **values} for (a, b), values in edges]
        return source({"nodes": [{"id": id_} for id_ in nodes], "links": found}, "plant.json")
    if format == "gml":
        lines = [f'node [ id "{id_}" ]' for id_ in nodes]
        for (a, b), values in edges:
            pairs = " ".join(f'{name.replace(" ", "_")} "{value}"' for name, value in values.items())
            lines.append(f'edge [ source "{a}" target "{b}" {pairs} ]')
        return source("graph [\n" + "\n".join(lines) + "\n]", "plant.gml")
    lines = [f'<node id="{id_}"/>' for id_ in nodes]
    for (a, b), values in edges:
        data = "".join(f'<data key="{name}">{escape(str(value))}</data>' for name, value in values.items())
        lines.append(f'<edge source="{a}" target="{b}">{data}</edge>')
    return source(f"<graphml><graph>{''.join(lines)}</graph></graphml>", "plant.graphml")


each_format = pytest.mark.parametrize(
    "format", ["csv", "xlsx", "geojson", "ofds", "node-link", "gml", "graphml"]
)
