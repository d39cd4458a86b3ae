"""When an unused sign-in ends."""

from datetime import UTC, datetime, timedelta

from django.http import HttpRequest
from django.utils import timezone

from portal.accounts import shifts
from portal.region.models import Region

KEY = "idle_at"


def deadline(request: HttpRequest) -> datetime | None:
    stamp = request.session.get(KEY)
    return datetime.fromtimestamp(stamp, UTC) if stamp else None


def is_background(request: HttpRequest) -> bool:
    """A page keeping itself up to date isn't a person at the keyboard."""
    return "X-Background" in request.headers or request.path == "/live/" or "reloaded" in request.GET


def postpone(request: HttpRequest) -> None:
    new = timezone.now() + timedelta(minutes=Region.current().idle_minutes)
    if shift := shifts.of(request):
        new = max(new, shift.ends_at)
    old = deadline(request)
    # Not on every click, which would make each page a database write.
    if old is None or abs(new - old) > timedelta(seconds=20):
        request.session[KEY] = new.timestamp()
