"""A person's status for a unit, on a locked incident. One that goes backwards needs their word on what happened."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.models.glossary import Glossary
from dispatch.incidents.rules.journeys import AT_A_HOSPITAL, StepBack
from dispatch.incidents.services import entries, record, transport
from dispatch.patching.models import Trip
from dispatch.patching.services import trips
from dispatch.profiles.course import ANSWERING, Course, Event
from dispatch.units.models import Unit
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.core.formats import words
from portal.region.models import Hospital


class Unclear(Conflict):
    """The status is an earlier one than the unit has, which could mean several things."""

    def __init__(self, response: Response, event: str, hospital: Hospital | None) -> None:
        self.response = response
        self.event = event
        self.hospital = hospital
        self.new = f"{words(event)} to {hospital}" if hospital else words(event)
        where = f" ({response.hospital})" if response.hospital else ""
        super().__init__(f"{response} is shown as {words(response.status)}{where}, and now as {self.new}.")

    @property
    def url(self) -> str:
        query = {"response": str(self.response.pk), "event": self.event}
        if self.hospital:
            query["hospital"] = self.hospital.slug
        return f"{reverse('clarify-status', args=[self.response.incident_id])}?{urlencode(query)}"

    @property
    def meanings(self) -> dict[str, str]:
        """Each answer that `enter` takes, in words."""
        has_arrived = self.response.status in AT_A_HOSPITAL
        found = {}
        if has_arrived and self.hospital and _waiting(self.response).exclude(hospital=self.hospital).exists():
            found["onward"] = f"The same patient is going on to {self.hospital}, with their report."
        if self.event == "transporting":
            found["finished"] = f"It left that patient at the hospital, and is {self.new} with another."
            found["mistake"] = "It hasn't arrived yet. Strike the arrival out."
        elif has_arrived:
            found["finished"] = f"It left that patient at the hospital, and is {self.new} again."
            found["mistake"] = "It never set out for the hospital. Strike those statuses out."
        else:
            found["finished"] = f"That patient is no longer on the way, and it is {self.new} again."
            found["mistake"] = "It hasn't set out for the hospital yet. Strike that status out."
        return found


def _waiting(response: Response) -> QuerySet[Trip]:
    return Trip.objects.filter(transport__response=response, outcome="", arrived_at__isnull=False)


def require_free(unit: Unit, incident: Incident) -> None:
    if busy := unit.responses.filter(is_active=True).exclude(incident=incident).first():
        raise Conflict(f"{unit} is on incident {busy.incident}. Make it available first.")


def _was_still_on_call(response: Response, at: datetime | None) -> bool:
    """Whether a call that has since been finished was still going when a status was pressed."""
    if at is None or response.is_called_off:
        return False
    if response.ended_with_incident:
        return any(at < event.at for event in response.incident.history if event.name in ("closed", "cancelled"))
    return at < (response.available or response.status_at)


def current(incident: Incident, response: Response, event: str, at: datetime | None = None) -> Response:
    """The unit's latest part in the incident, if it can still take that status."""
    if response.unit_id:
        own = incident.responses.filter(unit=response.unit_id)
    else:
        own = incident.responses.filter(unit_name__iexact=response.unit_name)
    latest = own.last()
    if latest is None or not (latest.may_answer or event == "at_station" or _was_still_on_call(latest, at)):
        raise Conflict(f"{response} is no longer on incident {incident}.")
    if latest.status == "turnover" and latest.unit and event in ("crew_confirmed", *ANSWERING):
        require_free(latest.unit, incident)
    return latest


def destination(response: Response) -> Hospital:
    """Where its patient is already bound, when a status doesn't say."""
    coming = Trip.objects.filter(transport__response=response, transport__is_aboard=True, outcome="", arrived_at=None)
    hospitals = {trip.hospital for trip in coming}
    if len(hospitals) != 1:
        raise Refused("Say which hospital it is going to.", "hospital")
    return hospitals.pop()


def enter(actor: User, response: Response, event: str, meaning: str, at: datetime | None = None, **data: Any) -> None:
    incident = response.incident
    unit = response.radio_name
    hospital = data.get("hospital")
    is_latest = at is None or response.status_at is None or response.status_at <= at
    if is_latest and event == "at_hospital" and response.status == "care_transferred":
        raise Conflict(f"{unit} has already transferred care. If it has another patient, mark it transporting first.")
    status = entries.entry(actor, event, unit, entries.next_moment(incident, unit, at), **data)
    if not _step_back(incident, status):
        record.store(incident, [status])
        return
    question = Unclear(response, event, hospital)
    if meaning not in question.meanings:
        raise question
    if meaning == "mistake":
        _strike_later_statuses(actor, incident, unit, event)
    elif meaning == "onward" and hospital:
        for trip in _waiting(response):
            trips.redirected(trips.locked(trip), actor, hospital, timezone.now())
    record.add(incident, actor, event, unit, finished=meaning == "finished", **data)


def _strike_later_statuses(actor: User, incident: Incident, unit: str, event: str) -> None:
    later = AT_A_HOSPITAL if event == "transporting" else ["transporting", *AT_A_HOSPITAL]
    episode = Course(incident.history).episodes[-1]
    run = [run for run in episode.runs if run.unit.lower() == unit.lower()][-1]
    at = entries.next_moment(incident)
    corrections = []
    for status in reversed([each for each in run.events if each.name in ANSWERING]):
        if status.name in later:
            corrections.append(entries.entry(actor, "correction", "", at, corrects=status.key, reason="A mistake"))
        # Only the latest trip's: an earlier patient on the same call did arrive.
        if corrections and status.name not in AT_A_HOSPITAL:
            break
    record.store(incident, corrections)


def _step_back(incident: Incident, status: Event) -> StepBack | None:
    """Tries a status on a locked incident, and says if it would go backwards. Nothing is stored."""
    glossary = Glossary(incident.events.all())
    course = Course([*glossary.events(), glossary.read(status)])
    for part in transport.Transports(incident, course, glossary).parts:
        for step in part.journey.steps_back:
            if step.event.key == status.key:
                return step
    return None
