import getpass
import io
import logging

import pytest

from crosscut import log
from crosscut.accounts import roles
from crosscut.accounts.models import Token
from solver.workers import schedule
from solver.workers.executing import execute_queued
from tests.networks import plant_only, square, store


@pytest.fixture
def logged(db, caplog, django_capture_on_commit_callbacks):
    """Does something and commits it, and returns the log's lines."""
    caplog.set_level(logging.INFO, "crosscut")
    caplog.handler.setFormatter(log.Formatter())

    def during(deed):
        caplog.clear()
        with django_capture_on_commit_callbacks(execute=True):
            deed()
        return caplog.text

    return during


def test_changes_runs_and_nights_are_logged_and_a_dry_run_is_not(logged, command):
    assert logged(lambda: store(square(), dry_run=True)) == ""
    first = logged(lambda: store(square()))
    assert "test stored net, revision 1." in first
    assert "test stored net/core, revision 1" in first
    assert "in service on net/core." in first
    assert "evaluate on net/core." in first
    assert "CD" in logged(lambda: store(plant_only(square(), without=["CD"])))
    assert "of net/core: target_mclc = 2." in logged(lambda: command("configure", "net", "--target-mclc", 2))
    assert logged(lambda: command("configure", "net", "--target-mclc", 3, "--avoid", "nothing")) == ""

    opened = []
    night = logged(
        lambda: opened.append(schedule.open_night(schedule.enabled_topologies(), "cron", drive=True))
    )
    night += logged(lambda: list(schedule.work_through(opened[0].night, execute_queued)))
    for part in (
        "cron started night",
        "began attempt 1",
        "succeeded.",
        "Alert: MCLC",
        "1 of 1 run succeeded",
    ):
        assert part in night
    assert f"{getpass.getuser()}: Archived net/core" in logged(lambda: command("archive", "net/core"))


def test_sign_ins_and_accounts_are_logged_without_secrets(logged, command, client):
    secrets = []

    def deeds():
        secrets.append(password := command.json("user", "add", "noc")["password"])
        secrets.append(token := command.json("token", "create", "noc")["token"])
        for name, guess in ((password, "noc"), ("noc", password + "x"), ("noc", password)):
            client.post("/login/", {"username": name, "password": guess})
        client.post("/logout/")
        client.force_login(roles.add_user("boss", roles.ADMIN))
        client.post(
            "/admin/accounts/token/", {"action": "revoke", "_selected_action": Token.objects.get().pk}
        )
        client.get("/api/v1/networks/", headers={"Authorization": f"Bearer {token}"})

    text = logged(deeds)
    for part in (
        "added the viewer noc",
        "an unknown name from 127.0.0.1 was refused",
        "noc from 127.0.0.1 was refused: wrong password",
        "noc signed in from 127.0.0.1",
        "noc signed out",
        "boss, in /admin/, on token",
        "has been revoked",
    ):
        assert part in text
    assert not any(secret in text for secret in secrets)


def test_a_wrong_host_is_one_line(logged, client):
    (line,) = logged(lambda: client.get("/login/", headers={"Host": "other.example"})).splitlines()

    assert line.endswith('"other.example" was refused. Is CROSSCUT_URL right?')


def test_a_log_whose_folder_is_gone_fails_nothing_and_comes_back(tmp_path, capsys):
    (folder := tmp_path / "logs").mkdir()
    logger = logging.Logger("test")
    logger.addHandler(handler := log.FileHandler(folder / "log"))
    folder.rename(tmp_path / "old")
    for message in "first", "second":
        logger.error(message)
    folder.mkdir()
    logger.error("third")
    handler.close()

    assert "cannot be written (No such file or directory): second" in capsys.readouterr().err
    assert (folder / "log").read_text() == "third\n"


def test_no_text_can_forge_a_line():
    forged, written = "x\n2030-01-01T00:00:00+0000 INFO forged\r\x1b[2K\x85\u2028y", io.StringIO()
    logger, handler = logging.Logger("test"), logging.StreamHandler(written)
    handler.setFormatter(log.Formatter())
    logger.addHandler(handler)
    logger.error("About %s", forged, exc_info=ValueError(forged))

    first, *rest = written.getvalue().splitlines()
    assert first.endswith(r"forged\r\x1b[2K\x85\u2028y")
    assert rest
    assert all(line.startswith("    ") and line.isprintable() for line in rest)
