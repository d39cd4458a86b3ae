"""Adds events to an incident, and rebuilds what they add up to. Locks go center, incident, trip."""

import uuid
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models.functions import Lower
from django.utils import timezone

from dispatch import live
from dispatch.incidents.models import TIMES, Incident, IncidentEvent, Response, Rules
from dispatch.incidents.services import transport
from dispatch.sop.course import RELEASING, Course, Event, Run
from dispatch.sop.models import Prompt
from dispatch.sop.prompts import Due, prompts
from dispatch.sop.services import prompts as rows
from dispatch.units.models import CenterSetup, Station, Unit, goes_as
from portal.accounts.models import User
from portal.clock.rows import DueRows
from portal.errors import Conflict
from portal.live import topics
from portal.region.models import Center

OWN_COLUMNS = ["type", "address", "box", "eido_id"]


def locked(center: Center, number: str) -> Incident:
    """The incident, opened under the center's present rules if it is new."""
    found = Incident.objects.select_for_update(no_key=True).filter(center=center, number=number)
    if not found.exists():
        new = Incident(center=center, number=number, opened_at=timezone.now())
        new.rules_id = Rules.pin(CenterSetup.of(center).sop)
        Incident.objects.bulk_create([new], ignore_conflicts=True)
    incident = found.get()
    if incident.is_imported:
        raise Conflict(f"Incident {number} is imported history, which can't be added to.", "incident")
    incident.center = center
    return incident


def _roster(center: Center, names: Iterable[str]) -> dict[str, Unit]:
    units = Unit.objects.filter(center=center).annotate(lower=Lower("name")).select_related("agency")
    return {unit.lower: unit for unit in units.filter(lower__in={name.lower() for name in names})}


def _filled(event: Event, unit: Unit | None, setup: CenterSetup) -> Event:
    """With what we know now and the event doesn't say, so that it reads the same later."""
    known: dict[str, Any] = {}
    if event.name == "dispatched":
        known = {"severe_weather": setup.severe_weather}
        known |= {"level": goes_as(unit.level), "apparatus": unit.apparatus} if unit else {}
    return replace(event, data={name: value for name, value in known.items() if value} | event.data)


def store(incident: Incident, events: list[Event], digests: dict[str, str] | None = None) -> None:
    """For a locked incident."""
    roster, setup = _roster(incident.center, (event.unit for event in events)), CenterSetup.of(incident.center)
    events = [_filled(event, roster.get(event.unit.lower()), setup) for event in events]
    IncidentEvent.objects.bulk_create(
        IncidentEvent(
            incident=incident,
            center=incident.center,
            digest=(digests or {}).get(event.key, ""),
            **{name: getattr(event, name) for name in ("key", "name", "at", "unit", "data", "actor_id")},
        )
        for event in events
    )
    rebuild(incident)
    for event in events:
        if event.name == "responding" and (unit := roster.get(event.unit.lower())):
            Station.objects.filter(pk=unit.station_id or 0, failed_at__lte=event.at).update(failed_at=None)


@topics.atomic()
def add(
    incident: Incident, actor: User | None, name: str, unit: str = "", at: datetime | None = None, **data: Any
) -> Incident:
    """One event from a person, who has been checked by the caller."""
    incident, now = locked(incident.center, incident.number), timezone.now()
    # Two in the same instant must still keep their order.
    tied = incident.events.filter(at__range=(now, now + timedelta(milliseconds=1))).order_by("at").last()
    at = at or (tied.at + timedelta(microseconds=1) if tied else now)
    data = {key: value for key, value in data.items() if value not in (None, "", False)}
    store(incident, [Event(f"portal-{uuid.uuid4().hex}", name, at, unit, data, actor.pk if actor else None)])
    return incident


def _response(incident: Incident, run: Run, unit: Unit | None, is_open: bool) -> Response | None:
    if not (status := run.status):
        return None
    times = {name: event.at for name in TIMES if (event := run.first(name))}
    hospitals = [event.data["hospital"] for event in run.events if "hospital" in event.data]
    return Response(
        incident=incident,
        unit=unit,
        unit_name=unit.name if unit else run.unit,
        agency=unit.agency if unit else None,
        level=run.said("level", goes_as(unit.level) if unit else "BLS"),
        status=status.name,
        status_at=status.at,
        is_active=is_open and status.name not in RELEASING,
        hospital=hospitals[-1] if hospitals else "",
        **times,
    )


def flags(incident: Incident, responses: list[Response]) -> Iterator[str]:
    profile = incident.profile
    if incident.type and profile.types and not profile.type(incident.type):
        yield f"Unknown type {incident.type}"
    if incident.priority not in profile.priorities:
        yield f"Unknown priority {incident.priority}"
    for response in responses:
        if not response.unit_id:
            yield f"Unknown unit {response}"
        if response.is_out_of_order:
            yield f"Times out of order for {response}"


def _row(incident: Incident, due: Due) -> Prompt:
    step, answer = due.step, due.answer
    key = f"{incident.pk} {due.unit.lower()} {step.prompt} {due.due_at.timestamp()}"
    delayed = incident.is_drill and not answer and incident.facts.get("delayed_until", 0) > due.due_at.timestamp()
    due_at = datetime.fromtimestamp(incident.facts["delayed_until"], UTC) if delayed else due.due_at
    prompt = rows.new(incident.profile, due_at, center=incident.center, incident=incident, key=key, unit=due.unit)
    prompt.name, prompt.text, prompt.offers, prompt.is_drill = step.prompt, step.text, step.procedure, incident.is_drill
    if answer:
        prompt.answered_at, prompt.answered_by_id = answer.at, answer.actor_id
        prompt.answer = f"{answer.unit} {answer.name.replace('_', ' ')}".strip()
    return prompt


def _describe(incident: Incident, course: Course) -> None:
    facts, last = dict(course.facts), course.spells[-1]
    vars(incident).update({name: facts.pop(name, "") for name in OWN_COLUMNS})
    incident.latitude, incident.longitude = facts.pop("latitude", None), facts.pop("longitude", None)
    incident.priority, incident.is_drill = facts.pop("priority", "emergency"), facts.pop("drill", False)
    incident.opened_at, incident.is_open = course.events[0].at, course.is_open
    incident.disposition = last.closed.data.get("disposition", "") if last.closed else ""
    for event in course.events:
        if event.name == "advised":
            facts |= {"advised": event.data.get("note", ""), "advised_at": event.at.timestamp()}
        if "delayed_until" in event.data:
            facts["delayed_until"] = event.data["delayed_until"]
    if last.is_revised or (len(course.spells) > 1 and not any(run.status for run in last.runs)):
        facts["awaits_units"] = True
    incident.facts = facts


def rebuild(incident: Incident) -> None:
    now, course = timezone.now(), Course(incident.history)
    runs = [(run, not spell.closed and not spell.reopened) for spell in course.spells for run in spell.runs]
    roster = _roster(incident.center, (run.unit for run, _ in runs))
    _describe(incident, course)
    pairs = [
        (run, found)
        for run, is_open in runs
        if (found := _response(incident, run, roster.get(run.unit.lower()), is_open))
    ]
    responses = [response for _, response in pairs]
    # A unit that was sent again is followed on its latest run.
    latest = {run.unit.lower(): (response, run) for run, response in pairs}
    transport.withdraw(incident, course)
    unplaced = [flag for pair in latest.values() if (flag := transport.follow(*pair))]
    incident.responses.all().delete()
    Response.objects.bulk_create(responses)
    incident.flags = sorted({*flags(incident, responses), *unplaced})
    reviewed = {flag for event in course.events for flag in event.data.get("reviewed", [])}
    incident.needs_review = not reviewed.issuperset(incident.flags)
    incident.save()
    wanted = [_row(incident, due) for due in prompts(incident.profile, course, now)]
    for prompt in rows.keep(incident.prompts.all(), wanted, now):
        unit = roster.get(prompt.unit.lower())
        if prompt.name == "next_due" and unit and not incident.is_drill:
            Station.objects.filter(pk=unit.station_id or 0).update(failed_at=prompt.due_at)
    live.show(incident.center, *(unit.agency for unit in roster.values()))


def raise_prompts(now: datetime) -> None:
    due = Prompt.objects.filter(is_raised=False, due_at__lte=now).values("incident")
    incidents = DueRows("Raise incidents' prompts", Incident.objects.filter(pk__in=due), now)
    for incident in incidents.ready.select_related("center")[:200]:
        with incidents.isolated(incident.pk), topics.atomic():
            rebuild(locked(incident.center, incident.number))
