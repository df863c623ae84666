"""Who is looking at the page."""

import flask
from dash.exceptions import PreventUpdate
from django.http import HttpRequest
from django.middleware.csrf import get_token

from planner.access import PLAN

#: Where the Django view leaves its request in the WSGI environment.
KEY = "crosscut.request"


def _request() -> HttpRequest:
    request: HttpRequest = flask.request.environ[KEY]
    return request


def username() -> str:
    return _request().user.get_username()


def is_admin() -> bool:
    return _request().user.is_staff


def can_plan() -> bool:
    return _request().user.has_perm(PLAN)


def planner(asked: object) -> str:
    """The user's name. Every callback that changes anything calls this first, and a viewer gets a 403.

    `asked` is its button's clicks: Dash can also call a callback merely because a button has appeared.
    """
    if not can_plan():
        flask.abort(403, "Only planners may do this.")
    if not asked:
        raise PreventUpdate
    return username()


def admin() -> None:
    if not is_admin():
        flask.abort(403, "Only admins may do this.")


def csrf_token() -> str:
    return get_token(_request())
