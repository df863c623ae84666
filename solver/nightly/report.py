"""What a night came to: for scripts, for the terminal and by mail."""

import smtplib
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core import mail
from django.db import transaction
from django.utils import timezone

from crosscut import log
from planner import timeline
from planner.errors import RefusalError
from planner.phrases import counted
from solver.models import Night, Run
from solver.standing import sentences

_DAYS_WORTH_MAILING = 3


def outcome_of(run: Run) -> dict[str, Any]:
    """A finished nightly run as `reoptimize --json` prints it."""
    names = {"network": run.topology.network.name, "topology": run.topology.name, "run": run.pk}
    record = {**names, "alerts": [], "warnings": [], **(run.result or {})}
    return (
        record
        if "outcome" in record
        else record | {"outcome": "failed", "error": run.error or "It was canceled."}
    )


def summary_lines(outcome: dict[str, Any]) -> list[str]:
    name = f"{outcome['network']}/{outcome['topology']}"
    if outcome["outcome"] == "failed":
        first = f"!! {name}: FAILED. {outcome['error']}"
    elif outcome["outcome"] == "proposed":
        first = f"{name}: proposed routing {outcome['routing']}. {outcome['summary']}"
    elif outcome["routing"]:
        first = f"{name}: unchanged; routing {outcome['routing']} is still waiting. {outcome['summary']}"
    else:
        first = f"{name}: unchanged. {outcome['summary']}"
    alerts = [f"!! {name}: {alert}" for alert in outcome["alerts"]]
    notes = [
        *[f"{outcome.get('effect')}."] * ("effect" in outcome),
        *sentences.assumed(outcome),
        *outcome["warnings"],
    ]
    return [first, *alerts, *(f"   {name}: {note}" for note in notes)]


def _needs_attention(outcome: dict[str, Any]) -> bool:
    return outcome["outcome"] == "failed" or bool(outcome["alerts"])


def send_mails() -> None:
    """Mail each finished night that needs attention, once. A mail that reaches nobody is left for the next call."""
    since = timeline.now() - timedelta(days=_DAYS_WORTH_MAILING)
    unmailed = Night.objects.filter(finished_at__gte=since, mailed=False).order_by("pk")
    refusals: list[str] = []
    while settings.MAIL_TO:
        with transaction.atomic():
            if (night := unmailed.select_for_update(skip_locked=True, no_key=True).first()) is None:
                break
            refusals += _mail(night)
            Night.objects.filter(pk=night.pk).update(mailed=True)
    if refusals:
        refused = "; ".join(dict.fromkeys(refusals))
        raise RefusalError(f"The nightly summary was mailed, but not to everybody: {refused}")


def _mail(night: Night) -> list[str]:
    """Returns the server's refusals, if it took the mail for anybody else."""
    real = (
        night.runs.filter(topology__network__is_sample=False)
        .select_related("topology__network")
        .order_by("pk")
    )
    outcomes = sorted(map(outcome_of, real), key=lambda outcome: not _needs_attention(outcome))
    if not (troubled := sum(map(_needs_attention, outcomes))):
        return []
    body = [line for outcome in outcomes for line in summary_lines(outcome)]
    subject = f"Crosscut: {counted(troubled, 'alert')} on {timezone.localdate(night.started_at)}"
    try:
        refusals = _send(subject, "\n".join([*body, "", settings.PUBLIC_URL]))
    except (OSError, ValueError) as error:
        cause = f"{settings.EMAIL_HOST}, port {settings.EMAIL_PORT or smtplib.SMTP_PORT}: {error}"
    else:
        if reached := len(settings.MAIL_TO) - len(refusals):
            log.event("nights", "The summary of %s was mailed to %s.", night, counted(reached, "recipient"))
            return refusals
        cause = "; ".join(refusals)
    raise RefusalError(f"The nightly summary could not be mailed, and will be tried again: {cause}")


def _send(subject: str, body: str) -> list[str]:
    """Each recipient gets a copy of their own, because Django hides a refusal of only some of them."""
    refusals, headers = [], {"To": ", ".join(settings.MAIL_TO)}
    with mail.get_connection() as server:
        for recipient in settings.MAIL_TO:
            try:
                mail.EmailMessage(subject, body, to=[recipient], headers=headers, connection=server).send()
            except smtplib.SMTPRecipientsRefused as error:
                refusals.append(_refusal(recipient, *next(iter(error.recipients.values()))))
            except smtplib.SMTPDataError as error:
                # Some servers look for the mailbox only once they have the text.
                refusals.append(_refusal(recipient, error.smtp_code, error.smtp_error))
    return refusals


def _refusal(recipient: str, code: int, answer: bytes | str) -> str:
    reason = answer.decode(errors="replace") if isinstance(answer, bytes) else answer
    return f"{recipient} was refused with {code} {' '.join(reason.split())}"
