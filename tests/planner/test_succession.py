import random
from dataclasses import replace

import pytest

from planner.formats import Fiber, Link, Network, RiskGroup
from planner.routings import carry_over
from planner.succession import Succession, between
from tests.networks import plant_only, square, store, topology, twins


def plant(*fibers):
    return Network("", fibers=tuple(Fiber(*fiber) for fiber in fibers))


@pytest.mark.parametrize(
    ("old", "new", "heirs"),
    [
        ([("F1", "A", "B", 90)], [("G", "B", "A", 91)], {"F1": ("G",)}),
        ([("F1", "A", "B")], [("G", "A", "B")], {"F1": ("G",)}),
        ([("F1", "A", "B", 90)], [("G", "A", "B", 140)], {}),
        ([("F1", "A", "B", 90)], [("G", "A", "B", 89), ("H", "A", "B", 91)], {}),
        ([("F1", "A", "B"), ("F2", "A", "B")], [("G", "A", "B"), ("H", "A", "B")], {}),
        ([("F1", "A", "B", 90), ("F2", "A", "B", 91)], [("G", "A", "B", 91)], {"F2": ("G",)}),
        ([("a", "A", "hut", 40), ("b", "hut", "B", 50)], [("F", "A", "B", 90)], {"a": ("F",), "b": ("F",)}),
        (
            [("F1", "A", "B", 9), ("F2", "B", "C", 5)],
            [("F1", "B", "C", 5)],
            {"F2": ("F1",)},
        ),
        ([("F1", "A", "B", 9), ("F2", "B", "C", 5)], [("F2", "B", "C", 5), ("G", "A", "C", 4)], {}),
        ([("F", "A", "B", 90)], [("F", "A", "B", 200)], {}),
        ([("F", "A", "B", 90)], [("F", "A", "B", 200), ("G", "A", "B", 90)], {"F": ("G",)}),
        ([("F", "A", "B", 90)], [("F", "A", "B", 91), ("G", "A", "B", 90)], {}),
        (
            [("F", "A", "B", 90), ("G", "A", "B", 140), ("H", "A", "B", 200)],
            [("G", "A", "B", 90), ("H", "A", "B", 140), ("I", "A", "B", 200)],
            {"F": ("G",), "G": ("H",), "H": ("I",)},
        ),
        (
            [("F", "A", "B", 90), ("G", "A", "B", 140)],
            [("F", "A", "B", 140)],
            {"F": ("F (retired)",), "G": ("F",)},
        ),
    ],
)
def test_only_what_is_unambiguous_goes_on(old, new, heirs):
    assert between(plant(*old), plant(*new)).fibers == heirs


def test_an_estimate_or_a_course_rules_out_a_plainly_different_fiber():
    detour = tuple(Fiber(key, end, "far", 1100, km_estimated=True) for key, end in ("GA", "HB"))
    assert not between(plant(("F1", "A", "B", 400)), Network("", fibers=detour))
    north, south = (Fiber("F", "A", "B", 60, geometry=((10, 0), (10.2, y), (10.4, 0))) for y in (0.1, -0.1))
    assert not between(Network("", fibers=(north,)), Network("", fibers=(replace(south, id="G"),)))
    swapped = (replace(north, id="G"), south)
    found = between(Network("", fibers=(north, replace(south, id="G"))), Network("", fibers=swapped))
    assert found.fibers == {"F": ("G",), "G": ("F",)}


def test_an_id_that_another_fiber_takes_is_retired_unless_it_is_joined_to_it():
    assert Succession(fibers={"F3": ("F1",)}).follow(["F1", "F3"]) == ("F1 (retired)", "F1")
    joined = Succession().then(Succession(fibers={"F1": ("F1",), "Q": ("F1",)}))
    assert (joined.follow(["F1", "Q"]), joined.sentences) == (("F1",), ["Redrew fibers F1 as F1, Q as F1."])


def test_a_fiber_that_is_switched_off_or_on_is_not_the_other_one():
    one, other = plant(("F1", "A", "B", 9)), plant(("F2", "A", "B", 9))
    assert not between(one, replace(other, left_out_fibers=one.fibers))
    assert not between(replace(one, left_out_fibers=other.fibers), other)


@pytest.mark.parametrize("seed", range(30))
def test_lightpaths_keep_their_course_through_any_renumbering_and_splitting(seed):
    """Each fiber of a ring is known by its length, and the ids are dealt anew each time."""
    rng, size = random.Random(seed), 7
    spans = [(f"S{n}", f"S{(n + 1) % size}", 64.0 * (n + 1), n) for n in range(size)]

    def dealt():
        keys = rng.sample(range(40), len(spans))
        return plant(
            *((f"F{key}", *rng.sample(span[:2], 2), span[2]) for key, span in zip(keys, spans, strict=True))
        )

    last, ids = dealt(), Succession()
    link = Link("L", "S0", "S4", tuple(fiber.id for fiber in last.fibers[:4]))
    for turn in range(3):
        a, b, km, origin = spans.pop(place := rng.randrange(len(spans)))
        spans[place:place] = [(a, f"hut{turn}", km / 2, origin), (f"hut{turn}", b, km / 2, origin)]
        ids = ids.then(between(last, last := dealt()))
    (carried,) = carry_over({"L": ids.link(link)}, last, [link]).links
    assert carried.route == tuple(f.id for f, span in zip(last.fibers, spans, strict=True) if span[3] < 4)


@pytest.mark.django_db
def test_a_split_fiber_keeps_its_lightpaths_in_service_and_in_proposals(command):
    store(square())
    plan = command.json("optimize", "net")
    network = plant_only(square(), without=["AB"])
    network["sites"].append({"id": "hut"})
    network["fibers"] += [
        {"id": "AB", "a": "hut", "b": "B", "km": 60},
        {"id": "west", "a": "A", "b": "hut", "km": 41},
    ]
    report = store(network)

    assert "taken to go on, with their lightpaths: AB as west + AB." in report.warnings[0]
    assert command.json("evaluate", "net")["routes"] == {"L1": ["west", "AB"], "L2": ["west", "AB"]}
    assert topology().in_service.network_revision.number == 2
    assert command.json("evaluate", "net", "--routing", plan["routing"])["mclc"] == 2
    assert command.json("adopt", plan["routing"])["change"] == "safer"


@pytest.mark.django_db
def test_a_group_that_is_lost_with_the_renumbering_is_missed():
    store(twins("core") | {"risk_groups": [{"id": "duct", "fibers": ["F1", "F2"]}]})
    network = plant_only(twins())
    for fiber in network["fibers"]:
        fiber["id"] += "x"
    assert "risk group duct no longer count as failing together" in store(network).warnings[1]


def test_an_alias_tells_apart_two_providers_circuits_that_are_alike():
    both = plant(("F1 (Acme)", "A", "B", 30), ("F1 (Beta)", "A", "B", 30))
    acme, beta = (
        Network("", fibers=(Fiber("F1", "A", "B", 30, aliases=(fiber.id,)),)) for fiber in both.fibers
    )
    assert between(acme, both).fibers == {"F1": ("F1 (Acme)",)}
    assert not between(both, beta)


def test_parallel_fibers_have_swapped_their_ids_if_their_groups_went_with_their_lengths():
    def pair(short, long, in_duct):
        return replace(
            plant((short, "A", "B", 90), (long, "A", "B", 140)), risk_groups=(RiskGroup("duct", (in_duct,)),)
        )

    assert between(pair("F", "G", "F"), pair("G", "F", "G")).fibers == {"F": ("G",), "G": ("F",)}
    assert not between(pair("F", "G", "F"), pair("G", "F", "F"))


def test_another_providers_circuit_of_another_length_inherits_nothing():
    acme, renamed, other = (
        Network("", fibers=(Fiber("F", "A", "B", km, aliases=(alias,)),))
        for km, alias in ((90, "F (Acme)"), (90, "F (Acme Inc.)"), (200, "F (Bolt)"))
    )
    assert not between(acme, renamed)
    assert not between(acme, other, edited=True)
    assert between(acme, other).follow(["F"]) == ("F (retired)",)


@pytest.mark.parametrize(
    ("km", "said", "down"),
    [(10, ["back without risk groups", "F1 (duct)", "taken to work again"], 0), (70, ["ids of earlier"], 2)],
)
def test_a_fiber_that_comes_back_is_compared_with_what_it_was(command, km, said, down):
    store(twins("core") | {"risk_groups": [{"id": "duct", "fibers": ["F1", "F2"]}]})
    store(plant_only(twins(), without=["F1"]))
    network = twins()
    network["fibers"][0]["km"] = km
    warnings = " ".join(store(network).warnings)

    assert [words for words in said if words not in warnings] == []
    assert len(command.json("evaluate", "net")["down"]) == down
    command.json("revert", "net", "--revision", 1)
    assert command.json("evaluate", "net")["routes"] == {"L1": ["F1"], "L2": ["F1"]}
