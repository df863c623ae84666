"""Whatever planners do, in whatever order: what is offered can be adopted, and is as it was described."""

import random
from collections import Counter

import pytest
from django.db import transaction

from solver.engine import Fiber, Link, Problem, RiskGroup, Routing
from tests.networks import standing, store
from tests.solver.engine import oracle

TOPOLOGIES = ("red", "blue")
FIBERS = ("AB", "AB2", "BC", "CA", "CA2")
ROUTES = {"ab": ["AB"], "ab2": ["AB"], "ca": ["CA"]}


class Operator:
    def __init__(self, seed, command, night):
        self.rng, self.command, self.night = random.Random(seed), command, night
        self.seen = []
        links = [
            {"id": name, "a": name[0].upper(), "b": name[1].upper(), "route": r} for name, r in ROUTES.items()
        ]
        self.import_plant([{"name": name, "links": links} for name in TOPOLOGIES])

    def import_plant(self, topologies=()):
        rng = self.rng
        room = {"AB": 5, "CA": 4}
        fibers = [
            {
                "id": f,
                "a": f[0],
                "b": f[1],
                "km": rng.choice([10, 10, 30]),
                "channels": room.get(f, rng.randint(1, 2)),
            }
            for f in FIBERS
            if f in room or rng.random() < 0.85
        ]
        groups = [{"id": "duct", "fibers": [f["id"] for f in rng.sample(fibers, 2)]}] * (rng.random() < 0.3)
        sites = [{"id": site} for site in "ABC"]
        store(
            {
                "name": "net",
                "sites": sites,
                "fibers": fibers,
                "risk_groups": groups,
                "topologies": [*topologies],
            }
        )

    def limits(self, off=()):
        return self.rng.choice([[], [], ["--continuity"], ["--max-changes", 1], ["--avoid", "BC"], *off])

    def optimize(self):
        printed = self.command("optimize", f"net/{self.rng.choice(TOPOLOGIES)}", *self.limits(), "--json")
        self.seen += [record["routing"] for record in printed.records]

    def configure(self):
        lifted = [["--no-continuity", "--avoid"], ["--max-changes", "none"]]
        self.command("configure", f"net/{self.rng.choice(TOPOLOGIES)}", *self.limits(lifted))

    def reoptimize(self):
        offered = [outcome["routing"] for outcome in self.night().values() if outcome.get("routing")]
        self.seen += offered
        with transaction.atomic():  # one night's proposals can all be adopted together
            assert all(self.adopt(routing) for routing in offered)
            transaction.set_rollback(True)

    def adopt(self, routing=None):
        """Returns what adopt said, or None if it refused."""
        if not (routing := routing or (self.seen and self.rng.choice(self.seen[-4:]))):
            return None
        before, order = self.broken(), self.command("workorder", routing)
        adoption = self.command("adopt", routing, "--json")
        assert order.status == adoption.status
        assert self.broken() <= before
        if adoption.status:
            return None
        (said,) = adoption.records
        assert said["mclc"] == self.mclc(said["topology"])
        return said

    def broken(self):
        """The fibers that are overfilled, or have a wavelength twice."""
        network = self.command.json("export", "net")
        lightpaths = [link for topology in network["topologies"] for link in topology["links"]]
        load = Counter(fiber for link in lightpaths for fiber in link.get("route", ()))
        lit = Counter((f, k["wavelength"]) for k in lightpaths if "wavelength" in k for f in k["route"])
        return {f["id"] for f in network["fibers"] if load[f["id"]] > f["channels"]} | {
            w for w in lit if lit[w] > 1
        }

    def mclc(self, name):
        network = self.command.json("export", f"net/{name}")
        (links,) = (topology["links"] for topology in network["topologies"])
        problem = Problem(
            [Fiber(f["id"], f["a"], f["b"]) for f in network["fibers"]],
            [Link(k["id"], k["a"], k["b"]) for k in links],
            [RiskGroup(g["id"], g["fibers"]) for g in network["risk_groups"]],
        )
        return oracle.mclc(problem, Routing({k["id"]: tuple(k["route"]) for k in links if "route" in k}))

    def check_offers(self):
        for name in TOPOLOGIES:
            if (offer := standing(f"net/{name}")).proposal is None:
                continue
            with transaction.atomic():
                before, said = self.mclc(name), self.adopt(offer.proposal.routing_id)
                assert (said["mclc"], said["change"], said["effect"]) == (
                    offer.proposal.mclc,
                    offer.change,
                    offer.effect,
                )
                assert said["mclc"] >= before or (offer.change == "repair" and "MCLC falls" in offer.effect)
                assert not any("Outside" in warning for warning in said["warnings"])
                transaction.set_rollback(True)


@pytest.mark.parametrize("seed", range(4))
def test_in_any_order(seed, command, night):
    operator = Operator(seed, command, night)
    steps = [
        operator.import_plant,
        operator.configure,
        operator.reoptimize,
        *[operator.optimize, operator.adopt] * 2,
    ]
    for step in operator.rng.choices(steps, k=14):
        step()
        operator.check_offers()
