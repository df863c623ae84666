from itertools import permutations

import pytest

from planner.formats import Site
from tests.planner.formats.support import groups, read, refusal, site_ids, source, spans, warned

CLEAN = "id,a,b,km\nF1,Oslo,Tromsø,1484.5\nF2,Oslo,Bergen,484\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "|", " , ")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("ø", "ø\u200b"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace("1484.5", "1.484,5"),
        CLEAN.replace("1484.5", '"1,484.5"'),
        CLEAN.replace("1484.5", "1\xa0484.5 km"),
        CLEAN.replace("F2,Oslo", "\n,,,\nF2,OSLO"),
        CLEAN.replace("km\n", "length\n,,,[km]\n"),
        CLEAN.replace("id,a,b,km", " Fibre ID ,A-End,Z-End,LENGTH (KM)"),
        CLEAN.replace("id,a,b,km", "Name,Source,Target,Distance"),
        f"Fiber plant\nExported,Monday\n\n{CLEAN}Total,,,1968.5\n",
        f"sep=,\n{CLEAN}",
        f"```csv\n{CLEAN}```\n",
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(content):
    network = read(content)

    assert spans(network) == {"F1": ("Oslo", "Tromsø", 1484.5), "F2": ("Oslo", "Bergen", 484)}
    assert site_ids(network) == ["Oslo", "Tromsø", "Bergen"]


@pytest.mark.parametrize(
    ("a", "b", "encoding"),
    [
        ("Tromsø", "Liège-Cádiz", "cp1252"),
        ("Łódź", "Gdańsk", "cp1250"),
        ("Muğla", "Eskişehir-Çorum", "cp1254"),
        ("Köln", "Düsseldorf", "cp850"),
        ("Москва", "Казань", "cp1251"),
    ],
)
def test_code_pages_are_guessed_aloud(a, b, encoding):
    network = read(f"from,to\n{a},{b}\n".encode(encoding))

    assert site_ids(network) == [a, b]
    assert warned(network, encoding, "--encoding")


def test_an_unclear_code_page_needs_the_option():
    content = "from,to\n北京,上海\n".encode("gbk")

    assert 'gbk gives "北京"' in refusal(content)
    assert site_ids(read(content, encoding="gbk")) == ["北京", "上海"]


def test_ids_that_look_like_something_else_stay_as_they_are():
    network = read("id,a,b\n12.0,NA,007\n1e3,7,None\n1.10,'s-Hertogenbosch,NA\n")

    assert list(spans(network)) == ["12", "1e3", "1.10"]
    assert site_ids(network) == ["NA", "007", "7", "None", "'s-Hertogenbosch"]
    assert warned(network, '"7" and "007" look alike')


def test_a_row_that_looks_like_a_header_is_still_a_row():
    assert spans(read("id,from,to\nkm,Source,Target\n")) == {"km": ("Source", "Target", None)}
    assert spans(read("a,b\na,b\n")) == {"a-b": ("a", "b", None)}


def test_netbox_circuits():
    network = read(
        "ID,Circuit ID,Provider,Side A,Side Z,Distance,Distance Unit\n"
        "1,C-100,Acme,Reno,Elko,100,mi\n2,C-200,Acme,Elko,Ely,2500 m,\n3,C-300,Acme,Ely,—,,\n"
    )

    assert spans(network) == {"C-100": ("Reno", "Elko", 160.9344), "C-200": ("Elko", "Ely", 2.5)}
    assert warned(network, "row 4", '"C-300"', "missing end")
    assert warned(network, '"Provider"', "--column")


@pytest.mark.parametrize(
    ("header", "options", "km"),
    [
        ("Miles", {}, 16.09344),
        ("length_m", {}, 0.01),
        ("Length in km", {"unit": "km"}, 10),
        ("Length", {"unit": "mi"}, 16.09344),
        ("Strecke", {"columns": {"strecke": "km"}, "unit": "m"}, 0.01),
        ("Strecke (mi)", {"columns": {"Strecke (mi)": "km"}}, 16.09344),
    ],
)
def test_units(header, options, km):
    assert read(f"a,b,{header}\nX,Y,10\n", **options).fibers[0].km == km


def test_lengths_that_cannot_be_km_are_warned_of():
    sites = source("site,lat,lon\nX,60,10\nY,61,10\n", "sites.csv")

    assert warned(read(sites, "a,b,length\nX,Y,130000\n"), "--unit")


@pytest.mark.parametrize(
    ("content", "options", "km"),
    [
        ("a,b,km\nX,Y,1.234\n", {}, 1.234),
        ("a;b;km\nX;Y;1,234\n", {}, 1.234),
        ("a;b;km\nX;Y;1.234\nY;Z;2,5\n", {}, 1234),
        ('a,b,km\nX,Y,"1,234"\nY,Z,2.5\n', {}, 1234),
        ("a;b;km\nX;Y;1.234\n", {"decimal": ","}, 1234),
        ("a,b,km\nX,Y,n/a\n", {}, None),
        ("a,b,km\nX,Y,NaN\n", {}, None),
    ],
)
def test_decimal_marks(content, options, km):
    assert read(content, **options).fibers[0].km == km


def test_columns_are_mapped_and_ignored_by_option():
    network = read("Fra,Til,To,km\nX,Y,Z,5\n", columns={"Fra": "a", "Til": "b", "km": "ignore"})

    assert spans(network) == {"X-Y": ("X", "Y", None)}


def test_the_ends_are_the_two_columns_that_belong_together():
    assert spans(read("Source,Site A,Site Z\nsurvey,X,Y\n")) == {"X-Y": ("X", "Y", None)}


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("a;b;km\nX;Y;1.234\n", {}, 'row 2: the column "km" holds "1.234", which may be 1234 or 1.234'),
        ('a,b,km\nX,Y,"1,234"\n', {}, "--decimal"),
        ("a,b,km\nX,Y,12.5\n", {"decimal": ","}, 'with the decimal mark ","'),
        ("a,b,km\nX,Y,12,5\n", {}, "row 2: it has more cells than the header"),
        ("a,b,km\nX,Y,far\n", {}, "not a number"),
        ("a,b,km\nX,Y,5 leagues\n", {}, "not a known unit"),
        ("a,b,channels\nX,Y,9.5\n", {}, "not a whole number"),
        ("a,b\nX,#REF!\n", {}, "spreadsheet error"),
        ('a,b\nX,Y\nY,"Z\nZ,X\n', {}, "row 3: a quotation mark is opened and never closed"),
        ("a,b,km,KM\nX,Y,1,2\n", {}, "both stand for km"),
        ("id,a,b\nF,X,Y\nF,Y,Z\n", {}, 'row 3: the fiber id "F" is repeated (fibers.csv, row 2)'),
        ("Fra,Til\nA,B\nB,C\n", {}, 'no known format or header was found in "Fra", "Til"'),
        ("A,B,10\nB,C,12\n", {}, "no known format or header"),
        ("a,b\n", {}, "no fibers were found"),
        (" \n", {}, "the file is empty"),
        ("a,b\nÅs,Ål\nÅs,B".encode() + b"\xf8\n", {}, "line 3: the byte 0xF8 is not utf-8"),
        (CLEAN, {"unit": "mi"}, "--unit mi: there is no length that lacks a unit"),
        (CLEAN, {"unit": "yd"}, "Give km, mi or m"),
        (CLEAN, {"encoding": "rot13"}, "no text encoding"),
        (CLEAN.encode("utf-16"), {"encoding": "cp1252"}, "byte-order mark says utf-16"),
        (CLEAN, {"columns": {"Len": "km"}}, 'has a column "Len"'),
        (CLEAN, {"columns": {"km": "chanels"}}, 'Did you mean "channels"?'),
        ("a,b\nX,Y\n", {"decimal": ","}, "no table has a column of numbers"),
    ],
)
def test_refusals(content, options, cause):
    assert cause in refusal(content, **options)


def test_generated_ids_do_not_depend_on_order_or_on_further_rows():
    rows = ["B,A,10", "A,B,30", "C,B,5"]
    expected = {"A-B": ("B", "A", 10), "A-B@30": ("A", "B", 30), "B-C": ("C", "B", 5)}

    for order in permutations(rows):
        assert spans(read("\n".join(["a,b,km", *order]))) == expected
    grown = read("\n".join(["a,b,km", "A,C,1", "A,B,20", *rows]))
    assert spans(grown).items() > expected.items()
    assert warned(grown, "parallel")


def test_generated_ids_never_collide():
    network = read(f"id,a,b\n,A-B,C\n,A,B-C\nX-Y,P,Q\n,X,Y\n,{'m' * 200},{'n' * 200}\n")

    assert list(spans(network))[:4] == ["A-B-C#2", "A-B-C", "X-Y", "X-Y#2"]


def test_self_loop_is_dropped_by_name():
    network = read("id,a,b\nF1,X,Y\nF2,X,x\n")

    assert list(spans(network)) == ["F1"]
    assert warned(network, '"F2"', "self-loop")


def test_a_table_of_sites_is_the_whole_list():
    sites = source(
        "Code,Site,Latitude,Longitude\nOSL,Oslo,59°54'36\"N,10.75 E\nBGO,Bergen,60.39,5.32 W\n", "x.csv"
    )

    network = read("a,b\noslo,BGO\n", sites)

    assert network.sites == (Site("OSL", 59.91, 10.75, "Oslo"), Site("BGO", 60.39, -5.32, "Bergen"))
    assert network.fibers[0].km_estimated
    assert 'row 2: site "BGOO" is not in the plant. Did you mean "BGO"?' in refusal("a,b\nOSL,BGOO\n", sites)


def test_a_shared_name_does_not_pick_a_site():
    sites = source("id,name\n1,Salem\n2,Salem\n3,Boston\n", "sites.csv")

    assert 'could be any of "1", "2"' in refusal(sites, "a,b\nSalem,Boston\n")


def test_coordinates_beside_the_ends():
    network = read("From,To,From Lat,From Lon,To Lat,To Lon\nX,Y,0,10,1,10\n")

    assert network.fibers[0].km == 111.195


def test_pixels_never_become_km():
    network = read(source("node,x,y\nX,10,20\nY,400,30\n", "nodes.csv"), "a,b\nX,Y\n")

    assert network.fibers[0].km is None
    assert warned(network, "not degrees")


def test_risk_groups_as_columns():
    network = read('id,a,b,SRLG,Duct\nF1,X,Y,101 102,West duct\nF2,Y,Z,"101, bridge",west duct\nF3,Z,X,-,\n')

    assert groups(network) == {
        "101": {"F1", "F2"},
        "102": {"F1"},
        "bridge": {"F2"},
        "West duct": {"F1", "F2"},
    }


@pytest.mark.parametrize(
    "table",
    ["id,fibers,probability\nduct,F1 F2,1%\n", "Risk group,Fiber,probability\nduct,F1,0.01\nDuct,f2,\n"],
)
def test_risk_groups_as_a_table(table):
    network = read(CLEAN, source(table, "x.csv"))

    assert groups(network) == {"duct": {"F1", "F2"}}
    assert network.risk_groups[0].failure_probability == 0.01
