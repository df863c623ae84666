"""A link as one record tells of it, before it is known whether it counts and what its id is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from planner.formats import mirrors
from planner.formats.context import Context
from planner.formats.documents import Link
from planner.formats.links.routers import End
from planner.formats.links.routes import RouteResolver
from planner.formats.records import words
from planner.formats.records.row import Row
from planner.formats.records.selection import Exclusion, is_foreign
from planner.formats.report import Report, listed, quoted


@dataclass(frozen=True, slots=True)
class Draft:
    link: Link
    source: str
    km: float | None = None
    left_out: Exclusion | None = None
    #: The id of its mirrored record, which a table of routes may use.
    aliases: tuple[str, ...] = ()
    #: Its two directions take different fibers.
    asymmetric: bool = False
    #: Its two directions have different metrics.
    two_metrics: bool = False


def draft_of(row: Row, a: End, b: End, resolver: RouteResolver) -> Draft:
    link = Link(
        id=row.text("id"),
        a=a.site,
        b=b.site,
        wavelength=row.wavelength(),
        pinned=row.flag("pinned"),
        max_km=row.km("max_km"),
        gbps=row.gbps(),
        place=row.place,
        a_router=a.router,
        b_router=b.router,
        leased=row.flag("leased") or any(map(words.says_leased, row.texts("type") + row.texts("status"))),
        risk_groups=row.groups(),
        metric=row.metric(),
    )
    left_out = row.left_out or a.left_out or b.left_out
    if link.a and link.a == link.b and len(set(link.routers)) == 1 and not left_out:
        advice = 'For a link between two routers at one site, name them under "A Router" and "Z Router".'
        left_out = Exclusion(row.source, "with both ends at one router", advice)
    # The route of a link that is left out may well run over fibers that the plant lacks.
    return Draft(link if left_out else resolver.with_route(link, [row]), row.source, row.km(), left_out)


def joined(one: Draft, other: Draft) -> Draft:
    """Make one link of its two directions, with the stricter of what they say."""
    first, second = one.link, other.link
    metrics = {way.metric for way in (first, second) if way.metric is not None}
    link = replace(
        first,
        id=first.id or second.id,
        route=first.route or second.route[::-1],
        wavelength=first.wavelength or second.wavelength,
        pinned=first.pinned or second.pinned,
        max_km=min(filter(None, (first.max_km, second.max_km)), default=first.max_km),
        gbps=min((way.gbps for way in (first, second) if way.gbps is not None), default=None),
        leased=first.leased or second.leased,
        risk_groups=tuple(dict.fromkeys(first.risk_groups + second.risk_groups)),
        metric=max(metrics, default=None),
    )
    asymmetric = bool(first.route and second.route) and set(first.route) != set(second.route)
    return Draft(
        link, one.source, one.km, one.left_out or other.left_out, (second.id,), asymmetric, len(metrics) > 1
    )


def without_mirrors(drafts: Sequence[Draft], context: Context, assume: Callable[[str], None]) -> list[Draft]:
    ways = [None if draft.aliases or is_foreign(draft.left_out) else way_of(draft) for draft in drafts]
    return mirrors.merged(drafts, ways, joined, "link", context, assume)


def way_of(draft: Draft) -> mirrors.Way:
    link = draft.link
    # A leased link is no mirror of one that rides the plant.
    route = frozenset(link.route or ([""] if link.leased else []))
    return mirrors.Way(
        *link.routers,
        link.id,
        draft.source,
        draft.km,
        link.gbps,
        route,
        link.risk_groups if link.metric is None else (*link.risk_groups, f"metric {link.metric}"),
        bool(draft.left_out),
    )


def warn_of_two_metrics(ids: Sequence[str], place: str, report: Report) -> None:
    if ids:
        report.warn(
            place,
            f"a link has one metric for both directions, so these got the higher of their two: {listed(ids)}. "
            "Their traffic may take other paths than it really does.",
        )


def consistent(link: Link, report: Report) -> Link:
    """Settle what a record says that cannot all be so, in the way that survives less."""
    name = f"link {quoted(link.id)}"
    if link.leased and link.route:
        report.warn(
            link.place,
            f"{name} is leased but has a route, so it was pinned to that route and fails with its fibers.",
        )
        link = replace(link, leased=False, pinned=True)
    if link.needs_route:
        return link
    given = {
        "route": link.route,
        "wavelength": link.wavelength,
        "max_km": link.max_km,
        "lease": link.leased and link.a == link.b,
    }
    if extra := [label for label, value in given.items() if value]:
        what = "stays within one site" if link.a == link.b else "is leased"
        report.warn(link.place, f"{name} {what}, so its {' and '.join(extra)} cannot apply and went unread.")
    return replace(link, route=(), wavelength=None, max_km=None, leased=link.leased and link.a != link.b)
