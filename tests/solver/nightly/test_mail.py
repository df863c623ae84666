"""The nightly mail, over SMTP on loopback."""

import email

import pytest
from aiosmtpd.controller import Controller

from crosscut import environment
from planner.errors import RefusalError
from solver.nightly import report
from tests.installation import free_port, self_signed
from tests.networks import square, store


class Mailboxes:
    def __init__(self):
        self.unknown, self.received, self.late = set(), [], False

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown and not self.late:
            return "550 5.1.1 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.unknown & {*envelope.rcpt_tos}:
            return "550 5.1.1 No such mailbox"
        self.received += [(to, email.message_from_bytes(envelope.content)) for to in envelope.rcpt_tos]
        return "250 OK"


@pytest.fixture
def listen(settings, monkeypatch, command):
    """Starts a mail server and points EMAIL_URL at it. The next night has an alert."""
    store(square())
    command.json("configure", "net", "--target-mclc", 2)
    settings.MAIL_TO, started = ["noc@example.net", "Gone <gone@example.net>"], []

    def start(scheme="smtp", **options):
        started.append(
            server := Controller(Mailboxes(), "127.0.0.1", free_port(), server_hostname="test", **options)
        )
        server.start()
        monkeypatch.setenv("EMAIL_URL", f"{scheme}://127.0.0.1:{server.port}")
        for name, value in environment.mail_server("EMAIL_URL").items():
            setattr(settings, name, value)
        return server.handler

    yield start
    for server in started:
        server.stop()


@pytest.mark.parametrize("late", [False, True])
def test_a_refused_recipient_is_reported_and_the_others_get_one_mail(listen, night, settings, late):
    (boxes := listen()).unknown, boxes.late = {"gone@example.net"}, late
    settings.MAIL_TO.reverse()
    with pytest.raises(
        RefusalError, match=r"gone@example\.net> was refused with 550 5\.1\.1 No such mailbox"
    ):
        night()
    report.send_mails()

    ((to, message),) = boxes.received
    assert (to, "below the target of 2" in message.get_payload()) == ("noc@example.net", True)


def test_a_mail_that_reaches_nobody_is_sent_later(listen, night):
    (boxes := listen()).unknown = {"noc@example.net", "gone@example.net"}
    with pytest.raises(RefusalError, match=r"will be tried again: noc@example\.net was refused with 550"):
        night()
    boxes.unknown = set()
    report.send_mails()

    assert [to for to, _ in boxes.received] == ["noc@example.net", "gone@example.net"]


@pytest.mark.parametrize(("scheme", "option"), [("smtps", "ssl_context"), ("smtp+tls", "tls_context")])
def test_both_kinds_of_tls(listen, night, tmp_path, monkeypatch, scheme, option):
    context, certificate = self_signed(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", certificate)
    boxes = listen(scheme, require_starttls=scheme == "smtp+tls", **{option: context})
    night()

    assert len(boxes.received) == 2
