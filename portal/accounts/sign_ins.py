from datetime import datetime

from django.contrib.sessions.models import Session


def clear_old_sign_ins(now: datetime) -> None:
    old = Session.objects.filter(expire_date__lt=now)
    if old.exists():
        old.delete()
