"""The limit on wrong passwords."""

from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from crosscut.accounts.models import FailedSignIn

WINDOW_MINUTES = 15
#: Wrong guesses in the window: at one name from one address, from one address, and at one name.
MOST_FOR_BOTH, MOST_FOR_ADDRESS, MOST_FOR_NAME = 5, 30, 100


def _forget_old() -> None:
    FailedSignIn.objects.filter(at__lt=timezone.now() - timedelta(minutes=WINDOW_MINUTES)).delete()


def admit(name: str, address: str) -> bool:
    """Whether a guess may be made. It counts as wrong until `forgive`, so that guesses sent together all count."""
    _forget_old()
    attempt = FailedSignIn.objects.create(username=name, address=address)
    here = FailedSignIn.objects.filter(address=address)
    if (
        here.filter(username=name).count() > MOST_FOR_BOTH
        or here.count() > MOST_FOR_ADDRESS
        or FailedSignIn.objects.filter(username=name).count() > MOST_FOR_NAME
    ):
        attempt.delete()
        return False
    return True


def forgive(name: str, address: str) -> None:
    FailedSignIn.objects.filter(username=name, address=address).delete()


def lift(name_or_address: str) -> int:
    """Forget the wrong guesses at a name or from an address, and return how many there were."""
    _forget_old()
    return FailedSignIn.objects.filter(Q(username=name_or_address) | Q(address=name_or_address)).delete()[0]
