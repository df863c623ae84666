"""`import_network --netbox`, against a server on loopback."""

import json
import threading
import traceback

import pytest

from planner import models, netbox
from planner.formats import InputError
from planner.formats.netbox.replies import ASSIGNMENTS, CIRCUITS, SITES
from tests.installation import self_signed
from tests.planner.netbox.inventory import CAGE, Circuit, exports, lists, ring
from tests.planner.netbox.server import TOKEN, serving

CONTENT = [*ring(tags=("srlg-1",), groups=("Dam",), fields={"path": "I-80"}), Circuit("C4", CAGE, "Elko")]
RISKS = ("--risk-tag", "srlg", "--risk-circuit-group", "Dam", "--risk-field", "path")


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("NETBOX_TOKEN", TOKEN)
    with serving(lists(CONTENT)) as running:
        yield running


@pytest.fixture
def refused(command):
    def run(*arguments):
        printed = command("import_network", *arguments)
        assert printed.status
        assert not models.Network.objects.exists()
        assert "s3cr3t" not in printed.out + printed.err
        return printed.err

    return run


def test_the_same_content_makes_one_revision_however_it_comes(command, server, tmp_path):
    options = ("--circuit-type", "dark-fiber", "--column", "termination_tags=ignore", *RISKS)
    first = command.json("import_network", "--netbox", server.url, *options)
    server.lists, server.page_size = lists(CONTENT[::-1], old=True), 1000
    second = command.json("import_network", "--netbox", f"{server.url}/api/", *options)
    for file in exports(CONTENT).values():
        (tmp_path / file.name).write_bytes(file.data)
    third = command.json("import_network", *tmp_path.glob("*.csv"), "--name", "netbox", *options)

    assert [first[key] for key in ("network", "sites", "fibers", "risk_groups")] == ["netbox", 3, 4, 3]
    assert [(it["revision"], it["changed"]) for it in (first, second, third)] == [
        (1, True),
        (1, False),
        (1, False),
    ]
    assert {method for method, _ in server.requests} == {"GET"}
    assert "s3cr3t" not in json.dumps([first, second])


def test_a_dry_run_stores_nothing(command, server):
    report = command.json("import_network", "--netbox", server.url, "--name", "west", "--dry-run")

    assert (report["network"], report["fibers"]) == ("west", 4)
    assert not models.Network.objects.exists()


def test_a_netbox_without_circuit_groups(command, server, refused):
    server.lists = lists(ring(), old=True)
    del server.lists[ASSIGNMENTS]

    assert "no circuit has such" in refused("--netbox", server.url, "--risk-circuit-group", "*")
    assert command.json("import_network", "--netbox", server.url)["fibers"] == 3


@pytest.mark.parametrize(
    ("misbehave", "said"),
    [
        (lambda handler: handler.answer(500, TOKEN), "500"),
        (lambda handler: handler.answer(403, TOKEN), "NETBOX_TOKEN"),
        (lambda handler: handler.answer(200), "empty"),
        (lambda handler: handler.answer(200, f"<html>Sign in, {TOKEN}"), "not a list"),
        (lambda handler: handler.answer(200, '{"count": 4, "results": [7]}'), "not a list"),
        (lambda handler: handler.answer(200, '{"count": 4, "results": []}'), "after 2 of its 4"),
        (lambda handler: handler.answer(200, '{"count": 3, "results": [{"id": 3}]}'), "changed"),
        (lambda handler: handler.answer(200, '{"count": 4, "results": [{"id": 2}, {"id": 3}]}'), "changed"),
        (lambda handler: handler.answer(200, "{}", **{"Content-Length": 99}), "broke off"),
        (lambda handler: handler.wfile.write(f"{TOKEN}\r\n".encode()), "not HTTP"),
        (lambda handler: True, "broke off"),
    ],
)
def test_a_bad_second_page_stores_nothing(server, refused, misbehave, said):
    server.meddle = lambda handler, path, offset: path == CIRCUITS and offset and misbehave(handler)
    message = refused("--netbox", server.url)
    with pytest.raises(InputError) as raised:
        netbox.NetBox(server.url, TOKEN).read()

    assert f"{server.url}/api/{CIRCUITS}/" in message
    assert said in message
    assert "s3cr3t" not in "".join(traceback.format_exception(raised.value))


@pytest.mark.parametrize("change", ["swap", "edit"])
def test_a_change_between_pages_that_keeps_the_count_is_noticed(server, refused, change):
    def meddle(handler, path, offset):
        records = server.lists[path]
        if path == CIRCUITS and offset and change == "edit":
            records[0] = {**records[0], "last_updated": "2024-01-02T00:00:00Z"}
        elif path == CIRCUITS and offset and records[0]["id"] == 1:
            records.append({**records.pop(0), "id": 9})

    server.meddle = meddle

    assert "changed while it was read" in refused("--netbox", server.url)


@pytest.mark.parametrize("path", [SITES, CIRCUITS])
def test_an_empty_list_stores_nothing(server, refused, path):
    server.lists[path] = []

    assert "it lists no" in refused("--netbox", server.url)


def test_a_time_out_stores_nothing(server, refused, monkeypatch):
    monkeypatch.setattr(netbox, "_TIMEOUT_SECONDS", 0.05)
    over = threading.Event()
    server.meddle = lambda *_: over.wait()
    try:
        assert "no full answer" in refused("--netbox", server.url)
    finally:
        over.set()


def test_the_token_goes_to_no_other_server(command, server, refused, monkeypatch):
    with serving({}) as other:
        for name in "http_proxy", "HTTP_PROXY", "all_proxy":
            monkeypatch.setenv(name, other.url)
        for name in "no_proxy", "NO_PROXY":
            monkeypatch.delenv(name, raising=False)
        server.next = f"{other.url}/api/{CIRCUITS}/?offset=2"
        assert command.json("import_network", "--netbox", server.url, "--dry-run")["fibers"] == 4
        server.meddle = lambda handler, *_: handler.answer(302, Location=f"{other.url}/?{TOKEN}")
        assert "No redirect is followed" in refused("--netbox", server.url)

    assert other.requests == []


@pytest.mark.parametrize(
    ("token", "said"),
    [
        ("", "is not set"),
        ("Token s3cr3t", "alone"),
        ("s3cr3t\nX: 1", "alone"),
        ("s3cr3té", "alone"),
        ("s3cr3t", "403"),
    ],
)
def test_a_bad_token_is_not_repeated(server, refused, monkeypatch, token, said):
    monkeypatch.setenv("NETBOX_TOKEN", token)

    assert said in refused("--netbox", server.url)


@pytest.mark.parametrize(
    "url",
    [
        "",
        "{host}",
        "ftp://{host}",
        "http://me:s3cr3t@{host}",
        "http://{host}/?token=s3cr3t",
        "http://{host}x",
    ],
)
def test_a_bad_address_is_refused_before_any_request(server, refused, url):
    assert "--netbox" in refused("--netbox", url.format(host=server.url.removeprefix("http://")))
    assert server.requests == []


def test_the_token_goes_only_to_a_server_whose_certificate_is_trusted(
    command, refused, tmp_path, monkeypatch
):
    context, certificate = self_signed(tmp_path)
    monkeypatch.setenv("NETBOX_TOKEN", TOKEN)
    with serving(lists(ring()), context) as server:
        assert "SSL_CERT_FILE" in refused("--netbox", server.url)
        monkeypatch.setenv("SSL_CERT_FILE", certificate)
        assert "Hostname mismatch" in refused("--netbox", server.url.replace("127.0.0.1", "localhost"))
        assert server.requests == []
        assert command.json("import_network", "--netbox", server.url)["fibers"] == 3


def test_other_mistakes(server, refused):
    assert "either files or --netbox" in refused()
    assert "either files or --netbox" in refused("sites.csv", "--netbox", server.url)
    assert "home page" in refused("--netbox", f"{server.url}/circuits/")
    assert "cannot be reached" in refused("--netbox", server.url.replace("http", "https"))
    assert "--encoding" in refused("--netbox", server.url, "--encoding", "utf-8")
    assert "--snap" in refused("--netbox", server.url, "--snap", "50")


@pytest.mark.parametrize(
    ("url", "exposed"),
    [("http://netbox.example", True), ("https://netbox.example", False), ("http://[::1]:8000", False)],
)
def test_plain_http_beyond_this_machine_is_told(url, exposed):
    assert netbox.NetBox(url, TOKEN).exposes_token is exposed
