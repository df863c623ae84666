import ipaddress
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandError, CommandParser

from crosscut import log
from crosscut.accounts import lockouts, roles
from planner.management import base
from planner.phrases import counted

_USES = (
    "add NAME [--role R], role NAME --role R, password NAME (makes a new one), disable NAME, enable NAME, "
    "unlock NAME or ADDRESS (after wrong passwords), list"
)


class Command(base.Command):
    help = f"Manage who may sign in: {_USES}."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "action", choices=["add", "role", "password", "disable", "enable", "unlock", "list"]
        )
        parser.add_argument("name", nargs="?", metavar="NAME")
        parser.add_argument("--role", choices=roles.ROLES, help="for add (default: viewer) and role")

    def handle(self, *args: Any, **options: Any) -> None:
        action, name, role = options["action"], options["name"], options["role"]
        if (name is None) != (action == "list") or (action != "add" and (role is None) == (action == "role")):
            raise CommandError(f"Use one of: {_USES}.")
        if action == "list":
            self._list()
        elif action == "unlock":
            self._unlock(name)
        elif action == "add":
            user = roles.add_user(name, role or roles.VIEWER)
            log.event("accounts", "%s added the %s %s.", self.user, role or roles.VIEWER, name)
            self._new_password(user)
        elif action == "password":
            self._new_password(roles.find_user(name))
        elif action == "role":
            roles.set_role(roles.find_user(name), role)
            self._done(
                {"username": name, "role": role}, f"{name} is now a{'n' * (role == roles.ADMIN)} {role}."
            )
        else:
            active = action == "enable"
            roles.set_active(roles.find_user(name), active)
            effect = (
                "can sign in and use tokens"
                if active
                else "is signed out, and can neither sign in nor use tokens"
            )
            self._done({"username": name, "active": active}, f"{name} is {action}d: the user {effect}.")

    def _done(self, record: dict[str, Any], sentence: str) -> None:
        log.event("accounts", "%s: %s", self.user, sentence)
        self.emit(record, sentence)

    def _list(self) -> None:
        users = [
            (user.username, roles.role_of(user), user.is_active) for user in User.objects.order_by("username")
        ]
        for row in users:
            self.emit(dict(zip(("username", "role", "active"), row, strict=True)))
        self.table(("User", "Role", "Active"), users)

    def _new_password(self, user: User) -> None:
        password, role = roles.new_password(user), roles.role_of(user)
        log.event("accounts", "%s made a new password for %s.", self.user, user)
        record = {"username": user.username, "role": role, "password": password}
        self.emit(record, f"{user} ({role}) signs in with the password {password}")
        if not user.is_active:
            self.warn(f'{user} is disabled until "user enable".')

    def _unlock(self, subject: str) -> None:
        try:
            subject = str(ipaddress.ip_address(subject))
        except ValueError:
            roles.find_user(subject)
        count = lockouts.lift(subject)
        self._done(
            {"unlocked": subject, "forgotten": count},
            f"Forgot {counted(count, 'wrong password')} of {subject}.",
        )
