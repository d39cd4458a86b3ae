"""Makes events ready to be stored as an incident's entries."""

import uuid
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Max, Q
from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.incidents.queries.names import Vocabulary
from dispatch.incidents.services.carrier import INSTANT
from dispatch.profiles.course import MOVING, Event
from dispatch.units.models import CenterSetup, goes_as
from portal.accounts.models import User
from portal.region.models import Center, Hospital


def entry(actor: User | None, name: str, unit: str, at: datetime, **data: Any) -> Event:
    """An event from a person. Its `hospital` may be the hospital itself."""
    data = {key: value for key, value in data.items() if value not in (None, "", False)}
    hospital = data.get("hospital")
    hospital_id = None
    if isinstance(hospital, Hospital):
        data["hospital"] = hospital.slug
        hospital_id = hospital.pk
    return Event(f"portal-{uuid.uuid4().hex}", name, at, unit, data, actor.pk if actor else None, None, hospital_id)


def next_moment(incident: Incident, unit: str = "", now: datetime | None = None) -> datetime:
    """When a person's entry happened: now, but after what they were looking at when they made it.

    Two in one instant keep their order, and a CAD whose clock is fast doesn't overrule a later status.
    """
    now = now or timezone.now()
    seen = Q(at__lte=now + timedelta(milliseconds=1))
    if unit:
        seen |= Q(name__in=MOVING) & (Q(unit__iexact=unit) | Q(roster_unit__name__iexact=unit))
    latest = incident.events.filter(seen, at__gte=now).aggregate(latest=Max("at"))["latest"]
    return latest + INSTANT if latest else now


def matched(center: Center, events: list[Event]) -> list[Event]:
    """With what their names mean, and what else we know now and they don't say, so that they read the same later."""
    vocabulary = Vocabulary(center)
    units = vocabulary.units(event.unit for event in events)
    severe_weather = CenterSetup.of(center).severe_weather
    found = []
    for event in events:
        unit = units.get(event.unit.lower())
        known: dict[str, Any] = {}
        if "status_code" in event.data:
            known["means"] = vocabulary.status(event.data["status_code"])
        if "dispatched" in (event.name, known.get("means")):
            known["severe_weather"] = severe_weather
            known |= {"level": goes_as(unit.level), "apparatus": unit.apparatus} if unit else {}
        data = {name: value for name, value in known.items() if value} | event.data
        event = replace(event, data=data, unit_id=event.unit_id or (unit.pk if unit else None))
        if "hospital" in data and not event.hospital_id and (hospital := vocabulary.hospital(data["hospital"])):
            event = replace(event, hospital_id=hospital.pk)
        found.append(event)
    return found
