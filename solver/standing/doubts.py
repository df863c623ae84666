"""The trenches that nobody has decided on, and what they would do to a routing's verdict if they are real."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from planner import trenches
from planner.models import Routing
from planner.phrases import counted
from planner.trenches import Trench
from solver import engine
from solver.cases import Case
from solver.conversion import routing_of
from solver.engine import loading
from solver.engine.clock import Clock, run
from solver.engine.metrics.survivability import smallest_cut
from solver.engine.metrics.weakest import single_points

_MOST_NAMED = 5
_SECONDS = 5.0


@dataclass(frozen=True)
class Doubt:
    mclc: int
    #: If all the trenches are real.
    mclc_with_trenches: int
    #: Those that are in a smaller cut, the worst first. At MCLC 1, those that are a worse single point of failure.
    culprits: tuple[Trench, ...]
    #: Those of them that bring MCLC down that far together.
    worst: tuple[Trench, ...]


def weigh(problem: engine.Problem, routes: engine.Routing, found: Sequence[Trench], seconds: float) -> Doubt:
    """Raises OutOfTimeError if not even the two MCLCs can be had. Other culprits may be left out for lack of time."""
    taken = set(problem.risks) | set(problem.sites) | {link.id for link in problem.links}
    suspects = {}
    for trench in _that_matter(routes, found):
        key = f"trench {trench.id}"
        while key in taken:
            key += "'"
        suspects[key] = trench

    def with_them(keys: Sequence[str]) -> engine.Problem:
        groups = [engine.RiskGroup(key, suspects[key].fibers) for key in keys]
        return replace(problem, risk_groups=[*problem.risk_groups, *groups], demands=())

    def answer(clock: Clock) -> Doubt:
        mclc, left, cuts = len(smallest_cut(problem, routes, clock)), list(suspects), list[list[str]]()
        if mclc == 1 and left:
            lost = single_points(with_them(left), routes)
            worse = [k for k in left if lost.get(k, 0) > max(lost.get(f, 0) for f in suspects[k].fibers)]
            return Doubt(1, 1, tuple(suspects[k] for k in sorted(worse, key=lambda k: -lost[k])), ())
        try:
            while left and len(cut := smallest_cut(grown := with_them(left), routes, clock)) < mclc:
                cuts.append([grown.risks[risk] for risk in cut])
                left = [key for key in left if key not in cuts[-1]]
        except engine.OutOfTimeError:
            if not cuts:
                raise
        culprits = [tuple(suspects[key] for key in cut if key in suspects) for cut in cuts]
        return Doubt(mclc, len(cuts[0]) if cuts else mclc, sum(culprits, ()), culprits[0] if cuts else ())

    loading.to_measure()
    return run(answer, seconds)


def _that_matter(routes: engine.Routing, found: Sequence[Trench]) -> list[Trench]:
    """A trench that takes down no more links than one of its fibers is no new risk."""
    riders: dict[str, set[str]] = defaultdict(set)
    for link, route in routes.routes.items():
        for fiber in route:
            riders[fiber].add(link)
    return [
        trench
        for trench in found
        if len(set().union(*(riders[f] for f in trench.fibers))) > max(len(riders[f]) for f in trench.fibers)
    ]


def culprits(case: Case, routing: Routing | None) -> Sequence[Trench] | None:
    """The undecided trenches that would lower the routing's verdict; None if that takes too long to tell."""
    findings = trenches.of(case.revision)
    if findings.given_up:
        return None
    if routing is None or not (found := findings.undecided):
        return ()
    with suppress(engine.OutOfTimeError):
        return weigh(case.problem, routing_of(case.routed(routing).links), found, _SECONDS).culprits
    return None


def sentences(case: Case, routing: Routing | None) -> list[str]:
    if (found := culprits(case, routing)) is None:
        return ["The fibers share no undeclared trench: the map was too large to tell."]
    named = [
        f"The fibers {t.who(case.names)} share no trench, although the map draws them together for {t.km:,.1f} km "
        f"{t.place(case.names)}."
        for t in found[:_MOST_NAMED]
    ]
    more = f"The map is wrong about {counted(len(found) - len(named), 'more shared trench')}."
    return named + [more] * (len(found) > len(named))


def assumptions(case: Case, routing: Routing | None) -> list[str]:
    """All that the verdict on a routing rests on."""
    return [*sentences(case, routing), *case.assumptions]
