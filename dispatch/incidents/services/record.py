"""Adds events to an incident, and rebuilds what they add up to. Locks go center, incident, trip."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from dispatch import live
from dispatch.incidents.models import CadCode, Incident, IncidentEvent, Rules
from dispatch.incidents.models.glossary import Glossary
from dispatch.incidents.rules.flags import every_flag
from dispatch.incidents.rules.parts import Part
from dispatch.incidents.rules.summary import summarize
from dispatch.incidents.services import transport
from dispatch.incidents.services.entries import entry, matched, next_moment
from dispatch.incidents.services.prompts import keep_prompts
from dispatch.patching.models import Trip
from dispatch.profiles import triggers
from dispatch.profiles.course import Course, Event
from dispatch.prompts.models import Prompt
from dispatch.units import services as roster
from dispatch.units.models import CenterSetup, Station
from portal.accounts.models import User
from portal.clock.rows import DueRows, if_any
from portal.core.errors import Conflict
from portal.core.extensions import ExtensionPoint
from portal.core.prepared import first, prepared
from portal.live import topics
from portal.region.models import Agency, Center

# Each starts the alarm that a locked incident has set off. It is called again at every later change.
ALARMS = ExtensionPoint[Callable[[Incident, triggers.Firing], None]]()


def imported(number: str) -> Conflict:
    return Conflict(f"Incident {number} is imported history, which can't be added to.", "incident")


@prepared
def _locked_incident(center: Center, number: str) -> QuerySet[Incident]:
    return Incident.objects.select_for_update(no_key=True).filter(center=center, number=number)


@prepared
def _entries(incident: Incident) -> QuerySet[IncidentEvent]:
    return IncidentEvent.objects.filter(incident=incident)


def locked(center: Center, number: str) -> Incident:
    """The incident, opened under the center's present rules if it is new."""
    setup = CenterSetup.locked(center)
    incident = first(_locked_incident(center, number))
    if incident is None:
        new = Incident(center=center, number=number, opened_at=timezone.now())
        new.rules_id = Rules.pin(setup.sop)
        Incident.objects.bulk_create([new], ignore_conflicts=True)
        [incident] = _locked_incident(center, number)
    if incident.is_imported:
        raise imported(number)
    incident.center = center
    return incident


def store(incident: Incident, events: list[Event], digests: dict[str, str] | None = None) -> None:
    """Appends events to a locked incident's log, and rebuilds it."""
    digests = digests or {}
    events = matched(incident.center, events)
    IncidentEvent.objects.bulk_create(
        IncidentEvent(
            incident=incident,
            center=incident.center,
            key=event.key,
            name=event.name,
            at=event.at,
            unit=event.unit,
            data=event.data,
            actor_id=event.actor_id,
            roster_unit_id=event.unit_id,
            hospital_id=event.hospital_id,
            digest=digests.get(event.key, ""),
        )
        for event in events
    )
    rebuild(incident)
    _note_answering_stations(incident.center, events)


def _note_answering_stations(center: Center, events: list[Event]) -> None:
    """A station that failed to answer is trusted again once one of its units responds."""
    for event in events:
        if event.unit_id and "responding" in (event.name, event.data.get("means")):
            failed = Station.objects.filter(unit=event.unit_id, failed_at__lte=event.at)
            if failed.update(failed_at=None):
                live.show(center)


@topics.atomic()
def add(
    incident: Incident, actor: User | None, name: str, unit: str = "", at: datetime | None = None, **data: Any
) -> Incident:
    """Adds one event from a person, whose access has been checked by the caller."""
    incident = locked(incident.center, incident.number)
    store(incident, [entry(actor, name, unit, at or next_moment(incident, unit), **data)])
    return incident


def add_lesson(incident: Incident, actor: User | None, code: CadCode) -> None:
    incident = locked(incident.center, incident.number)
    data = {"teaches": code.kind, "code": code.code, "means": code.status, "note": f"“{code}” means {code.meaning}"}
    lesson = entry(actor, "note", "", next_moment(incident), **data)
    store(incident, [replace(lesson, unit_id=code.unit_id, hospital_id=code.hospital_id)])


def offer(trip: Trip) -> None:
    """Lets the calls of a trip's unit take it up, if it is theirs."""
    live_calls = Q(is_active=True) | Q(incident__number=trip.incident_number)
    incidents = Incident.objects.filter(pk__in=transport.calls_of(trip).filter(live_calls).values("incident"))
    for incident in incidents.filter(center=trip.unit_center_id).select_related("center"):
        rebuild(locked(incident.center, incident.number))


def rebuild(incident: Incident) -> None:
    glossary = Glossary(_entries(incident))
    course = Course(glossary.events())
    summarize(incident, course)
    transports = transport.Transports(incident, course, glossary)
    transports.save()
    parts = transports.parts
    incident.flags = every_flag(incident, course, parts)
    reviewed = incident.facts.get("reviewed", [])
    incident.needs_review = any(flag not in reviewed for flag in incident.flags)
    # A late event may have brought the caller back.
    incident.is_caller_erased = False
    incident.save()
    keep_prompts(incident, course, glossary)
    if incident.is_open and incident.raises_alarm:
        _raise_alarms(incident, course)
    _restore_late_crews(incident, parts)
    agency_ids = {unit.agency_id for unit in glossary.units.values() if unit.agency_id}
    live.show_incident(incident.pk, incident.center, *(Agency(pk=pk) for pk in agency_ids))
    live.show_crews(*glossary.units)
    for trip in transports.freed:
        offer(trip)


def _raise_alarms(incident: Incident, course: Course) -> None:
    for firing in triggers.alarms(incident.profile, course):
        for start in ALARMS:
            start(incident, firing)


def _restore_late_crews(incident: Incident, parts: list[Part]) -> None:
    """A unit that its turnover took out of service is back in it once it answers."""
    for part in parts:
        unit = part.unit
        if unit is None or unit.in_service or not part.response.is_active:
            continue
        turnover = part.run.first("turnover")
        if turnover and turnover.data.get("service_change") == unit.service_id:
            roster.put_back(unit, f"Answered {incident} after all")


def _unraised(now: datetime) -> QuerySet[Prompt]:
    return Prompt.objects.filter(is_raised=False, due_at__lte=now)


@if_any(_unraised)
def raise_prompts(now: datetime) -> None:
    due = _unraised(now).values("incident")
    incidents = DueRows("Raise incidents' prompts", Incident.objects.filter(pk__in=due), now)
    for incident in incidents.ready.select_related("center")[:200]:
        with incidents.isolated(incident.pk), topics.atomic():
            rebuild(locked(incident.center, incident.number))
