"""Edits of the inventory, with what they do to each topology's verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from django.db import transaction

from planner import editing, lookup, routings
from planner.models import Network, Topology
from planner.reports import ImportReport
from solver import engine
from solver.standing import evaluations, loads, sentences, terms

_SECONDS = 3.0


@dataclass(frozen=True)
class Verdict:
    mclc: int
    min_cuts: int | None
    links_down: int
    #: Over single failures; None without demands.
    worst_utilization: float | None
    words: str


def _verdict(topology: Topology) -> Verdict | None:
    """Of the routing in service; None without one, or if it is too large to measure on the spot."""
    if topology.in_service is None:
        return None
    case = terms.today(topology)
    try:
        evaluation = evaluations.evaluate(case, topology.in_service, _SECONDS)
    except engine.OutOfTimeError:
        return None
    fullest = loads.worst(case, case.problem.in_service).utilization if case.problem.demands else None
    return Verdict(
        evaluation.mclc, evaluation.min_cuts, len(evaluation.down), fullest, sentences.verdict(evaluation)
    )


@transaction.atomic
def edit(
    network: Network,
    edits: Sequence[editing.Edit],
    *,
    based_on: int | None,
    topologies: Mapping[str, int],
    by: str,
    dry_run: bool,
) -> tuple[ImportReport, list[dict[str, Any]]]:
    """Like `editing.apply`, and for each topology that the edits concern, its verdict `before` and `after`."""
    network = routings.lock(network)
    concerned = lookup.topologies().filter(network=network)
    if all(edit.part in editing.OF_TOPOLOGIES for edit in edits):
        concerned = concerned.filter(name__in={edit.topology for edit in edits})
    before = {topology.pk: _verdict(topology) for topology in concerned.all()}
    report = editing.apply(network, edits, based_on=based_on, topologies=topologies, by=by)
    verdicts = []
    for topology in concerned.all():
        old, new = before.get(topology.pk), _verdict(topology)
        verdicts.append(
            {
                "topology": topology.name,
                "before": old and asdict(old),
                "after": new and asdict(new),
                "change": _change(old, new),
                "summary": _summary(topology, old, new),
            }
        )
    report.dry_run = dry_run
    transaction.set_rollback(dry_run)
    return report, verdicts


def _change(old: Verdict | None, new: Verdict | None) -> str | None:
    """worse if anything is, or else better or same."""
    if old is None or new is None:
        return None
    gains = [new.mclc - old.mclc, old.links_down - new.links_down]
    if old.mclc == new.mclc and old.min_cuts and new.min_cuts:
        gains.append(old.min_cuts - new.min_cuts)
    if old.worst_utilization and new.worst_utilization:
        gains.append(round(100 * (old.worst_utilization - new.worst_utilization)))
    return "worse" if min(gains) < 0 else "better" if max(gains) > 0 else "same"


def _summary(topology: Topology, old: Verdict | None, new: Verdict | None) -> str:
    if new is None:
        return (
            "It takes too long to measure here."
            if topology.in_service
            else "It has no routing in service yet."
        )

    def figure(name: str, before: object, after: object) -> str:
        return f"{name} {after}" if old is None or before == after else f"{name} {before} → {after}"

    was = old or new
    parts = [figure("MCLC", was.mclc, new.mclc)]
    if was.mclc == new.mclc > 0 and was.min_cuts and new.min_cuts:
        parts.append(figure("minimum cuts", f"{was.min_cuts:,}", f"{new.min_cuts:,}"))
    if was.links_down or new.links_down:
        parts.append(figure("links down", was.links_down, new.links_down))
    if new.worst_utilization is not None:
        name = f"{'estimated ' * bool(topology.current.matrix and topology.current.matrix.estimated)}worst utilization"
        parts.append(figure(name, loads.percent(was.worst_utilization), loads.percent(new.worst_utilization)))
    return f"{new.words}: {', '.join(parts)}."
