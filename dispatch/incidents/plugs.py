"""How a trip reaches back to its incident."""

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services import record
from dispatch.patching.models import Trip
from portal.accounts.models import User


def link_trip(trip: Trip) -> None:
    active = Response.objects.filter(unit=trip.unit_id or 0, is_active=True).select_related("incident")
    if len(active) == 1 and trip.incident_number in ("", active[0].incident.number):
        trip.incident_number, trip.is_drill = active[0].incident.number, active[0].incident.is_drill


def _incidents(trip: Trip) -> list[Incident]:
    center_id = trip.unit.center_id if trip.unit else trip.center_id
    own = Incident.objects.filter(center=center_id, number=trip.incident_number, is_imported=False)
    return list(own.select_for_update(no_key=True)) if trip.incident_number else []


def before_trip_lock(trip: Trip) -> None:
    _incidents(trip)


def trip_changed(trip: Trip, actor: User | None, step: str) -> None:
    at = {"at_hospital": trip.arrived_at, "care_transferred": trip.ended_at}.get(step, trip.started_at)
    for incident in _incidents(trip):
        if incident.responses.filter(unit_name__iexact=trip.unit_name, is_active=True).exists():
            if step == "not_coming":
                record.add(incident, actor, "note", trip.unit_name, note=f"No longer going to {trip.hospital}")
            else:
                record.add(incident, actor, step, trip.unit_name, at, hospital=trip.hospital.slug)
