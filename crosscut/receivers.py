"""Logs what is stored and who signs in, whichever command, route or page it came through."""

from typing import Any

from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_logged_out
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver

from crosscut import log
from crosscut.accounts.models import Token
from planner.models import Adoption, NetworkRevision, Revision, TopologyRevision
from planner.phrases import named
from solver.models import Run

_MOST_CHANGES = 5


@receiver(post_save, sender=NetworkRevision)
@receiver(post_save, sender=TopologyRevision)
def _revision_stored(instance: Revision, created: bool, **_: Any) -> None:
    if created:
        changes = named([change.rstrip(".") for change in instance.changes], _MOST_CHANGES)
        log.event("changes", "%s stored %s%s.", instance.created_by, instance, changes and f": {changes}")


@receiver(post_save, sender=Adoption)
def _routing_adopted(instance: Adoption, created: bool, **_: Any) -> None:
    if created:
        routing = instance.routing
        log.event("changes", "%s put %s in service on %s.", instance.created_by, routing, routing.topology)


@receiver(post_save, sender=Run)
def _run_requested(instance: Run, created: bool, **_: Any) -> None:
    if created:
        run = instance
        log.event("runs", "%s asked for %s: %s on %s.", run.created_by, run, run.kind, run.topology)


@receiver(post_save, sender=LogEntry)
def _admin_acted(instance: LogEntry, created: bool, **_: Any) -> None:
    """Django's record of an act in /admin/ names the fields that changed, and never their values."""
    if created and not instance.is_deletion():
        log.event(
            "accounts",
            "%s, in /admin/, on %s: %s",
            instance.user,
            instance.object_repr,
            instance.get_change_message(),
        )


@receiver(post_delete, sender=User)
@receiver(post_delete, sender=Token)
def _deleted(instance: User | Token, **_: Any) -> None:
    what = f"User {instance}" if isinstance(instance, User) else f"Token {instance.pk}"
    log.event("accounts", "%s was deleted.", what)


@receiver(user_logged_out)
def _signed_out(user: User | None, **_: Any) -> None:
    if user is not None:
        log.event("accounts", "%s signed out.", user)
