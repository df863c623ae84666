"""Makes a plant of NetBox's sites and circuits."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from planner.formats import assembly
from planner.formats.context import Context
from planner.formats.documents import Network, Site
from planner.formats.edges import Edge, edge_of
from planner.formats.identifiers import Directory, loose, shortened
from planner.formats.netbox import columns
from planner.formats.netbox.circuit_types import fiber_types
from planner.formats.netbox.ends import Ends, Terminations
from planner.formats.netbox.exports import Export, Exports
from planner.formats.netbox.risks import Circuit, Risks, doubt_ends
from planner.formats.records.selection import Exclusion, is_foreign
from planner.formats.report import Report, listed, quoted, refusal
from planner.formats.risk_groups import RiskGroups
from planner.formats.tables.sites import implied_sites, listed_sites

_CIRCUIT_HEADERS = ("Provider", "Type", "Status", "Distance", "Tags", "Assignments")
_SITE_HEADERS = ("Latitude", "Longitude")


def read(exports: Exports, context: Context) -> list[Network]:
    """Return the plant, or nothing if the import has no circuits of NetBox's."""
    report = context.report
    _refuse_what_is_idle(exports, context)
    if not exports.circuits:
        return []
    _name_what_is_missing(exports, report)
    doubt_ends(exports, context)
    sites, marked = _sites(exports.sites, context)
    terminations = Terminations(exports.terminations)
    lists = [
        columns.with_all_facts(export, terminations, exports.terminations) for export in exports.circuits
    ]
    circuits = [(export, row) for export in lists for row in columns.circuit_table(export, context).rows]
    risks = Risks(circuits, lists, context, live=exports.live)
    edges = _edges(circuits, risks, context)
    # Until it is known which circuits count, faults in their ends would only be noise.
    report.raise_problems()

    ends = Ends(exports, sites, terminations)
    edges = [_placed(edge, circuit, ends, report) for edge, circuit in zip(edges, circuits, strict=True)]
    edges = [edge for edge in edges if edge.left_out or assembly.joins_two_sites(edge, report)]
    if not exports.sites:
        sites, edges = _implied(edges, ends.guessed, report)
    edges = assembly.at_sites(edges, marked, report)
    sites = [site for site in sites if not (site.id in marked and marked[site.id][0].foreign)]
    edges = assembly.identified(assembly.without_mirrors(edges, context), (), report)
    kept = {id(row) for edge in edges if not edge.left_out for row in edge.rows}
    risks.doubt([circuit for circuit in circuits if id(circuit[1]) in kept])
    groups = RiskGroups(report)
    fibers = assembly.in_service(edges, groups, context)
    report.raise_problems()
    return [Network("", tuple(sites), fibers, groups.result())]


def _refuse_what_is_idle(exports: Exports, context: Context) -> None:
    """Refuse what has a use only beside circuits, if there are none."""
    report, options = context.report, context.options.netbox
    for option, values in (
        ("--circuit-type", options.circuit_types),
        ("--risk-field", options.risk_fields),
        ("--risk-tag", options.risk_tags),
        ("--risk-circuit-group", options.risk_circuit_groups),
    ):
        if not all(value.strip() for value in values):
            report.problem(option, "its value is empty.")
        elif values and not exports.circuits:
            report.problem(option, "no file is NetBox's export of circuits. Leave the option out.")
    for export in () if exports.circuits else (*exports.terminations, *exports.locations, *exports.sites):
        advice = 'Add its export of circuits, with the columns "Circuit ID", "Side A" and "Side Z".'
        report.problem(export.sheet.place, f"this list of NetBox's holds no fibers. {advice}")


def _name_what_is_missing(exports: Exports, report: Report) -> None:
    if exports.sites and not exports.terminations:
        report.warn(
            "",
            "NetBox's export of circuit terminations is missing, so their custom fields were not read, and each "
            "end that has a site's name was taken for that site, though it may be a location or a region.",
        )
    for found, headers in (exports.circuits, _CIRCUIT_HEADERS), (exports.sites, _SITE_HEADERS):
        for export in found:
            if missing := [header for header in headers if header.lower() not in export.indexes]:
                advice = 'To get the plant that NetBox holds, export the list with "All Data".'
                report.warn(export.sheet.place, f"this export lacks {listed(missing)}. {advice}")
            if "Status" in missing:
                report.assume("The circuits, whose status is not stated, are in service.")


def _sites(
    exports: Sequence[Export], context: Context
) -> tuple[list[Site], dict[str, tuple[Exclusion, str]]]:
    """A site goes by its name, which every export has and NetBox keeps unique."""
    sites, marked = [], {}
    for export in exports:
        if "name" not in export.indexes:
            raise refusal(export.sheet.place, 'this export lacks "Name", by which circuits know their sites.')
        table = columns.site_table(export, context)
        for site, row in zip(listed_sites(table, context.report), table.rows, strict=True):
            sites.append(site)
            if row.left_out:
                marked[site.id] = row.left_out, site.name or site.id
    return sites, marked


def _edges(circuits: Sequence[Circuit], risks: Risks, context: Context) -> list[Edge]:
    """Read all but the ends."""
    types = [export.text(row.cells, "type") for export, row in circuits]
    in_use = {name for name, (_, row) in zip(types, circuits, strict=True) if not row.left_out}
    wanted = fiber_types(set(types), in_use, context)
    uses = Counter(loose(export.text(row.cells, "circuitid")) for export, row in circuits)
    edges = []
    for type_, (export, row) in zip(types, circuits, strict=True):
        if type_ not in wanted and not is_foreign(row.left_out):
            advice = "If they are fibers, name each type that is with --circuit-type."
            row.left_out = Exclusion(row.source, f"of the type {quoted(type_)}", advice, foreign=True)
        edge = edge_of(row, "", "")
        fiber, cid = edge.fiber, export.text(row.cells, "circuitid")
        if not (fiber.id or row.left_out):
            context.report.problem(row.place, "the circuit has no id.")
        # A cid is unique only within its provider. With the alias, routes follow once it is no longer shared.
        if (provider := export.text(row.cells, "provider")) and not any(c.mapped for c in row.filled("id")):
            full = shortened(f"{cid} ({provider})")
            if uses[loose(cid)] == 1:
                fiber = replace(fiber, id=cid, aliases=(*fiber.aliases, full))
            else:
                fiber = replace(fiber, id=full)
        edges.append(replace(edge, fiber=fiber, groups=edge.groups + risks.marked((export, row))))
    return edges


def _placed(edge: Edge, circuit: Circuit, ends: Ends, report: Report) -> Edge:
    export, row = circuit
    cid, provider = export.text(row.cells, "circuitid"), export.text(row.cells, "provider")
    a, z = (ends.find(cid, provider, side, export.text(row.cells, f"side{side}")) for side in "az")
    left_out = edge.left_out
    if not is_foreign(left_out) and (outside := a if a.instead else z).instead:
        cause = f"with an end at {quoted(outside.name)}, which is {outside.instead} and no site"
        left_out = Exclusion(row.source, cause, foreign=True)
    for side, end in ("A", a), ("Z", z):
        if end.problem and not left_out:
            report.problem(row.place, f"side {side}, {quoted(end.name)}, {end.problem}")
    return replace(edge, fiber=replace(edge.fiber, a=a.name, b=z.name), left_out=left_out)


def _implied(edges: Sequence[Edge], guessed: set[str], report: Report) -> tuple[list[Site], list[Edge]]:
    """Without a list of sites, the ends of the circuits are all that is known of them."""
    sites = implied_sites([edge.fiber for edge in edges if not is_foreign(edge.left_out)], report)
    directory = Directory.of_sites(sites)
    remark = "NetBox's export of sites is missing, and with it their coordinates."
    if doubtful := sorted(guessed & directory.ids.keys()):
        remark += (
            f" These ends were taken for sites, but may be locations or providers' networks: {listed(doubtful)}."
            ' Add the exports of sites and of circuit terminations, with "All Data".'
        )
        report.assume("Every end of a circuit is a site, and none is a location or a provider's network.")
    report.warn("", remark)
    return sites, [replace(edge, fiber=directory.with_ends_resolved(edge.fiber, report)) for edge in edges]
