"""Small network files, and a way to store them."""

import itertools
import json
import random

from planner import formats, importing, lookup
from solver.standing import overview


def square(**changes):
    """A ring of four sites with a diagonal. In service, both links of `core` share the fiber AB."""
    places = {"A": (60, 10), "B": (60, 11), "C": (59, 11), "D": (59, 10)}
    return {
        "format": "crosscut/1",
        "name": "net",
        "sites": [{"id": site, "lat": lat, "lon": lon} for site, (lat, lon) in places.items()],
        "fibers": [{"id": a + b, "a": a, "b": b, "km": 100} for a, b in ("AB", "BC", "CD", "DA")]
        + [{"id": "AC", "a": "A", "b": "C", "km": 150}],
        "topologies": [
            {
                "name": "core",
                "links": [{"id": f"L{n}", "a": "A", "b": "B", "route": ["AB"], "gbps": 100} for n in (1, 2)],
            }
        ],
    } | changes


def twins(*topologies, channels=(None, None), **link):
    """Two fibers from A to B. Each named topology has two links, both on F1."""
    fibers = [
        {"id": f"F{n}", "a": "A", "b": "B", "km": 10 * n, "channels": room}
        for n, room in enumerate(channels, start=1)
    ]
    links = [{"id": f"L{n}", "a": "A", "b": "B", "route": ["F1"], **link} for n in (1, 2)]
    return {
        "format": "crosscut/1",
        "name": "net",
        "sites": [{"id": "A"}, {"id": "B"}],
        "fibers": fibers,
        "topologies": [{"name": name, "links": links} for name in topologies],
    }


def operated():
    """A ring over two routers at Alby, with a leased link across it, and ids that mean nothing to people."""
    places = {"711": "Alby", "712": "Brun", "713": "Cask"}
    coast = "0b1e7c52-aaaa-4bbb-8ccc-000000000000"
    return {
        "format": "crosscut/1",
        "name": "net",
        "sites": [{"id": key, "name": name} for key, name in places.items()],
        "fibers": [
            {"id": coast, "name": "Coast span", "a": "711", "b": "712", "km": 100},
            {"id": "F2", "a": "712", "b": "713", "km": 110},
        ],
        "risk_groups": [{"id": "Northglass", "fibers": []}],
        "topologies": [
            {
                "name": "core",
                "links": [
                    {"id": "L1", "a": "711", "b": "712", "a_router": "alby-cr1", "route": [coast]},
                    {"id": "L2", "a": "712", "b": "713", "route": ["F2"]},
                    {
                        "id": "L3",
                        "a": "713",
                        "b": "711",
                        "b_router": "alby-cr2",
                        "leased": True,
                        "risk_groups": ["Northglass"],
                    },
                    {"id": "L4", "a": "711", "b": "711", "a_router": "alby-cr1", "b_router": "alby-cr2"},
                ],
            }
        ],
    }


def plant_only(network, without=(), **changes):
    fibers = [fiber for fiber in network["fibers"] if fiber["id"] not in without]
    return network | {"fibers": fibers, "topologies": []} | changes


def slow(topologies=1):
    """A network on which the search always has more to do than a few seconds allow."""
    rng, size = random.Random(1), 60
    fibers = [
        {"id": f"F{n}-{d}", "a": f"S{n}", "b": f"S{(n + d) % size}"} for n in range(size) for d in (1, 7)
    ]
    routers = [f"S{n}" for n in rng.sample(range(size), 30)]
    ends = [(routers[n], routers[(n + d) % 30]) for n, d in itertools.product(range(30), (1, 2))]
    links = [{"id": f"L{n}", "a": a, "b": b} for n, (a, b) in enumerate(ends)]
    return {
        "format": "crosscut/1",
        "name": "slow",
        "sites": [{"id": f"S{n}"} for n in range(size)],
        "fibers": fibers,
        "topologies": [{"name": f"t{n}", "links": links} for n in range(topologies)],
    }


def store(network, **options):
    source = formats.Source("net.json", json.dumps(network).encode())
    return importing.import_files([source], formats.ReadOptions(), by="test", **options)


def topology(target="net/core"):
    return lookup.target(target)[0]


def standing(target="net/core"):
    return overview.of(topology(target))


def mapped(shared=0.15, names=("north", "south"), **changes):
    """Two drawn fibers from A to B, with a link on each. They leave A together, for `shared` degrees: 8 km."""

    def course(side):
        return [[10, 60], [10 + shared / 2, 60.01], [10 + shared, 60], [10.5, 60 + side / 5], [11, 60]]

    return {
        "format": "crosscut/1",
        "name": "net",
        "sites": [{"id": "A", "lat": 60, "lon": 10}, {"id": "B", "lat": 60, "lon": 11}],
        "fibers": [
            {"id": name, "a": "A", "b": "B", "geometry": course(side)}
            for name, side in zip(names, (1, -1.5), strict=True)
        ],
        "topologies": [
            {
                "name": "core",
                "links": [
                    {"id": f"L{n}", "a": "A", "b": "B", "route": [name]} for n, name in enumerate(names, 1)
                ],
            }
        ],
    } | changes
