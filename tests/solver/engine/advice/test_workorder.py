import functools
import json
import random
from collections import Counter
from dataclasses import asdict, replace

import pytest

from solver.engine import Fiber, Link, Problem, Routing
from solver.engine.advice import work_order
from solver.engine.advice.migration import Migration
from solver.engine.advice.workorder import _arrange
from solver.engine.clock import Clock
from tests.solver.engine import oracle


def random_change(seed):
    """Two routings that each fit the plant, often only just."""
    rng = random.Random(seed)
    problem = oracle.random_problem(seed, sites=5, fibers=10, routers=3, links=6, site_failures=seed % 5 == 0)
    problem, routings = oracle.operated(problem, seed) if seed >= 70 else problem, []
    for side in ("before", "after"):
        tries = [oracle.random_routing(problem, f"{seed} {side} {n}") for n in range(3)]
        best = max(tries, key=lambda routing: oracle.mclc(problem, routing))
        routes = {link: route for link, route in best.routes.items() if rng.random() < 0.92}
        wavelengths = {}
        for link in routes if seed % 3 == 0 else ():
            lit = {w for other, w in wavelengths.items() if set(routes[other]) & set(routes[link])}
            wavelengths[link] = min(set(range(1, 9)) - lit)
        routings.append(Routing(routes, wavelengths))
    if seed % 3 == 1:
        loads = [Counter(name for route in routing.routes.values() for name in route) for routing in routings]
        fibers = [
            replace(f, channels=1 + (loads[0] | loads[1])[f.id], channels_in_use=1) for f in problem.fibers
        ]
        problem = replace(problem, fibers=fibers)
    return problem, *routings


class Judge:
    """What a step does, worked out from the definitions."""

    def __init__(self, problem, before, after):
        self.problem, self.before, self.after = problem, before, after
        self.moves = frozenset(k.id for k in problem.links if self.of(before, k.id) != self.of(after, k.id))
        self.mclc = functools.cache(lambda routes: oracle.mclc(problem, Routing(dict(routes))))
        self.fewest_at_risk = functools.cache(self._fewest_at_risk)

    @staticmethod
    def of(routing, link):
        return routing.routes.get(link, ()), routing.wavelengths.get(link)

    def lightpaths(self, done, down=None):
        every = {k.id: self.of(self.after if k.id in done else self.before, k.id) for k in self.problem.links}
        return {link: path for link, path in every.items() if path[0] and link != down}

    def level(self, done, down=None):
        return self.mclc(tuple((link, path[0]) for link, path in self.lightpaths(done, down).items()))

    def risks(self, done, name):
        others, (route, wavelength) = self.lightpaths(done, name), self.of(self.after, name)
        link = next(k for k in self.problem.links if k.id == name)
        up = [oracle.ends(k) for k in oracle.surviving(self.problem, Routing(dict.fromkeys(others, ())), ())]
        riders = {
            f: [w for path, w in others.values() if f.id in path]
            for f in self.problem.fibers
            if f.id in route
        }
        found = {
            "splits": name in self.before.routes and not oracle.joined(oracle.ends(link), up),
            "No channel": any(
                f.channels and len(on) + f.channels_in_use >= f.channels for f, on in riders.items()
            ),
            "Wavelength": wavelength and any(wavelength in on for on in riders.values()),
            "below": self.level(done | {name}) < self.level(()),
        }
        return [words for words, holds in found.items() if holds]

    def _fewest_at_risk(self, done):
        ways = (bool(self.risks(done, k)) + self.fewest_at_risk(done | {k}) for k in self.moves - done)
        return min(ways, default=0)


@pytest.mark.parametrize("seed", range(130))
def test_every_step_against_brute_force(seed):
    problem, before, after = random_change(seed)
    judge, done = Judge(problem, before, after), frozenset()

    order = work_order(problem, before, after, time_limit=None)

    json.dumps(asdict(order), allow_nan=False)
    assert sorted(step.link for step in order.steps) == sorted(judge.moves)
    assert (order.start_mclc, order.end_mclc) == (judge.level(()), judge.level(judge.moves))
    for step in order.steps:
        assert (step.old_route, step.old_wavelength) == judge.of(before, step.link)
        assert (step.new_route, step.new_wavelength) == judge.of(after, step.link)
        assert step.new_km == (sum(f.km for f in problem.fibers if f.id in step.new_route) or None)
        assert (step.mclc_during, step.mclc_after) == (
            judge.level(done, step.link),
            judge.level(done | {step.link}),
        )
        for words, sentence in zip(judge.risks(done, step.link), step.risks, strict=True):
            assert words in sentence
        done |= {step.link}
    fewest = judge.fewest_at_risk(frozenset())
    assert sum(bool(step.risks) for step in order.steps) == fewest
    assert (order.safe, order.proved) == (fewest == 0, True)


def bundle(links, fibers, **fiber):
    """Parallel links over parallel fibers."""
    plant = [Fiber(f"F{n}", "A", "B", **fiber) for n in range(fibers)]
    return Problem(plant, [Link(f"L{n}", "A", "B") for n in range(links)])


def on(*fibers):
    return Routing({f"L{link}": (f"F{fiber}",) for link, fiber in enumerate(fibers)})


def test_the_move_that_gains_comes_first():
    order = work_order(bundle(7, 3), on(0, 0, 0, 1, 1, 1, 1), on(1, 1, 1, 0, 0, 0, 2), time_limit=None)
    assert (order.start_mclc, order.steps[0].link) == (2, "L6")
    assert [step.mclc_after for step in order.steps] == [3] * 7


def test_among_moves_of_one_mclc_the_most_downtime_goes_first():
    km = [100, 10, 50, 5, 90, 1]
    problem = Problem([Fiber(f"F{n}", "A", "B", length) for n, length in enumerate(km)], bundle(3, 1).links)
    order = work_order(problem, on(0, 2, 4), on(1, 5, 3), time_limit=None)
    assert [step.link for step in order.steps] == ["L1", "L2", "L0"]  # by factors of 50, 18 and 10


def test_a_long_chain_of_channels_is_unwound_from_its_free_end():
    problem = bundle(20, 21, channels=1)
    problem = replace(
        problem,
        links=[*problem.links, Link("spur", "B", "C")],
        fibers=[*problem.fibers, Fiber("F", "B", "C")],
    )
    before, after = (Routing({**on(*fibers).routes, "spur": ("F",)}) for fibers in (range(20), range(1, 21)))

    order = work_order(problem, before, after, time_limit=None)

    assert order.safe
    assert [step.link for step in order.steps] == [f"L{n}" for n in reversed(range(20))]


def test_a_swap_among_many_moves_is_proved_unsafe_and_flagged_once():
    problem = bundle(30, 2)
    before = replace(on(*[0] * 30), wavelengths={f"L{n}": n + 1 for n in range(30)})
    after = replace(before, wavelengths={f"L{n}": n + 31 for n in range(30)} | {"L0": 2, "L1": 1})

    order = work_order(problem, before, after, time_limit=None)

    assert (order.safe, order.proved) == (False, True)
    assert [risk for step in order.steps for risk in step.risks] == ["Wavelength 2 is not free yet on F0."]


def test_nothing_to_move():
    order = work_order(bundle(2, 2), on(0, 1), on(0, 1), time_limit=None)
    assert (order.start_mclc, order.end_mclc, order.safe, order.steps) == (2, 2, True, ())


def test_without_time_channels_are_still_ordered_and_every_step_is_flagged():
    order = _arrange(Migration(bundle(2, 3, channels=1), on(0, 1), on(1, 2)), Clock(0))

    assert (order.start_mclc, order.safe, order.proved) == (None, False, False)
    assert [(step.link, step.mclc_after, len(step.risks)) for step in order.steps] == [
        ("L1", None, 1),
        ("L0", None, 1),
    ]
