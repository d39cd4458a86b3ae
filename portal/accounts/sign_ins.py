from datetime import datetime

from django.contrib.sessions.models import Session
from django.db.models import QuerySet

from portal.clock.rows import if_any


def _expired(now: datetime) -> QuerySet[Session]:
    return Session.objects.filter(expire_date__lt=now)


@if_any(_expired)
def clear_old_sign_ins(now: datetime) -> None:
    _expired(now).delete()
