"""How board changes reach open screens."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.template.loader import render_to_string

from divert.models import Divert
from divert.queries import board
from portal.formats import iso
from portal.live.events import Feed


def render(topics: set[str], now: datetime) -> tuple[str, list[dict[str, Any]]]:
    shown = board.statuses(board.hospitals().filter(pk__in=[name.partition("/")[2] for name in topics]), now)
    html = "".join(render_to_string("divert/parts/status.html", {"status": each, "now": now}) for each in shown)
    return html, [status.as_json() | {"as_of": iso(now)} for status in shown]


def lapsed(since: datetime, now: datetime) -> Iterable[str]:
    diverts = Divert.objects.filter(slot__isnull=False, expires_at__gt=since, expires_at__lte=now)
    return map(board.topic, diverts.values_list("hospital", flat=True))


FEEDS = [Feed("board", render, lapsed)]
SHARED_VIEWS = ["board", "wall", "api-board", "api-stream"]
