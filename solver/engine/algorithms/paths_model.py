"""Every routing that keeps the limits, as a CP-SAT model.

It is built on flows over the whole plant, never on candidate paths, so that "infeasible" is a proof.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import TypeAlias

import numpy as np

from solver.engine.algorithms.workbench import Draft
from solver.engine.clock import Clock
from solver.engine.errors import OutOfTimeError
from solver.engine.libraries import cp_model
from solver.engine.limits import KM_TOLERANCE, Limits

Variable: TypeAlias = "cp_model.IntVar"

#: Pairs of a link and a fiber. Past this the model takes gigabytes, and CP-SAT decides nothing anyway.
_LARGEST = 120_000
_UNITS_A_KM = 10**9


class PathsModel:
    """Links enter the model as they are asked about, unless some limit ties them all together.

    A link that is only `sketched` has no flow: it stays on its lightpath in service, or leaves it and is
    then on no fiber at all. That admits more than can be routed, and keeps a model of few moves small.
    """

    def __init__(self, limits: Limits, clock: Clock, sketched: Collection[int] | None = None) -> None:
        self.model = cp_model.CpModel()
        self._limits, self._clock, self._size = limits, clock, 0
        self._sketched = sketched or ()
        #: By link and then fiber: whether the lightpath is on it, and whether it runs from `a` to `b`.
        self._on: dict[int, dict[int, Variable]] = {}
        self._forward: dict[int, dict[int, Variable]] = {}
        #: By link and site, whether the lightpath runs through it.
        self._through: dict[tuple[int, int], cp_model.LiteralT] = {}
        self._stays: dict[int, Variable] = {}
        self._wavelength: dict[int, Variable] = {}
        self._runs: dict[tuple[int, int], Variable | None] = {}
        rules, links = limits.problem.constraints, limits.routed
        scarce = np.flatnonzero((limits.free > 0) & (limits.free < len(links))).tolist()
        if scarce or rules.continuity or rules.max_changes is not None or sketched is not None:
            for link in links:
                self.include(link)
            self._share_channels(scarce)
            if rules.continuity:
                self._keep_wavelengths()
            if rules.max_changes is not None:
                self.limit_changes(rules.max_changes)

    def include(self, link: int) -> dict[int, Variable]:
        """Give the link a lightpath. Returns whether it is on each fiber that it might use."""
        if link not in self._on and link in self._sketched:
            self._sketch(link)
        elif link not in self._on:
            limits = self._limits
            home = limits.home[link] if limits.may_stay[link] else ()
            open_ = set(np.flatnonzero(limits.allowed[link]).tolist())
            fibers = sorted(open_ | {fiber for fiber in home if limits.free[fiber]})
            self._size += len(fibers)
            if self._clock.expired or self._size > _LARGEST:
                raise OutOfTimeError(
                    "No routing within the limits was found in time. Raise the time limit or loosen a limit."
                )
            self._add_flow(link, fibers)
            self._add_home(link, home, open_)
            self._limit_length(link)
        return self._on[link]

    def _sketch(self, link: int) -> None:
        limits = self._limits
        stays = self._stays[link] = self.model.new_bool_var("")
        self._on[link] = dict.fromkeys(limits.home[link], stays)
        if limits.pinned[link]:
            self.model.add(stays == 1)
        if not limits.may_stay[link] or not limits.free[list(limits.home[link])].all():
            self.model.add(stays == 0)

    def _add_flow(self, link: int, fibers: list[int]) -> None:
        """One unit flows from end to end and enters no site twice. Stray cycles can only do harm."""
        model, (source, sink) = self.model, self._limits.link_ends[link]
        on, forward = self._on.setdefault(link, {}), self._forward.setdefault(link, {})
        entering: dict[int, list[Variable]] = defaultdict(list)
        leaving: dict[int, list[Variable]] = defaultdict(list)
        for fiber in fibers:
            a, b = self._limits.fiber_ends[fiber]
            on[fiber], forward[fiber], backward = (model.new_bool_var("") for _ in range(3))
            model.add_exactly_one([forward[fiber], backward, ~on[fiber]])
            for arc, tail, head in ((forward[fiber], a, b), (backward, b, a)):
                leaving[tail].append(arc)
                entering[head].append(arc)
        for site in sorted({source, sink, *entering}):
            if site in (source, sink):
                used, unused = (leaving, entering) if site == source else (entering, leaving)
                model.add_exactly_one(used[site])
                model.add_bool_and([~arc for arc in unused[site]])
            else:
                passed_by = model.new_bool_var("")
                self._through[link, site] = ~passed_by
                model.add_exactly_one([*entering[site], passed_by])
                model.add_exactly_one([*leaving[site], passed_by])

    def _add_home(self, link: int, home: tuple[int, ...], open_: set[int]) -> None:
        on = self._on[link]
        # A lightpath can keep its route and change its wavelength. It stays only if it keeps both.
        same_route = self.model.new_bool_var("")
        stays = self._stays[link] = self.model.new_bool_var("")
        self.model.add_implication(stays, same_route)
        if self._limits.pinned[link]:
            self.model.add(stays == 1)
        if home and all(fiber in on for fiber in home):
            self.model.add_bool_and([on[fiber] for fiber in home]).only_enforce_if(same_route)
        else:
            self.model.add(same_route == 0)
        for fiber in sorted(on.keys() - open_):
            self.model.add_implication(on[fiber], same_route)

    def _limit_length(self, link: int) -> None:
        km, reach = self._limits.km, self._limits.reach[link]
        terms = [(on, km[fiber]) for fiber, on in self._on[link].items() if km[fiber] < math.inf]
        if sum(length for _, length in terms) > reach:
            total = sum(on * math.floor(length * _UNITS_A_KM) for on, length in terms)
            self.model.add(total <= math.floor((reach + KM_TOLERANCE / 2) * _UNITS_A_KM))

    def _share_channels(self, scarce: list[int]) -> None:
        for fiber in scarce:
            riders = [on[fiber] for on in self._on.values() if fiber in on]
            self.model.add(sum(riders) <= int(self._limits.free[fiber]))

    def _keep_wavelengths(self) -> None:
        model, problem, highest = self.model, self._limits.problem, max(self._limits.wavelengths, 1)
        for number in self._limits.routed:
            link = problem.links[number]
            wavelength = self._wavelength[number] = model.new_int_var(1, highest, "")
            if link.id in problem.in_service.wavelengths:
                model.add(wavelength == problem.in_service.wavelengths[link.id]).only_enforce_if(
                    self._stays[number]
                )
        for number, fiber in enumerate(problem.fibers):
            last = highest if fiber.channels is None else min(highest, fiber.channels)
            dark = cp_model.Domain.from_values(sorted(set(range(1, last + 1)) - fiber.wavelengths_in_use))
            riders = [(self._wavelength[link], on[number]) for link, on in self._on.items() if number in on]
            for wavelength, on in riders:
                model.add_linear_expression_in_domain(wavelength, dark).only_enforce_if(on)
            model.add_no_overlap(
                [model.new_optional_fixed_size_interval_var(w, 1, on, "") for w, on in riders]
            )
            model.add(sum(on for _, on in riders) <= dark.size())

    def limit_changes(self, most: int) -> None:
        live = [self._stays[link] for link, home in enumerate(self._limits.home) if home]
        self.model.add(sum(live) >= max(len(live) - most, 0))

    def share_sites(self, links: Collection[int]) -> None:
        """Of lightpaths that share no fiber, each takes two at a site that it runs through.

        That follows from the flows, but only by rounding down, which the solver is slow to find out.
        """
        limits = self._limits
        spare = Counter(site for ends in limits.fiber_ends for site in ends)
        spare.subtract(site for link in links if link in self._forward for site in limits.link_ends[link])
        for site, fibers in spare.items():
            through = [self._through[link, site] for link in links if (link, site) in self._through]
            if len(through) > fibers // 2:
                self.model.add(sum(through) <= fibers // 2)

    def runs(self, link: int, risk: int) -> "Variable | None":
        """A variable that is true if the risk takes the link down; None if it never can."""
        problem = self._limits.problem
        if not (own := problem.links[link]).needs_route:
            return self.model.new_constant(1) if risk in problem.own_risks[own.id] else None
        if (link, risk) not in self._runs:
            on = self.include(link)
            fibers = sorted(problem.fiber_number[name] for name in problem.risk_fibers[risk])
            exposed = [on[fiber] for fiber in fibers if fiber in on]
            if len(exposed) > 1 and link not in self._sketched:
                any_of = self.model.new_bool_var("")
                self.model.add_bool_and([~variable for variable in exposed]).only_enforce_if(~any_of)
                exposed = [any_of]
            self._runs[link, risk] = exposed[0] if exposed else None
        return self._runs[link, risk]

    def leaving(self, solver: "cp_model.CpSolver") -> list[int]:
        """The links that the solver does not hold to a lightpath in service."""
        return [link for link, stays in self._stays.items() if not solver.boolean_value(stays)]

    def read(self, solver: "cp_model.CpSolver", others: Draft | None = None) -> Draft:
        """The solver's routing, with the links that are not in the model as in `others`.

        A sketched link that leaves its lightpath has no route.
        """
        count = len(self._limits.link_ends)
        routes: list[tuple[int, ...]] = list(others.routes) if others else [()] * count
        for link, on in self._on.items():
            if link in self._sketched:
                routes[link] = self._limits.home[link] if solver.boolean_value(self._stays[link]) else ()
                continue
            step = {}
            for fiber, variable in on.items():
                if solver.boolean_value(variable):
                    a, b = self._limits.fiber_ends[fiber]
                    tail, head = (a, b) if solver.boolean_value(self._forward[link][fiber]) else (b, a)
                    step[tail] = fiber, head
            route, (at, sink) = [], self._limits.link_ends[link]
            while at != sink:
                fiber, at = step[at]
                route.append(fiber)
            routes[link] = tuple(route)
        wavelengths = {link: solver.value(variable) for link, variable in self._wavelength.items()}
        return Draft(tuple(routes), tuple(wavelengths.get(link, 0) for link in range(count)))
