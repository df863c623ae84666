import itertools
import json
import threading
from dataclasses import asdict, replace

import pytest

from solver.engine import Constraints, Fiber, InfeasibleError, Link, OptionError, Problem, RiskGroup, Routing
from solver.engine.advice import Addition, Limit, advise, with_additions
from solver.engine.advice.reasons import explain
from solver.engine.advice.replanning import Trial
from solver.engine.clock import Clock
from tests.solver.engine import exhaustive, oracle


def network(fibers, links, **more):
    """Each pair of letters is a fiber, or a link, between those two sites."""
    return Problem(
        [Fiber(f"F{n}", a, b, km=10) for n, (a, b) in enumerate(fibers.split(), start=1)],
        [Link(f"L{n}", a, b) for n, (a, b) in enumerate(links.split(), start=1)],
        **more,
    )


#: A ring of links whose routers lie in another order on the ring of fibers.
CROSSED = network("AB BC CD DA", "AC CB BD DA")


def reason(problem):
    trial = Trial(problem, "", Clock())
    trial.climb(Clock(), rounds=4)
    return trial.mclc, *explain(trial, 0, Clock())


def can_survive(problem, links, size):
    """Whether some routing of these links survives any `size` failures, when the others fail only with a router."""
    table, links = oracle.risks(problem), [link for link in links if link in oracle.routed(problem)]
    for choice in itertools.product(*(oracle.paths(problem, link) for link in links)):
        routes = {k.id: () for k in oracle.routed(problem)} | {
            k.id: r for k, r in zip(links, choice, strict=True)
        }

        def survives(failed, routes=routes):
            return not oracle.disconnects(problem, Routing(routes), failed, table)

        if all(survives(failed) for n in range(size + 1) for failed in itertools.combinations(table, n)):
            return True
    return False


def with_only(problem, limit, sentence):
    """The problem without the constraints that the reason does not name."""
    rules = problem.constraints
    return replace(
        problem,
        links=[
            replace(
                k, pinned=f"{k.id} pinned" in sentence, max_km=k.max_km if f"on {k.id}" in sentence else None
            )
            for k in problem.links
        ],
        fibers=[
            f if f.id in limit.risks else replace(f, channels=9, wavelengths_in_use=frozenset())
            for f in problem.fibers
        ],
        in_service=problem.in_service if "continuity" in sentence else Routing(problem.in_service.routes),
        constraints=Constraints(
            rules.max_stretch if "stretch" in sentence else None,
            [name for name in rules.avoid if name in limit.risks],
            rules.max_changes if "changes" in sentence else None,
            "continuity" in sentence,
        ),
    )


def assert_true_reason(problem, mclc, limit, sentence):
    behind, failed = set(limit.routers), set(limit.risks)
    if limit.kind == "routers":
        assert not can_survive(problem, [k for k in problem.links if k.id in limit.links], mclc)
    elif limit.kind == "plant":
        assert len(failed) == mclc
        assert behind < oracle.standing(problem, failed)
        assert oracle.defeats_every_routing(problem, failed)
    elif limit.kind == "links":
        assert not can_survive(problem, [k for k in problem.links if k.id in limit.links], mclc)
    else:
        assert limit.kind == "constraints"
        assert -exhaustive.best_rank(with_only(problem, limit, sentence))[0] == mclc
        assert can_survive(problem, problem.links, mclc)


@pytest.mark.parametrize("seed", range(90))
def test_reasons_against_brute_force(seed):
    problem = exhaustive.tiny_problem(seed, most_routings=150, operated=seed >= 35)
    if (best := exhaustive.best_rank(problem)) is None:
        with pytest.raises(InfeasibleError):
            advise(problem, time_limit=None)
        return
    mclc, limit, sentence = reason(problem)

    assert mclc == -best[0]
    assert_true_reason(problem, mclc, limit, sentence)


@pytest.mark.parametrize(
    ("problem", "limit", "sentence"),
    [
        (
            network("AB BC CA", "AB AB BC"),
            Limit("routers", ("C",), ("L3",)),
            "Router C has only 1 link (L3), so no routing has an MCLC above 1.",
        ),
        (
            network("AB BC CD DA", "AB AB BC CD CD"),
            Limit("routers", ("A", "B"), ("L3",)),
            "Routers A and B reach the others over only 1 link (L3), so no routing has an MCLC above 1.",
        ),
        (
            network("AB BC CD DA", "AB CD"),
            Limit("routers", ("C", "D")),
            "No link joins C and D to the other routers, so MCLC is 0.",
        ),
        (
            network("AB BC CA", "AB AB BC BC", site_failures=True),
            Limit("routers", ("A",), ("L1", "L2"), ("B",)),
            "Every link from A to the other routers ends at site B, which can fail, so no routing has an MCLC above 1.",
        ),
        (
            network("AB BC CA", "AB BC CA", risk_groups=[RiskGroup("duct", ["F2", "F3"])]),
            Limit("plant", ("C",), risks=("duct",)),
            "The plant allows no more than MCLC 1: "
            "every path from C to the other routers runs through risk group duct.",
        ),
        (
            network("AB", "AB"),
            Limit("routers", ("A", "B"), ("L1",)),
            "Routers A and B have only 1 link each, so no routing has an MCLC above 1; "
            "the plant allows no more either: every path from A to the other routers runs through F1.",
        ),
        (
            network("AB BC CA CD", "AB AB", constraints=Constraints(avoid=["F4", "F2"], max_stretch=5)),
            Limit("constraints", risks=("F2",)),
            "The constraints set the limit: no routing reaches MCLC 2 with F2 avoided.",
        ),
    ],
)
def test_each_kind_of_limit(problem, limit, sentence):
    assert reason(problem)[1:] == (limit, sentence)


def test_a_constraint_that_does_not_matter_is_not_blamed():
    problem = replace(CROSSED, constraints=Constraints(max_stretch=3, max_changes=0))
    mclc, limit, sentence = reason(problem)

    assert (mclc, limit.kind) == (1, "links")
    assert_true_reason(problem, mclc, limit, sentence)


def test_without_a_proof_the_reason_says_so():
    limit, sentence = explain(Trial(CROSSED, "", Clock()), 0, Clock())
    assert limit == Limit("unproved")
    assert sentence.startswith("Nothing is proved")


def can_reach(problem, suggestion):
    names = [link.id for link in oracle.routed(problem)]
    choices = [exhaustive.allowed_paths(problem, link) for link in oracle.routed(problem)]
    routings = (Routing(dict(zip(names, choice, strict=True))) for choice in itertools.product(*choices))
    return any(
        exhaustive.moves(problem, routing) is not None
        and (mclc := oracle.mclc(problem, routing)) >= suggestion.mclc
        and (mclc > suggestion.mclc or len(oracle.cuts(problem, routing, mclc)) <= suggestion.min_cuts)
        for routing in routings
    )


@pytest.mark.parametrize(
    "problem",
    [
        CROSSED,
        network("AB BC CA CD", "AB BD DA"),
        network("AB BC CA", "AB AB BC BC", site_failures=True),
        network("AB BC CA", "AB BC CA", risk_groups=[RiskGroup("duct", ["F2", "F3"])]),
        network("AB BC CA", "AB AB", constraints=Constraints(max_stretch=1.5)),
        network(
            "AB BC CA",
            "AB AB",
            in_service=Routing({"L1": ("F1",), "L2": ("F1",)}),
            constraints=Constraints(max_changes=0),
        ),
    ],
)
def test_what_is_promised_can_be_reached(problem):
    advice = advise(problem, target=2, time_limit=None)

    json.dumps(asdict(advice), allow_nan=False)
    assert (advice.mclc, advice.min_cuts) == (1, exhaustive.best_rank(problem)[1])
    assert (advice.optimal, advice.reached, advice.ended) == (True, True, "finished")
    ranks = [(-each.mclc, each.min_cuts, each.add == "fiber") for each in advice.suggestions]
    assert ranks == sorted(ranks)
    assert ranks[-1][:2] < (-advice.mclc, advice.min_cuts)
    for suggestion in advice.suggestions:
        assert can_reach(with_additions(problem, [suggestion]), suggestion)
    for count, step in enumerate(advice.sequence, start=1):
        assert can_reach(with_additions(problem, advice.sequence[:count]), step)


@pytest.mark.parametrize("seed", range(12))
def test_promises_with_routers_and_leased_links_can_be_reached(seed):
    problem = oracle.operated(
        oracle.random_problem(seed, sites=4, fibers=5, routers=3, links=3, groups=1), seed
    )
    advice = advise(problem, target=2, time_limit=None)

    assert (advice.mclc, advice.reached) == (-exhaustive.best_rank(problem)[0], True)
    for suggestion in advice.suggestions:
        assert can_reach(with_additions(problem, [suggestion]), suggestion)


def test_two_planes_are_joined_within_their_sites_first():
    planes = [Link(f"L{n}", "A", "B", a_router=f"a{n}", b_router=f"b{n}") for n in (1, 2)]
    problem = replace(network("AB AB", "AB"), links=planes)
    advice = advise(problem, target=2, time_limit=None)

    assert sorted((step.a, step.b, step.km) for step in advice.sequence) == [("a1", "a2", 0), ("b1", "b2", 0)]
    with pytest.raises(OptionError, match="which router: a1 or a2"):
        with_additions(problem, [Addition("link", "A", "b1")])


def test_leased_links_of_one_provider_are_named_as_the_limit():
    leases = [Link(f"L{n}", "B", "C", leased=True, risk_groups=["Northglass"]) for n in (3, 4)]
    problem = network("AB AB BC BC", "AB AB", risk_groups=[RiskGroup("Northglass", [])])
    _, limit, sentence = reason(replace(problem, links=[*problem.links, *leases]))

    assert (limit.routers, limit.risks) == (("C",), ("Northglass",))
    assert sentence.startswith("Every link from C to the other routers goes down with risk group Northglass,")


def test_both_kinds_are_offered_where_both_help():
    advice = advise(network("AB BC CD DA AB BC", "AB BC CA"), time_limit=None)
    assert {each.add for each in advice.suggestions} == {"link", "fiber"}


def test_a_spur_needs_a_fiber_and_a_link_though_neither_helps_alone():
    advice = advise(network("AB", "AB"), target=2, time_limit=None)

    assert advice.suggestions == ()
    assert [(step.add, step.km, step.mclc) for step in advice.sequence] == [("fiber", 10, 1), ("link", 10, 2)]


def test_a_topology_in_three_parts_is_joined_up():
    advice = advise(network("AB BC CD DE EF FA", "AB CD EF"), target=1, time_limit=None)
    assert [(step.add, step.mclc) for step in advice.sequence] == [("link", 0), ("link", 1)]


def test_a_ring_on_a_rich_plant_needs_one_link_for_every_two_routers():
    plant = " ".join(map("".join, itertools.combinations("ABCDEF", 2)))
    advice = advise(network(plant, "AB BC CD DE EF FA"), target=3, time_limit=None)
    assert [(step.add, step.mclc) for step in advice.sequence] == [("link", 2), ("link", 2), ("link", 3)]


def test_no_promise_rests_on_the_guessed_length_of_a_fiber():
    problem = network("AB", "AB AB")
    problem = replace(problem, links=[replace(link, max_km=50) for link in problem.links])
    assert advise(problem, time_limit=None).suggestions == ()
    assert advise(replace(problem, constraints=Constraints(max_stretch=9)), time_limit=None).suggestions == ()
    assert advise(with_additions(problem, [Addition("fiber", "A", "B")]), time_limit=None).mclc == 1


def test_a_target_that_is_met_needs_nothing():
    advice = advise(CROSSED, target=1, time_limit=None)
    assert (advice.reached, advice.sequence) == (True, ())
    with pytest.raises(OptionError, match="1 or more"):
        advise(CROSSED, target=0, time_limit=None)


def test_the_same_seed_gives_the_same_advice():
    problem = oracle.random_problem(3, sites=8, fibers=12, routers=5, links=6)
    first, second = (replace(advise(problem, target=3, time_limit=None, seed=4), seconds=0) for _ in range(2))
    assert first == second


def test_progress_comes_from_the_calling_thread_and_a_stop_ends_the_work():
    stop, threads = threading.Event(), set()

    def watch(progress):
        threads.add(threading.get_ident())
        if progress.mclc is not None:
            stop.set()

    advice = advise(CROSSED, target=100, time_limit=None, stop=stop, progress=watch)

    assert threads == {threading.get_ident()}
    assert (advice.ended, advice.reached) == ("interrupted", False)
