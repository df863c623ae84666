"""Routers of their own, and leased links."""

import pytest

from planner.formats import InputError, Link
from tests.planner.formats.support import (
    assumed,
    groups,
    links,
    read,
    read_links,
    refusal,
    source,
    warned,
    xlsx,
)

FIBERS = "id,a,b,km,duct\nF1,Oslo,Voss,380,west duct\nF2,Voss,Moss,400,\n"
PLANT = read(FIBERS)
SHEET = source("Router,Site\no1,Oslo\no2,Oslo\nv1,Voss\n", "routers.csv")
BETWEEN_ROUTERS = "Link,From,To\nL1,o1,V1\nL2,o1,o2\n"
EXPECTED = {
    "L1": Link("L1", "Oslo", "Voss", a_router="o1", b_router="v1"),
    "L2": Link("L2", "Oslo", "Oslo", a_router="o1", b_router="o2"),
}


def refusal_of_links(*contents):
    with pytest.raises(InputError) as raised:
        read_links(PLANT, *contents)
    (problem,) = raised.value.problems
    return problem


@pytest.mark.parametrize(
    "header",
    [
        "A Site,A Router,Z Site,Z Router",
        "From,From device,To,To device",
        "site_a,hostname_a,site_b,hostname_b",
        "Local PoP,Local host,Remote PoP,Remote host",
        "A-End Site,A-End Router,Z-End Site,Z-End Router",
        "Source site,Source,Target site,Target",
        "A Site,A Node,Z Site,Z Node",
    ],
)
def test_routers_in_columns(header):
    assert links(read_links(PLANT, f"Link,{header}\nL1,Oslo,o1,Voss,v1\nL2,Oslo,O1,Oslo,o2\n")) == EXPECTED


@pytest.mark.parametrize("table", [BETWEEN_ROUTERS, BETWEEN_ROUTERS.replace("From,To", "Router A,Router B")])
@pytest.mark.parametrize(
    "sheet",
    [
        SHEET,
        source(
            "Name,Role,Location,Status\no1,core,oslo,Active\no2,core,Oslo,Active\nv1,core,Voss,Active\n",
            "devices.csv",
        ),
        source("Site,Routers\nOslo,o1; o2\nVoss,v1\nMoss,\n", "sites.csv"),
    ],
)
def test_routers_on_a_sheet(table, sheet):
    assert links(read(FIBERS, sheet, source(table, "core.csv"))) == EXPECTED
    assert links(read_links(PLANT, table, sheet)) == EXPECTED


def test_stored_topologies_place_routers_and_are_not_returned():
    stored = read_links(PLANT, source(BETWEEN_ROUTERS, "old.csv"), SHEET)

    network = read_links(stored, BETWEEN_ROUTERS)

    assert ([topology.name for topology in network.topologies], links(network)) == (["core"], EXPECTED)


@pytest.mark.parametrize("where", [[{"site": "Oslo"}, {"pop": "Oslo"}, {"city": "Voss"}], None])
def test_the_nodes_of_a_graph_are_routers(where):
    nodes = [{"id": id_} | values for id_, values in zip(("o1", "o2", "v1"), where or [{}] * 3, strict=True)]
    edges = [{"id": "L1", "source": "o1", "target": "v1"}, {"id": "L2", "source": "o1", "target": "o2"}]

    assert links(read_links(PLANT, {"nodes": nodes, "edges": edges}, *([] if where else [SHEET]))) == EXPECTED


def test_routers_that_nothing_places_are_one_problem():
    assert 'the columns "Router" and "Site"' in refusal_of_links(BETWEEN_ROUTERS)
    assert 'Did you mean "Voss"' in refusal_of_links("a,b\nOslo,Vos\n")


def test_a_router_stands_at_one_site():
    assert "stands at one site" in refusal_of_links("a,a router,b,b router\nOslo,r1,Voss,r1\n")
    assert "routers.csv, row 2" in refusal_of_links("a,a router,b\nMoss,o1,Voss\n", SHEET)


def test_the_links_of_a_retired_router_are_left_out():
    sheet = source("Router,Site,Status\no1,Oslo,up\no2,Oslo,retired\nv1,Voss,up\nm1,Moss,up\n", "routers.csv")

    network = read_links(PLANT, BETWEEN_ROUTERS, sheet)

    assert list(links(network)) == ["L1"]
    assert warned(network, "left out", '"L2"')
    assert warned(network, "no link names", '"m1"')


def test_links_within_a_site():
    network = read_links(PLANT, "id,a,a router,b,b router,route\nL1,Oslo,o1,Oslo,,patch\nL2,Voss,,Voss,,\n")

    assert list(links(network).values()) == [Link("L1", "Oslo", "Oslo", a_router="o1")]
    assert warned(network, '"L2"', "both ends")
    assert warned(network, '"L1"', "one more router")


def test_unread_columns_of_links_are_the_topologys_assumptions():
    network = read(FIBERS, source("Link,From,To,Route,PE,Backup path\nL1,Oslo,Voss,F1,pe-1,F2\n", "core.csv"))

    assert (network.assumptions, network.topologies[0].assumptions) == (
        (),
        ('The unread column "PE" names no routers.',),
    )
    assert warned(network, '"Backup path"', "protection does not count")


@pytest.mark.parametrize(
    ("header", "cell", "leased"),
    [
        *(("Leased", cell, True) for cell in ("yes", "TRUE", "x", "leased")),
        *(("Route", cell, True) for cell in ("leased", "Leased (Acme)", "3rd party", "off-net")),
        ("Ownership", "Leased", True),
        ("Type", "Leased line", True),
        *(("Leased", cell, False) for cell in ("no", "owned", "TBD")),
        *(("Route", cell, False) for cell in ("unknown", "TBD", "?", "not on record")),
    ],
)
def test_ways_to_say_leased_or_not_known(header, cell, leased):
    assert links(read_links(PLANT, f"id,a,b,{header}\nL,Oslo,Moss,{cell}\n")) == {
        "L": Link("L", "Oslo", "Moss", leased=leased)
    }


def test_a_leased_link_on_a_known_route_fails_with_it():
    network = read_links(PLANT, "id,a,b,leased,route,max km\nL1,Oslo,Voss,yes,F1,\nL2,Oslo,Moss,yes,,900\n")

    assert list(links(network).values()) == [
        Link("L1", "Oslo", "Voss", ("F1",), pinned=True),
        Link("L2", "Oslo", "Moss", leased=True),
    ]
    assert warned(network, '"L1" is leased but has a route')
    assert warned(network, '"L2"', "max_km")


def test_the_groups_of_leased_links_join_the_plant():
    table = "id,a,b,route,srlg\nL1,Oslo,Moss,leased,West Duct; Acme\nL2,Oslo,Moss,leased,west dukt\nL3,Oslo,Voss,F1,Z\n"

    for network in read_links(PLANT, table), read(FIBERS, source(table, "links.csv")):
        assert links(network)["L1"].risk_groups == ("west duct", "Acme")
        assert groups(network) == {"west duct": {"F1"}, "Acme": set(), "west dukt": set()}
        assert warned(network, '"west dukt" is new', 'Did you mean "west duct"?')
        assert assumed(network.topologies[0], "not leased")


@pytest.mark.parametrize(
    ("header", "cell", "gbps"),
    [
        *(
            ("Gbps", cell, 200)
            for cell in ("2x100G", "100GE x 2", "2 × 100 Gbit/s", "100G+100G", "0.2T", "OTUC2")
        ),
        ("Gbps", "500M", 0.5),
        ("Rate (Mbps)", "2500", 2.5),
        ("Bandwidth", "STM-64", 9.95328),
        ("Capacity", "100000", None),
    ],
)
def test_rates(header, cell, gbps):
    assert links(read_links(PLANT, f"id,a,b,{header}\nL,Oslo,Voss,{cell}\n"))["L"].gbps == gbps


@pytest.mark.parametrize(
    ("cell", "channel"),
    [("Ch 12", 12), *((cell, None) for cell in ("1550.12", "1550", "193.100", "193.1 THz", "C34"))],
)
def test_wavelengths(cell, channel):
    network = read_links(PLANT, f"id,a,b,route,wavelength\nL,Oslo,Voss,F1,{cell}\n")

    assert links(network)["L"].wavelength == channel
    assert warned(network, "wavelengths in nm") == (channel is None)


@pytest.mark.parametrize(
    "header", ["Link,From,To,Gbps", "Link,A Router,Z Router,Note", "Link,From,To,IGP metric"]
)
def test_links_are_not_taken_for_a_plant(header):
    table = f"{header}\nL1,Oslo,Voss,100\n"

    assert "import_topology" in refusal(source(table, "core.csv"))
    assert read(source(table, "fibers.csv")).fibers


def test_links_with_lengths_or_groups_do_not_double_the_plant():
    for last in "km", "SRLG":
        book = xlsx(
            Fibers=[["id", "a", "b"], ["F1", "X", "Y"]],
            Core=[["Link", "a", "b", "Route", last], ["L", "X", "Y", "F1", 5]],
        )

        assert (len(read(book).fibers), list(links(read(book)))) == (1, ["L"])


@pytest.mark.parametrize(("header", "lacking"), [("Link,From,Route", "To"), ("Link,Z Site,Gbps", "A Site")])
def test_a_missing_end_is_named(header, lacking):
    assert f'Add a column "{lacking}"' in refusal_of_links(f"{header}\nL1,Oslo,1\n")
