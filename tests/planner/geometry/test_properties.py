"""Generated plants, against what was planted in them and against a search by brute force."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely

from planner.geometry import survey
from planner.geometry.trenches import find
from tests.planner.geometry.drawing import PLACES, plant, resampled, visiting


def winding(rng, steps, step_m=200):
    return (step_m * np.exp(1j * rng.normal(0, 0.12, steps).cumsum())).cumsum()


def following(road, first, last, aside):
    """A line that follows a part of a road at a distance, and turns off at both ends."""
    left = 1j * np.gradient(road) / abs(np.gradient(road))
    part = (road + aside * left)[first : last + 1]
    turn = 200 * (np.sign(aside) or 1) * left
    return np.array([part[0] + turn[first], *part, part[-1] + turn[last]])


def corridor(rng, count, width_m):
    road = winding(rng, 50)
    lines = {}
    for number in range(count):
        first = rng.integers(0, 35)
        last = min(49, first + rng.choice([1, 5, 10, 20, 40]))
        lines[f"F{number}"] = following(road, first, last, rng.uniform(-width_m, width_m) / 2)
    return lines


@pytest.mark.parametrize("seed", range(15))
def test_what_was_planted_is_found_and_no_decoy(seed):
    rng = np.random.default_rng(seed)
    lines, planted = {}, {}
    for n in range(4):
        road = winding(rng, 40) + 15_000j * n
        steps = rng.integers(4, 12)
        beside = {f"{n}b{m}": following(road, 2, 2 + steps, rng.uniform(-10, 10)) for m in range(n + 1)}
        planted[(*beside, f"{n}road")] = steps * 0.2
        lines |= beside | {
            f"{n}road": road,
            f"{n}parallel": following(road, 18, 28, rng.uniform(45, 200)),
            f"{n}brief": following(road, 31, 32, 0),
            f"{n}crossing": road[36] + (road[37] - road[36]) * np.array([-3j, 3j, 3j + 1]),
        }
    lines = {
        name: resampled(line, rng.choice([10, 70, 5000]))[:: rng.choice([1, -1])]
        for name, line in lines.items()
    }
    found = {t.fibers: t.km for t in find(plant(lines, place=list(PLACES.values())[seed % len(PLACES)]))}
    assert found == pytest.approx(planted, abs=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_order_and_direction_change_nothing(seed):
    rng = np.random.default_rng(seed)
    network = plant(corridor(rng, 10, 60))
    fibers = [
        replace(f, a=f.b, b=f.a, geometry=f.geometry[::-1]) if rng.random() < 0.5 else f
        for f in network.fibers
    ]
    rng.shuffle(fibers)
    assert find(replace(network, fibers=tuple(fibers), sites=network.sites[::-1])) == find(network)


def longest_stretch(one, other, reach):
    inside = shapely.line_merge(one.intersection(other.buffer(reach)))
    return max(shapely.length(shapely.get_parts(inside)), default=0)


@pytest.mark.parametrize("width_m", [20, 90])
@pytest.mark.parametrize("seed", range(10))
def test_agreement_with_brute_force(seed, width_m):
    drawn = corridor(np.random.default_rng(seed), 12, width_m)
    trenches = find(plant(drawn))
    lines = {name: shapely.LineString(np.column_stack([p.real, p.imag])) for name, p in drawn.items()}
    found = {pair for trench in trenches for pair in combinations(trench.fibers, 2)}
    sure, possible = set(), set()
    for pair in combinations(sorted(lines), 2):
        one, other = (lines[name] for name in pair)
        if longest_stretch(one, other, 29) > 550:
            sure.add(pair)
        if longest_stretch(one, other, 31) > 450:
            possible.add(pair)
        elif longest_stretch(one, other, 35) < 60:
            assert pair not in found
    assert sure <= found
    for trench in trenches:
        assert set().union(*possible.intersection(combinations(trench.fibers, 2))) == set(trench.fibers)

    # Whatever one dig cuts, of fibers that all run together, is in one trench.
    for line in lines.values():
        for spot in shapely.line_interpolate_point(line, np.arange(300, line.length - 300, 130)):
            dug = sorted(name for name, other in lines.items() if other.distance(spot) < 14)
            if len(dug) > 1 and sure.issuperset(combinations(dug, 2)):
                assert any(set(dug) <= set(trench.fibers) for trench in trenches)


@pytest.mark.parametrize("width_m", [20, 45])
@pytest.mark.parametrize("seed", range(8))
def test_sparing_a_crowd_its_walks_changes_little(seed, width_m, monkeypatch):
    network = plant(corridor(np.random.default_rng(seed), 16, width_m))
    quick = find(network)
    monkeypatch.setattr(survey, "_CROWD", 1000)
    slow = find(network)
    assert sum(t.km for t in quick) == pytest.approx(sum(t.km for t in slow), rel=0.05)
    for one, other in ((quick, slow), (slow, quick)):
        assert all(any(set(t.fibers) <= set(u.fibers) for u in other) for t in one)


def test_a_crowd_is_one_trench():
    lines = {f"F{n}": resampled(visiting(0, 5000, n / 5), 100) for n in range(60)}
    (trench,) = find(plant(lines))
    assert (len(trench.fibers), trench.km) == (60, pytest.approx(5.5, abs=0.05))
