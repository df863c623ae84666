"""What planning does when the inventory changes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.db import transaction

from planner import keeping
from planner.dropping import Dropped
from planner.errors import ConflictError
from planner.models import Topology
from planner.phrases import named
from planner.updating import Update
from solver import engine
from solver.cases import Case
from solver.models import Evaluation, NightlySettings, Point, Review, Run
from solver.options import Options
from solver.runs import lifecycle
from solver.standing import doubts, evaluations, terms

BY = "inventory change"
_SECONDS = 5.0


def inventory_stored(
    topologies: list[Topology],
    changed: list[Topology],
    update: Update,
    dropped: Sequence[Dropped],
    **_: Any,
) -> list[str]:
    """Have each changed routing in service measured again. Returns the limits that lightpaths break."""
    if update.ids.fibers:
        for settings in NightlySettings.objects.filter(topology__network__name=update.plant.name).exclude(
            avoid=[]
        ):
            NightlySettings.objects.filter(pk=settings.pk).update(
                avoid=list(update.ids.follow(settings.avoid))
            )
    restored(changed)
    warnings, report = [], update.report
    for case in (terms.today(topology) for topology in topologies if topology.in_service_id):
        broken = evaluations.broken_limits(case, case.problem.in_service)
        warnings += [f"{case.topology.name}: {limit}" for limit in broken]
        doubted = doubts.sentences(case, case.topology.in_service)
        report.assumptions += [sentence for sentence in doubted if sentence not in report.assumptions]
        with suppress(engine.OutOfTimeError):  # the import warns of the groups in any case
            report.cautions += (
                _of_hollow_gain(case, dropped, update.ways_back[case.topology.name]) if dropped else []
            )
    return warnings


def _of_hollow_gain(case: Case, dropped: Sequence[Dropped], way_back: str) -> list[str]:
    groups = [engine.RiskGroup(f"{group.id} (dropped)", group.fibers) for group in dropped]
    links = []
    for link in case.problem.links:
        held = (
            new.id
            for old, new in zip(dropped, groups, strict=True)
            if (case.topology.name, link.id) in old.leases
        )
        links.append(replace(link, risk_groups=(*link.risk_groups, *held)))
    guarded = replace(case.problem, links=links, risk_groups=[*case.problem.risk_groups, *groups])
    before, after = (
        engine.evaluate(problem, problem.in_service, time_limit=_SECONDS)
        for problem in (guarded, case.problem)
    )
    if after.mclc <= before.mclc:
        return []
    causes = [old.id for old, group in zip(dropped, groups, strict=True) if group.id in before.witness]
    return [
        f"This raises the MCLC of {case.topology} from {before.mclc} to {after.mclc} only by dropping risk groups, "
        f"such as {named(causes)}. The way back: {way_back}"
    ]


def restored(topologies: list[Topology], **_: Any) -> None:
    for topology in topologies:
        if topology.in_service_id:
            measure_soon(topology, BY)


def archived(topologies: list[Topology], **_: Any) -> None:
    for run in Run.objects.filter(topology__in=topologies, status__in=Run.UNFINISHED):
        with suppress(ConflictError):
            lifecycle.cancel(run)


def deleting(topologies: list[Topology], **_: Any) -> None:
    lifecycle.recover()
    if run := Run.objects.filter(topology__in=topologies, status=Run.Status.RUNNING).first():
        raise ConflictError(f"Run {run.pk} of {run.topology} is still stopping. Try again in a moment.")
    owned: tuple[Any, ...] = (Review, Point, Run, NightlySettings)
    keeping.erase(
        *(model.objects.filter(topology__in=topologies) for model in owned),
        Evaluation.objects.filter(routing__topology__in=topologies),
    )


def measure_soon(topology: Topology, by: str) -> None:
    """Queue an evaluation of the routing in service, unless one is waiting."""
    options = Options(site_failures=NightlySettings.of(topology).site_failures).checked_for(Run.Kind.EVALUATE)
    waiting = topology.runs.filter(kind=Run.Kind.EVALUATE, status=Run.Status.QUEUED, options=options)
    # The lock keeps a worker from starting that run before this change is committed.
    if not waiting.select_for_update(no_key=True).first():
        Run.objects.create(topology=topology, kind=Run.Kind.EVALUATE, options=options, created_by=by)
        transaction.on_commit(lifecycle.hand_to_workers, robust=True)
