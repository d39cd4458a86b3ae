"""Adds events to an incident, and rebuilds what they add up to. Locks go center, incident, trip."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db.models import Q
from django.utils import timezone

from dispatch import live
from dispatch.incidents.models import CadCode, Incident, IncidentEvent, Response, Rules
from dispatch.incidents.models.glossary import Glossary
from dispatch.incidents.rules.flags import Doubt, Flag
from dispatch.incidents.rules.parts import Part
from dispatch.incidents.rules.summary import summarize
from dispatch.incidents.services import transport
from dispatch.incidents.services.entries import entry, matched, next_moment
from dispatch.incidents.services.prompts import keep_prompts
from dispatch.patching.models import Trip
from dispatch.profiles.course import Course, Event
from dispatch.prompts.models import Prompt
from dispatch.units import services as roster
from dispatch.units.models import CenterSetup, Station, Unit
from portal.accounts.models import User
from portal.clock.rows import DueRows
from portal.core.errors import Conflict
from portal.core.formats import words
from portal.live import topics
from portal.region.models import Agency, Center


def locked(center: Center, number: str) -> Incident:
    """The incident, opened under the center's present rules if it is new."""
    setup = CenterSetup.locked(center)
    found = Incident.objects.select_for_update(no_key=True).filter(center=center, number=number)
    if not found.exists():
        new = Incident(center=center, number=number, opened_at=timezone.now())
        new.rules_id = Rules.pin(setup.sop)
        Incident.objects.bulk_create([new], ignore_conflicts=True)
    incident = found.get()
    if incident.is_imported:
        raise Conflict(f"Incident {number} is imported history, which can't be added to.", "incident")
    incident.center = center
    return incident


def store(incident: Incident, events: list[Event], digests: dict[str, str] | None = None) -> None:
    """For a locked incident."""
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
            digest=(digests or {}).get(event.key, ""),
        )
        for event in events
    )
    rebuild(incident)
    for event in events:
        if event.unit_id and "responding" in (event.name, event.data.get("means")):
            Station.objects.filter(unit=event.unit_id, failed_at__lte=event.at).update(failed_at=None)


@topics.atomic()
def add(
    incident: Incident, actor: User | None, name: str, unit: str = "", at: datetime | None = None, **data: Any
) -> Incident:
    """One event from a person, who has been checked by the caller."""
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


def flags(incident: Incident, responses: list[Response]) -> Iterator[str]:
    profile = incident.profile
    if incident.type and profile.types and not profile.type(incident.type):
        yield str(Flag(Doubt.TYPE, incident.type))
    if incident.priority not in profile.priorities:
        yield str(Flag(Doubt.PRIORITY, incident.priority))
    for response in responses:
        if not response.unit_id and response.level != "OTHER":
            yield str(Flag(Doubt.UNIT, response.unit_name))
        if response.is_out_of_order:
            yield str(Flag(Doubt.TIMES, response.unit_name))


def status_flags(course: Course, parts: list[Part]) -> Iterator[Flag]:
    for event in course.events:
        if "status_code" in event.data and "means" not in event.data:
            yield Flag(Doubt.STATUS, event.data["status_code"])
    for part in parts:
        if part.unknown_hospital:
            yield Flag(Doubt.HOSPITAL, part.unknown_hospital)
        for step in part.journey.steps_back:
            yield Flag(Doubt.STEP_BACK, f"{part.run.unit} {words(step.event.name)} after {words(step.after)}")


def rebuild(incident: Incident) -> None:
    glossary = Glossary(incident.events.all())
    course = Course(glossary.events())
    summarize(incident, course)
    transports = transport.Transports(incident, course, glossary)
    transports.save()
    parts = transports.parts
    found = [*flags(incident, [part.response for part in parts]), *map(str, status_flags(course, parts))]
    incident.flags = sorted(set(found))
    incident.needs_review = not set(found) <= set(incident.facts.get("reviewed", []))
    incident.save()
    keep_prompts(incident, course, glossary)
    _restore_late_crews(incident, parts)
    live.show(incident.center, *Agency.objects.filter(pk__in={unit.agency_id for unit in glossary.units.values()}))
    for trip in transports.freed:
        offer(trip)


def _restore_late_crews(incident: Incident, parts: list[Part]) -> None:
    """A unit that its turnover took out of service is back in it once it answers."""
    for part in parts:
        unit: Unit | None = part.unit
        if unit and not unit.in_service and part.response.is_active:
            turnover = part.run.first("turnover")
            if turnover and turnover.data.get("service_change") == unit.service_id:
                roster.put_back(unit, f"Answered {incident} after all")


def raise_prompts(now: datetime) -> None:
    due = Prompt.objects.filter(is_raised=False, due_at__lte=now).values("incident")
    incidents = DueRows("Raise incidents' prompts", Incident.objects.filter(pk__in=due), now)
    for incident in incidents.ready.select_related("center")[:200]:
        with incidents.isolated(incident.pk), topics.atomic():
            rebuild(locked(incident.center, incident.number))
