"""Which database this is, so that a message gives away a mistyped setting."""

from django.db import connection

from crosscut.database import embedded


def is_embedded() -> bool:
    return bool(connection.settings_dict["ENGINE"] == embedded.ENGINE)


def described() -> str:
    if is_embedded():
        return f"the embedded database in {embedded.data_folder()}"
    config = connection.settings_dict
    host = config["HOST"] or config["OPTIONS"].get("host") or "this host"
    return f"the database {config['NAME']} on {host}" + (f", port {config['PORT']}" if config["PORT"] else "")


def is_absent() -> bool:
    """Whether connecting would create a new, empty database."""
    return is_embedded() and not embedded.data_folder().exists()


ADVICE = "Check CROSSCUT_HOME and DATABASE_URL."
