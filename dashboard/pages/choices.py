"""Finding the topology that an address means, and offering the others."""

from typing import Any

from dashboard import session, widgets
from dashboard.navigation import Page
from planner import lookup
from planner.errors import NotFoundError
from planner.models import Network, Topology
from solver.standing import overview
from solver.standing.overview import Standing


def topology(number: int) -> Topology:
    if (found := lookup.numbered(number, archived_too=True)).archived_at:
        raise NotFoundError(f"{found} is archived. It can be brought back on its network's page.")
    return found


def network(number: int) -> Network:
    if (found := Network.objects.select_related("revision").filter(pk=number).first()) is None:
        raise NotFoundError(f"There is no network {number}.")
    return found


def standing(number: int) -> Standing:
    return overview.of(topology(number))


def by_urgency() -> list[Standing]:
    return sorted(overview.standings(overview.annotated()), key=lambda each: each.urgency)


def topology_options() -> list[dict[str, Any]]:
    rows = lookup.topologies().order_by("network__name", "name").values_list("pk", "network__name", "name")
    return [{"value": str(pk), "label": f"{network} / {name}"} for pk, network, name in rows]


def nothing_stored(title: str) -> Page:
    if session.can_plan():
        advice = "Import a fiber list and the links that ride on it. A spreadsheet is enough."
        actions = [widgets.link_button("Import a network", "/import", primary=True)]
    else:
        advice, actions = "Ask a planner to import a network.", []
    if Network.objects.exists():
        actions.append(widgets.link_button("See the networks", "/networks"))
    return Page(title, "empty", [widgets.heading(title), widgets.empty("No topology yet", advice, *actions)])
