"""What an import or an edit says of itself."""

from dataclasses import dataclass, field

from planner.phrases import counted


@dataclass(frozen=True)
class TopologyReport:
    name: str
    links: int
    revision: int
    changes: list[str]
    routers: int = 0
    demands: int = 0


@dataclass(frozen=True)
class TouchedLightpath:
    topology: str
    link: str
    effect: str


@dataclass
class ImportReport:
    """What an import stored or, on a dry run, would store."""

    network: str
    revision: int
    sites: int
    fibers: int
    risk_groups: int
    #: Of the fibers whose length is known; None if there is none.
    total_km: float | None
    dry_run: bool
    changed: bool = False
    changes: list[str] = field(default_factory=list)
    topologies: list[TopologyReport] = field(default_factory=list)
    lightpaths_touched: list[TouchedLightpath] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: What verdicts on the plant and these topologies will rest on.
    assumptions: list[str] = field(default_factory=list)
    #: What looks like a mistake, and the way back from it. They are shown before all else.
    cautions: list[str] = field(default_factory=list)

    @property
    def headline(self) -> str:
        verb = "Nothing new in" if not self.changed else "Would store" if self.dry_run else "Stored"
        km = "" if self.total_km is None else f" ({self.total_km:,.0f} km)"
        sites, fibers, groups = (
            counted(self.sites, "site"),
            counted(self.fibers, "fiber"),
            counted(self.risk_groups, "risk group"),
        )
        return f"{verb} {self.network}, revision {self.revision}: {sites}, {fibers}{km}, {groups}."

    @property
    def details(self) -> list[str]:
        return self.changes + [
            " ".join(
                [
                    f"Topology {t.name}: {counted(t.links, 'link')}, {counted(t.routers, 'router')}"
                    + f", {counted(t.demands, 'demand')}" * bool(t.demands)
                    + ".",
                    *t.changes,
                ]
            )
            for t in self.topologies
        ]
