"""Which of a center's units are free."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import Q

from dispatch.incidents.models import Response, RunCard
from dispatch.incidents.rules.fleet import Fleet
from dispatch.patching.models import Trip
from dispatch.units.models import Unit
from portal.region.models import Center


class ActiveResponse(NamedTuple):
    unit_id: int
    status: str
    incident_number: str


def active_responses(center: Center) -> list[ActiveResponse]:
    """The calls that the center's units are on, the latest last."""
    active = Response.objects.filter(unit__center=center, is_active=True).order_by("status_at")
    return [ActiveResponse(*row) for row in active.values_list("unit", "status", "incident__number")]


def statuses(center: Center, active: list[ActiveResponse]) -> dict[int, str]:
    """Each busy unit's status. One may be carrying a patient with no open incident."""
    carrying = Trip.objects.filter(unit__center=center, outcome="", is_drill=False, is_left_behind=False)
    arrivals = carrying.filter(Q(transport=None) | Q(arrived_at=None)).values_list("unit", "arrived_at")
    by_trips = {pk: "at_hospital" if arrived_at else "transporting" for pk, arrived_at in arrivals.order_by("pk")}
    return by_trips | {response.unit_id: response.status for response in active}


def of(center: Center, now: datetime, busy: dict[int, str] | None = None) -> Fleet:
    if busy is None:
        busy = statuses(center, active_responses(center))
    units = Unit.objects.filter(center=center, is_active=True).select_related("station", "service")
    cards = {(card.box.lower(), card.type.lower()): card for card in RunCard.objects.filter(center=center)}
    return Fleet(list(units), busy, cards, now)
