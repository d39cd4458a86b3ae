"""Keeps a unit's trip in step with its statuses, so that nothing is typed twice."""

from django.db.models import Q, QuerySet
from django.utils import timezone

from dispatch.incidents.models import Incident, Response
from dispatch.patching.models import Trip
from dispatch.patching.services import trips
from dispatch.sop.course import Course, Run
from divert.queries import board
from portal.region.models import Hospital


def hospital_named(text: str) -> Hospital | None:
    found = board.hospitals().filter(Q(slug=text.lower()) | Q(name__iexact=text))
    return found[0] if len(found) == 1 else None


def under_way(incident: Incident) -> QuerySet[Trip]:
    """Its patients who haven't reached a hospital."""
    own = Q(unit__center=incident.center) | Q(unit=None, center=incident.center)
    return Trip.objects.filter(own, incident_number=incident.number, outcome="", arrived_at=None)


def withdraw(incident: Incident, course: Course) -> None:
    """A trip begun by a status that has been struck out goes to the hospital that now stands, or isn't coming."""
    for event in (event for event in course.struck if "hospital" in event.data):
        begun = under_way(incident).filter(unit_name__iexact=event.unit, started_at=event.at)
        said = [each for each in course.events if each.unit.lower() == event.unit.lower() and "hospital" in each.data]
        hospital = hospital_named(said[-1].data["hospital"]) if said else None
        for trip in begun.select_for_update(of=["self"], no_key=True):
            if hospital is None:
                trips.finish(trip, None, Trip.Outcome.CANCELLED, timezone.now())
            elif hospital != trip.hospital:
                trips.redirected(trip, None, hospital, said[-1].at)


def _trip(response: Response, run: Run, hospital: Hospital | None) -> Trip | None:
    incident = response.incident
    own = Trip.objects.filter(unit=response.unit, unit_name__iexact=response.unit_name).select_for_update(no_key=True)
    trip = own.filter(incident_number=incident.number).order_by("pk").last()
    if trip is None and response.is_active:
        trip = own.filter(incident_number="", outcome="").order_by("pk").last()
    said = [event for event in run.events if "hospital" in event.data]
    called_off = trip.ended_at if trip and trip.outcome == Trip.Outcome.CANCELLED and response.is_active else None
    if hospital and (trip is None or (called_off and said[-1].at >= called_off and said[-1].at > trip.started_at)):
        at = said[-1 if trip else 0].at
        trip = trips.start(response.unit, hospital, incident.center, at, unit_name=response.unit_name)
    elif trip and hospital and hospital != trip.hospital and not trip.outcome and said[-1].at > trip.started_at:
        trip = trips.redirected(trip, None, hospital, said[-1].at)
    if trip and (trip.incident_number, trip.is_drill) != (incident.number, incident.is_drill):
        trip.incident_number, trip.is_drill = incident.number, incident.is_drill
        trips.log(trip, None, f"On incident {incident.number}")
    return trip


def follow(response: Response, run: Run) -> str:
    """Gives a flag if the unit named a hospital that we don't know."""
    if not (response.transporting or response.at_hospital):
        return ""
    hospital = hospital_named(response.hospital) if response.hospital else None
    flag = f"Unknown hospital {response.hospital}" if response.hospital and not hospital else ""
    response.hospital = hospital.name if hospital else response.hospital
    if not (trip := _trip(response, run, hospital)) or trip.outcome == Trip.Outcome.REDIRECTED:
        return flag
    if response.at_hospital and trip.arrived_at != response.at_hospital and response.at_hospital >= trip.started_at:
        trip.arrived_at = response.at_hospital
        trips.log(trip, None, "Arrived", trip.arrived_at)
    # Events may come late, so a trip that was closed for want of them is put right.
    if response.care_transferred and trip.arrived_at and response.care_transferred >= trip.arrived_at:
        outcome, at = Trip.Outcome.TRANSFERRED, response.care_transferred
    elif (released := response.available or response.cancelled) and trip.outcome != Trip.Outcome.TRANSFERRED:
        outcome, at = Trip.Outcome.UNFINISHED if trip.arrived_at else Trip.Outcome.CANCELLED, released
    else:
        return flag
    if (trip.outcome, trip.ended_at) != (outcome, at):
        trips.finish(trip, None, outcome, at)
    return flag
