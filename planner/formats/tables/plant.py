"""Reads the tables of a plant: its name, sites, fibers and risk groups."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from planner.formats import assembly, network_file
from planner.formats.context import Context
from planner.formats.documents import Fiber, Network, Site
from planner.formats.edges import Edge, edge_of
from planner.formats.identifiers import Directory, end_pair
from planner.formats.links.routes import split
from planner.formats.records import words
from planner.formats.records.row import Row
from planner.formats.records.selection import Exclusion, is_foreign, name_left_out
from planner.formats.records.table import Table
from planner.formats.records.vocabulary import Kind, words_of
from planner.formats.report import Report, quoted
from planner.formats.risk_groups import RiskGroups
from planner.formats.tables.sites import implied_sites, listed_sites, refuse_ports, with_end_coordinates


def read(tables: Sequence[Table], base: Network, context: Context) -> Network:
    """Return what the tables add to `base`, the plant of the import's other files."""
    report = context.report

    def rows(kind: Kind) -> Iterator[Row]:
        return (row for table in tables if table.kind is kind for row in table.rows)

    sites, marked = _sites(tables, report)
    declared = {site.id for site in (*base.sites, *sites)}
    edges = [
        edge_of(row, _end(row.text("a"), declared), _end(row.text("b"), declared))
        for row in rows(Kind.FIBERS)
    ]
    if not declared:
        for table in tables:
            if table.kind is Kind.FIBERS:
                refuse_ports(table)
        sites = implied_sites([edge.fiber for edge in edges if not is_foreign(edge.left_out)], report)
    directory = Directory.of_sites([*base.sites, *sites])
    edges = [_placed(edge, directory, report) for edge in edges]
    edges = assembly.at_sites(
        (edge for edge in edges if assembly.joins_two_sites(edge, report)), marked, report
    )
    sites = with_end_coordinates(
        [site for site in sites if not (site.id in marked and marked[site.id][0].foreign)], edges, report
    )
    if may_be_mirrored(tables, context):
        edges = assembly.without_mirrors(edges, context)
    _warn_of_nameless_parallels([edge.fiber for edge in edges if not edge.left_out], report)
    edges = assembly.identified(edges, (fiber.id for fiber in base.fibers), report)

    groups = RiskGroups(report, base.risk_groups)
    group_rows = [(row, _declare(row, groups, report)) for row in rows(Kind.RISK_GROUPS) if not row.left_out]
    if unwanted := [(row.left_out, row.text("id")) for row in rows(Kind.RISK_GROUPS) if row.left_out]:
        name_left_out("risk group", dict.fromkeys(unwanted), report)
        report.assume("The risk groups that were left out by request are no risks.")
    fibers = assembly.in_service(edges, groups, context)
    _add_members(
        group_rows, groups, Directory.of_fibers([*base.fibers, *fibers, *context.left_out_fibers]), report
    )
    return Network(
        name=next((_name(row, report) for row in rows(Kind.NETWORK)), ""),
        sites=tuple(sites),
        fibers=fibers,
        risk_groups=groups.result(),
        assumptions=tuple(
            text
            for row in rows(Kind.ASSUMPTIONS)
            if not row.text("topology") and (text := row.text("assumption"))
        ),
    )


def may_be_mirrored(tables: Sequence[Table], context: Context) -> bool:
    """An export says so where its reverse twins are known to be separate."""
    kept = any(
        row.text("mirrored") == "keep" for table in tables if table.kind is Kind.NETWORK for row in table.rows
    )
    return not kept or context.options.mirrored == "merge"


def _name(row: Row, report: Report) -> str:
    if row.text("format") != network_file.FORMAT:
        cause = f'the format is {quoted(row.text("format"))}, but only "{network_file.FORMAT}" can be read.'
        report.problem(row.place, cause)
    return row.text("network")


def _sites(tables: Sequence[Table], report: Report) -> tuple[list[Site], dict[str, tuple[Exclusion, str]]]:
    sites: list[Site] = []
    marked = {}
    for table in (table for table in tables if table.kind is Kind.SITES):
        found = listed_sites(table, report)
        for site, row in zip(found, table.rows, strict=True):
            if row.left_out:
                marked[site.id] = row.left_out, site.name or site.id
        # A site with several routers has a row for each.
        sites += dict.fromkeys(found) if "router" in table.columns else found
    return sites, marked


def _end(text: str, declared: Container[str]) -> str:
    """A dash or "TBD" is a missing end, and not one site at which all such fibers meet."""
    missing = not text.strip("-–—?") or text.casefold() == "n/a" or words.is_not_known(text)
    return "" if missing and text not in declared else text


def _placed(edge: Edge, sites: Directory, report: Report) -> Edge:
    edge = replace(edge, fiber=sites.with_ends_resolved(edge.fiber, Report() if edge.left_out else report))
    unknown = [end for end in (edge.fiber.a, edge.fiber.b) if end and end not in sites.ids]
    # A list of circuits also has those that end in the provider's network, which is no site.
    provider = edge.rows[0].name("provider")
    if len(unknown) == 1 and provider and not edge.left_out and is_provider_network(unknown[0], provider):
        cause = f"with an end at {quoted(unknown[0])}, which is a provider's network and no site"
        return replace(edge, left_out=Exclusion(edge.rows[0].source, cause, foreign=True))
    return edge


def is_provider_network(end: str, provider: str) -> bool:
    said = words_of(end)
    return words.says_service(end) or bool(
        said & (words_of(provider) | {"network", "cloud", "backbone", "wan", "ix"})
    )


def _warn_of_nameless_parallels(fibers: Sequence[Fiber], report: Report) -> None:
    first: dict[tuple[str, str], Fiber] = {}
    for fiber in fibers:
        if not fiber.id and first.setdefault(end_pair(fiber), fiber) is not fiber:
            remark = f"this is a parallel fiber between {quoted(fiber.a)} and {quoted(fiber.b)}."
            report.warn(fiber.place, f"{remark} Give such fibers ids, so that an edit cannot mix them up.")
            if first[end_pair(fiber)] == fiber:
                report.assume("The rows of fibers that repeat one another are separate fibers.")


def _declare(row: Row, groups: RiskGroups, report: Report) -> str:
    if not (name := row.text("id")):
        report.problem(row.place, "the risk group has no id.")
        return ""
    id_ = groups.declare(name, row.number("failure_probability"), row.place, exact=row.exact)
    for parent in row.names("parent"):
        groups.add(groups.declare(parent, None, row.place, exact=row.exact), id_)
    return id_


def _add_members(
    rows: Sequence[tuple[Row, str]], groups: RiskGroups, fibers: Directory, report: Report
) -> None:
    """A member is a fiber or another group, which may be declared further down."""
    nested = Directory([*groups.groups, *sorted(groups.known)])
    for row, id_ in rows:
        for field in ("fibers", "groups") if id_ else ():
            for member in split(row.raw_text(field), fibers, nested):
                directory = nested if member in nested.ids or not fibers.matches(member) else fibers
                if directory.matches(member):
                    groups.add(id_, directory.resolve(member, row.place, report))
                elif words.is_not_known(member):
                    report.warn(row.place, f"{quoted(member)} names no fiber, and was read as blank.")
                    report.assume(f"The risk group {quoted(id_)} has no more fibers than are declared.")
                elif not words.is_nothing(member):
                    hint = report.suggestion(member, fibers.ids) or report.suggestion(member, nested.ids)
                    report.problem(row.place, f"fiber {quoted(member)} is not in the plant.{hint}")
