"""Rename, archive, delete and revert. The address asks the question, and a button answers it."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, callback, ctx

from dashboard import session, widgets
from dashboard.navigation import View, go, href, refresh
from dashboard.pages import choices
from planner import keeping, reverting
from planner.errors import NotFoundError
from planner.models import Network, Topology
from solver.errors import REFUSALS

#: By action: its button, the question, and what it does.
_WORDS = {
    "rename": ("Rename", "Rename {}?", "Its history and its lightpaths stay with it."),
    "archive": (
        "Archive",
        "Archive {}?",
        "It is hidden, its nights stop and its channels are free. Nothing is lost.",
    ),
    "restore": ("Bring back", "Bring {} back?", "It is planned at night again, and holds its channels."),
    "delete": (
        "Delete",
        "Delete {} for good?",
        "All its revisions, routings, runs and history go too. There is no way back.",
    ),
    "revert": ("Revert", "Revert {}?", "The old content becomes a new revision."),
}


def offered(view: View, subject: Network | Topology) -> dict[str, str]:
    """The labels of what this user can do with it, and the address that asks for each."""
    actions = (
        ["restore", "rename", *["delete"] * session.is_admin()]
        if subject.archived_at
        else ["rename", "archive"]
    )
    return {
        f"{_WORDS[action][0]}…": address(view, action, subject) for action in actions * session.can_plan()
    }


def buttons(view: View, network: Network) -> list[Any]:
    return [
        widgets.link_button(label, where) for label, where in offered(View(view.path, ""), network).items()
    ]


def address(view: View, action: str, subject: Network | Topology, revision: int | None = None) -> str:
    return view.but(do=action, topology=subject.pk if isinstance(subject, Topology) else None, to=revision)


def _subject(network: Network, topology: int | None) -> Network | Topology:
    if not topology:
        return network
    if (found := network.topologies.filter(pk=topology).first()) is None:
        raise NotFoundError(f"{network} has no topology {topology}.")
    return found


def question(view: View, network: Network) -> Any:
    if (action := view.text("do")) not in _WORDS or not session.can_plan():
        return None
    subject, to, (label, title, about) = (
        _subject(network, view.number("topology")),
        view.number("to") or 0,
        _WORDS[action],
    )
    parts = [dmc.Text(about, size="sm")]
    name = {"keep": action, "network": network.pk, "topology": view.number("topology") or 0, "to": to}
    yes = dmc.Button(
        f"Yes, {label.lower()}",
        id=name | {"seen": subject.current.number},
        color="red" if action == "delete" else None,
    )
    if action == "rename":
        parts.append(dmc.TextInput(id={"new": "name"}, label="New name", value=subject.name, maw=400))
    elif action == "revert":
        try:
            report = reverting.revert(subject, to, session.username(), dry_run=True)
            parts, yes.disabled = widgets.import_report(report), not report.changed
        except REFUSALS as error:
            parts, yes.disabled = [widgets.refusal(error)], True
    no = widgets.link_button("Cancel", view.but(do=None, topology=None, to=None))
    title = title.format(f"{subject} to revision {to}" if action == "revert" else subject)
    return widgets.card(title, *parts, dmc.Group([yes, no], gap="xs"), className="question")


@callback(
    Input({"keep": ALL, "network": ALL, "topology": ALL, "to": ALL, "seen": ALL}, "n_clicks"),
    State({"new": ALL}, "value"),
    State("url", "search"),
)
def keep(_: list[int | None], names: list[str], search: str) -> None:
    if not ctx.triggered_id:
        return
    by, asked = session.planner(ctx.triggered[0]["value"]), ctx.triggered_id
    network = choices.network(int(asked["network"]))
    subject, action = _subject(network, int(asked["topology"])), asked["keep"]
    warnings: Sequence[str] = ()
    if action == "revert":
        reverting.revert(subject, int(asked["to"]), by, based_on=int(asked["seen"]))
    elif action == "rename":
        keeping.rename(subject, "".join(names).strip(), by)
    elif action == "archive":
        keeping.archive(subject, by)
    elif action == "restore":
        warnings = keeping.restore(subject, by).warnings
    elif action == "delete":
        session.admin()
        keeping.delete(subject, by)
    if warnings:
        widgets.tell(widgets.alert("warn", "Warnings", *warnings[:30]))
    if action == "delete" and subject == network:
        go(href("/networks"))
    else:
        refresh(View(f"/networks/{network.pk}", search or ""), do=None, topology=None, to=None)
