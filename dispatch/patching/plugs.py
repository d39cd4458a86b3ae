from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import Count, Min, QuerySet

from dispatch.patching.models import Trip
from dispatch.patching.services import trips
from portal.region.models import Hospital

SHARED_VIEWS = ["destination"]


def board_notes(hospitals: QuerySet[Hospital], now: datetime) -> Iterator[tuple[int, dict[str, Any]]]:
    inbound = Trip.objects.filter(outcome="", is_drill=False, hospital__in=hospitals.values("pk")).values("hospital")
    for row in inbound.annotate(all=Count("pk"), waiting=Count("arrived_at"), since=Min("arrived_at")):
        yield row["hospital"], {"template": "patching/parts/note.html", "inbound": row["all"] - row["waiting"], **row}


def region_changed() -> None:
    trips.follow_roster()
