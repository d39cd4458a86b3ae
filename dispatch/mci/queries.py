from datetime import datetime

from django.db.models import Prefetch, QuerySet

from dispatch.incidents.models import Incident
from dispatch.incidents.queries.log import Line
from dispatch.mci.models import CasualtyEvent, MassCasualty, Patient, Poll
from dispatch.patching.models import Trip
from dispatch.patching.queries.trips import outlooks
from dispatch.units.queries import involving
from divert.queries import board
from divert.queries.verdicts import Verdict
from portal.accounts.models import User
from portal.region.models import Center, Hospital


def _patients(path: str) -> Prefetch:
    return Prefetch(path, Patient.objects.select_related("trip__hospital"))


def mass_casualties(user: User) -> QuerySet[MassCasualty]:
    polls = Prefetch("polls", Poll.objects.select_related("hospital"))
    events = Prefetch("events", CasualtyEvent.objects.select_related("actor"))
    found = MassCasualty.objects.filter(involving(user, Center)).select_related("center", "incident")
    return found.prefetch_related(polls, events, _patients("patients"))


def polls(user: User) -> QuerySet[Poll]:
    """An open poll is seen by the hospital that is asked and the center that asks."""
    own = involving(user, Hospital) | involving(user, Center, through="mci__")
    found = Poll.objects.filter(own, mci__closed_at=None)
    return found.select_related("hospital", "mci__center").prefetch_related(_patients("mci__patients"))


def inbound_context(user: User, hospital: Hospital) -> dict[str, QuerySet[Poll]]:
    return {"polls": polls(user).filter(hospital=hospital)}


def timeline_lines(incident: Incident) -> list[Line]:
    events = CasualtyEvent.objects.filter(mci__incident=incident).select_related("actor")
    return [Line(event.at, f"Mass casualty: {event}", event.actor) for event in events]


def destinations(center: Center, unit_name: str) -> list[str]:
    """The hospitals that a unit's patients are on their way to."""
    coming = Trip.objects.filter(unit_center=center, outcome="", arrived_at=None, is_left_behind=False)
    return sorted(set(coming.filter(unit_name__iexact=unit_name).values_list("hospital__name", flat=True)))


def hospital_warnings(mci: MassCasualty, now: datetime) -> list[tuple[Poll, str]]:
    """Each poll, with its hospital's diverts that matter to crews."""
    asked = list(mci.polls.all())
    statuses = board.statuses_by_id([poll.hospital_id for poll in asked], now)
    diverts = {status.hospital.pk: status.for_crews for status in statuses}
    return [(poll, diverts[poll.hospital_id]) for poll in asked]


def patient_verdicts(mci: MassCasualty, now: datetime) -> list[tuple[Patient, Verdict | None]]:
    """Each patient, with their verdict if they are on the way to a hospital that isn't accepting them."""
    patients = list(mci.patients.all())
    ahead = {} if mci.closed_at else outlooks([patient.trip for patient in patients], now)
    refusals = {pk: outlook.verdict for pk, outlook in ahead.items() if not outlook.verdict.is_accepting}
    return [(patient, refusals.get(patient.trip_id)) for patient in patients]
