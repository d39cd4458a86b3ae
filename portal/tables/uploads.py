from datetime import datetime

from django.db.models import QuerySet

from portal.clock.rows import if_any
from portal.tables.models import Upload


def _old(now: datetime) -> QuerySet[Upload]:
    return Upload.objects.filter(discard_at__lte=now)


@if_any(_old)
def discard_uploads(now: datetime) -> None:
    _old(now).delete()
