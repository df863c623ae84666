"""The parts that a problem is made of, and a routing of its links."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from solver.engine.errors import OptionError


@dataclass(frozen=True)
class Fiber:
    """An undirected fiber between sites `a` and `b`.

    `channels` is None for no limit. Other topologies hold `channels_in_use` of them, and
    `wavelengths_in_use` names those whose wavelength (1 to `channels`) is on record. The `km` of a
    `planned` fiber is a guess, so no link with a `max_km` may use it.
    """

    id: str
    a: str
    b: str
    km: float | None = None
    channels: int | None = None
    channels_in_use: int = 0
    wavelengths_in_use: frozenset[int] = frozenset()
    failure_probability: float | None = None
    planned: bool = False


@dataclass(frozen=True)
class RiskGroup:
    """Fibers that one failure takes down together: a duct, a bridge, a provider."""

    id: str
    fibers: Sequence[str]
    failure_probability: float | None = None


@dataclass(frozen=True)
class Link:
    """An undirected logical link between routers at the sites `a` and `b`.

    An end without a router of its own is the router that has the site's id. A `leased` link works on a
    path that is not known: it is a risk itself, and fails with its `risk_groups` too. A link between two
    routers at one site fails only with that site. Neither of those has a lightpath. `gbps` is its
    capacity and `metric` its IGP cost, each the same both ways.
    """

    id: str
    a: str
    b: str
    max_km: float | None = None
    pinned: bool = False
    gbps: float | None = None
    a_router: str = ""
    b_router: str = ""
    leased: bool = False
    risk_groups: Sequence[str] = ()
    metric: float = 1

    @property
    def routers(self) -> tuple[str, str]:
        return self.a_router or self.a, self.b_router or self.b

    @property
    def needs_route(self) -> bool:
        return not self.leased and self.a != self.b


@dataclass(frozen=True)
class Demand:
    """Traffic from one router to another, in that direction only. Demands between the same two add up."""

    source: str
    target: str
    gbps: float


@dataclass(frozen=True)
class Routing:
    """Each link's fibers in order from `a` to `b`, and its wavelength where one is assigned.

    A link that needs a route and has none counts as down.
    """

    routes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    wavelengths: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Constraints:
    """Limits for one run, on top of those that fibers and links carry themselves.

    `max_stretch` caps a lightpath at that multiple of its shortest path. `avoid` names fibers or
    risk groups that no lightpath may use. `max_changes` caps how many working lightpaths move;
    routing a link that is down is no move. `continuity` keeps a lightpath on one wavelength.
    """

    max_stretch: float | None = None
    avoid: Sequence[str] = ()
    max_changes: int | None = None
    continuity: bool = False

    def __post_init__(self) -> None:
        if self.max_stretch is not None and not 1 <= self.max_stretch < math.inf:
            raise OptionError(
                f"max stretch must be a number of at least 1, not {self.max_stretch:g}.", "max_stretch"
            )
        if self.max_changes is not None and self.max_changes < 0:
            raise OptionError(f"max changes must be 0 or more, not {self.max_changes}.", "max_changes")
