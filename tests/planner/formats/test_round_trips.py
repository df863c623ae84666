"""Random networks with awkward ids come back from each format as they went in."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest

from planner.formats import Fiber, Link, Network, RiskGroup, Site, Topology, checked, csv_tables, write
from tests.planner.formats.support import read, source

AWKWARD = [
    *(
        "=1+1",
        "+47",
        "-",
        "@home",
        "'=x",
        "''-y",
        "'s-Gravenhage",
        "'",
        "12",
        "12.0",
        "'12.0",
        "007",
        "7",
        "1e3",
    ),
    *(
        "NA",
        "n/a",
        "None",
        "TRUE",
        "#N/A",
        "Total",
        "id",
        "a",
        "b",
        "km",
        "a;b",
        "a, b",
        "a|b",
        "a > b",
        "a  b",
    ),
    *('say "hi"', "[1]", '["a"]', "<&>", "Oslo", "OSLO", "Tromsø", "é", "e\u0301", "a\u200bb", "東京", "🙂"),
    *("_x0041_", "1,5", "?", "x" * 200),
    *("TBD", "leased", "yes", "x", "1/2", "1 2", "{a}", "(a)", "Acme, Inc.", "planned", "Port 1"),
]


def random_network(seed):
    random = Random(seed)

    def maybe(value):
        return value if random.random() < 0.6 else None

    def text():
        return maybe(random.choice(AWKWARD)) or ""

    def point():
        return random.uniform(-180, 180), random.uniform(-90, 90)

    sites = []
    for id_ in random.sample(AWKWARD, 7):
        lon, lat = maybe(point()) or (None, None)
        sites.append(Site(id_, lat, lon, text(), roadm=text(), transceiver=text()))
    risk_ids = random.sample(AWKWARD, 14)
    # The first six fibers are a path through the sites, for routes to follow.
    ends = [*pairwise(sites), *(random.sample(sites, 2) for _ in range(4))]
    fibers = [
        Fiber(
            id_,
            a.id,
            b.id,
            km=maybe(random.choice([0.0, 1.234, 1e-7, random.uniform(0, 5000)])),
            channels=maybe(random.randrange(2000)),
            failure_probability=maybe(random.random()),
            geometry=maybe((point(), point(), point())) or (),
            name=text(),
            aliases=maybe(tuple(random.sample(AWKWARD, 2))) or (),
            uids=maybe((text(), text())) or (),
        )
        for id_, (a, b) in zip(risk_ids, ends, strict=False)
    ]
    groups = [
        RiskGroup(id_, tuple(sorted(random.sample(risk_ids[:10], 3))), maybe(random.random()))
        for id_ in risk_ids[10:13]
    ]
    groups += [RiskGroup(risk_ids[13], groups=maybe((risk_ids[10],)) or ())]
    routers = random.sample([id_ for id_ in AWKWARD if id_ not in {site.id for site in sites}], 7)

    def link(id_):
        start, end = sorted(random.sample(range(7), 2))
        a, b = sites[start].id, sites[end].id
        ends = {"a_router": maybe(routers[start]) or "", "b_router": maybe(routers[end]) or ""}
        if random.random() < 0.2:
            return Link(id_, a, a, a_router=routers[start])
        if random.random() < 0.3:
            return Link(
                id_, b, a, leased=True, risk_groups=tuple(random.sample(risk_ids[10:], random.randrange(3)))
            )
        route = maybe(tuple(risk_ids[start:end])) or ()
        wavelength = maybe(random.randint(1, 96)) if route else None
        pinned = random.random() < 0.5
        return Link(id_, a, b, route, wavelength, pinned, maybe(900.5), maybe(400), **ends)

    name, *names = random.sample([name for name in AWKWARD if "/" not in name], 3)
    topologies = [
        Topology(name, tuple(map(link, random.sample(AWKWARD, 4))), assumptions=maybe(("No x.",)) or ())
        for name in names
    ]
    return checked(
        Network(
            name,
            tuple(sites),
            tuple(fibers),
            tuple(groups),
            tuple(topologies),
            assumptions=maybe(('The "b" holds.', "The a holds.")) or (),
        )
    )


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
def test_whole_network(format, seed):
    network = random_network(seed)

    result = read(write(network, format).data)

    assert result == network
    assert [holder.assumptions for holder in (result, *result.topologies)] == [
        holder.assumptions for holder in (network, *network.topologies)
    ]


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("format", ["graphml", "geojson", "kml"])
def test_plant(format, seed):
    network = random_network(seed)

    result = read(write(network, format).data)

    assert (result.name, result.sites, result.fibers) == (network.name, network.sites, network.fibers)
    assert set(result.risk_groups) == set(network.risk_groups)
    assert result.assumptions == network.assumptions


def test_csv_files_in_any_order_under_any_names():
    network = random_network(0)
    files = [source(content, "table.csv") for content in csv_tables(network).values()]

    assert read(*reversed(files)) == network


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_geometry_longer_than_a_cell(format):
    random, network = Random(0), random_network(0)
    course = tuple((random.uniform(-9, -8), random.uniform(-9, -8)) for _ in range(5000))
    network = replace(
        network,
        fibers=(replace(network.fibers[0], km=1, km_estimated=False, geometry=course), *network.fibers[1:]),
    )

    assert read(write(network, format).data) == network


@pytest.mark.parametrize("format", ["json", "csv", "xlsx", "graphml", "geojson", "kml"])
def test_twins_that_were_kept_apart_stay_apart(format):
    network = read("id,a,b\nF1,X,Y\nF2,Y,X\n", mirrored="keep")

    result = read(write(network, format).data)

    assert (result.fibers, result.assumptions) == (network.fibers, network.assumptions)
