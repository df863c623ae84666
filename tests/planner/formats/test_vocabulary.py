"""The same records mean the same in every format."""

import pytest

from tests.planner.formats.support import (
    assumed,
    each_format,
    groups,
    in_format,
    links,
    read,
    read_links,
    refusal,
    source,
    spans,
    warned,
    xlsx,
)

PLANT = [
    {
        "span_id": "F1",
        "from": "Oslo",
        "to": "Voss",
        "duct": "D4",
        "SRLG ID": 77,
        "length_mi": 100,
        "name": "Hill",
    },
    {"span_id": "F2", "from": "Voss", "to": "Moss", "duct": "D4; D5", "length_mi": "80 km"},
]


def with_column(header, *values):
    return [record | {header: value} for record, value in zip(PLANT, values, strict=True)]


@each_format
def test_ids_names_lengths_and_groups(format):
    network = read(in_format(format, PLANT))

    assert spans(network) == {"F1": ("Oslo", "Voss", 160.9344), "F2": ("Voss", "Moss", 80)}
    assert groups(network) == {"D4": {"F1", "F2"}, "D5": {"F2"}, "77": {"F1"}}
    assert (network.fibers[0].name, network.warnings, network.assumptions) == ("Hill", (), ())


@each_format
def test_what_may_hold_a_risk_is_assumed_until_it_is_mapped_or_ignored(format):
    file = in_format(format, with_column("culvert", "north", "north"))

    network = read(file)

    assert warned(network, "without", '"culvert"')
    assert assumed(network, "The unread", '"culvert" names no shared risk.')
    assert groups(mapped := read(file, columns={"culvert": "risk_groups"}))["north"] == {"F1", "F2"}
    assert mapped.assumptions == read(file, columns={"culvert": "ignore"}).assumptions == ()


@pytest.mark.parametrize(
    ("header", "values", "claim"),
    [
        ("Notes", ("surveyed", "decommissioned in May"), "marks nothing as out of service"),
        ("Retired", ("2020-01-05", ""), "marks nothing as out of service"),
        ("Right of way", ("rail", "rail"), "names no shared risk"),
        ("Notes", ("surveyed", "surveyed"), None),
        ("Duct owner", ("city", "city"), None),
        ("Bridge", ("", ""), None),
        ("State", ("Ohio", "Iowa"), None),
    ],
)
def test_only_a_few_unread_columns_are_assumptions(header, values, claim):
    network = read(in_format("csv", with_column(header, *values)))

    assert warned(network, "without", header)
    assert network.assumptions == ((f'The unread column "{header}" {claim}.',) if claim else ())


def test_shared_codes_are_suspect_under_any_header():
    assert assumed(read("a,b,Grøft\nX,Y,G-1\nY,Z,G-1\nZ,X,G-2\n"), "Grøft")


@each_format
def test_where_and_unit(format):
    records = [
        {"id": id_, "from": "X", "to": "Y", "length": 2500, "owner": owner}
        for id_, owner in ("Au", "Bv", "Cw")
    ]

    network = read(in_format(format, records), where=["Owner=U", "owner = w"], unit="m")

    assert spans(network) == {"A": ("X", "Y", 2.5), "C": ("X", "Y", 2.5)}
    assert warned(network, "--where", '"B"')
    assert not warned(network, "without")


def test_where_takes_a_site_out_with_its_fibers():
    sites = source("site,region\nX,east\nY,east\nZ,west\n", "sites.csv")

    network = read(sites, "id,a,b\nF1,X,Y\nF2,Y,Z\n", where=["region=east"])

    assert (len(network.sites), list(spans(network))) == (2, ["F1"])
    assert warned(network, '"F2"')


def test_groups_that_where_leaves_out_are_an_assumption():
    table = source("risk group,fibers,type\nduct,F1,civil\n", "groups.csv")

    network = read(table, "id,a,b,type\nF1,X,Y,dark\n", where=["type=dark"])

    assert warned(network, "left out 1 risk group", '"duct"')
    assert assumed(network, "risk groups")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"where": ["owner"]}, "write HEADER=VALUE"),
        ({"where": ["tenant=x"]}, 'has the header "tenant"'),
        ({"where": ["owner=x"]}, 'The values are "us"'),
        ({"status": ["planed"]}, 'The statuses are "Active"'),
        ({"status": [" "]}, "the word is empty"),
        ({"mirrored": "both"}, "Give merge or keep"),
    ],
)
def test_options_that_cannot_apply(options, cause):
    assert cause in refusal("a,b,owner,status\nX,Y,us,Active\n", **options)


@each_format
def test_edges_as_links(format):
    records = [
        {"id": "L1", "from": "Oslo", "to": "Moss", "route": "F1; F2", "gbps": "2x100G", "a_router": "oslo-1"},
        {"id": "L2", "from": "Oslo", "to": "Moss", "leased": "yes", "srlg": "D4", "a_router": "oslo-2"},
        {"id": "L3", "from": "Oslo", "to": "Oslo", "a_router": "oslo-1", "b_router": "oslo-2"},
        {"id": "L4", "from": "Oslo", "to": "Voss", "status": "planned"},
    ]

    found = links(read_links(read(in_format("csv", PLANT)), in_format(format, records)))

    assert list(found) == ["L1", "L2", "L3"]
    assert (found["L1"].route, found["L1"].gbps, found["L1"].routers) == (
        ("F1", "F2"),
        200,
        ("oslo-1", "Moss"),
    )
    assert (found["L2"].leased, found["L2"].risk_groups) == (True, ("D4",))


def test_parts_of_a_file_that_are_not_read_are_named():
    graph = {
        "nodes": [{"id": "X"}, {"id": "Y"}],
        "links": [{"source": "X", "target": "Y", "tags": {"bore": 7}}],
    }
    book = xlsx(Fibers=[["a", "b"], ["X", "Y"]], Survey=[["Trench", "Crew"], ["T1", "north"]])
    own = {"sites": [{"id": "X"}, {"id": "Y"}], "fibers": [{"id": "F", "a": "X", "b": "Y", "status": "gone"}]}

    assert read(graph | {"srlgs": [[0]]}).assumptions == (
        'The unread attribute "tags.bore" names no shared risk.',
        'The unread key "srlgs" names no shared risk.',
    )
    assert assumed(read(book), '"Survey"')
    assert assumed(read(own), '"status"')
    assert warned(read("a,b,,km\nX,Y,7,1\n"), '"column 3"')


def test_a_chosen_id_stays_beside_another_and_a_serial_number_gives_way():
    def ids(id_):
        return list(
            spans(read(in_format("geojson", [{"id": id_, "circuit_id": "C9", "from": "X", "to": "Y"}])))
        )

    assert (ids("F1"), ids(17), ids(None)) == (["F1"], ["C9"], ["C9"])


@pytest.mark.parametrize(
    ("content", "name"),
    [({"ietf-network:networks": {}}, "RFC 8345"), ({"tapi-common:context": {}}, "TAPI"), ("<gexf/>", "GEXF")],
)
def test_known_formats_that_cannot_be_read_are_refused_by_name(content, name):
    assert name in refusal(content)
