"""A topology's settings for the nightly job."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html
from django.conf import settings as server

from dashboard import session, widgets
from dashboard.navigation import Page, View
from dashboard.pages import choices, forms
from planner.phrases import named
from solver.configuring import configure
from solver.declared import DECLARED, SETTINGS
from solver.errors import REFUSALS
from solver.inputs import NightlySettingsSerializer
from solver.models import NightlySettings
from solver.standing import sentences


def page(view: View, number: int) -> Page:
    topology = choices.topology(number)
    stored = NightlySettings.of(topology)
    controls = forms.controls(topology, SETTINGS, stored)
    save = [
        dmc.Group(dmc.Button("Save", id="save")),
        dmc.Box(id="saved"),
        dcc.Store(id="configured", data=number),
        dcc.Store(id="as-loaded", data=NightlySettingsSerializer(stored).data),
    ]
    schedule = (
        f"It runs at {server.NIGHTLY_AT} ({server.TIME_ZONE})."
        if server.NIGHTLY_AT
        else sentences.NO_SCHEDULE
    )
    back = widgets.link_button("Back to the topology", f"/topologies/{number}")
    content = [
        widgets.heading(
            widgets.topology_title(topology), f"Settings for the nightly job. {schedule}", [back]
        ),
        widgets.card(
            None,
            html.Fieldset(dmc.Stack(controls), disabled=not session.can_plan()),
            *save * session.can_plan(),
        ),
    ]
    return Page("Nightly settings", "", content)


@callback(
    Output("saved", "children"),
    Output("as-loaded", "data"),
    Input("save", "n_clicks"),
    *forms.STATES,
    State("configured", "data"),
    State("as-loaded", "data"),
    prevent_initial_call=True,
)
def save(clicks: int | None, fields: Any, switches: Any, number: int, shown: dict[str, Any]) -> Any:
    """Save only what was changed here, so that somebody else's change in the meantime stays."""
    by, entered = session.planner(clicks), forms.entered()
    changed = {name: value for name, value in entered.items() if value != shown.get(name)}
    try:
        stored = configure(
            choices.topology(int(number)), forms.validated(NightlySettingsSerializer, changed), by
        )
    except REFUSALS as error:
        return widgets.refusal(error), shown
    now = NightlySettingsSerializer(stored).data
    if others := [
        DECLARED[name].label for name in entered if name not in changed and now[name] != shown[name]
    ]:
        remark = f"Somebody else has changed this in the meantime, and that stays: {named(others)}. Reload to see it."
        return widgets.alert("warn", "Saved", remark), entered
    return widgets.alert("good", "Saved", "The next night uses these settings."), entered
