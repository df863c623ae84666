"""Finds the site and the router at each end of a link."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from planner.formats.documents import Link, Network, Topology
from planner.formats.identifiers import Directory, loose
from planner.formats.records.row import Row
from planner.formats.records.selection import Exclusion
from planner.formats.report import Report, listed, quoted


@dataclass(frozen=True, slots=True)
class End:
    site: str
    #: Blank for the router that has the site's id.
    router: str = ""
    #: Why the router is left out, and so its links.
    left_out: Exclusion | None = None


class Routers:
    """Where routers stand: by the tables of this import, or else by the topologies that are stored.

    A stored topology without a name is the one that the import replaces.
    """

    def __init__(
        self, plant: Network, rows: Iterable[Row], stored: Sequence[Topology], report: Report
    ) -> None:
        self.report = report
        self.sites = Directory.of_sites(plant.sites)
        #: By topology, which is blank for all of them, and then by the router's spelling.
        self._listed: dict[tuple[str, str], tuple[End, str]] = {}
        for row in rows:
            self._list(row)
        self._stored: dict[str, dict[str, End]] = defaultdict(dict)
        for topology in stored:
            for link in topology.links:
                for end in End(link.a, link.a_router), End(link.b, link.b_router):
                    if end.router:
                        self._stored[loose(end.router)][topology.name] = end
        self._spellings: dict[str, str] = {}
        self._used: set[str] = set()
        self._placed: set[str] = set()
        self._unplaced: dict[str, str] = {}
        self._plainly_routers = False

    def end(self, site: str, router: str, row: Row, topology: str) -> End:
        """Return the end that a row's cells for a site and a router name. Either may be blank."""
        name = router or site
        if not name:
            return End("")
        self._used.add(loose(name))
        entry = self._listed.get((loose(topology), loose(name))) or self._listed.get(("", loose(name)))
        listed_end, listed_at = entry or (None, "")
        report = Report() if row.left_out else self.report
        if site and router:
            self._placed.add(site)
            id_ = router if row.exact else self._spellings.setdefault(loose(router), router)
            end = End(self.sites.resolve(site, row.place, report), id_)
            if listed_end and listed_end.site != end.site and end.site in self.sites.ids and not row.left_out:
                self._refuse_two_sites(end, row.place, listed_end, listed_at)
            return listed_end or (end if row.exact or loose(router) != loose(site) else End(end.site))
        found: End | None = listed_end
        if not found and self.sites.matches(name):
            found = End(self.sites.resolve(name, row.place, report))
        found = found or self._from_stored(name, topology)
        if found:
            self._placed.add(name)
            return found
        if not row.left_out:
            self._unplaced.setdefault(name, row.source)
            self._plainly_routers |= bool(router)
        return End(name)

    def is_listed(self, name: str) -> bool:
        return ("", loose(name)) in self._listed

    def finish(self) -> None:
        """Refuse links between routers that nothing places. The odd unknown end is left to validation."""
        names = list(self._unplaced)
        if self._plainly_routers or len(names) > max(1, len(self._placed)):
            hint = self.report.suggestion(names[0], [end.router for end, _ in self._listed.values()])
            self.report.problem(
                self._unplaced[names[0]],
                f"these ends are neither sites of the plant nor routers at a known site: {listed(names, 5)}.{hint} "
                'To place routers, import a table with the columns "Router" and "Site" along with the links, '
                'or give the links the columns "A Site", "A Router", "Z Site" and "Z Router".',
            )
            self.report.raise_problems()
        idle = [
            (end.router, place)
            for (_, key), (end, place) in self._listed.items()
            if key not in self._used and not end.left_out
        ]
        if idle and self._used:
            self.report.warn(
                idle[0][1],
                f"no link names these routers, so they are in no topology: {listed(router for router, _ in idle)}.",
            )

    def _list(self, row: Row) -> None:
        site = row.text("site") or row.text("id") or row.text("name")
        for router in row.names("router"):
            if not row.left_out and not self.sites.matches(site):
                hint = self.report.suggestion(site, self.sites.ids)
                remark = f"router {quoted(router)} was left out, since its site {quoted(site)} is not in the plant."
                self.report.warn(row.place, remark + hint)
                continue
            why = row.left_out and replace(row.left_out, cause=f"at routers {row.left_out.cause}")
            end = End(self.sites.resolve(site, row.place, self.report), router, why)
            key = loose(row.text("topology")), loose(router)
            first, place = self._listed.setdefault(key, (end, row.place))
            if first.left_out and not why:
                self._listed[key] = end, row.place
            elif first.site != end.site and not why:
                self._refuse_two_sites(end, row.place, first, place)

    def _refuse_two_sites(self, end: End, place: str, first: End, first_place: str) -> None:
        self.report.problem(
            place,
            f"router {quoted(end.router)} is at {quoted(end.site)} here, but at {quoted(first.site)} in "
            f"{first_place}. A router stands at one site, so give each its own id.",
        )

    def _from_stored(self, name: str, topology: str) -> End | None:
        ends = self._stored.get(loose(name), {})
        if own := ends.get("") or ends.get(topology):
            return own
        return next(iter(ends.values())) if len({end.site for end in ends.values()}) == 1 else None


def warn_of_unnamed(links: Sequence[Link], report: Report) -> None:
    """A blank router beside named ones is one more router, which is seldom what was meant."""
    with_named = {
        site
        for link in links
        for site, router in ((link.a, link.a_router), (link.b, link.b_router))
        if router not in ("", site)
    }
    ends = (
        (site, router, link)
        for link in links
        for site, router in ((link.a, link.a_router), (link.b, link.b_router))
    )
    if blank := [link for site, router, link in ends if not router and site in with_named]:
        remark = f"{listed(dict.fromkeys(link.id for link in blank))} name no router at a site where other links do."
        report.warn(
            blank[0].place,
            f"the links {remark} Each such end was read as one more router, named after its site.",
        )
