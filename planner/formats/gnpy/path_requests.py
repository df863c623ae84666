"""Lightpaths as GNPy path requests, each held strictly to its route."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from planner.formats.documents import Fiber, Link, Network, Site
from planner.formats.identifiers import end_pair
from planner.formats.report import listed, quoted, refusal
from planner.formats.sources import Output
from planner.formats.syntax.json_text import JsonObject

#: A transceiver of GNPy's own equipment library. With no mode given, GNPy picks the best that works.
_TRANSCEIVER = "Voyager"
_SPACING_HZ = 50e9
_DEFAULT_GBPS = 100
#: A site from a GNPy network that names its ROADMs in another way, such as "roadm_Umeå".
_ROADM_UID = re.compile(r"roadm(?=[_-])", re.I)


def write(network: Network, transceiver: str = _TRANSCEIVER) -> Output:
    if not transceiver.strip():
        raise refusal("--transceiver", "the type is empty. Give a type_variety of your equipment library.")
    links = {f"{topology.name}/{link.id}": link for topology in network.topologies for link in topology.links}
    plant = _Plant(network)
    requests = [_request(id_, link, plant, transceiver.strip()) for id_, link in links.items() if link.route]
    if not requests:
        raise refusal(
            "", f"no link of {quoted(network.name)} has a route for GNPy to check. Adopt a routing first."
        )
    warnings = list(plant.warnings())
    if leased := [id_ for id_, link in links.items() if link.leased]:
        warnings.append(f"Leased links have no route for GNPy to check, and were left out: {listed(leased)}.")
    if unrouted := [id_ for id_, link in links.items() if link.needs_route and not link.route]:
        warnings.append(f"Links without a route on record were left out: {listed(unrouted)}.")
    text = json.dumps({"path-request": requests}, indent=2, ensure_ascii=False)
    return Output(f"{text}\n".encode(), ".json", "application/json", tuple(warnings))


class _Plant:
    """Names the plant's elements as GNPy knows them, and notes where that falls short."""

    def __init__(self, network: Network) -> None:
        self._sites = {site.id: site for site in network.sites}
        self._fibers = {fiber.id: fiber for fiber in network.fibers}
        self._parallels = Counter(map(end_pair, network.fibers))
        self._around: dict[str, list[tuple[str, Fiber]]] = defaultdict(list)
        for fiber in network.fibers:
            self._around[fiber.a].append((fiber.b, fiber))
            self._around[fiber.b].append((fiber.a, fiber))
        self._guessed: dict[str, None] = {}
        self._spans: list[str] = []
        self._astray: dict[str, None] = {}
        self._on_parallels: dict[str, None] = {}

    def transceiver(self, site: str) -> str:
        return self._sites[site].transceiver or self._guess("trx", self._sites[site])

    def hops(self, id_: str, link: Link) -> Iterator[str]:
        """Yield the ROADMs of a route, and a span wherever GNPy would else take another way between two."""
        here = link.a
        yield from self._roadm(here)
        for fiber in (self._fibers[fiber_id] for fiber_id in link.route):
            if self._has_rival(fiber):
                if uid := fiber.uids and fiber.uids[here != fiber.a]:
                    self._spans.append(uid)
                    if self._parallels[end_pair(fiber)] > 1:
                        self._on_parallels[id_] = None
                    yield uid
                else:
                    self._astray[f"{id_} on {fiber.id}"] = None
            here = fiber.b if here == fiber.a else fiber.a
            yield from self._roadm(here)

    def warnings(self) -> Iterator[str]:
        if self._guessed:
            yield (
                f"No GNPy network gave the uids of some ROADMs and transceivers, so they were guessed: "
                f"{listed(self._guessed, 5)}. Check them against your network."
            )
        if self._astray:
            yield (
                "GNPy may check another route than the planned one. It takes the shortest way between two ROADMs, "
                f"and no uid of a span is known that would hold it to these fibers: {listed(self._astray)}."
            )
        if self._on_parallels:
            yield f"GNPy may check the way back on a parallel fiber for {listed(self._on_parallels)}."
        if arrowed := [uid for uid in self._spans if uid.startswith("fiber (") and " -> " in uid]:
            yield (
                f"Spans such as {quoted(arrowed[0])} are named to hold GNPy to the planned fibers. "
                'If an older GNPy converts your workbook, it calls them by "→" in place of "->".'
            )

    def _roadm(self, id_: str) -> Iterator[str]:
        site = self._sites[id_]
        # A line may end at a bare transceiver.
        if site.roadm or not site.transceiver:
            yield site.roadm or self._guess("roadm", site)

    def _guess(self, element: str, site: Site) -> str:
        uid = f"{element} {site.id}"
        if prefix := _ROADM_UID.match(site.id):
            uid = site.id if element == "roadm" else element + site.id[prefix.end() :]
        self._guessed[uid] = None
        return uid

    def _has_rival(self, fiber: Fiber) -> bool:
        """Tell whether another way between a fiber's ends is no longer than it is."""
        if fiber.km is None:
            return self._parallels[end_pair(fiber)] > 1
        queue, seen = [(0.0, fiber.a)], set()
        while queue:
            km, site = heappop(queue)
            if site == fiber.b:
                return True
            if site not in seen:
                seen.add(site)
                for there, other in self._around[site]:
                    if other is not fiber and km + (other.km or 0) <= fiber.km:
                        heappush(queue, (km + (other.km or 0), there))
        return False


def _request(id_: str, link: Link, plant: _Plant, transceiver: str) -> JsonObject:
    source, destination = plant.transceiver(link.a), plant.transceiver(link.b)
    return {
        "request-id": id_,
        "source": source,
        "destination": destination,
        "src-tp-id": source,
        "dst-tp-id": destination,
        "bidirectional": True,
        "path-constraints": {
            "te-bandwidth": {
                "technology": "flexi-grid",
                "trx_type": transceiver,
                "trx_mode": None,
                "spacing": _SPACING_HZ,
                "path_bandwidth": (link.gbps or _DEFAULT_GBPS) * 1e9,
            }
        },
        "explicit-route-objects": {
            "route-object-include-exclude": [
                {
                    "index": index,
                    "explicit-route-usage": "route-include-ero",
                    "num-unnum-hop": {
                        "node-id": uid,
                        "link-tp-id": "link-tp-id is not used",
                        "hop-type": "STRICT",
                    },
                }
                for index, uid in enumerate(plant.hops(id_, link))
            ]
        },
    }
