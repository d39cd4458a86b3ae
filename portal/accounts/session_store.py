"""Django's stored sessions, read by a prepared query, since every signed-in request begins with one."""

from datetime import datetime
from typing import Any

from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from portal.core.prepared import first, prepared


@prepared
def _unexpired(key: str, now: datetime) -> QuerySet[Session, str]:
    return Session.objects.filter(session_key=key, expire_date__gt=now).values_list("session_data", flat=True)


# The class's name is part of each stored session's signature.
class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        stored = first(_unexpired(self.session_key or "", timezone.now()))
        if stored is None:
            self._session_key = None
            return {}
        return self.decode(stored)
