"""The one judge: whether a routing can be adopted today, and how it compares with the one in service.

Commands, the API, the nightly job and the pages all ask here, so that they cannot disagree.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from planner.errors import ConflictError
from planner.models import Routing
from solver import engine
from solver.cases import Case
from solver.conversion import routing_of
from solver.engine import audit
from solver.engine.metrics.weakest import effects
from solver.engine.optimizer import DEFAULT_TIME_LIMIT
from solver.models import Evaluation
from solver.standing import evaluations, loads, terms

#: A "repair" brings up links that are down, or mends a limit that is broken. It may cost safety.
Change = Literal["first", "repair", "safer", "same", "weaker"]

#: One way, in glass.
_MS_A_KM = 0.0049
_SMALL_GAIN = 0.05


class Figures(NamedTuple):
    evaluation: Evaluation
    #: None without demands.
    traffic: loads.Worst | None


@dataclass(frozen=True)
class Judgment:
    new: Figures
    #: Of the routing in service, if there is one.
    old: Figures | None
    #: What it is compared by after MCLC: see `compare`.
    objective: str
    change: Change
    #: Why it cannot be adopted as things stand; empty if it can.
    objections: tuple[str, ...]
    #: The limits of the run or of the nightly settings that it breaks. They do not bar an adoption.
    breaches: tuple[str, ...]
    #: What the inventory says too little about to check, and an overload that gets worse.
    caveats: tuple[str, ...]
    #: The working lightpaths that it moves, and the links that it gives one.
    moved: tuple[str, ...]
    routed: tuple[str, ...]
    #: Over all lightpaths; the longest of them; and the most delay that any one gains. None without lengths.
    added_km: float | None
    longest_km: float | None
    added_ms: float | None
    #: Whether the figures of traffic rest on estimated demands.
    estimated: bool

    @property
    def evaluation(self) -> Evaluation:
        return self.new.evaluation

    @property
    def live(self) -> Evaluation | None:
        return self.old.evaluation if self.old else None

    @property
    def worthwhile(self) -> bool:
        """Whether it may be offered."""
        return self.change in ("first", "repair", "safer") and not self.objections and not self.breaches

    @property
    def worth_a_window(self) -> bool:
        """Whether the gain is large enough to move live lightpaths for, unasked."""
        if not self.worthwhile or self.change != "safer" or self.old is None:
            return self.worthwhile
        return is_well_ahead(self.new, self.old, self.objective)

    @property
    def less_safe(self) -> bool:
        return self.old is not None and compare(self.new, self.old, self.objective) == "weaker"

    @property
    def warnings(self) -> list[str]:
        return [*(f"Outside the nightly limits: {breach}" for breach in self.breaches), *self.caveats]


def judge(case: Case, routing: Routing, seconds: float = DEFAULT_TIME_LIMIT) -> Judgment:
    """Judge a stored routing under the case's limits. What has not been measured on this inventory is measured."""
    evaluation, routes = evaluations.evaluate(case, routing, seconds), routing_of(case.routed(routing).links)
    if routing == case.topology.in_service:
        return replace(
            weigh(case, routes, evaluation, evaluation, routing.objective),
            change="same",
            objections=(),
            breaches=(),
        )
    live = evaluations.evaluate(case, case.topology.in_service, seconds) if case.topology.in_service else None
    return replace(
        weigh(case, routes, evaluation, live, routing.objective),
        objections=tuple(objections(case, routing, seconds)),
    )


def admit(case: Case, routing: Routing, seconds: float = DEFAULT_TIME_LIMIT) -> Judgment:
    """Judge a routing that is about to go into service, and refuse it if it cannot."""
    if routing != case.topology.in_service and (reasons := objections(case, routing, seconds)):
        raise ConflictError(f"Routing {routing.pk} cannot be adopted. {' '.join(reasons)} Optimize again.")
    return judge(terms.under_settings(case), routing, seconds)


def weigh(
    case: Case,
    routes: engine.Routing,
    evaluation: Evaluation,
    live: Evaluation | None,
    objective: str = "cuts",
) -> Judgment:
    """Judge a routing that need not be stored. `live` is None if there is none in service, or it is not measured."""
    problem, before = case.problem, case.problem.in_service
    evaluations.add_downtime(case, evaluation, routes)
    if live is not None:
        evaluations.add_downtime(case, live, before)
    ours = Figures(evaluation, loads.worst(case, routes) if problem.demands else None)
    theirs = Figures(live, loads.worst(case, before) if problem.demands else None) if live else None
    broken = evaluations.broken_limits(case, routes)
    old, new = _lengths(problem, before), _lengths(problem, routes)
    gains = [km - old[link] for link, km in (new or {}).items() if link in old] if old is not None else []
    return Judgment(
        new=ours,
        old=theirs,
        objective=objective,
        change=_change(case, ours, theirs, objective),
        objections=tuple(broken),
        breaches=tuple(breach for breach in breaches(case, routes) if breach not in broken),
        caveats=(*caveats(case, routes), *_worse_overload(ours, theirs)),
        moved=audit.moved(before, routes),
        estimated=case.estimated_demands,
        routed=tuple(link for link in routes.routes if link not in before.routes),
        added_km=None if old is None or new is None else round(sum(new.values()) - sum(old.values()), 3),
        longest_km=round(max(new.values()), 3) if new else None,
        added_ms=None if old is None or new is None else round(max([0, *gains]) * _MS_A_KM, 3),
    )


def _worse_overload(new: Figures, old: Figures | None) -> list[str]:
    if not (old and old.traffic and new.traffic):
        return []
    before, after = old.traffic.utilization, new.traffic.utilization
    if (after or 0) <= max(before or 0, 1):
        return []
    what = (
        "makes the worst overload after a failure worse"
        if (before or 0) > 1
        else "lets a failure overload a link"
    )
    return [f"It {what}: the worst utilization goes from {loads.percent(before)} to {loads.percent(after)}."]


def _change(case: Case, evaluation: Figures, live: Figures | None, objective: str) -> Change:
    if case.topology.in_service is None:
        return "first"
    if case.in_service.down or breaches(terms.under_settings(case), case.problem.in_service):
        return "repair"
    safety = "same" if live is None else compare(evaluation, live, objective)
    # A limit that only one run was given is no reason to offer less safety than there is.
    mends = safety == "same" and live is not None and breaches(case, case.problem.in_service)
    return "repair" if mends else safety


def is_well_ahead(new: Figures, old: Figures, objective: str) -> bool:
    """Whether it has a higher MCLC or, at the same, more than a little less downtime, or traffic lost or overload."""
    if new.evaluation.mclc != old.evaluation.mclc:
        return new.evaluation.mclc > old.evaluation.mclc
    pairs = zip(_harms(new, objective), _harms(old, objective), strict=True)
    return compare(new, old, "traffic" if objective == "traffic" else "downtime") == "safer" and any(
        after < before and after <= before * (1 - _SMALL_GAIN) for after, before in pairs
    )


def _harms(figures: Figures, objective: str) -> tuple[float, ...]:
    if objective == "traffic" and figures.traffic:
        return figures.traffic.lost_gbps, figures.traffic.utilization or 0
    return (figures.evaluation.downtime_minutes or 0,)


def compare(new: Figures, old: Figures, objective: str) -> Literal["safer", "same", "weaker"]:
    """By MCLC, and then by what the routing was planned for: the numbers of "cuts", "downtime" or "traffic"."""
    if objective != "cuts" and new.evaluation.mclc == old.evaluation.mclc:
        for after, before in zip(_harms(new, objective), _harms(old, objective), strict=True):
            if not math.isclose(after, before, rel_tol=1e-9):
                return "safer" if after < before else "weaker"
        if objective == "downtime":
            return "same"
    ours, theirs = (evaluations.survivability_of(figures.evaluation) for figures in (new, old))
    return "safer" if ours.safer_than(theirs) else "weaker" if theirs.safer_than(ours) else "same"


def breaches(case: Case, routes: engine.Routing) -> list[str]:
    """Every limit of the case that the routes break."""
    problem = case.problem
    if routes == problem.in_service:  # a lightpath whose wavelength is not on record is not broken for that
        problem = replace(problem, constraints=replace(problem.constraints, continuity=False))
    try:
        return audit.violations(problem, routes)
    except engine.OptionError:  # a stretch that cannot be measured on this plant: the night says so
        return audit.violations(
            replace(problem, constraints=replace(problem.constraints, max_stretch=None)), routes
        )


def _lengths(problem: engine.Problem, routes: engine.Routing) -> dict[str, float] | None:
    used = (problem.fibers[problem.fiber_number[name]] for route in routes.routes.values() for name in route)
    if any(fiber.km is None for fiber in used):
        return None
    return {link: problem.route_km(route) for link, route in routes.routes.items()}


def caveats(case: Case, routes: engine.Routing) -> list[str]:
    """A sentence for each limit that the inventory says too little to check."""
    straight = {fiber.id for fiber in case.plant.fibers if fiber.km_estimated}
    capped = [k.id for k in case.problem.links if k.max_km and straight & {*routes.routes.get(k.id, ())}]
    guessed = (
        f"The max_km of {case.problem.called('link', capped)} is checked against straight-line lengths, "
        "and real fibers are longer."
    )
    return [*audit.caveats(case.problem, routes), *[guessed] * bool(capped)]


def faults(case: Case, routing: Routing) -> list[str]:
    """The links that the routing would leave down today, and the inventory's limits that it would break."""
    routed = case.routed(routing)
    down = [f"Link {case.names('link', link)} would be down: {why}." for link, why in routed.down.items()]
    return down + evaluations.broken_limits(case, routing_of(routed.links))


def objections(case: Case, routing: Routing, seconds: float = DEFAULT_TIME_LIMIT) -> list[str]:
    """Why the routing cannot go into service as things stand: its faults, or a promise that it no longer keeps."""
    reasons, topology = faults(case, routing), case.topology
    made_on = routing.network_revision_id, routing.topology_revision_id
    if made_on == (topology.network.revision_id, topology.current.basis.pk):
        return reasons
    promised = routing.evaluations.filter(network_revision=made_on[0], topology_revision=made_on[1]).last()
    if promised and not reasons:
        same_model = replace(case, problem=replace(case.problem, site_failures=promised.site_failures))
        now = evaluations.evaluate(same_model, routing, seconds)
        if now.mclc < promised.mclc:
            cut = " + ".join(map(case.names.risk, now.witness))
            how = f"{cut} splits it" if cut else "its routers are not all joined"
            reasons.append(f"Its MCLC was {promised.mclc} and is now {now.mclc}: {how}.")
        elif (
            now.mclc == promised.mclc
            and (now.min_cuts or 0) > (promised.min_cuts or now.min_cuts or 0)
            and not _fails_as_before(same_model, routing, promised)
        ):
            reasons.append(f"It had {promised.min_cuts} minimum cuts and now has {now.min_cuts}.")
    return ["It was made for an older revision of the inventory.", *reasons] if reasons else []


def _fails_as_before(case: Case, routing: Routing, promised: Evaluation) -> bool:
    """A fiber that is split at a hut counts twice among the cuts, though no failure has a new effect."""
    then, routes = Case.as_of(promised).problem, routing_of(case.routed(routing).links)
    before, now = ({k.id: {*k.routers} for k in problem.links} for problem in (then, case.problem))
    return before == now and effects(case.problem, routes) <= effects(then, then.in_service)
