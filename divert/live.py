"""How board changes reach open screens."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.template.loader import render_to_string

from divert.models import Divert, Overload
from divert.queries import board
from portal.accounts.models import User
from portal.core.formats import iso
from portal.region.models import Center, Hospital


def render(topics: set[str], now: datetime) -> tuple[str, list[dict[str, Any]]]:
    ids = [name.partition("/")[2] for name in topics - {board.OVERLOADS}]
    shown = board.statuses(board.hospitals().filter(pk__in=ids), now)
    html = "".join(render_to_string("divert/parts/status.html", {"status": each, "now": now}) for each in shown)
    if board.OVERLOADS in topics:
        html += render_to_string("divert/parts/overloads.html", {"overloads": board.overloads(now)})
    return html, [status.as_json() | {"as_of": iso(now)} for status in shown]


def lapsed(since: datetime, now: datetime) -> Iterable[str]:
    diverts = Divert.objects.filter(slot__isnull=False, expires_at__gt=since, expires_at__lte=now)
    overloads = Overload.objects.filter(ends_at__gt=since, ends_at__lte=now).exclude(hospitals=None)
    hospital_ids = [*diverts.values_list("hospital", flat=True), *overloads.values_list("hospitals", flat=True)]
    return map(board.topic, hospital_ids)


def topics_for(user: User) -> list[str]:
    return [board.STAFF, *(f"displays/{center.pk}" for center in user.places(Center))]


def board_notes(hospitals: QuerySet[Hospital], now: datetime) -> Iterator[tuple[int, dict[str, Any]]]:
    for capacity in board.capacities(hospitals):
        yield capacity.hospital_id, {"template": "divert/parts/capacity.html", "capacity": capacity}
