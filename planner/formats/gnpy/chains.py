"""Reduces GNPy's one-way chains of spans and amplifiers to sites and fibers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from planner.formats.documents import Fiber
from planner.formats.edges import Edge, paired
from planner.formats.graph import Graph, Node
from planner.formats.names import is_storable
from planner.formats.records import words
from planner.formats.report import Report, listed

#: From this length on, one of GNPy's own libraries splits a span before it routes, and so renames it.
_SPLIT_KM = 135


class Role(Enum):
    ROADM = auto()
    TRANSCEIVER = auto()
    SPAN = auto()
    #: An amplifier or a splice.
    IN_LINE = auto()


@dataclass(frozen=True, slots=True)
class Element:
    role: Role
    #: The site that it would be; for any element, its place in the file.
    node: Node
    #: What the record of a span says.
    span: Edge | None = None


def filled(
    graph: Graph, elements: Mapping[str, Element], connections: Iterable[tuple[str, str]], report: Report
) -> Graph:
    """Fill a graph. A transceiver is a site only where a line ends at it without a ROADM."""
    edges, used = [], set()
    transceivers: dict[str, str] = {}
    for chain in _chains(elements, connections):
        first, *between, last = (elements[uid] for uid in chain)
        spans = [element.span for element in between if element.span]
        if spans or first.role is last.role is Role.ROADM:
            edges.append(_edge(first.node, last.node, spans))
            used.update(chain)
        elif first.role is Role.ROADM:
            transceivers.setdefault(chain[0], last.node.transceiver)
    if stray := [
        item.node.key for uid, item in elements.items() if item.role is Role.SPAN and uid not in used
    ]:
        report.warn(
            graph.file,
            f"dropped the spans that lie on no unbranched line between two sites: {listed(stray, 50)}.",
        )
    graph.nodes = [
        replace(element.node, transceiver=transceivers.get(uid, element.node.transceiver))
        for uid, element in elements.items()
        if element.role is Role.ROADM or (element.role is Role.TRANSCEIVER and uid in used)
    ]
    graph.edges, graph.two_way = paired(edges), True
    return graph


def span_of(edge: Edge, uid: str, cable: str) -> Edge:
    """Give the record of a span its cable, and its uid if a path request can name that."""
    lasts = is_storable(uid) and (edge.fiber.km or 0) < _SPLIT_KM
    fiber = replace(edge.fiber, uids=(uid if lasts else "", ""))
    return replace(
        edge,
        fiber=fiber,
        cables=(*edge.cables, cable) if cable and not words.is_nothing(cable) else edge.cables,
    )


def _edge(start: Node, end: Node, spans: Sequence[Edge]) -> Edge:
    """A chain is as weak as all of its spans together."""
    fibers = [span.fiber for span in spans]
    lengths = [fiber.km for fiber in fibers if fiber.km is not None]
    # A negative span must not hide in the sum.
    km = min(lengths) if any(km < 0 for km in lengths) else round(sum(lengths, 0.0), 6)
    probabilities = [fiber.failure_probability for fiber in fibers if fiber.failure_probability is not None]
    fiber = Fiber(
        "",
        start.key,
        end.key,
        km if len(lengths) == len(spans) else None,
        channels=min((fiber.channels for fiber in fibers if fiber.channels is not None), default=None),
        failure_probability=min(1.0, sum(probabilities)) if probabilities else None,
        place=fibers[0].place if fibers else start.place,
        name=next((fiber.name for fiber in fibers if fiber.name), ""),
        aliases=tuple(
            dict.fromkeys(alias for fiber in fibers for alias in (fiber.id, *fiber.aliases) if alias)
        ),
        uids=fibers[0].uids if fibers else ("", ""),
    )
    return Edge(
        fiber,
        groups=tuple(dict.fromkeys(group for span in spans for group in span.groups)),
        cables=tuple(dict.fromkeys(cable for span in spans for cable in span.cables)),
        left_out=next((span.left_out for span in spans if span.left_out), None),
        rows=tuple(row for span in spans for row in span.rows),
    )


def _chains(elements: Mapping[str, Element], connections: Iterable[tuple[str, str]]) -> Iterator[list[str]]:
    """Yield the uids along each unbranched line from one ROADM or transceiver to the next."""
    following: dict[str, list[str]] = defaultdict(list)
    for source, target in dict.fromkeys(connections):
        following[source].append(target)
    terminals = {uid: None for uid, item in elements.items() if item.role in (Role.ROADM, Role.TRANSCEIVER)}
    visited: set[str] = set()
    for start in terminals:
        for uid in following[start]:
            chain = [start, uid]
            while chain[-1] not in terminals and chain[-1] not in visited and len(following[chain[-1]]) == 1:
                visited.add(chain[-1])
                chain += following[chain[-1]]
            if chain[-1] in terminals:
                yield chain
