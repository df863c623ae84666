"""Settings, all from the environment. docs/operations.md lists the variables."""

import os
from pathlib import Path

import django_stubs_ext
from django.core.exceptions import ImproperlyConfigured

from crosscut import __version__, environment, home, log
from crosscut.database import embedded

django_stubs_ext.monkeypatch()  # lets generic classes such as ModelAdmin[Network] be subscripted

DEBUG = environment.switch("CROSSCUT_DEBUG")
SECRET_KEY = environment.text("CROSSCUT_SECRET_KEY") or home.secret_key()
_database = (
    environment.database("DATABASE_URL") if environment.text("DATABASE_URL") else embedded.django_settings()
)
DATABASES = {"default": {**_database, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
PREPARE_DATABASE = "crosscut.database.schema.ensure_current"  # commands call it before they start
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = environment.time_zone("CROSSCUT_TIME_ZONE")
USE_I18N = False

# Compiled kernels are kept beside their source, like bytecode, unless that is read-only.
if not os.access(Path(__file__).parents[1] / "solver", os.W_OK):
    os.environ.setdefault("NUMBA_CACHE_DIR", str(home.folder() / "cache"))

MAX_TIME_LIMIT = environment.number("CROSSCUT_MAX_TIME_LIMIT", 3600)
MAX_UPLOAD_BYTES = environment.number("CROSSCUT_MAX_UPLOAD_MB", 50) * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_UPLOAD_BYTES * 3 // 2  # the dashboard sends files in base 64
NIGHTLY_AT = environment.time_of_day("CROSSCUT_NIGHTLY_AT")
#: A run or a worker that has shown no sign of life for this long is taken for dead.
SILENCE_SECONDS = environment.number("CROSSCUT_SILENCE_SECONDS", 15)

MAIL_TO = environment.mailboxes("CROSSCUT_MAIL_TO")
DEFAULT_FROM_EMAIL = environment.mailbox("CROSSCUT_MAIL_FROM", "crosscut@localhost")
EMAIL_TIMEOUT = 20
globals().update(environment.mail_server("EMAIL_URL"))

PUBLIC_URL, _public_host = environment.public_url("CROSSCUT_URL")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *filter(None, [_public_host])]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
BEHIND_TLS_PROXY = PUBLIC_URL.startswith("https:")
SECURE_HSTS_SECONDS = environment.number("CROSSCUT_HSTS_SECONDS", 365 * 24 * 3600 * BEHIND_TLS_PROXY, least=0)
if BEHIND_TLS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
elif SECURE_HSTS_SECONDS:
    raise ImproperlyConfigured("CROSSCUT_HSTS_SECONDS needs a CROSSCUT_URL that begins with https://.")
# HSTS for subdomains, and preloading, bind hosts that are not Crosscut's, and are hard to take back.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]

INSTALLED_APPS = [
    "crosscut",
    "crosscut.accounts",
    "planner",
    "solver",
    "dashboard",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "procrastinate.contrib.django",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "crosscut.middleware.guard",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "crosscut.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # so that there is no collectstatic step

LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "/"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "crosscut.accounts.api.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["crosscut.accounts.api.ViewersReadPlannersWrite"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "planner.api.conventions.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "crosscut.api.handle_error",
    "URL_FORMAT_OVERRIDE": None,  # ?format= chooses a file format
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Crosscut",
    "DESCRIPTION": "Send a token from `crosscut token create` as `Authorization: Bearer TOKEN`.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "AlgorithmEnum": "solver.engine.ALGORITHMS",
        "RunKindEnum": "solver.models.Run.Kind",
    },
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

_log_file = environment.text("CROSSCUT_LOG_FILE")
# A command prints what it did, so it logs that only to a file. Services raise the level: see `log.as_a_service`.
_log_level = environment.choice("CROSSCUT_LOG_LEVEL", log.LEVELS, "info" if _log_file else "warning")
LOGGING = log.configuration(_log_level, _log_file)
