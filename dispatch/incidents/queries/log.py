"""Incidents and their timelines, within what a person may see."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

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

# The details of an event that its line shows, in order, and the words before each.
LABELS = {
    "type": "type ",
    "response_class": "class ",
    "priority": "priority ",
    "address": "at ",
    "box": "box ",
    "hospital": "to ",
    "transport_priority": "priority ",
    "patients_aboard": "patients aboard ",
    "patients": "patients ",
    "alarm": "alarm ",
    "talkgroup": "talkgroup ",
    "safety": "scene safety: ",
    "requested_hospital": "caller wants ",
    "handed_from": "handed over by ",
    "passed_to": "passed on to ",
    "read_by": "acknowledged by ",
    "ended": "end of the ",
    "members": "members ",
    "needed": "crew needs ",
    "disposition": "disposition ",
    "who": "asked by ",
    "certification": "certification ",
    "prompt": "",
    "method": "by ",
    "note": "",
    "reason": "",
}
# Of the entries with no unit, those that every agency on the call sees.
FOR_EVERY_AGENCY = {*OF_THE_INCIDENT, "advised", "cancelled"}
# An entry that was recorded longer than this after it happened says so.
LATE_AFTER = timedelta(minutes=1)


def responses(user: User, *, manager: bool = False) -> QuerySet[Response]:
    own = involving(user, Agency, manager=manager) | involving(user, Center, manager=manager, through="incident__")
    return Response.objects.filter(own)


def incidents(user: User, *, manager: bool = False) -> QuerySet[Incident]:
    """An agency sees the incidents that it was sent to, with only its own units."""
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
    actor: User | None = None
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
    """Puts an entry into words.

    `hospitals` are their names by slug. `read_as` is the entry with any code that has since been taught.
    """
    event = read_as or entry.as_event()
    if hospitals is None:
        hospitals = _hospitals([entry])
    what = "units advised" if event.name == "advised" else words(event.name)
    text = f"{entry.unit} {what}".strip()
    if "corrects" in entry.data and entry.name != "correction":
        text += " (corrected)"
    if details := _details(event, hospitals):
        text += f": {'; '.join(details)}"
    return text


def _details(event: Event, hospitals: dict[str, str]) -> list[str]:
    data = dict(event.data)
    if "hospital" in data:
        data["hospital"] = hospitals.get(data["hospital"], data["hospital"])
    for name in ("prompt", "ended"):
        if name in data:
            data[name] = words(data[name])
    details = []
    if code := data.get("status_code"):
        details.append(f"sent as {code}" if "means" in data else f"unknown status {code}")
    details += [f"{label}{data[name]}" for name, label in LABELS.items() if name in data]
    details += [f"{words(name)} cleared" for name in data.get("cleared", [])]
    return details


class Reader:
    """How much of an incident a person sees: its center all of it, and an agency what concerns its own units."""

    def __init__(self, user: User, incident: Incident) -> None:
        self.sees_all = may_act_for(user, incident.center)
        # `incidents` fetches only the responses that the person may see.
        self.responses = list(incident.responses.all())
        self.unit_names = {name.lower() for each in self.responses for name in (each.unit_name, each.radio_name)}

    def sees_unit(self, name: str) -> bool:
        return self.sees_all or name.lower() in self.unit_names

    def sees_response(self, pk: int) -> bool:
        return self.sees_all or any(response.pk == pk for response in self.responses)


def timeline(user: User, incident: Incident) -> list[Line]:
    reader = Reader(user, incident)
    if incident.is_imported:
        lines = list(_imported_lines(incident))
    else:
        lines = [*_entry_lines(incident, reader), *_prompt_lines(incident, reader), *_trip_lines(incident, reader)]
        if reader.sees_all:
            for more_lines in MORE_LINES:
                lines += more_lines(incident)
    return sorted(lines, key=lambda line: line.at)


def _imported_lines(incident: Incident) -> Iterator[Line]:
    yield Line(incident.opened_at, "Received")
    for response in incident.responses.all():
        for name, at in response.times:
            yield Line(at, f"{response} {words(name)}")


def _entry_lines(incident: Incident, reader: Reader) -> Iterator[Line]:
    entries = list(incident.events.select_related("actor").order_by("pk"))
    hospitals = _hospitals(entries)
    glossary = Glossary(entries)
    struck = {entry.data.get("corrects") for entry in entries}
    for entry in entries:
        event = glossary.read(entry.as_event())
        is_for_everyone = not entry.unit and (entry.name in FOR_EVERY_AGENCY or "for_crews" in entry.data)
        if not is_for_everyone and not reader.sees_unit(event.unit):
            continue
        line = Line(entry.at, describe(entry, hospitals, event), entry.actor, is_struck=entry.key in struck)
        if entry.name != "correction" and not line.is_struck:
            line.key = entry.key
        if entry.recorded_at - entry.at > LATE_AFTER:
            line.recorded_late = entry.recorded_at
        yield line


def _prompt_lines(incident: Incident, reader: Reader) -> Iterator[Line]:
    for prompt in incident.prompts.filter(is_raised=True).select_related("answered_by"):
        if not reader.sees_unit(prompt.unit):
            continue
        name = words(prompt.name)
        yield Line(prompt.due_at, f"Prompt: {prompt}", is_struck=prompt.is_moot)
        if prompt.is_escalated:
            yield Line(prompt.escalate_at, f"The {name} prompt went up to the supervisor")
        if prompt.answered_at:
            yield Line(prompt.answered_at, f"The {name} prompt was settled: {prompt.answer}", prompt.answered_by)


def _trip_lines(incident: Incident, reader: Reader) -> Iterator[Line]:
    steps = TripEvent.objects.filter(trip__transport__response__incident=incident)
    for step in steps.select_related("trip__hospital", "trip__transport", "actor"):
        if reader.sees_response(step.trip.transport.response_id):
            yield Line(step.at, f"{step.trip}: {step.text}", step.actor)
