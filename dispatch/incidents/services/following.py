"""How what people do to a trip reaches its incident."""

from datetime import datetime

from django.db.models import QuerySet

from dispatch.incidents.models import Passenger, Response, Transport
from dispatch.incidents.services import entries, record, transport
from dispatch.incidents.services.carrier import INSTANT
from dispatch.patching.followers import TripStep
from dispatch.patching.models import Trip
from dispatch.profiles.course import LEAVING
from dispatch.units.models import Unit
from portal.accounts.models import User
from portal.core.prepared import first, prepared
from portal.region.models import Center


@prepared
def _links(trip_id: int) -> QuerySet[Transport]:
    return Transport.objects.filter(trip=trip_id).select_related("response__incident__center")


def _link(trip: Trip) -> Transport | None:
    return first(_links(trip.pk or 0))


def link_trip(trip: Trip) -> None:
    """Puts a patient's boarding after the statuses that their unit already has, even if a CAD's clock is fast."""
    for call in transport.calls_of(trip).filter(status_at__gte=trip.aboard_since):
        assert call.status_at
        after = call.status_at + INSTANT if call.status in LEAVING else call.status_at
        trip.boarded_at = max(after, trip.aboard_since)


def fellow_patients(trip: Trip) -> list[Trip]:
    link = _link(trip)
    if link is None or not link.is_aboard:
        return []
    aboard = Trip.objects.filter(transport__response=link.response, transport__is_aboard=True)
    return list(aboard.select_related("agency", "center", "hospital"))


def is_on_a_call(center: Center, unlisted_name: str) -> bool:
    calls = Response.objects.filter(is_active=True, unit=None, incident__center=center)
    return calls.filter(unit_name__iexact=unlisted_name).exists()


def call_begun_since(unit: Unit, moment: datetime) -> str:
    """By when we heard of it, since a CAD may send a dispatch late."""
    for call in unit.responses.filter(is_active=True).select_related("incident"):
        earliest = call.incident.events.filter(roster_unit=unit, at__gte=call.began_at).order_by("pk").first()
        if earliest and earliest.recorded_at > moment:
            return call.incident.number
    return ""


def trip_changed(trip: Trip, actor: User | None, step: str) -> None:
    if step == TripStep.CHANGED_UNIT:
        _take_off(trip)
    if step in (TripStep.REPORTED, TripStep.CHANGED_UNIT, TripStep.TRANSPORTING):
        record.offer(trip)
    link = _link(trip)
    if link is None:
        return
    incident = link.response.incident
    unit = link.response.radio_name
    if step == TripStep.NOT_COMING:
        record.add(incident, actor, "note", unit, note=f"No longer going to {trip.hospital}")
    elif _is_the_units_status(link, step):
        link.stage = trip.stage
        link.save()
        at = entries.next_moment(incident, unit, trip.ended_at or trip.arrived_at or trip.aboard_since)
        record.add(incident, actor, step, unit, at, hospital=trip.hospital)
    else:
        record.rebuild(record.locked(incident.center, incident.number))


def _is_the_units_status(link: Transport, step: str) -> bool:
    if not link.is_aboard:
        return False
    if step == TripStep.CARE_TRANSFERRED:
        others = link.response.transports.exclude(pk=link.pk)
        return not others.filter(is_aboard=True, stage="waiting").exists()
    return step in (TripStep.TRANSPORTING, TripStep.AT_HOSPITAL)


def _take_off(trip: Trip) -> None:
    """Frees a trip from the unit that was to carry it."""
    if link := _link(trip):
        Passenger.objects.filter(pk=link.passenger_id or 0).update(parted_at=trip.aboard_since)
        link.delete()
        Passenger.objects.filter(pk=link.passenger_id or 0, transports=None).delete()
        incident = link.response.incident
        record.rebuild(record.locked(incident.center, incident.number))
