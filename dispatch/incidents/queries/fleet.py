"""Which of a center's units are free."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Max, Q, QuerySet

from dispatch.incidents.models import Response, RunCard
from dispatch.incidents.rules.fleet import Fleet
from dispatch.patching.models import Trip
from dispatch.units.models import Unit
from portal.core.prepared import prepared
from portal.region.models import Center

LATELY = timedelta(hours=12)


class ActiveResponse(NamedTuple):
    unit_id: int
    status: str
    incident_number: str
    status_at: datetime


@prepared
def responses_of(incident_ids: list[int]) -> QuerySet[Response]:
    return Response.objects.filter(incident__in=incident_ids)


@prepared
def _active(center: Center) -> QuerySet[Response, tuple[int, str, str, datetime]]:
    active = Response.objects.filter(unit__center=center, is_active=True).order_by("status_at")
    return active.values_list("unit", "status", "incident__number", "status_at")


def active_responses(center: Center) -> list[ActiveResponse]:
    """The calls that the center's units are on, the latest last."""
    return [ActiveResponse(*row) for row in _active(center)]


@prepared
def _arrivals(center: Center) -> QuerySet[Trip, tuple[int, datetime | None]]:
    carrying = Trip.objects.filter(unit__center=center, outcome="", is_drill=False, is_left_behind=False)
    return carrying.filter(Q(transport=None) | Q(arrived_at=None)).order_by("pk").values_list("unit", "arrived_at")


def statuses(center: Center, active: list[ActiveResponse]) -> dict[int, str]:
    """Each busy unit's status. One may be carrying a patient with no open incident."""
    by_trips = {pk: "at_hospital" if arrived_at else "transporting" for pk, arrived_at in _arrivals(center)}
    return by_trips | {response.unit_id: response.status for response in active}


@prepared
def _units(center: Center) -> QuerySet[Unit]:
    return Unit.objects.filter(center=center, is_active=True).select_related("station", "service")


@prepared
def _run_cards(center: Center) -> QuerySet[RunCard]:
    return RunCard.objects.filter(center=center)


def calls(active: list[ActiveResponse]) -> dict[int, str]:
    return {response.unit_id: response.incident_number for response in active}


def of(center: Center, now: datetime, busy: dict[int, str] | None = None) -> Fleet:
    active = []
    if busy is None:
        active = active_responses(center)
        busy = statuses(center, active)
    cards = {(card.box.lower(), card.type.lower()): card for card in _run_cards(center)}
    return Fleet(_units(center), busy, cards, now, calls(active))


@prepared
def _releases(center: Center, since: datetime) -> QuerySet[Any, tuple[int, datetime]]:
    released = Response.objects.filter(unit__center=center, released_at__gt=since).order_by()
    return released.values("unit").annotate(latest=Max("released_at")).values_list("unit", "latest")


def released_at(center: Center, now: datetime) -> dict[int, datetime]:
    """When each unit last came off a call, if that was lately."""
    return dict(_releases(center, now - LATELY))
