"""The application for a WSGI server."""

import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver
from django.utils.module_loading import import_string

from crosscut import gateway, log

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "crosscut.settings")
log.as_a_service()
application = gateway.Gateway(get_wsgi_application())

# Loaded now, and not during the first request.
get_resolver().url_patterns  # noqa: B018
import_string("dashboard.figures.outlines.world")()
