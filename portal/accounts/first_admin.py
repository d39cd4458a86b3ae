"""The link that creates the first administrator. It works only while there is none, and the last can't be deleted."""

from django.utils.crypto import constant_time_compare, salted_hmac

from portal.accounts.models import User


def is_needed() -> bool:
    return not User.objects.filter(is_admin=True, is_active=True).exists()


def token() -> str:
    return salted_hmac("first administrator", "", algorithm="sha256").hexdigest()[:40]


def accepts(given: str) -> bool:
    return constant_time_compare(given, token()) and is_needed()
