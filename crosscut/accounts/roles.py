"""Viewers read. Planners also import, run and adopt. Admins also manage users."""

import secrets
from typing import Any

from django.apps import apps
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission, User
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.utils import timezone

from planner.access import PLAN
from planner.errors import NotFoundError, RefusalError

VIEWER, PLANNER, ADMIN = ROLES = ("viewer", "planner", "admin")
_GROUP = "planners"


def ensure_planners(**_: Any) -> None:
    """Make the group whose members are planners."""
    app, codename = PLAN.split(".")
    create_permissions(apps.get_app_config(app), verbosity=0)
    if permission := Permission.objects.filter(content_type__app_label=app, codename=codename).first():
        Group.objects.get_or_create(name=_GROUP)[0].permissions.add(permission)


def find_user(name: str) -> User:
    if (user := User.objects.filter(username=name).first()) is None:
        raise NotFoundError(f'There is no user "{name}". Add one with "user add".')
    return user


def add_user(name: str, role: str) -> User:
    user = User(username=name)
    user.set_unusable_password()
    try:
        user.full_clean()
    except ValidationError as error:
        raise RefusalError(f'Cannot add "{name}": {" ".join(error.messages)}') from None
    set_role(user, role)
    return user


def set_role(user: User, role: str) -> None:
    user.is_staff = user.is_superuser = role == ADMIN
    user.save()
    ensure_planners()
    (user.groups.add if role == PLANNER else user.groups.remove)(Group.objects.get(name=_GROUP))


def role_of(user: User) -> str:
    if user.is_superuser:
        return ADMIN
    # `has_perm` would call every disabled user a viewer.
    return PLANNER if User.objects.with_perm(PLAN, is_active=user.is_active).contains(user) else VIEWER


def set_active(user: User, active: bool) -> None:
    """A user who is disabled keeps their role, password and tokens, but none of their sessions."""
    user.is_active = active
    user.save(update_fields=["is_active"])


def end_sessions(instance: User, **_: Any) -> None:
    """Called whenever a user is saved, by a command or in /admin/."""
    for session in () if instance.is_active else Session.objects.filter(expire_date__gt=timezone.now()):
        if session.get_decoded().get(SESSION_KEY) == str(instance.pk):
            session.delete()


def new_password(user: User) -> str:
    password = secrets.token_hex(10)
    user.set_password(password)
    user.save()
    return password
