"""A topology's settings for the nightly job."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html
from django.conf import settings as server

from dashboard import session, widgets
from dashboard.navigation import Page, View
from dashboard.pages import choices, forms
from solver.configuring import configure
from solver.declared import SETTINGS
from solver.errors import REFUSALS
from solver.inputs import NightlySettingsSerializer
from solver.models import NightlySettings
from solver.standing import sentences


def page(view: View, number: int) -> Page:
    topology = choices.topology(number)
    controls = forms.controls(topology, SETTINGS, NightlySettings.of(topology))
    save = [
        dmc.Group(dmc.Button("Save", id="save")),
        dmc.Box(id="saved"),
        dcc.Store(id="configured", data=number),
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
    Input("save", "n_clicks"),
    *forms.STATES,
    State("configured", "data"),
    prevent_initial_call=True,
)
def save(clicks: int | None, fields: Any, switches: Any, number: int) -> Any:
    by = session.planner(clicks)
    try:
        configure(
            choices.topology(int(number)), forms.validated(NightlySettingsSerializer, forms.entered()), by
        )
    except REFUSALS as error:
        return widgets.refusal(error)
    return widgets.alert("good", "Saved", "The next night uses these settings.")
