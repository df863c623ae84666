"""How the API knows who is asking, and what they may do."""

import logging
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from crosscut import log
from crosscut.accounts.models import Token
from crosscut.accounts.views import address_of
from planner.access import PLAN


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = authentication.get_authorization_header(request).partition(b" ")
        if scheme.lower() not in (b"bearer", b"token"):
            return None
        token = Token.objects.filter(digest=Token.digest_of(secret.strip())).select_related("user").first()
        if token is None or token.revoked_at:
            why = "The token is not known, or has been revoked."
        elif token.expires_at and token.expires_at <= timezone.now():
            why = f"The token expired on {timezone.localtime(token.expires_at):%Y-%m-%d at %H:%M %Z}."
        elif not token.user.is_active:
            why = "The token's user is disabled."
        else:
            return token.user, token
        what, address = token or "a token", address_of(request)
        log.event(
            "accounts", "A request from %s with %s was refused: %s", address, what, why, level=logging.WARNING
        )
        raise exceptions.AuthenticationFailed(why)

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class ViewersReadPlannersWrite(permissions.BasePermission):
    message = "Only planners may do this."

    def has_permission(self, request: Request, view: Any) -> bool:
        user = request.user
        return user.is_authenticated and (request.method in permissions.SAFE_METHODS or user.has_perm(PLAN))
