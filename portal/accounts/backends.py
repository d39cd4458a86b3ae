"""Finds a session's person by a prepared query, since every signed-in request does."""

from django.contrib.auth.backends import BaseBackend
from django.db.models import QuerySet

from portal.accounts.models import User
from portal.core.prepared import first, prepared


@prepared
def _active(pk: int) -> QuerySet[User]:
    return User.objects.filter(pk=pk, is_active=True)


class SignedIn(BaseBackend):
    """It checks no password: Django's own backend does that, and still serves the sessions that name it."""

    def get_user(self, user_id: int) -> User | None:
        return first(_active(user_id))
