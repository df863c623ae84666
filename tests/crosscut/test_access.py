import json
import re
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import get_resolver
from django.utils import timezone

from crosscut.accounts import roles
from crosscut.accounts.models import Token
from dashboard.app import app
from planner.models import Adoption, NetworkRevision
from solver.models import NightlySettings, Run
from tests.networks import square, store, topology

OPEN = {"/healthz", "/login/"}
METHODS = ("get", "post", "put", "patch", "delete")


def every_path():
    """One address for each route, with the ids of what is stored."""

    def walk(patterns, prefix):
        for entry in patterns:
            if hasattr(entry, "url_patterns"):
                yield from walk(entry.url_patterns, prefix + str(entry.pattern))
            else:
                yield prefix + str(entry.pattern)

    core = topology()
    values = {"name": "net", "network": "net", "id": "AB", "app_label": "auth", "topology": str(core.pk)}
    for pattern in walk(get_resolver().url_patterns, "/"):
        pk = (
            core.in_service_id
            if "routings" in pattern
            else Run.objects.get().pk
            if "runs" in pattern
            else core.pk
        )
        path = re.sub(
            r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>",
            lambda m, pk=pk: values.get(m[1] or m[2], str(pk)),
            pattern,
        )
        yield "/" if "(?!" in path else path.replace("^", "").replace("$", "")
    yield from (
        "/topologies/1",
        "/_dash-layout",
        "/_dash-dependencies",
        "/_dash-update-component",
        "/assets/crosscut.js",
    )


def stored():
    return [list(model.objects.values()) for model in (NetworkRevision, Adoption, Run, NightlySettings)]


@pytest.mark.django_db
def test_nobody_gets_anywhere(client):
    store(square())
    paths = set(every_path()) - OPEN
    assert len(paths) > 60
    for path in paths:
        for method in METHODS:
            response = getattr(client, method)(path)
            sent_to_sign_in = response.status_code == 302 and response.url.startswith(
                ("/login/", "/admin/login/")
            )
            assert response.status_code == 401 or sent_to_sign_in, (method, path)
    assert [client.get(path).status_code for path in (*OPEN, "/static/dashboard/icon.svg")] == [200] * 3


def test_a_viewer_reads_the_api_and_changes_nothing(viewer):
    store(square())
    before = stored()
    for path in set(every_path()) - OPEN - {"/logout/"}:
        for method in METHODS:
            status = getattr(viewer, method)(path).status_code
            if path.startswith("/admin/"):
                assert status == 302, (method, path)
            elif path.startswith("/api/v1/"):
                assert status in ((200, 400, 404, 405) if method == "get" else (403, 405)), (method, path)
    assert stored() == before


def test_the_server_refuses_a_viewer_every_dashboard_action(viewer):
    store(square())
    before, refused = stored(), 0

    def filled(dependency):
        name = dependency["id"]
        if name.startswith("{"):
            button = {"ask": "advise", "routing": 0, "topology": topology().pk}
            return [{"id": button, "property": "n_clicks", "value": 1}] if '"ask"' in name else []
        return dependency | {"value": 1}

    for callback in viewer.get("/_dash-dependencies").json():
        first = callback["inputs"][0]["id"]
        if callback.get("clientside_function") or first in ("url", "adopt"):  # these only show things
            continue
        inputs, outputs = (
            [filled(each) for each in callback["inputs"]],
            app.callback_map[callback["output"]]["output"],
        )
        trigger = f'{{"ask":"advise","routing":0,"topology":{topology().pk}}}' if '"ask"' in first else first
        body = {
            "output": callback["output"],
            "outputs": [each.to_dict() for each in outputs]
            if isinstance(outputs, list)
            else outputs.to_dict(),
            "inputs": inputs,
            "state": [filled(each) for each in callback["state"]],
            "changedPropIds": [f"{trigger}.n_clicks"],
        }
        assert (
            viewer.post("/_dash-update-component", body, content_type="application/json").status_code == 403
        ), first
        refused += 1
    assert (refused, stored()) == (13, before)


@pytest.mark.django_db
def test_a_session_needs_the_csrf_token_to_change_anything():
    client = Client(enforce_csrf_checks=True)
    client.force_login(roles.add_user("planner", roles.PLANNER))
    for path in ("/_dash-update-component", "/api/v1/nights/"):
        assert client.post(path, {}, content_type="application/json").status_code == 403


def test_a_token_is_stored_hashed_and_can_be_revoked(command, client):
    command.json("user", "add", "feed", "--role", "planner")
    token = command.json("token", "create", "feed")
    header = {"Authorization": f"Bearer {token['token']}"}

    assert token["token"][-20:] not in str(list(Token.objects.values()))
    assert client.post("/api/v1/nights/", headers=header).status_code == 409
    command.json("user", "role", "feed", "--role", "viewer")
    assert client.post("/api/v1/nights/", headers=header).status_code == 403
    command.json("token", "revoke", token["id"])
    assert client.get("/api/v1/networks/", headers=header).status_code == 401


def test_a_token_expires(command, client):
    command.json("user", "add", "feed")
    token = command.json("token", "create", "feed", "--expires-in", 30)
    header = {"Authorization": f"Bearer {token['token']}"}
    assert client.get("/api/v1/networks/", headers=header).status_code == 200
    assert command.json("token", "list")["expires_at"] == token["expires_at"]
    assert (Token.objects.get().expires_at - timezone.now()).days == 29

    Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    refused = client.get("/api/v1/networks/", headers=header)
    assert (refused.status_code, "expired on" in refused.json()["detail"]) == (401, True)
    for days in (0, "nan", 1e30):
        assert "--expires-in must be" in command("token", "create", "feed", "--expires-in", days).err
    assert command("token", "list", "--expires-in", 1).status == 1


def test_a_disabled_user_is_out_at_once_and_comes_back_without_old_sessions(command, client):
    password = command.json("user", "add", "noc", "--role", "planner")["password"]
    header = {"Authorization": f"Bearer {command.json('token', 'create', 'noc')['token']}"}
    client.post("/login/", {"username": "noc", "password": password})

    def ways_in():
        return [
            client.get("/api/v1/networks/").status_code == 200,
            Client().get("/api/v1/networks/", headers=header).status_code == 200,
            Client().post("/login/", {"username": "noc", "password": password}).status_code == 302,
        ]

    assert ways_in() == [True, True, True]
    session = client.cookies["sessionid"].value
    command.json("user", "disable", "noc")
    assert ways_in() == [False, False, False]
    assert command.json("user", "list") == {"username": "noc", "role": "planner", "active": False}
    command.json("user", "enable", "noc")
    client.cookies["sessionid"] = session
    assert ways_in() == [False, True, True]


def test_sessions_end_however_a_user_is_disabled(viewer):
    user = roles.find_user("viewer")
    for user.is_active in (False, True):
        user.save()

    assert viewer.get("/api/v1/networks/").status_code == 401


def test_anybody_changes_their_own_password(command, client):
    old, new, elsewhere = command.json("user", "add", "noc")["password"], "a long new phrase", Client()
    for each in (client, elsewhere):
        each.post("/login/", {"username": "noc", "password": old})

    def change(current, wanted):
        form = {"old_password": current, "new_password1": wanted, "new_password2": wanted}
        return client.post("/password/", form, follow=True)

    assert "/password/" in json.dumps(client.get("/_dash-layout").json())
    assert all("too short" in change(old, "abc").text for _ in range(6))
    assert "has been changed" in change(old, new).text
    assert [each.get("/api/v1/networks/").status_code for each in (client, elsewhere)] == [200, 401]
    assert elsewhere.post("/login/", {"username": "noc", "password": new}).status_code == 302
    assert [change(old, "another long phrase").status_code for _ in range(6)] == [200] * 5 + [429]


def test_a_lockout_is_lifted_by_name_or_by_address(command, client):
    password = command.json("user", "add", "noc")["password"]

    def attempt(name, guess):
        return client.post("/login/", {"username": name, "password": guess}).status_code

    for names, subject in ((["noc"] * 5, "noc"), (map(str, range(30)), "127.0.0.1")):
        for name in names:
            attempt(name, "wrong")
        assert attempt("noc", password) == 429
        command.json("user", "unlock", subject)
        assert attempt("noc", password) == 302
    assert 'no user "nco"' in command("user", "unlock", "nco").err


def test_wrong_passwords_are_throttled(command, client):
    password = command.json("user", "add", "noc")["password"]

    def attempt(guess, address="127.0.0.1"):
        return client.post(
            "/login/", {"username": " noc", "password": guess}, REMOTE_ADDR=address
        ).status_code

    assert [attempt("wrong") for _ in range(6)] == [200] * 5 + [429]
    assert (attempt(password), attempt(password, "127.0.0.2")) == (429, 302)


@pytest.mark.django_db
def test_an_admin_manages_users_and_only_reads_history(client):
    store(square())
    client.force_login(roles.add_user("admin", roles.ADMIN))
    run = f"/admin/solver/run/{Run.objects.get().pk}"

    assert [client.get(path).status_code for path in ("/admin/auth/user/add/", f"{run}/change/")] == [
        200,
        200,
    ]
    assert [client.post(f"{run}/{verb}/").status_code for verb in ("change", "delete")] == [403, 403]
    assert client.get("/admin/planner/adoption/add/").status_code == 403
