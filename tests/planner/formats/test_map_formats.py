"""Each format of maps, by its specification and as tools really write it."""

from contextlib import suppress
from dataclasses import replace
from random import Random
from xml.etree.ElementTree import fromstring

import pytest

from planner import formats
from planner.formats import InputError, Site, context
from planner.formats.syntax.archive import pack
from tests.planner.formats.drawing import (
    TRIANGLE,
    TRIANGLE_ENDS,
    each_map_format,
    ends,
    geojson,
    geopackage,
    kml,
    kml_of,
    line,
    placemark,
    point,
    shapefile_parts,
)
from tests.planner.formats.support import assumed, groups, read, read_links, refusal, source, warned

COURSE = "<LineString><coordinates>9,50 9.1,50.02 9.2,50</coordinates></LineString>"


@each_map_format
def test_one_plant_in_every_format(write):
    network = read(write(TRIANGLE))

    assert ends(network) == TRIANGLE_ENDS
    assert sum(fiber.km for fiber in network.fibers) == pytest.approx(22.6, rel=0.01)
    assert network.assumptions == ()
    assert len(network.warnings) == 1


@each_map_format
def test_attributes_go_through_the_vocabulary(write):
    features = [
        line((0, 0), (5000, 0), name="F1", Status="Active", Duct="D7", bore="b1", Owner="us"),
        line((0, 0), (0, 5000), name="F2", Status="Active", Duct="D7", bore="b1", Owner="us"),
        line((0, 0), (-5000, 0), name="F3", Status="Planned", Owner="us"),
        line((0, 0), (0, -5000), name="F4", Status="Active", Owner="them"),
    ]

    network = read(write(features), where=["Owner=us"])

    assert groups(network) == {"D7": {"F1", "F2"}}
    assert {fiber.id for fiber in network.left_out_fibers} == {"F3", "F4"}
    assert assumed(network, '"bore"')
    assert len(read(write(features), status=["planned"]).fibers) == 4
    assert "b1" in groups(read(write(features), columns={"bore": "risk_groups"}))


@each_map_format
def test_damage_never_ends_in_a_traceback(write):
    random, data = Random(write.__name__), write(TRIANGLE).data
    for _ in range(25):
        start = random.randrange(len(data))
        with suppress(InputError):
            read(data[:start] + random.randbytes(1) + random.choice([b"", *[data[start + 1 :]] * 3]))


@each_map_format
@pytest.mark.parametrize(
    ("limit", "cause"), [("MAX_VERTICES", "5 vertices"), ("MAX_SHAPES", "5 points and lines")]
)
def test_limits(write, limit, cause, monkeypatch):
    monkeypatch.setattr(context, limit, 5)

    assert cause in refusal(write(TRIANGLE))


@pytest.mark.parametrize(
    "description",
    [
        "Owner: Acme\nDuct: D7\nLive: {}",
        "<b>Duct</b> = D7<br><b>Live</b> = {}",
        "Owner: Acme Fibre Co Duct: D7 Source: http://example.org/a Go live date:  Live:  {} Last update: 10:30",
        "Laid in 2019, by the road. Duct: D7; Live: {}",
        "<html><head><style>a:b</style></head><table><tr><td>F1</td></tr><tr><td><table>\n<tr>\n<td>Duct</td>\n"
        "<td>D7</td></tr><tr><th>Live:</th><td><p>{}</p></td></tr><tr><td>Status</td><td>&lt;Null&gt;</td></tr></table>",
        "<table><tr><th>Duct</th><th>Live</th></tr><tr><td>D7</td><td>{}</td></tr></table>",
    ],
)
def test_attributes_in_a_description(description):
    features = [
        line((0, 0), (5000, 0), name="F1", description=description.format("true")),
        line((0, 0), (0, 5000), name="F2", description=description.format("false")),
    ]

    for network in read(kml(features)), read(geojson(features)):
        assert (list(ends(network)), groups(network)) == (["F1"], {"D7": {"F1"}})


def test_prose_that_doubts_a_line_is_an_assumption():
    assert assumed(read(kml([line((0, 0), (5000, 0), description="To be decommissioned")])), "description")


@pytest.mark.parametrize(
    "text",
    [
        f'<kml xmlns="http://earth.google.com/kml/2.0"><Placemark>{COURSE}</Placemark></kml>',
        f'<k:kml xmlns:k="urn:x"><k:Folder><k:Placemark><k:visibility>0</k:visibility>'
        f"{COURSE}</k:Placemark></k:Folder></k:kml>",
        f'<kml><Document xsi:schemaLocation="x"><Placemark>{COURSE}</Placemark></Document></kml>',
        f"<Document><Placemark>{COURSE}</Placemark></Document>",
        f'<kml><Document><Schema name="S" parent="Placemark"/><S>{COURSE}</S></Document></kml>',
        "<kml><Placemark><LineString><coordinates>\n9, 50, 0\n\t9.1 ,50.02,0 9.2,50"
        "</coordinates></LineString></Placemark></kml>",
        "<kml><Placemark><gx:MultiTrack><gx:Track><when>2020</when><gx:coord>9 50 1</gx:coord><gx:coord/>"
        "<gx:coord>9.1 50.02 1</gx:coord><gx:coord>9.2 50 1</gx:coord></gx:Track></gx:MultiTrack></Placemark></kml>",
        "<kml><Placemark><MultiGeometry><Point><coordinates>9.1,50.02</coordinates></Point><MultiGeometry>"
        "<LineString><coordinates>9.2,50 9.1,50.02</coordinates></LineString></MultiGeometry>"
        "<LineString><coordinates>9,50 9.1,50.02</coordinates></LineString></MultiGeometry></Placemark></kml>",
        '{"type": "LineString", "coordinates": [[9, 50], [9.1, 50.02, 5], [9.2, 50]]}',
        'WKT;From;To\n"MULTILINESTRING Z ((9 50 1, 9.1 50.02 1), (9.1 50.02 1, 9.2 50 1))";;',
    ],
    ids=range(10),
)
def test_ways_to_draw_one_line(text):
    (fiber,) = read(text).fibers

    assert fiber.geometry == ((9, 50), (9.1, 50.02), (9.2, 50))


def test_schema_data_and_html_as_elements():
    data = '<ExtendedData><SchemaData><SimpleData name="Span ID">S1</SimpleData></SchemaData></ExtendedData>'
    table = "<description><table><tr><td>Duct</td><td>D7</td></tr></table></description>"

    assert groups(read(kml_of(f"<Placemark>{table}{data}{COURSE}</Placemark>"))) == {"D7": {"S1"}}


def test_a_planned_line_needs_no_status_of_its_own():
    live, planned = line((0, 0), (5000, 0), status="live"), line((0, 0), (0, 5000))
    file = kml_of(f"{placemark(*live)}<Folder><name>Planned</name>{placemark(*planned)}</Folder>")

    assert read(file).assumptions == ()
    assert assumed(read(kml_of(placemark(*live) + placemark(*planned))), "without a status")


def test_folders_tell_a_status_and_can_be_picked():
    folders = {
        "Backbone": (5000, 0),
        "County Down": (0, 5000),
        "Planned 2028": (-5000, 0),
        "Microwave": (0, -5000),
    }
    file = kml_of(
        "".join(
            f"<Folder><name>{name}</name>{placemark(*line((0, 0), end, name=name[0]))}</Folder>"
            for name, end in folders.items()
        )
    )

    assert list(ends(read(file))) == ["B", "C"]
    assert list(ends(read(file, where=["folder=backbone"]))) == ["B"]
    assert assumed(read(file, status=["planned"]), '"planned"')


def test_nothing_outside_the_file_is_opened(tmp_path):
    (other := tmp_path / "other.kml").write_bytes(kml(TRIANGLE).data)
    link = f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    grid = f'GEOGCS["x",EXTENSION["PROJ4","+proj=longlat +nadgrids={other}"]]'.encode()

    assert "never followed" in refusal(kml_of(link))
    assert "entities" in refusal(f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{other}">]><kml>&e;</kml>')
    assert "another file" in refusal(pack(shapefile_parts(TRIANGLE) | {"cables.prj": grid}))


def test_a_kmz_may_link_to_its_own_files():
    link = kml_of("<NetworkLink><Link><href>files/a.kml</href></Link></NetworkLink>")

    network = read(pack({"doc.kml": link.data, "files/a.kml": kml(TRIANGLE).data, "terms.pdf": bytes(99)}))

    assert ends(network) == TRIANGLE_ENDS
    assert warned(network, "terms.pdf")
    assert not warned(network, "never followed")


def test_a_database_runs_no_code():
    script = """
        CREATE VIEW endless AS WITH RECURSIVE n(geom) AS (SELECT 1 UNION ALL SELECT geom FROM n) SELECT * FROM n;
        INSERT INTO gpkg_geometry_columns VALUES ('endless', 'geom', 7);
        ALTER TABLE cables ADD COLUMN status AS ('planned');
    """

    network = read(geopackage(TRIANGLE, script=script))

    assert ends(network) == TRIANGLE_ENDS
    assert warned(network, '"endless"', "is a view")


def test_a_geopackage_with_a_write_ahead_log():
    data = geopackage(TRIANGLE, 4326).data

    assert ends(read(data[:18] + b"\2\2" + data[20:])) == TRIANGLE_ENDS


@pytest.mark.parametrize(
    ("encoding", "page", "driver", "name"),
    [
        ("cp1250", b"1250", 0, "Łódź"),
        ("cp1251", b"ANSI 1251\r\n", 0, "Тверь"),
        ("iso8859-2", b"88592", 0, "Plzeň"),
        ("cp866", None, 0x26, "Тверь"),
        ("cp1252", None, 0x57, "Tromsø"),
        ("cp1252", b"UTF-8", 0, "Tromsø"),
        ("utf-8", None, 0x57, "東京"),
    ],
)
def test_code_pages_of_a_shapefile(encoding, page, driver, name):
    files = shapefile_parts([point(0, 0, name=name), line((0, 0), (5000, 0))], encoding=encoding)
    files["sites.dbf"] = files["sites.dbf"][:29] + bytes([driver]) + files["sites.dbf"][30:]

    assert name in {site.id for site in read(pack(files | ({"sites.cpg": page} if page else {}))).sites}


def test_a_shapefile_that_lacks_parts():
    def without(*suffixes, system):
        return pack(
            {
                name: data
                for name, data in shapefile_parts(TRIANGLE, system).items()
                if name[-3:] not in suffixes
            }
        )

    assert ends(read(without("prj", "shx", system=4326))) == TRIANGLE_ENDS
    assert "Add the .prj file" in refusal(without("prj", system=25832))
    assert assumed(read(without("dbf", system=25832)), "without attributes")
    assert ".shp is missing" in refusal(without("shp", system=25832))


def test_a_shapefile_unzipped_and_with_a_deleted_record():
    files = shapefile_parts(TRIANGLE, 31467)
    first = int.from_bytes(files["cables.dbf"][8:10], "little")
    files["cables.dbf"] = files["cables.dbf"][:first] + b"*" + files["cables.dbf"][first + 1 :]

    network = read(*(source(data, name.upper()) for name, data in files.items()))

    assert list(ends(network)) == ["F2", "F3"]


def test_coordinate_systems_in_geojson_and_wkt():
    shape = {"type": "LineString", "coordinates": [[500_000, 0], [500_000, 10_000]]}
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}

    for file in geojson([(shape, {})], crs=crs), 'WKT\n"SRID=32632;LINESTRING(500000 0, 500000 10000)"':
        assert read(file).fibers[0].km == pytest.approx(10, rel=0.001)
    assert "no longitude and latitude" in refusal(geojson([(shape, {})]))


def test_a_map_is_no_topology():
    with pytest.raises(InputError, match="import_network"):
        read_links(read(kml(TRIANGLE)), kml(TRIANGLE))


@pytest.mark.parametrize(
    ("bends", "course"),
    [
        ("graphics [ Line [ point [ x 9 y 50 ] point [ x 9.1 y 50.02 ] point [ x 9.2 y 50 ] ] ]", True),
        ("points [ point [ Longitude 9.1 Latitude 50.02 ] ]", True),
        ("graphics [ Line [ point [ x 30 y 60 ] point [ x 45 y 15 ] ] ]", False),
    ],
)
def test_bends_of_gml_edges(bends, course):
    nodes = "node [ id 0 Longitude 9 Latitude 50 ] node [ id 1 Longitude 9.2 Latitude 50 ]"

    (fiber,) = read(f"graph [ {nodes} edge [ source 0 target 1 {bends} ] ]").fibers

    assert fiber.geometry == (((9, 50), (9.1, 50.02), (9.2, 50)) if course else ())
    assert fiber.km_estimated is not course


def test_the_kml_export_draws_everything_and_keeps_text_as_text():
    name = "<img src=x> & $[id] ]]>"
    network = read(kml(TRIANGLE), source("Link,From,To,Route\nL1,Åby,Cask,F1; F2", "core.csv"))
    network = replace(network, sites=(*network.sites, Site("Far", 1, 2, name)))

    data = formats.write(network, "kml", trenches=[(name, [((9, 50), (9.01, 50))])]).data

    folders = {folder.findtext("{*}name"): folder for folder in fromstring(data).iterfind(".//{*}Folder")}
    assert len(folders["Lightpaths of core"].findall(".//{*}LineString")) == 2
    assert folders["Shared trenches"].findtext("{*}Placemark/{*}name") == name
    assert not set("<$") & set(folders["Shared trenches"].findtext(".//{*}description")[3:-4])
    assert read(data) == replace(network, topologies=())
    assert formats.write(network, "json", trenches=[("T", [])]) == formats.write(network, "json")


def test_a_line_that_was_drawn_into_an_export_is_read():
    exported = formats.write(read(kml(TRIANGLE)), "kml").data.decode()
    added = placemark(*line((0, 20), (4000, 2000), (8000, 20), name="F4"))

    network = read(exported.replace("</Document>", f"{added}</Document>"))

    assert ends(network) == TRIANGLE_ENDS | {"F4": {"Åby", "Brun"}}
