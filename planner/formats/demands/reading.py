"""Reads files of demands for a topology that is stored."""

from collections.abc import Sequence
from dataclasses import replace

from planner.formats.context import Context
from planner.formats.demands import placing, rules
from planner.formats.demands.listing import Listing
from planner.formats.documents import Network
from planner.formats.graph import demands_of
from planner.formats.identifiers import Directory
from planner.formats.recognition import recognize
from planner.formats.records.vocabulary import Kind
from planner.formats.report import listed, quoted, refusal
from planner.formats.sources import ReadOptions, Source

_NO_OPTIONS = ReadOptions()


def read_demands(sources: Sequence[Source], network: Network, options: ReadOptions = _NO_OPTIONS) -> Network:
    """Return `network`, which has one topology, with that topology's demands replaced, or raise InputError."""
    (topology,) = network.topologies
    if not sources:
        raise refusal("", "no file was given.")
    context = Context(options, Kind.DEMANDS)
    report, files = context.report, ", ".join(source.name for source in sources)
    contents = recognize(sources, context)
    # What was not read of the nodes and edges of graphs is of no interest here.
    of_graphs = tuple(f"{graph.file}{mark}" for graph in contents.graphs for mark in ":,")
    report.warnings[:] = [warning for warning in report.warnings if not warning.startswith(of_graphs)]
    listings = [
        *contents.demand_tables(context),
        *contents.demands,
        *(listing for graph in contents.graphs if (listing := demands_of(graph, ""))),
        *(
            Listing(own.place, own.demands, own.name, estimated=own.demands_estimated)
            for document in contents.own
            for own in document.topologies
        ),
    ]
    report.raise_problems()
    listings = [replace(listing, incidental=False) for listing in listings if listing.demands]
    result = placing.placed(
        replace(topology, demands=()), _meant(listings, topology.name, files, context), network.sites, report
    )
    context.refuse_idle_options()
    if not (result.demands or report.problems):
        report.problem(
            files,
            'no demands were found. List them under the headers "From", "To" and "Gbps", '
            "or give a matrix with the routers down the side and across the top.",
        )
    # What is wrong with the stored links was said when they came in.
    rules.check_demands(result, report)
    report.raise_problems()
    result = rules.summed(result, report)
    return replace(network, topologies=(result,), warnings=tuple(dict.fromkeys(report.warnings)))


def _meant(listings: Sequence[Listing], name: str, files: str, context: Context) -> list[Listing]:
    """Of the demands of several topologies, take those of this one."""
    names = Directory(listing.topology for listing in listings if listing.topology)
    found = names.matches(name) or list(names.ids)
    if len(found) > 1:
        raise refusal(files, f"it holds the demands of {listed(names.ids)}, but none of {quoted(name)}.")
    if others := [other for other in names.ids if other not in found]:
        context.report.warn(files, f"the demands of {listed(others)} were not read.")
    elif found and not names.matches(name):
        context.report.warn(files, f"the demands of {quoted(found[0])} were read as those of {quoted(name)}.")
    return [listing for listing in listings if not listing.topology or listing.topology in found]
