"""Reads the edges of another tool's graph as links."""

from collections import Counter
from dataclasses import replace
from functools import reduce

from planner.formats import graph as graphs
from planner.formats.assembly import warn_dropped
from planner.formats.context import Context
from planner.formats.documents import Link
from planner.formats.graph import Graph, Node
from planner.formats.identifiers import with_ids
from planner.formats.links.drafts import Draft, draft_of, joined
from planner.formats.links.routers import End, Routers
from planner.formats.links.routes import RouteResolver
from planner.formats.records.row import Row


def drafts_of(
    graph: Graph, topology: str, routers: Routers, resolver: RouteResolver, context: Context
) -> list[Draft]:
    report = context.report
    ids = graphs.site_ids(graph)
    edges = []
    for edge in graphs.between_nodes(graphs.directions_joined(graph, context), ids, report):
        if edge.fiber.a and edge.fiber.b:
            edges.append(edge)
        else:
            warn_dropped(edge.fiber, "it has a missing end", report)
    named = with_ids(
        graphs.usable_ids([edge.fiber for edge in edges], report), (), [edge.groups for edge in edges]
    )
    nodes = {ids[node.key]: node for node in graph.nodes}
    sites = {id_: _site(id_, node, routers) for id_, node in nodes.items()}
    crowded = {
        site
        for site, count in Counter(tuple(routers.sites.matches(site)) for site in sites.values()).items()
        if site and count > 1
    }

    def end(id_: str, side: str, row: Row) -> End:
        site, node = sites[id_], nodes[id_]
        router = row.name(f"{side}_router")
        # Two nodes at one site are two routers, and so is a node that only says where it stands.
        if not router and (tuple(routers.sites.matches(site)) in crowded or site not in (id_, node.label)):
            router = id_
        if routers.sites.matches(router):
            router = ""
        found = routers.end("" if router == site else site, router, row, topology)
        why = node.left_out and replace(node.left_out, cause=f"at routers {node.left_out.cause}")
        return replace(found, left_out=found.left_out or why)

    drafts = []
    for edge, fiber in zip(edges, named, strict=True):
        ends = [(fiber.a, fiber.b), (fiber.b, fiber.a)]
        # GNPy's fibers are chains of many records, and say nothing of links but their ends.
        rows = edge.rows[:1] if graph.two_way else edge.rows
        directions = [
            draft_of(row, end(a, "a", row), end(b, "b", row), resolver)
            for row, (a, b) in zip(rows, ends, strict=False)
        ]
        bare = Link("", sites[fiber.a], sites[fiber.b], place=fiber.place)
        draft = reduce(
            joined, directions or [Draft(routers.sites.with_ends_resolved(bare, report), graph.file)]
        )
        drafts.append(
            replace(draft, link=replace(draft.link, id=fiber.id), left_out=draft.left_out or edge.left_out)
        )
    return drafts


def _site(id_: str, node: Node, routers: Routers) -> str:
    """Return the first of a node's names that is known as a router or a site."""
    names = (id_, node.label, *node.other_names)
    return next(
        (name for name in names if name and (routers.is_listed(name) or routers.sites.matches(name))), id_
    )
