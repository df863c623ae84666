import pytest

from tests.planner.formats.support import (
    assumed,
    groups,
    in_format,
    read,
    read_links,
    routes,
    source,
    spans,
    warned,
)


def with_cells(*cells, header="SRLG", **options):
    records = [
        {"id": f"F{index}", "from": "X", "to": "Y", header: cell} for index, cell in enumerate(cells, 1)
    ]
    return read(in_format("csv", records), **options)


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "[d1, d2]",
            "['d1', 'd2']",
            "['d1' 'd2']",
            '["d1", "d2", null]',
            "{d1,d2}",
            '{"d1","d2"}',
            "('d1', 'd2')",
        ),
        *('c("d1", "d2")', "(2:d1,d2)", "[d1], [d2]", "d1\nd2", "d1|d2", "'d1', 'd2'", "d1; TBD; d2"),
        *("d1/d2", "d1 d2", "d1 + d2", "d1 & d2", "d1 and d2"),
    ],
)
def test_ways_to_write_a_list(cell):
    assert set(groups(with_cells(cell))) == {"d1", "d2"}


@pytest.mark.parametrize(
    "cell",
    [
        "duct 4",
        "Acme, Inc.",
        "Fibra Sur, S.A.",
        "AT&T",
        "I-80 bridge",
        "Duct 4 (north, old)",
        "'s-Gravenhage",
        "X",
    ],
)
def test_names_that_are_no_list(cell):
    network = with_cells(cell, "other")

    assert (set(groups(network)), network.assumptions) == ({cell, "other"}, ())


def test_names_that_share_a_word_share_no_risk():
    assert with_cells("west duct", "east duct", "duct 4", "duct 5", "4").assumptions == ()


@pytest.mark.parametrize(
    "cells",
    [("bridge/tunnel", "tunnel"), ("red blue", "blue green"), ("10-20", "20-30"), ("A1 BB7", "BB7 CCC2")],
)
def test_what_may_be_a_list_is_an_assumption(cells):
    network = with_cells(*cells)

    assert warned(network, "looks like a list", cells[0])
    assert assumed(network, "one risk group each")


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        (("n/a", "None", "NaN", "[]"), False),
        (("No", "no"), False),
        (("TBD", "unknown", "??"), True),
        (("Y", "N"), True),
        (("NA", "NA"), True),
    ],
)
def test_placeholders_and_answers_are_no_groups(cells, doubt):
    network = with_cells(*cells)

    assert (groups(network), bool(network.assumptions)) == ({}, doubt)


def test_ones_and_zeros_are_groups_unless_their_column_is_mapped():
    mapped = with_cells(1, 0, 0, header="Bridge", columns={"Bridge": "risk_groups"})

    assert groups(with_cells("[1]", "[0]", "[0]")) == {"1": {"F1"}, "0": {"F2", "F3"}}
    assert groups(mapped) == {"Bridge": {"F1"}}
    assert assumed(mapped, 'behind "0"')


def test_a_mapped_column_of_ticks_is_one_group():
    assert groups(with_cells("x", "", "x", header="Bridge", columns={"Bridge": "risk_groups"})) == {
        "Bridge": {"F1", "F3"}
    }


@pytest.mark.parametrize(
    "table",
    [
        "risk group,members\nmain,inner; F2\ninner,F1\n",
        "risk group,members\nmain,\"['inner', 'F2']\"\ninner,F1\n",
        "risk group,fibers,subgroups\nmain,F2,inner\ninner,F1,\n",
        "risk group,fibers,parent\nmain,F2,\ninner,F1,main\n",
    ],
)
def test_groups_of_groups(table):
    network = read("id,a,b\nF1,X,Y\nF2,Y,Z\n", source(table, "groups.csv"))

    assert groups(network) == {"main": {"F1", "F2"}, "inner": {"F1"}}
    assert network.risk_groups[0].groups == ("inner",)


def test_a_group_may_span_files_and_hold_one_that_only_fibers_name():
    graph = in_format("graphml", [{"id": "F1", "from": "X", "to": "Y", "duct": "D1"}])
    table = source("risk group,members\nbridge,d1\n", "groups.csv")

    network = read(graph, "id,a,b,duct\nF2,X,Y,d1\n", table)

    assert groups(network) == {"D1": {"F1", "F2"}, "bridge": {"F1", "F2"}}


@pytest.mark.parametrize("format", ["csv", "geojson"])
def test_a_shared_cable_is_a_group_and_an_unshared_one_an_alias(format):
    records = [
        {"id": id_, "from": "X", "to": "Y", "cable": cable}
        for id_, cable in [("F1", "C7"), ("F2", "c7"), ("F3", "C8")]
    ]

    network = read(in_format(format, records))

    assert (list(spans(network)), groups(network)) == (["F1", "F2", "F3"], {"C7": {"F1", "F2"}})
    assert warned(network, "cable", '"C7"')
    assert routes(read_links(network, "id,a,b,route\nL,X,Y,C8\n")) == {"L": ("F3",)}


def test_groups_and_fibers_may_both_be_counted_from_one():
    assert groups(read("id,a,b,srlg\n1,X,Y,1\n2,Y,Z,1 7\n")) == {"SRLG 1": {"1", "2"}, "7": {"2"}}
