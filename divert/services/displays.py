"""Watches registered wall displays."""

from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from divert.alerts import DISPLAY
from divert.models import Display
from portal.alerts.services import tell
from portal.clock.models import Pulse
from portal.clock.rows import DueRows, if_any
from portal.core.formats import when
from portal.live import topics

DARK_AFTER = timedelta(minutes=2)


def _announce(display: Display, dark: bool, text: str) -> None:
    happened = "has gone dark" if dark else "is back"
    title = f"Wall display “{display}” {happened}"
    tell(display.center, DISPLAY.alert(title, text, reverse("displays"), {"display": display.pk, "dark": dark}))
    topics.touch(f"displays/{display.center_id}")


@topics.atomic()
def check_in(display: Display) -> None:
    row = Display.objects.filter(pk=display.pk)
    row.update(seen_at=timezone.now())
    if row.filter(is_dark=True).update(is_dark=False):
        _announce(display, False, "It is showing the live board again.")


def _silent_since(moment: datetime) -> QuerySet[Display]:
    return Display.objects.filter(is_dark=False, seen_at__lte=moment)


@if_any(_silent_since, ago=DARK_AFTER)
def notice_dark(now: datetime) -> None:
    silent = _silent_since(now - DARK_AFTER)
    rows = DueRows("Notice dark wall displays", silent, now)
    for display in rows.ready.select_related("center"):
        # After the server's own outage, displays get time to come back.
        if not Pulse.objects.filter(since__lte=now - DARK_AFTER, at__gt=now - DARK_AFTER).exists():
            return
        with rows.isolated(display.pk), topics.atomic():
            if display.seen_at and silent.filter(pk=display.pk).update(is_dark=True):
                _announce(display, True, f"It last showed the live board {when(display.seen_at)}.")
