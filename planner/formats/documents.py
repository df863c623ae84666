"""The plain documents that every format is read into and written from.

`place` says where a record stood in its file ("fibers.csv, row 14"), for messages. It takes no
part in comparisons. Newer fields stand after it, so that records can still be built by position.
"""

from dataclasses import dataclass, field

#: A fiber's course on the ground, as (longitude, latitude) points in degrees.
Geometry = tuple[tuple[float, float], ...]


@dataclass(frozen=True, slots=True)
class Site:
    id: str
    lat: float | None = None
    lon: float | None = None
    #: What people call the site, where that is not its id. Names may repeat; ids may not.
    name: str = ""
    place: str = field(default="", compare=False)
    #: The uids of the site's ROADM and transceiver in the GNPy network that it was read from.
    roadm: str = ""
    transceiver: str = ""


@dataclass(frozen=True, slots=True)
class Fiber:
    id: str
    a: str
    b: str
    km: float | None = None
    channels: int | None = None
    #: Whether `km` is only the great-circle distance between the two sites.
    km_estimated: bool = False
    #: The share of time that the fiber is cut.
    failure_probability: float | None = None
    geometry: Geometry = ()
    place: str = field(default="", compare=False)
    #: What people call the fiber, where that is not its id.
    name: str = ""
    #: Other ids that a route or a group may use for it, such as that of its mirrored row.
    aliases: tuple[str, ...] = ()
    #: The uid of its first span from `a`, and from `b`, in the GNPy network that it was read from.
    uids: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class RiskGroup:
    id: str
    #: All that fail with it, those of its `groups` too. A group for leased links may have none.
    fibers: tuple[str, ...] = ()
    failure_probability: float | None = None
    place: str = field(default="", compare=False)
    #: The groups that it holds, at any depth. Their leased links fail with it.
    groups: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Link:
    """`a` and `b` are sites. They are the same for a link between two routers at one site."""

    id: str
    a: str
    b: str
    #: Fiber ids in order from `a` to `b`; empty when the link has no route.
    route: tuple[str, ...] = ()
    #: The channel that the lightpath keeps from end to end, counted from 1.
    wavelength: int | None = None
    pinned: bool = False
    max_km: float | None = None
    gbps: float | None = None
    place: str = field(default="", compare=False)
    #: The routers at the ends. Blank stands for the router that has the site's id.
    a_router: str = ""
    b_router: str = ""
    #: Whether it works on a path that is not known, and not ours to move. It then has no route.
    leased: bool = False
    #: For a leased link, the groups that take it down too.
    risk_groups: tuple[str, ...] = ()
    #: Its IGP cost, the same both ways. Without one it counts as 1.
    metric: float | None = None

    @property
    def routers(self) -> tuple[str, str]:
        return self.a_router or self.a, self.b_router or self.b

    @property
    def needs_route(self) -> bool:
        """Whether it rides the plant's fibers, and so is down without a lightpath."""
        return not self.leased and self.a != self.b


@dataclass(frozen=True, slots=True)
class Demand:
    """Traffic from one router to another, in that direction only."""

    source: str
    target: str
    gbps: float
    place: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Topology:
    name: str
    links: tuple[Link, ...]
    place: str = field(default="", compare=False)
    #: Like `Network.assumptions`, for what was read of the links.
    assumptions: tuple[str, ...] = field(default=(), compare=False)
    #: At most one for each ordered pair of routers. A file without any leaves the stored ones as they are.
    demands: tuple[Demand, ...] = ()
    #: Whether they were made from a total, and not measured.
    demands_estimated: bool = False
    #: What reading them left in doubt, as sentences. They are shown with every figure of traffic.
    demand_assumptions: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class Network:
    name: str
    sites: tuple[Site, ...] = ()
    fibers: tuple[Fiber, ...] = ()
    risk_groups: tuple[RiskGroup, ...] = ()
    topologies: tuple[Topology, ...] = ()
    #: What the reader dropped or assumed, as sentences.
    warnings: tuple[str, ...] = field(default=(), compare=False)
    #: The few things that must be true of the plant, or it is less safe than it looks. Each is a sentence
    #: that can follow "if" and names no file or row, since it is stored and shown with every verdict.
    assumptions: tuple[str, ...] = field(default=(), compare=False)
    #: The fibers that the import left out, with only their ids, ends and names. They are no part of the
    #: plant, but a later import of links must tell a route over one of them from a slip of the hand.
    left_out_fibers: tuple[Fiber, ...] = field(default=(), compare=False)
