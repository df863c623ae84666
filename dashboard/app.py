"""The Dash application: the frame around every page, and the one callback that shows an address."""

import logging
import re
from collections.abc import Callable
from typing import Any

import dash
import dash_mantine_components as dmc
import flask
from dash import ALL, ClientsideFunction, Input, Output, State, dcc, html, no_update, set_props
from django.templatetags.static import static
from werkzeug.exceptions import HTTPException

from dashboard import session, widgets
from dashboard.navigation import Page, View
from dashboard.pages import compare, history, imports, overview, runs, settings, topology
from dashboard.pages.network import pages as networks
from solver.errors import REFUSALS

logger = logging.getLogger(__name__)

# Mantine 3 needs React 19. Dash's environment variable for that prints to standard output, and this does not.
dash._dash_renderer._set_react_version("19.2.4")  # type: ignore[no-untyped-call]

_PAGES: dict[str, Callable[..., Page]] = {
    "": overview.page,
    r"/topologies/(\d{1,18})": topology.page,
    r"/topologies/(\d{1,18})/nightly": settings.page,
    "/networks": networks.list_page,
    r"/networks/(\d{1,18})": networks.page,
    "/history": history.page,
    "/compare": compare.page,
    "/runs": runs.list_page,
    r"/runs/(\d{1,18})": runs.run_page,
    "/import": imports.page,
}
_BLUES = [
    "#e9f3fb",
    "#d2e5f5",
    "#a5cbeb",
    "#74aee0",
    "#4a96d6",
    "#2b7fc4",
    "#0b63a8",
    "#09548f",
    "#074675",
    "#05365b",
]
_THEME = {
    "fontFamily": "system-ui, sans-serif",
    "defaultRadius": "md",
    "primaryColor": "brand",
    "colors": {"brand": _BLUES},
}


def _report(error: Exception) -> None:
    if isinstance(error, HTTPException):
        raise error
    if not isinstance(error, REFUSALS):
        logger.error("A page failed.", exc_info=error)
        error = Exception(
            "Something went wrong in Crosscut, and is in its log. Reload the page to try again."
        )
    widgets.tell(widgets.refusal(error))


def _frame() -> Any:
    if not flask.has_request_context() or session.KEY not in flask.request.environ:
        return html.Div()  # Dash calls this once by itself, to look at the ids
    sections = {
        "Overview": "/",
        "Networks": "/networks",
        "History": "/history",
        "Compare": "/compare",
        "Runs": "/runs",
    }
    sections |= {"Import": "/import"} if session.can_plan() else {}
    elsewhere = {"API": "/api/v1/docs/"} | ({"Admin": "/admin/"} if session.is_admin() else {})
    elsewhere |= {"Password": "/password/"}
    token = dcc.Input(type="hidden", name="csrfmiddlewaretoken", value=session.csrf_token())
    sign_out = html.Form(
        [token, html.Button(f"Sign out {session.username()}")], method="post", action="/logout/"
    )
    bar = [
        dcc.Link(
            [html.Img(src=static("dashboard/icon.svg"), alt=""), "Crosscut"], href="/", className="brand"
        ),
        html.Nav([dcc.Link(label, href=address) for label, address in sections.items()]),
        html.Div(
            [*(html.A(label, href=address) for label, address in elsewhere.items()), sign_out],
            className="account",
        ),
    ]
    parts = [
        dcc.Location(id="url", refresh="callback-nav"),
        dcc.Store(id="shown"),
        dcc.Store(id="drafts", storage_type="session"),
        html.Div(id="spare", hidden=True),
        dcc.Interval(id="poll", interval=1500, disabled=True),
        html.Header(html.Div(bar, className="bar")),
        html.Main(dmc.Center(dmc.Loader(), p=80), id="page"),
        dmc.Modal(id="trouble", title="Crosscut", size="lg"),
    ]
    return dmc.MantineProvider(parts, theme=_THEME, forceColorScheme="light")


app = dash.Dash(
    "dashboard",
    title="Crosscut",
    update_title=None,
    use_async=False,
    use_pages=False,
    enable_mcp=False,
    shared_storage=None,
    add_log_handler=False,
    csrf_token_name="csrftoken",
    suppress_callback_exceptions=True,
    on_error=_report,
)
app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
    "{%favicon%}", f'<link rel="icon" href="{static("dashboard/icon.svg")}">'
)
app.layout = _frame


def render(view: View) -> Page:
    try:
        for pattern, page in _PAGES.items():
            if match := re.fullmatch(pattern, view.path.rstrip("/")):
                return page(view, *map(int, match.groups()))
        problem = "There is no page at this address."
    except REFUSALS as error:
        problem = str(error)
    back = widgets.link_button("Go to the overview", "/", primary=True)
    return Page("Not found", problem, widgets.empty("Nothing to show here", problem, back))


@dash.callback(
    Output("page", "children"),
    Output("shown", "data"),
    Output("poll", "disabled"),
    Input("url", "pathname"),
    Input("url", "search"),
    Input("poll", "n_intervals"),
    State("shown", "data"),
)
def show(path: str, search: str | None, _: int | None, shown: dict[str, str] | None) -> tuple[Any, ...]:
    page = render(View(path, search or ""))
    now = {"path": path, "frame": page.frame, "title": page.title}
    if now != shown:
        return dmc.Stack(page.content, gap="md"), now, not page.waiting
    for name, properties in page.updates:
        set_props(name, properties)
    return no_update, no_update, not page.waiting


_CONTROLS = {"param": ALL, "default": ALL}
_IN_THE_BROWSER: dict[str, list[Any]] = {
    "keepInAddress": [Input(_CONTROLS, "value")],
    "followAddress": [Input("url", "search"), State(_CONTROLS, "value"), State(_CONTROLS, "id")],
    "followClick": [Input({"graph": ALL}, "clickData")],
    "markPage": [Input("shown", "data")],
}
for _name, _arguments in _IN_THE_BROWSER.items():
    dash.clientside_callback(ClientsideFunction("crosscut", _name), *_arguments)
