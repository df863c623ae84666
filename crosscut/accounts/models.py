import hashlib
import secrets

from django.contrib.auth.models import User
from django.db import models


class Token(models.Model):
    """A key for the API, with the rights of its user. Only its hash is stored."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, blank=True, help_text="What it is for.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True, editable=False)
    expires_at = models.DateTimeField(null=True, blank=True, help_text="Leave it empty for never.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"token {self.pk} of {self.user}"

    @staticmethod
    def digest_of(secret: bytes) -> str:
        # The secret is 256 random bits, so a slow hash would add nothing.
        return hashlib.sha256(secret).hexdigest()

    def issue(self) -> str:
        """Save the token with a new secret, and return that. It cannot be had again."""
        secret = f"crosscut_{secrets.token_urlsafe(32)}"
        self.digest = self.digest_of(secret.encode())
        self.save()
        return secret


class FailedSignIn(models.Model):
    """Kept in the database, so that all web processes count together."""

    username = models.CharField(max_length=150)
    address = models.CharField(max_length=64)
    at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.username} from {self.address}"
