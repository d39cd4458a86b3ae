"""The link that creates the first administrator. It works only while there is none, and the last can't be deleted."""

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.utils.crypto import constant_time_compare, salted_hmac

from portal.accounts.models import User


def is_needed() -> bool:
    """One with no password of their own doesn't count, since a provider or an invitation can fail."""
    administrators = User.objects.filter(is_admin=True, is_active=True)
    return not administrators.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists()


def token() -> str:
    return salted_hmac("first administrator", "", algorithm="sha256").hexdigest()[:40]


def accepts(given: str) -> bool:
    return constant_time_compare(given, token()) and is_needed()
