"""What a night came to: for scripts, for the terminal and by mail."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.utils import timezone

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
    """Mail each finished night that needs attention, once. A mail that fails is left for the next call."""
    since = timeline.now() - timedelta(days=_DAYS_WORTH_MAILING)
    unmailed = Night.objects.filter(finished_at__gte=since, mailed=False).order_by("pk")
    while settings.MAIL_TO:
        with transaction.atomic():
            if (night := unmailed.select_for_update(skip_locked=True, no_key=True).first()) is None:
                return
            _mail(night)
            Night.objects.filter(pk=night.pk).update(mailed=True)


def _mail(night: Night) -> None:
    real = (
        night.runs.filter(topology__network__is_sample=False)
        .select_related("topology__network")
        .order_by("pk")
    )
    outcomes = sorted(map(outcome_of, real), key=lambda outcome: not _needs_attention(outcome))
    if troubled := sum(map(_needs_attention, outcomes)):
        body = [line for outcome in outcomes for line in summary_lines(outcome)]
        subject = f"Crosscut: {counted(troubled, 'alert')} on {timezone.localdate(night.started_at)}"
        try:
            send_mail(subject, "\n".join([*body, "", settings.PUBLIC_URL]), None, settings.MAIL_TO)
        except (OSError, ValueError) as error:
            raise RefusalError(
                f"The nightly summary could not be mailed, and will be tried again: {error}"
            ) from None
