"""The record of a patient who asked for a hospital that was diverting."""

from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch.patching.models import Decision
from dispatch.units.models import Unit
from dispatch.units.queries import works_with
from divert.queries import board
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.core.formats import clock
from portal.live import topics
from portal.region.models import Hospital

RESENT_WITHIN = timedelta(minutes=1)


@topics.atomic()
def record_decision(
    *, actor: User, unit: Unit, hospital: Hospital, destination: Hospital, at: datetime | None = None, **fields: Any
) -> Decision:
    if not works_with(actor, unit):
        raise PermissionDenied(f"Only {unit}'s agency or center can record this.")
    if fields.get("against_advice") and destination != hospital:
        raise Refused("Tick this only if the patient went to the hospital that they asked for.", "against_advice")
    now = timezone.now()
    at = at or now
    status = board.status(hospital, now).in_words
    if now - at > RESENT_WITHIN:
        status = f"{status[:150]} (at {clock(now)}, when the phone had a signal)"
    same = {"actor": actor, "unit": unit, "hospital": hospital, "destination": destination, **fields}
    if earlier := Decision.objects.filter(**same, at__gt=at - RESENT_WITHIN).first():
        return earlier
    return Decision.objects.create(**same, at=at, agency=unit.agency, center=unit.center, status_then=status)
