"""The Django project: settings, URLs, the entry point and the embedded database."""

__version__ = "0.2.0"
