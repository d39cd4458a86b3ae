"""Incidents and their timelines, within what a person may see."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Prefetch, Q, QuerySet

from dispatch.incidents.models import Incident, IncidentEvent, Response
from dispatch.patching.models import TripEvent
from dispatch.sop.course import OF_THE_INCIDENT
from dispatch.sop.models import Prompt
from dispatch.units.queries import involving
from portal import hooks
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.formats import words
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
    shown = Prefetch("responses", responses(user, manager=manager).select_related("agency"))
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


def _hospitals(entries: list[IncidentEvent]) -> dict[str, str]:
    slugs = {entry.data.get("hospital", "") for entry in entries}
    return dict(Hospital.objects.filter(slug__in=slugs).values_list("slug", "name"))


def describe(entry: IncidentEvent, hospitals: dict[str, str] | None = None) -> str:
    """`hospitals` are their names by slug."""
    data, hospitals = dict(entry.data), _hospitals([entry]) if hospitals is None else hospitals
    if "hospital" in data:
        data["hospital"] = hospitals.get(data["hospital"], data["hospital"])
    if "prompt" in data:
        data["prompt"] = words(data["prompt"])
    said = [f"{LABELS.get(name, '')}{data[name]}" for name in SHOWN if name in data]
    said += [f"{words(name)} cleared" for name in data.get("cleared", [])]
    text = f"{entry.unit} {'units advised' if entry.name == 'advised' else words(entry.name)}".strip()
    text += " (corrected)" if "corrects" in entry.data and entry.name != "correction" else ""
    return f"{text}: {'; '.join(said)}" if said else text


def timeline(user: User, incident: Incident) -> list[Line]:
    whole = may_act_for(user, incident.center)
    units = {response.unit_name.lower() for response in incident.responses.all()}
    if incident.is_imported:
        lines = [Line(incident.opened_at, "Received")]
        lines += [Line(at, f"{each} {words(name)}") for each in incident.responses.all() for name, at in each.times]
        return sorted(lines, key=lambda line: line.at)
    entries = list(incident.events.select_related("actor").order_by("pk"))
    hospitals = _hospitals(entries)
    struck, lines = {entry.data.get("corrects") for entry in entries}, []
    for entry in entries:
        if (
            whole
            or entry.unit.lower() in units
            or (not entry.unit and entry.name in {*OF_THE_INCIDENT, "advised", "cancelled"})
        ):
            late = entry.recorded_at if (entry.recorded_at - entry.at).total_seconds() > 60 else None
            key = "" if entry.name == "correction" or entry.key in struck else entry.key
            lines.append(Line(entry.at, describe(entry, hospitals), entry.actor, key, entry.key in struck, late))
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
    own = Q(trip__unit__center=incident.center) | Q(trip__unit=None, trip__center=incident.center)
    for step in TripEvent.objects.filter(own, trip__incident_number=incident.number).select_related(
        "trip__hospital", "actor"
    ):
        if whole or step.trip.unit_name.lower() in units:
            lines.append(Line(step.at, f"{step.trip}: {step.text}", step.actor))
    for more in hooks.collect("plugs", "timeline_lines") if whole else []:
        lines += more(incident)
    return sorted(lines, key=lambda line: line.at)
