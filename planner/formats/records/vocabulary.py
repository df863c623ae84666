"""The names that people give their columns and attributes, and the fields that they stand for."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

from planner.formats.lengths import UNIT_WORDS


class Kind(Enum):
    """What a table lists. The values are the words for messages."""

    NETWORK = "the network's name"
    SITES = "sites"
    FIBERS = "fibers"
    RISK_GROUPS = "risk groups"
    LINKS = "links"
    ROUTES = "routes"
    ROUTERS = "routers"
    DEMANDS = "demands"
    ASSUMPTIONS = "assumptions"


_WORD = re.compile(r"[Ll]3|[A-Z]{2,}s(?![a-z])|[A-Z]?[a-zß-ÿ]+|[A-Z]+(?![a-z])")


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """Reduce a header to its letters and digits: "A-End", "a_end" and "A End " are one."""
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header[:200]).casefold()))
    return letters.replace("fibre", "fiber")


def words_of(title: str) -> set[str]:
    """Return the words of a header or a title in lowercase, each also without a plural's "s"."""
    words = {word.lower() for word in _WORD.findall(title)}
    return words | {word.removesuffix("s") for word in words}


def _joined(*choices: str) -> list[str]:
    """Spell out every way to take one word of each choice. "_" is no word."""
    keys = [""]
    for choice in choices:
        keys = [key + word.strip("_") for key in keys for word in choice.split()]
    return [key for key in keys if key]


#: The words for the two sides of a fiber or a link, best first.
SIDES = [
    (a, b)
    for pair in (
        "a:b a:z from:to source:target source:destination src:dst src:dest origin:destination start:end 1:2",
        "aend:zend aend:bend sidea:sidez sidea:sideb local:remote local:neighbor local:peer near:far",
    )
    for a, b in (sides.split(":") for sides in pair.split())
]


def _pairs(nouns: str) -> list[tuple[str, str]]:
    return [
        (pattern.format(side=a, noun=noun) + tail, pattern.format(side=b, noun=noun) + tail)
        for noun in (noun.strip("_") for noun in nouns.split())
        for tail in ("id", "", "code", "name")
        for a, b in SIDES
        for pattern in ("{side}{noun}", "{noun}{side}")
        if noun or not a.isdigit()
    ]


_ROUTER = "router device hostname host switch equipment chassis"
_PLACE_PAIRS = _pairs("_ site end node side endsite location loc pop city point endpoint termination clli")
_OTHER_PAIRS = [("von", "nach"), ("u", "v"), ("headend", "tailend"), ("nearend", "farend")]
ROUTER_PAIRS = _pairs(_ROUTER)
#: Pairs of headers for the two ends, best first.
END_PAIRS = _PLACE_PAIRS + ROUTER_PAIRS + _OTHER_PAIRS
#: Beside a pair that plainly names sites, a pair of nodes names their routers.
SITE_PAIRS, NODE_PAIRS = _pairs("site location pop city"), _pairs("node")
#: A demand ends at a router, so where a table names both, its routers go before its sites.
DEMAND_PAIRS = [
    *ROUTER_PAIRS,
    *(("ingress" + noun, "egress" + noun) for noun in ("router", "node", "", "pop", "site")),
    *_PLACE_PAIRS,
    *_OTHER_PAIRS,
]

_LAT, _LON = "lat latitude", "lon longitude long lng"
_A, _B = "a aend from source start sitea", "b z bend zend to target end siteb sitez"
_NUMBER = "id _ name no number code ref"
_UNITS = " ".join(UNIT_WORDS)
_MEASURED = "_ fiber route span cable link total optical"
_NO_LENGTH = set(_joined(_MEASURED, "_ in"))
_LENGTH = [
    key
    for key in _joined(_MEASURED, "_ length distance dist len", "_ in", f"{_UNITS} _")
    if key not in _NO_LENGTH
]
_GROUP = _joined(
    "riskgroup srlg srg sharedriskgroup sharedrisklinkgroup sharedrisk sharedduct duct conduit trench", "_ s"
)
_GROUP_ID = _joined(
    " ".join(_GROUP), "id ids _ name names 1 2 3 4 5 6 7 8 9 no number ref code list value values"
)
_FIBER_ID = _joined("fiber span circuit segment cable", _NUMBER)
_LINK_ID = _joined("link iplink lightpath logicallink circuit", _NUMBER)
SITE_WORDS = ("site", "node", "pop")
_SITE_ID = _joined("site node pop location city", "id code _")
_ROUTER_ID = [*_joined(_ROUTER, "name _ id"), "routers"]
_PROBABILITY = ["failureprobability", "probability", "pfail", "unavailability"]
_RATE = "capacity bandwidth rate speed bitrate linerate"
_RATE_UNITS = "gbps gbits gbs mbps mbits tbps kbps mbs tbs tbits"
_VAGUE_RATE = _joined("_ link port", _RATE)
_VAGUE_STATUS = ["state", "estado", "stato", "phase", "stage", "condition", "zustand", "état", "etat"]
_VAGUE_LEASE = ["ownership", "tenure"]
_STATUS = {
    "status": [
        *_joined(
            "_ fiber span circuit cable link segment route site router device service construction build "
            "operational oper op admin administrative lifecycle provisioning install deployment current",
            "status state",
        ),
        *("lifecycle", "lifecyclestage", "statut", "betriebsstatus", "statusvalue"),
        *_VAGUE_STATUS,
    ],
    "in_service": _joined("_ is", "inservice active live operational enabled up inuse built installed"),
    "out_of_service": _joined(
        "_ is", "outofservice planned proposed decommissioned retired abandoned inactive disabled deleted"
    ),
}
_EDGE = {
    **_STATUS,
    "medium": _joined("_ transmission transport link", "medium media") + _joined("medium media", "type"),
    "type": _joined("_ link circuit span service transport connection", "type technology kind typ"),
    "provider": _joined("provider carrier supplier lessor vendor operator", "_ name"),
    "risk_groups": _GROUP_ID,
    "km": _LENGTH,
    "unit": _joined("length distance _", "unit units"),
    "directed": ["directed"],
}
_ROUTE = {
    "route": ["route", "path", "routing", *_joined("current working primary", "route path")],
    "route_fibers": ["routefibers", "pathfibers", "fiberroute", "fiberpath", "fibers", "fiberids", "spans"],
    "route_sites": ["routesites", "pathsites", "siteroute", "sitepath", "nodepath", "via", "sites", "nodes"],
    "topology": ["topology", "topologyname", "iptopology"],
    "wavelength": ["wavelength", "channel", "lambda"],
}

#: For each kind of table and each of its fields, the header keys that name it, best first.
VOCABULARY: dict[Kind, dict[str, list[str]]] = {
    Kind.NETWORK: {"network": ["network"], "format": ["format"], "mirrored": ["mirrored"]},
    Kind.SITES: {
        "id": [*_joined("site node pop location", "id code"), "id", "code", "clli", *SITE_WORDS],
        "name": [*_joined("_ site node pop location city", "name"), "label", "location", "city"],
        "lat": _joined("_ site gps", _LAT, "_ deg degrees dd n wgs84"),
        "lon": _joined("_ site gps", _LON, "_ deg degrees dd e wgs84"),
        "x": ["x", "xcoord"],
        "y": ["y", "ycoord"],
        "router": [*_joined("router", "_ name id s"), "hostname"],
        "gnpy_roadm": ["gnpyroadm"],
        "gnpy_transceiver": ["gnpytransceiver"],
        **_STATUS,
    },
    Kind.FIBERS: {
        "a": [a for a, _ in END_PAIRS],
        "b": [b for _, b in END_PAIRS],
        "id": [*_joined("fiber span circuit", "id"), "cid", "id", *_FIBER_ID, *_LINK_ID, "name", "label"],
        # Beside a better id, the headers for these two move here from `id`.
        "name": [],
        "cable": _joined("sheath", _NUMBER),
        **_EDGE,
        # Exports show the estimate beside a blank length. It is made anew from the sites, and never read.
        "km_estimate": ["kmestimate"],
        "km_estimated": ["kmestimated"],
        "channels": _joined("_ max num", "channels wavelengths lambdas channelcount"),
        "failure_probability": _PROBABILITY,
        "geometry": ["geometry", "wkt", "geom"],
        "a_lat": _joined(_A, _LAT) + _joined(_LAT, _A),
        "a_lon": _joined(_A, _LON) + _joined(_LON, _A),
        "b_lat": _joined(_B, _LAT) + _joined(_LAT, _B),
        "b_lon": _joined(_B, _LON) + _joined(_LON, _B),
        "aliases": ["aliases", "alias"],
        "gnpy_uids": ["gnpyuids"],
    },
    Kind.RISK_GROUPS: {
        "id": [*_GROUP_ID, "group", "groupid", "groupname", "id", "name"],
        "fibers": [*_joined("fiber span circuit segment member cable link", "s ids _ id"), "fiberlist"],
        "groups": ["groups", "subgroups", "membergroups", "children", "contains"],
        "parent": [*_joined("parent", "_ id group riskgroup srlg duct"), "partof", "within"],
        "failure_probability": _PROBABILITY,
    },
    Kind.LINKS: {
        "a": [a for a, _ in _PLACE_PAIRS + _OTHER_PAIRS],
        "b": [b for _, b in _PLACE_PAIRS + _OTHER_PAIRS],
        "a_router": [a for a, _ in ROUTER_PAIRS],
        "b_router": [b for _, b in ROUTER_PAIRS],
        **_ROUTE,
        "id": [*_joined("link lightpath circuit", "id"), "cid", "id", *_LINK_ID, "name", "label"],
        "pinned": ["pinned", "pin", "locked", "fixed"],
        "max_km": _joined("max maximum", "length distance reach", f"{_UNITS} _")
        + _joined("max maximum", _UNITS)
        + _joined("reach", f"{_UNITS} _"),
        "gbps": _joined(f"_ {_RATE}", _RATE_UNITS) + _VAGUE_RATE,
        # A bare "Cost" is more often money, and a bare "Weight" a length.
        "metric": _joined("igp ospf isis", "_ link l2", "metric cost weight")
        + _joined("_ link routing", "metric"),
        "leased": _joined("_ is", "leased lease rented offnet thirdparty", "_ line link circuit yn")
        + _VAGUE_LEASE,
        **_EDGE,
    },
    Kind.ROUTES: {
        **_ROUTE,
        "link": [*_LINK_ID, "id"],
        "hop": ["hop", "seq", "sequence", "order", "step", "position", "index"],
        "fiber": _joined("fiber span segment", "id _"),
        "site": _SITE_ID,
    },
    Kind.ROUTERS: {
        "router": [*_ROUTER_ID, "name", "node", "nodename", "nodeid", "id"],
        "site": _joined("site pop location city", "id code _ name"),
        "topology": _ROUTE["topology"],
        **_STATUS,
    },
    Kind.DEMANDS: {
        "a": [a for a, _ in DEMAND_PAIRS],
        "b": [b for _, b in DEMAND_PAIRS],
        "traffic": _joined("_ peak offered", "traffic demand", "_ value volume", f"{_RATE_UNITS} bps _")
        + _joined(f"_ volume load {_RATE}", f"{_RATE_UNITS} bps _"),
        "unit": ["unit", "units"],
        "topology": _ROUTE["topology"],
        "estimated": ["estimated", "demandsestimated"],
    },
    Kind.ASSUMPTIONS: {"assumption": ["assumption"], "topology": _ROUTE["topology"]},
}

#: Headers that stand for their field only where the values bear it out: a "State" may be Ohio.
VAGUE_KEYS = frozenset(_VAGUE_RATE + _VAGUE_STATUS + _VAGUE_LEASE)
#: Headers that name a router whatever the sheet is called.
ROUTER_KEYS = frozenset(_ROUTER_ID)
