"""Signing in, and changing one's own password. Both count wrong guesses."""

import logging
from typing import Any

from django.conf import settings
from django.contrib.auth import views
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.views.generic import FormView

from crosscut import log
from crosscut.accounts import lockouts


class SignInView(views.LoginView):
    template_name = "accounts/sign_in.html"

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        typed = request.POST.get("username", "")[:150].replace("\0", "")
        name = (AuthenticationForm.base_fields["username"].to_python(typed) or "")[:150]
        address = address_of(request)
        if not lockouts.admit(name, address):
            _log_refusal("A sign-in", name, address, "too many wrong passwords")
            return _locked_out(self, AuthenticationForm(request))
        response = super().post(request, *args, **kwargs)
        if response.status_code == 302:
            lockouts.forgive(name, address)
            log.event("accounts", "%s signed in from %s.", name, address)
        else:
            disabled = User.objects.filter(username=name, is_active=False).exists()
            _log_refusal("A sign-in", name, address, "the user is disabled" if disabled else "wrong password")
        return response


class PasswordView(views.PasswordChangeView):
    """It ends the user's other sessions."""

    template_name = "accounts/password.html"

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        name, address, form = request.user.get_username(), address_of(request), self.get_form()
        if not lockouts.admit(name, address):
            _log_refusal("A new password", name, address, "too many wrong passwords")
            return _locked_out(self, PasswordChangeForm(form.user))
        if form.has_error("old_password"):
            _log_refusal("A new password", name, address, "wrong password")
        else:
            lockouts.forgive(name, address)
        if not form.is_valid():
            return self.form_invalid(form)
        response = self.form_valid(form)
        log.event("accounts", "%s changed their password, from %s.", name, address)
        return response


def address_of(request: HttpRequest) -> str:
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.BEHIND_TLS_PROXY else ""
    return (forwarded.rpartition(",")[2].strip() or str(request.META.get("REMOTE_ADDR")))[:64]


def _locked_out(view: FormView[Any], blank: AuthenticationForm | PasswordChangeForm) -> HttpResponse:
    context = view.get_context_data(form=blank, wait_minutes=lockouts.WINDOW_MINUTES)
    return view.render_to_response(context, status=429, headers={"Retry-After": lockouts.WINDOW_MINUTES * 60})


def _log_refusal(what: str, name: str, address: str, why: str) -> None:
    # A name that is nobody's is often a password, typed into the wrong field.
    who = name if User.objects.filter(username=name).exists() else "an unknown name"
    log.event(
        "accounts", "%s for %s from %s was refused: %s.", what, who, address, why, level=logging.WARNING
    )
