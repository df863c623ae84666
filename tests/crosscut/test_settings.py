import os
import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client


@pytest.fixture
def read(monkeypatch):
    """The settings that some variables give."""

    def under(**variables):
        monkeypatch.setattr(os, "environ", {"CROSSCUT_HOME": os.environ["CROSSCUT_HOME"], **variables})
        return runpy.run_module("crosscut.settings")

    return under


pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CROSSCUT_TIME_ZONE", "Europe/Olso"),
        ("CROSSCUT_TIME_ZONE", "Europe"),
        ("CROSSCUT_TIME_ZONE", "../UTC"),
        ("CROSSCUT_NIGHTLY_AT", "2\nam"),
        ("CROSSCUT_DEBUG", "yes"),
        ("CROSSCUT_SILENCE_SECONDS", "9" * 20),
        ("CROSSCUT_MAX_UPLOAD_MB", "0"),
        ("CROSSCUT_HSTS_SECONDS", "60"),
        ("CROSSCUT_LOG_LEVEL", "loud"),
        ("CROSSCUT_LOG_FILE", "/no/such/folder/log"),
        ("CROSSCUT_LOG_FILE", "~nobody-at-all/log"),
        ("CROSSCUT_HOME", "~nobody-at-all/home"),
        ("CROSSCUT_URL", "https://[1:2]"),
        ("DATABASE_URL", "postgresql://me:hunter@example.net/db?connect_timeout=x"),
        ("CROSSCUT_MAIL_TO", "a@example.net; b@example.net"),
        ("CROSSCUT_MAIL_FROM", "a@example.net b@example.net"),
        ("CROSSCUT_URL", "https://[::1"),
        ("CROSSCUT_URL", "https://fd00::1"),
        ("CROSSCUT_URL", "https://example.net:99999"),
        ("CROSSCUT_URL", "https://example.net/crosscut"),
        ("CROSSCUT_URL", "https://me:hunter@example.net"),
        ("EMAIL_URL", "smtp://me:hunter#2@example.net"),
        ("EMAIL_URL", "smtp://me:22/hunter@example.net"),
        ("EMAIL_URL", "smtp://me:hunter?2@example.net"),
        ("EMAIL_URL", "smtp://me:hunter[2@example.net"),
        ("EMAIL_URL", "hunter:2@example.net"),
        ("EMAIL_URL", "smtp://example.net?tls=1"),
        ("DATABASE_URL", "sqlite:///x.db"),
        ("DATABASE_URL", "postgresql://me:22/hunter@example.net/db"),
        ("DATABASE_URL", "postgresql://me:hunter@example.net:port/db"),
        ("DATABASE_URL", "postgresql://me:hunter@example.net/db?sslmod=require"),
    ],
)
def test_a_bad_setting_is_one_line_that_names_it_and_no_password(read, name, value):
    with pytest.raises(ImproperlyConfigured) as raised:
        read(**{name: value})
    (line,) = str(raised.value).splitlines()
    assert line.startswith(name)
    assert "hunter" not in line


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        (
            "smtps://me:a%232@example.net",
            {"EMAIL_USE_SSL": True, "EMAIL_PORT": 465, "EMAIL_HOST_PASSWORD": "a#2"},
        ),
        ("smtps://example.net:587", {"EMAIL_USE_TLS": True, "EMAIL_PORT": 587}),
        ("filemail:////tmp/mail", {"EMAIL_FILE_PATH": "/tmp/mail"}),
    ],
)
def test_mail_servers(read, url, expected):
    assert expected.items() <= read(EMAIL_URL=url).items()


def test_unusual_settings_that_are_right(read):
    found = read(
        DATABASE_URL="postgresql://me:a#2@example.net/db",
        CROSSCUT_URL="HTTPS://[2001:DB8:0::1]:443",
        CROSSCUT_MAIL_TO="root, The NOC <noc@example.net>",
        CROSSCUT_MAIL_FROM='"Crosscut, Oslo" <crosscut@example.net>',
    )
    assert found["DATABASES"]["default"]["PASSWORD"] == "a#2"
    assert found["CSRF_TRUSTED_ORIGINS"] == ["https://[2001:db8::1]"]
    assert found["MAIL_TO"] == ["root", "The NOC <noc@example.net>"]


@pytest.mark.parametrize(
    ("variables", "header"),
    [
        ({}, "max-age=31536000"),
        ({"CROSSCUT_HSTS_SECONDS": "60"}, "max-age=60"),
        ({"CROSSCUT_HSTS_SECONDS": "0"}, None),
    ],
)
def test_an_ipv6_address_is_served_with_hsts_for_that_host_alone(read, settings, variables, header):
    for name, value in read(CROSSCUT_URL="https://[fd00::1]:8443", **variables).items():
        if name.startswith(("SECURE_", "ALLOWED_")):
            setattr(settings, name, value)
    response = Client().get("/login/", headers={"Host": "[fd00::1]:8443", "X-Forwarded-Proto": "https"})

    assert (response.status_code, response.headers.get("Strict-Transport-Security")) == (200, header)
