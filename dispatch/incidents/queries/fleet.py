"""Which of a center's units are free."""

from datetime import datetime

from django.db.models import Q

from dispatch.incidents.models import Response, RunCard
from dispatch.incidents.rules.fleet import Fleet
from dispatch.patching.models import Trip
from dispatch.units.models import Unit
from portal.region.models import Center


def active_responses(center: Center) -> list[tuple[int, str, str]]:
    """Each one's unit, status and incident number, the latest last."""
    active = Response.objects.filter(unit__center=center, is_active=True)
    return list(active.order_by("status_at").values_list("unit", "status", "incident__number"))


def statuses(center: Center, active: list[tuple[int, str, str]]) -> dict[int, str]:
    """Each busy unit's status. One may be carrying a patient with no open incident."""
    carrying = Trip.objects.filter(unit__center=center, outcome="", is_drill=False, is_left_behind=False)
    arrivals = carrying.filter(Q(transport=None) | Q(arrived_at=None)).values_list("unit", "arrived_at")
    by_trips = {pk: "at_hospital" if arrived_at else "transporting" for pk, arrived_at in arrivals.order_by("pk")}
    return by_trips | {pk: status for pk, status, _ in active}


def of(center: Center, now: datetime, busy: dict[int, str] | None = None) -> Fleet:
    if busy is None:
        busy = statuses(center, active_responses(center))
    units = Unit.objects.filter(center=center, is_active=True).select_related("station", "service")
    cards = {(card.box.lower(), card.type.lower()): card for card in RunCard.objects.filter(center=center)}
    return Fleet(list(units), busy, cards, now)
