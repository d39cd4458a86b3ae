"""Makes events ready to be stored as an incident's entries."""

import uuid
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Max, Q
from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.incidents.queries.names import Vocabulary
from dispatch.incidents.rules.fleet import is_doubtful
from dispatch.incidents.services.carrier import INSTANT
from dispatch.profiles.course import MOVING, Event
from dispatch.units.models import CenterSetup, Unit, goes_as
from portal.accounts.models import User
from portal.region.models import Center, Hospital

# An entry is stored a moment after its time was read.
SEEN_WITHIN = timedelta(milliseconds=500)


def entry(actor: User | None, name: str, unit: str, at: datetime, **data: Any) -> Event:
    """An event from a person. Its `hospital` may be the hospital itself."""
    data = {key: value for key, value in data.items() if value not in (None, "", False)}
    hospital = data.get("hospital")
    hospital_id = None
    if isinstance(hospital, Hospital):
        data["hospital"] = hospital.slug
        hospital_id = hospital.pk
    key = f"portal-{uuid.uuid4().hex}"
    return Event(key, name, at, unit, data, actor_id=actor.pk if actor else None, hospital_id=hospital_id)


def next_moment(incident: Incident, unit: str = "", now: datetime | None = None) -> datetime:
    """When a person's entry happened: now, but after what they were looking at when they made it.

    Two in one instant keep their order, and a CAD whose clock is fast doesn't overrule a later status.
    """
    now = now or timezone.now()
    seen = Q(at__lte=now + timedelta(milliseconds=1))
    if unit:
        statuses = Q(name__in=MOVING) & (Q(unit__iexact=unit) | Q(roster_unit__name__iexact=unit))
        # A press that waited for a signal goes before the statuses that others entered meanwhile.
        seen |= statuses & Q(recorded_at__lte=now + SEEN_WITHIN)
    latest = incident.events.filter(seen, at__gte=now).aggregate(latest=Max("at"))["latest"]
    return latest + INSTANT if latest else now


def matched(center: Center, events: list[Event]) -> list[Event]:
    """Adds what the events' names mean, and what else is known now, so that they read the same later."""
    vocabulary = Vocabulary(center)
    units = vocabulary.units(event.unit for event in events)
    setup = CenterSetup.of(center)
    found = []
    for event in events:
        unit = units.get(event.unit.lower())
        known = _known_now(event, unit, vocabulary, setup)
        found.append(_linked(replace(event, data=known | event.data), unit, vocabulary))
    return found


def _known_now(event: Event, unit: Unit | None, vocabulary: Vocabulary, setup: CenterSetup) -> dict[str, object]:
    known: dict[str, object] = {}
    if "status_code" in event.data:
        known["means"] = vocabulary.status(event.data["status_code"])
    if "dispatched" in (event.name, known.get("means")):
        known["severe_weather"] = setup.severe_weather
        if unit:
            known["level"] = goes_as(unit.level)
            known["apparatus"] = unit.apparatus
            known["is_doubtful"] = _is_doubtful(unit, setup, event.at)
    return {name: value for name, value in known.items() if value}


def _is_doubtful(unit: Unit, setup: CenterSetup, at: datetime) -> bool:
    rule = setup.sop.turnover
    may_doubt = rule.alert_with_next_due_minutes or rule.alert_with_next_due_until_it_answers
    return bool(may_doubt and unit.station and is_doubtful(unit.station, rule, at))


def _linked(event: Event, unit: Unit | None, vocabulary: Vocabulary) -> Event:
    if unit and not event.unit_id:
        event = replace(event, unit_id=unit.pk)
    if "hospital" in event.data and not event.hospital_id:
        hospital = vocabulary.hospital(event.data["hospital"])
        if hospital:
            event = replace(event, hospital_id=hospital.pk)
    if wanted := event.data.get("requested_hospital"):
        hospital = vocabulary.hospital(wanted)
        link = {"requested_hospital": str(hospital or wanted), "requested_hospital_id": hospital.pk if hospital else 0}
        event = replace(event, data=event.data | link)
    return event
