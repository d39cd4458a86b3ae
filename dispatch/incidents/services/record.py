"""Adds events to an incident, and rebuilds what they add up to. Locks go center, incident, trip."""

import uuid
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Max, Q
from django.utils import timezone

from dispatch import live
from dispatch.incidents.flags import Doubt, Flag
from dispatch.incidents.glossary import Glossary
from dispatch.incidents.journeys import StepBack
from dispatch.incidents.models import CadCode, Incident, IncidentEvent, Response, Rules
from dispatch.incidents.parts import Part
from dispatch.incidents.queries.names import Vocabulary
from dispatch.incidents.services import transport
from dispatch.incidents.services.carrier import INSTANT
from dispatch.patching.models import Trip
from dispatch.profiles.course import MOVING, Course, Event
from dispatch.profiles.timers import Due, prompts
from dispatch.prompts import services as rows
from dispatch.prompts.models import Prompt
from dispatch.units import services as roster
from dispatch.units.models import CenterSetup, Station, Unit, goes_as
from portal.accounts.models import User
from portal.clock.rows import DueRows
from portal.core.errors import Conflict
from portal.core.formats import words
from portal.live import topics
from portal.region.models import Agency, Center, Hospital

OWN_COLUMNS = ["type", "address", "box", "eido_id"]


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


def _matched(center: Center, events: list[Event]) -> list[Event]:
    """With what their names mean, and what else we know now and they don't say, so that they read the same later."""
    vocabulary = Vocabulary(center)
    units = vocabulary.units(event.unit for event in events)
    severe_weather = CenterSetup.of(center).severe_weather
    matched = []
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
        matched.append(event)
    return matched


def store(incident: Incident, events: list[Event], digests: dict[str, str] | None = None) -> None:
    """For a locked incident."""
    events = _matched(incident.center, events)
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


def entry(actor: User | None, name: str, unit: str, at: datetime, **data: Any) -> Event:
    """An event from a person. Its `hospital` may be the hospital itself."""
    data = {key: value for key, value in data.items() if value not in (None, "", False)}
    hospital = data.get("hospital")
    hospital_id = None
    if isinstance(hospital, Hospital):
        data["hospital"] = hospital.slug
        hospital_id = hospital.pk
    return Event(f"portal-{uuid.uuid4().hex}", name, at, unit, data, actor.pk if actor else None, None, hospital_id)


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


def step_back(incident: Incident, status: Event) -> StepBack | None:
    """Tries a status on a locked incident, and says if it would go backwards. Nothing is stored."""
    glossary = Glossary(incident.events.all())
    course = Course([*glossary.events(), glossary.read(status)])
    for part in transport.Transports(incident, course, glossary).parts:
        for step in part.journey.steps_back:
            if step.event.key == status.key:
                return step
    return None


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


def _status_flags(course: Course, parts: list[Part]) -> Iterator[Flag]:
    for event in course.events:
        if "status_code" in event.data and "means" not in event.data:
            yield Flag(Doubt.STATUS, event.data["status_code"])
    for part in parts:
        if part.unknown_hospital:
            yield Flag(Doubt.HOSPITAL, part.unknown_hospital)
        for step in part.journey.steps_back:
            yield Flag(Doubt.STEP_BACK, f"{part.run.unit} {words(step.event.name)} after {words(step.after)}")


def _row(incident: Incident, due: Due, first_names: dict[str, str]) -> Prompt:
    step, answer = due.step, due.answer
    # Under the unit's first name, so that renaming it doesn't raise the prompt again.
    key = f"{incident.pk} {first_names.get(due.unit.lower(), '')} {step.prompt} {due.due_at.timestamp()}"
    delayed = incident.is_drill and not answer and incident.facts.get("delayed_until", 0) > due.due_at.timestamp()
    due_at = datetime.fromtimestamp(incident.facts["delayed_until"], UTC) if delayed else due.due_at
    prompt = rows.new(incident.profile, due_at, center=incident.center, incident=incident, key=key, unit=due.unit)
    prompt.name, prompt.text, prompt.offers, prompt.is_drill = step.prompt, step.text, step.procedure, incident.is_drill
    if answer:
        prompt.answered_at, prompt.answered_by_id = answer.at, answer.actor_id
        prompt.answer = f"{answer.unit} {answer.name.replace('_', ' ')}".strip()
    return prompt


def _describe(incident: Incident, course: Course) -> None:
    facts, last = dict(course.facts), course.episodes[-1]
    vars(incident).update({name: facts.pop(name, "") for name in OWN_COLUMNS})
    incident.latitude, incident.longitude = facts.pop("latitude", None), facts.pop("longitude", None)
    incident.priority, incident.is_drill = facts.pop("priority", "emergency"), facts.pop("drill", False)
    incident.opened_at, incident.is_open = course.events[0].at, course.is_open
    dispositions = [event.data["disposition"] for event in last.shared if "disposition" in event.data]
    incident.disposition = dispositions[-1] if dispositions and last.closed else ""
    for event in course.events:
        if event.name == "advised":
            facts |= {"advised": event.data.get("note", ""), "advised_at": event.at.timestamp()}
        if "delayed_until" in event.data:
            facts["delayed_until"] = event.data["delayed_until"]
        if "reviewed" in event.data:
            facts["reviewed"] = [*facts.get("reviewed", []), *event.data["reviewed"]]
    if last.is_revised or (len(course.episodes) > 1 and not any(run.status for run in last.runs)):
        facts["awaits_units"] = True
    incident.facts = facts


def rebuild(incident: Incident) -> None:
    glossary = Glossary(incident.events.all())
    course = Course(glossary.events())
    _describe(incident, course)
    transports = transport.Transports(incident, course, glossary)
    transports.save()
    parts = transports.parts
    found = [*flags(incident, [part.response for part in parts]), *map(str, _status_flags(course, parts))]
    incident.flags = sorted(set(found))
    incident.needs_review = not set(found) <= set(incident.facts.get("reviewed", []))
    incident.save()
    _keep_prompts(incident, course, glossary)
    _restore_late_crews(incident, parts)
    live.show(incident.center, *Agency.objects.filter(pk__in={unit.agency_id for unit in glossary.units.values()}))
    for trip in transports.freed:
        offer(trip)


def _keep_prompts(incident: Incident, course: Course, glossary: Glossary) -> None:
    now = timezone.now()
    first_names = glossary.first_names()
    wanted = [_row(incident, due, first_names) for due in prompts(incident.profile, course, now)]
    stations = {unit.name: unit.station_id for unit in glossary.units.values()}
    for prompt in rows.keep(incident.prompts.all(), wanted, now):
        if prompt.name == "next_due" and not incident.is_drill and (station_id := stations.get(prompt.unit)):
            Station.objects.filter(pk=station_id).update(failed_at=prompt.due_at)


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
