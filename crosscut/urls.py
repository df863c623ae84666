from django.contrib import admin
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError, connection
from django.http import HttpRequest, JsonResponse
from django.urls import include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView

from crosscut import api
from crosscut.accounts.api import TokenAuthentication
from crosscut.accounts.views import PasswordView, SignInView
from solver.api.metrics import MetricsView


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except (DatabaseError, InterfaceError):
        return JsonResponse({"status": "the database is out of reach"}, status=503)
    return JsonResponse({"status": "ok"})


admin.site.site_header = admin.site.site_title = "Crosscut"

urlpatterns = [
    path("healthz", health),
    path("metrics", MetricsView.as_view(authentication_classes=[TokenAuthentication])),
    path("login/", SignInView.as_view(), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("password/", PasswordView.as_view(), name="password_change"),
    path(
        "password/changed/",
        auth.PasswordChangeDoneView.as_view(template_name=PasswordView.template_name),
        name="password_change_done",
    ),
    # The admin's own forms would be a way around the limit on attempts.
    path("admin/password_change/", RedirectView.as_view(pattern_name="password_change")),
    path("admin/login/", login_not_required(RedirectView.as_view(pattern_name="login", query_string=True))),
    path("admin/", admin.site.urls),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/v1/docs/", SpectacularSwaggerView.as_view(url_name="schema"), name="api-docs"),
    path("api/v1/", include(api.router.urls)),
    path("", include("dashboard.urls")),
]
