"""Keeps a unit's trip in step with its statuses, so that nothing is typed twice."""

from datetime import datetime

from django.db.models import Q, QuerySet
from django.utils import timezone

from dispatch.incidents.models import Incident, Response
from dispatch.patching.models import Trip
from dispatch.patching.services import trips
from dispatch.sop.course import Course, Event, Run
from divert.queries import board
from portal.region.models import Hospital

ENDING = ["care_transferred", "available", "cancelled"]


def hospital_named(text: str) -> Hospital | None:
    found = board.hospitals().filter(Q(slug=text.lower()) | Q(name__iexact=text))
    return found[0] if len(found) == 1 else None


def _trips(incident: Incident) -> QuerySet[Trip]:
    # A subquery, since PostgreSQL can't lock across an outer join.
    own = Q(unit__in=incident.center.unit_set.all()) | Q(unit=None, center=incident.center)
    return Trip.objects.filter(own, incident_number=incident.number)


def under_way(incident: Incident) -> QuerySet[Trip]:
    """Its patients who haven't reached a hospital."""
    return _trips(incident).filter(outcome="", arrived_at=None).select_related("hospital")


def withdraw(incident: Incident, course: Course) -> None:
    """Undoes what a status that has been struck out did to its trip."""
    for event in (event for event in course.struck if event.unit):
        standing = [each for each in course.events if each.unit.lower() == event.unit.lower()]
        own = _trips(incident).filter(unit_name__iexact=event.unit).select_for_update(no_key=True)
        if "hospital" in event.data:
            for trip in own.filter(started_at=event.at, outcome="", arrived_at=None):
                _turn_back(trip, [each for each in standing if "hospital" in each.data], own)
        # With the same status at another time, `follow` moves the trip's time instead.
        if any(each.name == event.name and each.data.get("corrects") for each in standing):
            continue
        for trip in own.filter(arrived_at=event.at, outcome="") if event.name == "at_hospital" else []:
            trip.arrived_at = None
            trips.log(trip, None, "Hasn't arrived after all")
        for trip in own.filter(ended_at=event.at) if event.name in ENDING else []:
            trip.outcome, trip.ended_at, trip.unnoted = "", None, False
            trip.acknowledged_at = trip.arrived_at and trip.acknowledged_at
            trips.log(trip, None, "Isn't over after all")


def _turn_back(trip: Trip, said: list[Event], others: QuerySet[Trip]) -> None:
    """To the hospital that now stands, unless that trip was over."""
    hospital = hospital_named(said[-1].data["hospital"]) if said else None
    if hospital is None or others.exclude(outcome=Trip.Outcome.REDIRECTED).filter(ended_at__gte=said[-1].at).exists():
        trips.finish(trip, None, Trip.Outcome.CANCELLED, timezone.now())
    elif hospital != trip.hospital:
        trips.redirected(trip, None, hospital, said[-1].at)


def _trip(response: Response, run: Run, hospital: Hospital | None) -> Trip | None:
    incident = response.incident
    own = Trip.objects.filter(unit=response.unit, unit_name__iexact=response.unit_name).select_for_update(no_key=True)
    known = list(own.filter(incident_number=incident.number).order_by("-pk"))
    if not known and response.is_active:
        known = list(own.filter(incident_number="", outcome="").order_by("-pk"))
    trip = next((each for each in known if each.hospital == hospital and not each.outcome), next(iter(known), None))
    said = [event for event in run.events if "hospital" in event.data]
    if hospital and (trip is None or (response.is_active and _sets_out_again(trip, said[-1]))):
        at = said[-1 if trip else 0].at
        trip = trips.start(response.unit, hospital, incident.center, at, unit_name=response.unit_name)
    elif trip and hospital and hospital != trip.hospital and not trip.outcome and said[-1].at > trip.started_at:
        trip = trips.redirected(trip, None, hospital, said[-1].at)
    if trip and (trip.incident_number, trip.is_drill) != (incident.number, incident.is_drill):
        trip.incident_number, trip.is_drill = incident.number, incident.is_drill
        trips.log(trip, None, f"On incident {incident.number}")
    return trip


def _sets_out_again(trip: Trip, said: Event) -> bool:
    return said.name == "transporting" and trip.ended_at is not None and trip.started_at < said.at >= trip.ended_at


def follow(response: Response, run: Run) -> str:
    """Gives a flag if the unit named a hospital that we don't know."""
    if not (response.transporting or response.at_hospital):
        return ""
    hospital = hospital_named(response.hospital) if response.hospital else None
    flag = f"Unknown hospital {response.hospital}" if response.hospital and not hospital else ""
    response.hospital = hospital.name if hospital else response.hospital
    if (trip := _trip(response, run, hospital)) and trip.outcome != Trip.Outcome.REDIRECTED:
        _advance(trip, response, run)
        if trip.outcome == Trip.Outcome.CANCELLED and response.is_active:
            response.hospital = ""
    return flag


def _advance(trip: Trip, response: Response, run: Run) -> None:
    """Events may come late, so a trip that was closed for want of them is put right."""

    def first(name: str) -> datetime | None:
        return next((event.at for event in run.events if event.name == name and event.at >= trip.started_at), None)

    if (arrived_at := first("at_hospital")) and trip.arrived_at != arrived_at:
        trip.arrived_at = arrived_at
        trips.log(trip, None, "Arrived", arrived_at)
    if at := first("care_transferred"):
        outcome = Trip.Outcome.TRANSFERRED
    elif (at := response.available or response.cancelled) and trip.outcome != Trip.Outcome.TRANSFERRED:
        outcome = Trip.Outcome.UNFINISHED if trip.arrived_at else Trip.Outcome.CANCELLED
    else:
        return
    if (trip.outcome, trip.ended_at) != (outcome, at):
        trips.finish(trip, None, outcome, at)
