"""The trenches use case: the fibers that run together, what they do to each topology, and deciding on them."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, Literal

from django.db import transaction

from planner import editing, formats, lookup, revisions, routings, trenches
from planner.errors import NotFoundError, RefusalError
from planner.models import NAME_LENGTH, Network, Topology
from planner.naming import Names
from planner.phrases import counted, listing
from planner.trenches import Reach, Trench
from solver import engine
from solver.conversion import routing_of
from solver.engine.metrics.failures import FailureRates
from solver.standing import doubts, terms

Decision = Literal["accept", "dismiss", "reopen"]
DECISIONS: tuple[Decision, ...] = ("accept", "dismiss", "reopen")


def survey(network: Network, reach: Reach, seconds: float) -> dict[str, Any]:
    plant, found = revisions.plant_of(network.current), _found(network, reach)
    names, undecided = Names(plant), found.undecided
    topologies = [_effect(each, undecided, seconds) for each in lookup.topologies().filter(network=network)]
    return {
        "network": network.name,
        "revision": network.current.number,
        **asdict(reach),
        "fibers_without_course": found.unseen,
        "trenches": [
            {
                "id": trench.id,
                **trench.stored(),
                "status": trench.status,
                "group": trench.group,
                "declared": bool(trench.group),
                "place": trench.place(names),
                "weakens": [each["topology"] for each in topologies if trench.id in each["trenches"]],
            }
            for trench in found.trenches
        ],
        "topologies": topologies,
        "summary": f"{counted(len(found.trenches), 'shared trench')}, {len(undecided):,} undecided."
        + _of_unseen(found.unseen, len(plant.fibers)),
    }


def _found(network: Network, reach: Reach) -> trenches.Findings:
    if (found := trenches.of(network.current, reach)).given_up:
        raise RefusalError(trenches.GIVEN_UP)
    return found


def by_urgency(found: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Those of a survey that weaken a topology first, then the other undecided ones."""
    return sorted(found, key=lambda trench: (not trench["weakens"], trench["status"] != "undecided"))


def _of_unseen(unseen: int, fibers: int) -> str:
    if unseen == fibers:
        return " No fiber has a course on a map, so none can be seen."
    return (
        f" Not searched, since they have no course or only a straight one: {unseen:,} of {fibers:,} fibers."
        * bool(unseen)
    )


def _effect(topology: Topology, undecided: Sequence[Trench], seconds: float) -> dict[str, Any]:
    case, result = terms.today(topology), {"topology": topology.name, "trenches": []}
    unknown = result | dict.fromkeys(("routing", "mclc", "mclc_with_trenches"))
    if (routing := topology.in_service or topology.routings.first()) is None:
        return unknown | {"summary": "It has no routing yet."}
    try:
        doubt = doubts.weigh(case.problem, routing_of(case.routed(routing).links), undecided, seconds)
    except engine.OutOfTimeError as error:
        return unknown | {"summary": str(error)}
    if doubt.worst:
        claims = listing([trench.claim(case.names) for trench in doubt.worst], last="and if")
        summary = f"MCLC {doubt.mclc} as declared; {doubt.mclc_with_trenches} if {claims}."
    elif doubt.culprits:
        summary = (
            f"MCLC 1 as declared; a worse single point of failure if {doubt.culprits[0].claim(case.names)}."
        )
    else:
        summary = f"MCLC {doubt.mclc}{', with the undecided trenches too' * bool(undecided)}."
    return result | {
        "routing": routing.pk,
        "mclc": doubt.mclc,
        "mclc_with_trenches": doubt.mclc_with_trenches,
        "trenches": [trench.id for trench in doubt.culprits],
        "summary": summary
        + f" That is of routing {routing.pk}, which is not in service." * (not topology.in_service),
    }


@transaction.atomic
def decide(
    network: Network,
    decision: Decision,
    ids: Sequence[str],
    reach: Reach,
    by: str,
    based_on: int | None = None,
) -> dict[str, Any]:
    """Decide on the trenches with these ids. Without any: on all that are undecided, or reopen all that are dismissed.

    To accept one makes it a risk group. To dismiss or reopen an accepted one removes that group.
    """
    network = routings.lock(network)
    plant, found = revisions.plant_of(network.current), {t.id: t for t in _found(network, reach).trenches}
    if unknown := [key for key in ids if key not in found]:
        raise NotFoundError(
            f"{network} has no trench {listing(unknown)} at this reach. Look at the list again."
        )
    usual = "dismissed" if decision == "reopen" else "undecided"
    chosen = [found[key] for key in dict.fromkeys(ids)] or [t for t in found.values() if t.status == usual]
    if decision == "accept":
        decided = _as_groups([trench for trench in chosen if not trench.group], plant)
        groups = (
            {"id": t.group, "fibers": t.fibers, "failure_probability": t.failure_probability} for t in decided
        )
        edits = [editing.Edit("risk_groups", None, group) for group in groups]
    else:
        if declared := [trench for trench in chosen if trench.status == "declared"]:
            raise formats.InputError(
                f'Trench {declared[0].id} is declared by the risk group "{declared[0].group}". Change that one.'
            )
        status: trenches.Status = "dismissed" if decision == "dismiss" else "undecided"
        decided = [replace(trench, status=status, group="") for trench in chosen]
        _refuse_shared_groups(chosen, plant)
        edits = [editing.Edit("risk_groups", name, None) for name in sorted({t.group for t in chosen} - {""})]
    trenches.record(network, decided, by)
    report = editing.apply(network, edits, based_on=based_on, by=by)
    verb = {"accept": "Accepted", "dismiss": "Dismissed", "reopen": "Reopened"}[decision]
    stored = f" {network} is now at revision {report.revision}." * report.changed
    if decision != "accept" and not ids and any(trench.status == "accepted" for trench in found.values()):
        stored += " One that is accepted changes only if it is named with --only."
    return {
        "decided": [trench.id for trench in decided],
        "changed": report.changed,
        "decision": f"{verb} {counted(len(decided), 'trench')}.{stored}",
    }


def _refuse_shared_groups(chosen: Sequence[Trench], plant: formats.Network) -> None:
    """A trench can be accepted just because a larger one is, whose group must then stay."""
    for group in plant.risk_groups:
        within = [trench for trench in chosen if trench.group == group.id]
        if within and set(group.fibers) - {fiber for trench in within for fiber in trench.fibers}:
            raise formats.InputError(
                f'The fibers of trench {within[0].id} are in the larger accepted trench "{group.id}". '
                "Decide on that one, or change its risk group."
            )


def _as_groups(accepted: Sequence[Trench], plant: formats.Network) -> list[Trench]:
    names, taken = Names(plant), {f.id for f in plant.fibers} | {g.id for g in plant.risk_groups}
    groups = []
    for trench in accepted:
        name = f"Trench {trench.id} near {names('site', trench.near)}"[: NAME_LENGTH - 10].strip()
        while name in taken:
            name += "+"
        groups.append(
            replace(
                trench, status="accepted", group=name, failure_probability=FailureRates().by_length(trench.km)
            )
        )
    return groups
