from datetime import datetime

from portal.tables.models import Upload


def discard_uploads(now: datetime) -> None:
    old = Upload.objects.filter(discard_at__lte=now)
    if old.exists():
        old.delete()
