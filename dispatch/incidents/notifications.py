"""What a crew's devices are told about a call. A lock screen shows it, so it has no address and no type."""

from datetime import timedelta
from typing import Any

from django.urls import reverse
from django.utils import timezone

from dispatch import live
from dispatch.incidents.models import Response
from portal.alerts.devices import tell_followers
from portal.alerts.kinds import Kind
from portal.region.models import Agency

FRESH_FOR = timedelta(minutes=10)


def _is_unanswered(data: dict[str, Any]) -> bool:
    return Response.objects.filter(pk=data["response"], is_active=True, status="dispatched").exists()


def _has_no_call(data: dict[str, Any]) -> bool:
    """After a new call, "stand down" would read as if it were about that one."""
    return not Response.objects.filter(unit=data["unit"], is_active=True).exists()


NEW_CALL = Kind("call.new", "A crew has a new call", _is_unanswered, fresh_for=FRESH_FOR, is_urgent=True)
STAND_DOWN = Kind("call.stand_down", "A crew is stood down", _has_no_call, fresh_for=FRESH_FOR, is_urgent=True)


def tell_crew(response: Response, *, was_active: bool) -> None:
    """Call this when a response has changed."""
    if response.is_active == was_active or not response.unit_id:
        return
    if response.is_active:
        # A CAD that is catching up sends old calls.
        is_recent = response.dispatched is not None and timezone.now() - response.dispatched < FRESH_FOR
        if response.status == "dispatched" and is_recent:
            _tell(response, response.unit_id, NEW_CALL, "new call")
    elif response.is_called_off:
        _tell(response, response.unit_id, STAND_DOWN, f"stand down from {response.incident.number}")


def _tell(response: Response, unit_id: int, kind: Kind, news: str) -> None:
    drill = "DRILL: " if response.incident.is_drill else ""
    data = {"response": response.pk, "unit": unit_id}
    alert = kind.alert(f"{drill}{response.unit_name}: {news}", path=reverse("crew", args=[unit_id]), data=data)
    tell_followers(live.unit_topic(unit_id), Agency(pk=response.agency_id), alert)
