"""Incidents and their timelines, within what a person may see."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Prefetch, Q, QuerySet

from dispatch.incidents.models import Incident, IncidentEvent, Response
from dispatch.incidents.models.glossary import Glossary
from dispatch.patching.models import TripEvent
from dispatch.profiles.course import OF_THE_INCIDENT, Event
from dispatch.prompts.models import Prompt
from dispatch.units.queries import involving
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.core.extensions import ExtensionPoint
from portal.core.formats import words
from portal.region.models import Agency, Center, Hospital

SHOWN = [
    "type",
    "response_class",
    "priority",
    "address",
    "box",
    "hospital",
    "members",
    "disposition",
    "who",
    "certification",
    "prompt",
]
SHOWN += ["method", "note", "reason"]
LABELS = {name: f"{name} " for name in ("type", "priority", "box", "members", "disposition", "certification")}
LABELS |= {"hospital": "to ", "who": "asked by ", "method": "by ", "address": "at ", "response_class": "class "}


def responses(user: User, *, manager: bool = False) -> QuerySet[Response]:
    own = involving(user, Agency, manager=manager) | involving(user, Center, manager=manager, through="incident__")
    return Response.objects.filter(own)


def incidents(user: User, *, manager: bool = False) -> QuerySet[Incident]:
    """An agency sees those that it was sent to, with only its own units."""
    own = involving(user, Center, manager=manager)
    if own:
        own |= Q(pk__in=Response.objects.filter(involving(user, Agency, manager=manager)).values("incident"))
    shown = Prefetch("responses", responses(user, manager=manager).select_related("agency", "unit"))
    return Incident.objects.filter(own).select_related("center").prefetch_related(shown)


def prompts(user: User) -> QuerySet[Prompt]:
    return Prompt.objects.filter(involving(user, Center)).select_related("center", "incident")


@dataclass
class Line:
    at: datetime
    text: str
    actor: Any = None
    # An event's, if it can be corrected.
    key: str = ""
    is_struck: bool = False
    recorded_late: datetime | None = None


# Each gives the lines that another app adds to an incident's timeline, for its center.
MORE_LINES = ExtensionPoint[Callable[[Incident], list[Line]]]()


def _hospitals(entries: list[IncidentEvent]) -> dict[str, str]:
    slugs = {entry.data.get("hospital", "") for entry in entries}
    return dict(Hospital.objects.filter(slug__in=slugs).values_list("slug", "name"))


def describe(entry: IncidentEvent, hospitals: dict[str, str] | None = None, read_as: Event | None = None) -> str:
    """`hospitals` are their names by slug. `read_as` is the entry with any code that has since been taught."""
    event = read_as or entry.as_event()
    data = dict(event.data)
    if hospitals is None:
        hospitals = _hospitals([entry])
    if "hospital" in data:
        data["hospital"] = hospitals.get(data["hospital"], data["hospital"])
    if "prompt" in data:
        data["prompt"] = words(data["prompt"])
    said = [f"{LABELS.get(name, '')}{data[name]}" for name in SHOWN if name in data]
    said += [f"{words(name)} cleared" for name in data.get("cleared", [])]
    if code := data.get("status_code"):
        said.insert(0, f"sent as {code}" if "means" in data else f"unknown status {code}")
    text = f"{entry.unit} {'units advised' if event.name == 'advised' else words(event.name)}".strip()
    text += " (corrected)" if "corrects" in entry.data and entry.name != "correction" else ""
    return f"{text}: {'; '.join(said)}" if said else text


def timeline(user: User, incident: Incident) -> list[Line]:
    whole = may_act_for(user, incident.center)
    responses = incident.responses.all()
    units = {name.lower() for response in responses for name in (response.unit_name, response.radio_name)}
    if incident.is_imported:
        lines = [Line(incident.opened_at, "Received")]
        lines += [Line(at, f"{each} {words(name)}") for each in incident.responses.all() for name, at in each.times]
        return sorted(lines, key=lambda line: line.at)
    entries = list(incident.events.select_related("actor").order_by("pk"))
    hospitals = _hospitals(entries)
    glossary = Glossary(entries)
    struck, lines = {entry.data.get("corrects") for entry in entries}, []
    for entry in entries:
        event = glossary.read(entry.as_event())
        if (
            whole
            or event.unit.lower() in units
            or (not entry.unit and entry.name in {*OF_THE_INCIDENT, "advised", "cancelled"})
        ):
            late = entry.recorded_at if (entry.recorded_at - entry.at).total_seconds() > 60 else None
            key = "" if entry.name == "correction" or entry.key in struck else entry.key
            lines.append(Line(entry.at, describe(entry, hospitals, event), entry.actor, key, entry.key in struck, late))
    for prompt in incident.prompts.filter(is_raised=True).select_related("answered_by"):
        if whole or prompt.unit.lower() in units:
            lines.append(Line(prompt.due_at, f"Prompt: {prompt}", is_struck=prompt.is_moot))
            if prompt.is_escalated:
                lines.append(Line(prompt.escalate_at, f"The {words(prompt.name)} prompt went up to the supervisor"))
            if prompt.answered_at:
                lines.append(
                    Line(
                        prompt.answered_at,
                        f"The {words(prompt.name)} prompt was settled: {prompt.answer}",
                        prompt.answered_by,
                    )
                )
    own_responses = {response.pk for response in responses}
    steps = TripEvent.objects.filter(trip__transport__response__incident=incident)
    for step in steps.select_related("trip__hospital", "trip__transport", "actor"):
        if whole or step.trip.transport.response_id in own_responses:
            lines.append(Line(step.at, f"{step.trip}: {step.text}", step.actor))
    if whole:
        lines += [line for more in MORE_LINES for line in more(incident)]
    return sorted(lines, key=lambda line: line.at)
