from django.apps import AppConfig


class CrosscutConfig(AppConfig):
    name = "crosscut"

    def ready(self) -> None:
        from crosscut import receivers  # noqa: F401  (models cannot be imported before this)
