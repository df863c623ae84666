from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save


class AccountsConfig(AppConfig):
    name = "crosscut.accounts"

    def ready(self) -> None:
        from crosscut.accounts import roles  # models cannot be imported before this

        post_migrate.connect(roles.ensure_planners, sender=self)
        post_save.connect(roles.end_sessions, sender="auth.User")
