from datetime import timedelta
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone

from crosscut import log
from crosscut.accounts import roles
from crosscut.accounts.models import Token
from planner.management import base

_MOST_DAYS = 36500


class Command(base.Command):
    help = "Manage keys for the API: create USER, revoke ID or list. A token has the rights of its user."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["create", "revoke", "list"])
        parser.add_argument("subject", nargs="?", metavar="USER|ID")
        parser.add_argument("--name", default="", help="what a new token is for")
        parser.add_argument(
            "--expires-in", type=float, metavar="DAYS", help="for a new token (default: never)"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        action, subject, name = options["action"], options["subject"], options["name"]
        days = options["expires_in"]
        misplaced = action != "create" and (name or days is not None)
        if (subject is None) != (action == "list") or misplaced or len(name) > 100:
            raise CommandError(
                "Use one of: create USER [--name up to 100 characters] [--expires-in DAYS], revoke ID, list."
            )
        if action == "create":
            self._create(subject, name, days)
        elif action == "revoke":
            live = Token.objects.filter(pk=int(subject) if subject.isdecimal() else 0, revoked_at=None)
            if not live.update(revoked_at=timezone.now()):
                raise CommandError(f'There is no live token {subject}. "token list" shows their ids.')
            log.event("accounts", "%s revoked token %s.", self.user, subject)
            self.emit({"id": int(subject), "revoked": True}, f"Token {subject} is revoked.")
        else:
            times = ("created_at", "revoked_at", "expires_at")
            rows = Token.objects.values_list("id", "user__username", "name", *times)
            for row in rows:
                self.emit(dict(zip(("id", "user", "name", *times), row, strict=True)))
            self.table(("Id", "User", "Name", "Created", "Revoked", "Expires"), rows)

    def _create(self, username: str, name: str, days: float | None) -> None:
        if days is not None and not 0 < days <= _MOST_DAYS:
            raise CommandError(f"--expires-in must be above 0 and at most {_MOST_DAYS:,} days, not {days:g}.")
        if not (user := roles.find_user(username)).is_active:
            raise CommandError(f'{username} is disabled, so a token would not work. See "user enable".')
        expiry = None if days is None else timezone.now() + timedelta(days=days)
        token = Token(user=user, name=name, expires_at=expiry)
        secret = token.issue()
        log.event("accounts", "%s created %s.", self.user, token)
        self.emit({"id": token.pk, "user": username, "token": secret, "expires_at": expiry}, secret)
