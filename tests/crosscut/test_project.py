import pytest
from django.core.management import call_command

from tests.installation import Installation


@pytest.mark.django_db
def test_no_migration_is_missing(capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out


def test_the_deployment_check_is_clean_behind_a_tls_proxy(tmp_path):
    with Installation(tmp_path, CROSSCUT_URL="https://crosscut.example.net") as proxied:
        assert "no issues" in proxied.run("check", "--deploy", "--fail-level", "WARNING")


def test_the_api_docs_load_nothing_from_elsewhere(viewer):
    assert b"//" not in b"".join(
        part for part in viewer.get("/api/v1/docs/").content.split() if b"src=" in part
    )
    assert (
        "/api/v1/runs/{id}/cancel/"
        in viewer.get("/api/v1/schema/", headers={"Accept": "application/json"}).json()["paths"]
    )


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"DATABASE_URL": "postgresql:///x?host=/no/such/folder"}, "the database cannot be used"),
        ({"DATABASE_URL": "postgresql:///x", "CROSSCUT_TIME_ZONE": "Oslo"}, "such as Europe/Oslo"),
    ],
)
def test_a_bad_setting_is_a_plain_error(tmp_path, variables, message):
    with Installation(tmp_path, **variables) as misconfigured:
        (line,) = misconfigured.run("export", "net", status=1).splitlines()
        assert message in line
