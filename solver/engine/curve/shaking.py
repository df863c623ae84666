"""Finds the moves that pay only with one another, by laying a few related links anew together."""

import math
from random import Random

from solver.engine.algorithms.frontier import Frontier
from solver.engine.algorithms.scales import Point, Scales
from solver.engine.clock import Clock
from solver.engine.metrics.cuts import WORK_PER_SECOND

#: A round ends after this much work, or this many shakes. Small problems get those of `_FEWEST_LINKS`.
_WORK, _SHAKES_A_LINK, _FEWEST_LINKS = WORK_PER_SECOND // 4, 20, 6
_MOST_LIFTED = 4
#: The shares of the shakes that go to the best routing, lift one router's links, and begin with a random path.
_OF_THE_BEST, _AT_ONE_ROUTER, _SENT = 0.3, 0.5, 0.4
#: A shaken routing that is behind by no more than this share of the downtime may yet be polished ahead.
_NEAR_MISS = 0.1
#: Another round is worth its time after one that took this share off the downtime of the average plan.
_SMALL_GAIN = 0.005


def shake(frontier: Frontier, bench: Scales, clock: Clock) -> bool:
    """One round. Returns whether it gained enough to be worth another."""
    if not frontier.movable:
        return False
    before, until = frontier.curve(), frontier.work + _WORK
    for _ in range(_SHAKES_A_LINK * max(len(frontier.movable), _FEWEST_LINKS)):
        if frontier.work > until:
            break
        _shake_once(frontier, bench, clock)
    frontier.explore()
    gain = 0.0
    for old in before:
        new = frontier.within(old.moves) or old
        gain += 1.0 if new.mclc > old.mclc else old.cost - new.cost
    return gain > _SMALL_GAIN * len(before)


def _shake_once(frontier: Frontier, bench: Scales, clock: Clock) -> None:
    random = bench.random
    point = frontier.best if random.random() < _OF_THE_BEST else random.choice(frontier.curve())
    links = _related(frontier, point, random)
    bench.load(point.draft)
    for link in links:
        bench.lift(link)
    # The price of a move varies, so that the results spread over the curve.
    a_move, noise = bench.least_gain ** random.random() / 2, random.choice((0.0, 0.0, 1.0))
    # A lifted link never fails, so the first sees no danger and goes home unless it is sent elsewhere.
    sent = int(random.random() < _SENT and bench.lay_shortest(links[0], 30 * random.random()))
    if any(frontier.relay(link, point, a_move, noise).after == math.inf for link in links[sent:]):
        return
    for link in links[:-1]:
        frontier.relay(link, point, a_move)
    found = bench.point(clock)
    rival = frontier.within(found.moves)
    if found.draft != point.draft and (rival is None or (-found.mclc, found.cost - _NEAR_MISS) < rival.rank):
        frontier.follow(point, links)


def _related(frontier: Frontier, point: Point, random: Random) -> list[int]:
    """A few links, in random order, that may be in one another's way or compete for the moves."""
    fresh = frontier.fresh(point) or frontier.movable
    links = [random.choice(fresh if random.random() < 0.6 else frontier.movable)]
    if random.random() < _AT_ONE_ROUTER:  # its links can trade the fibers by which they leave
        links = random.choice(frontier.beside[links[0]])
    else:
        for _ in range(random.randint(1, _MOST_LIFTED - 1)):
            anchor = random.choice(links)
            pools = random.choice(frontier.beside[anchor]), sorted(frontier.near(point, [anchor])), fresh
            links.append(random.choice(random.choices(pools, (12, 5, 3))[0]))
    links = list(dict.fromkeys(links))
    return random.sample(links, min(len(links), _MOST_LIFTED))
