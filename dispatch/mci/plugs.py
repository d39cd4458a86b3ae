from typing import Any

from dispatch.incidents.models import Incident
from dispatch.incidents.queries.log import Line
from dispatch.mci import queries
from dispatch.mci.models import CasualtyEvent, Patient
from dispatch.patching.models import Trip
from portal.accounts.models import User
from portal.region.models import Hospital


def inbound_context(user: User, hospital: Hospital) -> dict[str, Any]:
    return {"polls": queries.polls(user).filter(hospital=hospital)}


def trip_redirected(old: Trip, new: Trip, actor: User | None) -> None:
    if patient := Patient.objects.filter(trip=old).first():
        Patient.objects.filter(pk=patient.pk).update(trip=new)

        CasualtyEvent.objects.create(mci=patient.mci, actor=actor, text=f"{patient} was redirected to {new.hospital}")


def timeline_lines(incident: Incident) -> list[Line]:
    events = CasualtyEvent.objects.filter(mci__incident=incident).select_related("actor")
    return [Line(event.at, f"Mass casualty: {event}", event.actor) for event in events]
