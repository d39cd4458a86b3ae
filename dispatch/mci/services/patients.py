"""Which casualty goes to which hospital, in which unit."""

from collections.abc import Iterator

from django.utils import timezone

from dispatch.incidents.queries.names import Vocabulary
from dispatch.mci import queries
from dispatch.mci.models import TRIAGE, MassCasualty, Patient
from dispatch.mci.services.polls import ask_hospitals
from dispatch.mci.services.saving import save_and_log
from dispatch.patching.followers import TripStep
from dispatch.patching.models import Trip
from dispatch.patching.services import trips
from dispatch.sop.services.procedures import working
from dispatch.units.models import Unit
from dispatch.units.queries import called
from divert.models import Need
from divert.queries import board
from divert.queries.verdicts import verdict
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.region.models import Hospital


def _capacity_warning(mci: MassCasualty, patient: Patient) -> str:
    hospital = patient.trip.hospital
    offer = mci.polls.filter(hospital=hospital, answered_at__isnull=False).first()
    if offer is None:
        return f"{hospital} hasn't said what it can take."
    same_class = mci.patients.filter(triage=patient.triage).select_related("trip")
    taken = sum(each.holds_a_place(hospital.pk) for each in same_class)
    offered = getattr(offer, patient.triage)
    if taken > offered:
        return f"Over capacity: {hospital} offered {offered} {patient.triage} and now has {taken}."
    return ""


def _verdict_warning(trip: Trip) -> str:
    answer = verdict(board.status(trip.hospital, timezone.now()), trip.judged_as)
    if answer.is_accepting or trip.stage != "coming":
        return ""
    return f"{trip.hospital}: {answer}"


def _complaint(triage: str, tag: str) -> str:
    """What the ED reads until the crew reports."""
    return f"{triage.title()}, tag {tag}"


def roster_unit(mci: MassCasualty, name: str) -> Unit | None:
    """Finds a unit by its name as typed at the console, or by the CAD's code. A unit from outside isn't found."""
    taught = Vocabulary(mci.center).units([name]).get(name.lower())
    if taught and taught.is_active:
        return taught
    units = {unit.name: unit for unit in Unit.objects.filter(center=mci.center, is_active=True)}
    found = called(name, units)
    if len(found) > 1:
        raise Refused(f"“{name}” could be {' or '.join(sorted(found))}.", "unit")
    return units[found.pop()] if found else None


def unit_warnings(mci: MassCasualty, unit: str) -> Iterator[str]:
    """What to check about a unit that has just been given a patient."""
    listed = roster_unit(mci, unit)
    name = listed.name if listed else unit
    hospitals = queries.destinations(mci.center, name)
    if len(hospitals) > 1:
        yield f"{name} now has patients for {' and '.join(hospitals)}. Check that it is the right unit."
    if not listed:
        yield f"{unit} isn't on your roster, so it was taken as an outside unit."


def _new_trip(mci: MassCasualty, unit: str, hospital: Hospital) -> Trip:
    trip = trips.start(roster_unit(mci, unit), hospital, mci.center, timezone.now(), unit_name=unit)
    trip.center = mci.center
    trip.is_drill = mci.is_drill
    trip.incident_number = mci.incident.number if mci.incident else ""
    trips.board_patient(trip)
    return trip


def _record(mci: MassCasualty, actor: User, patient: Patient, verb: str) -> str:
    """Stores where a patient goes, polls that hospital, and gives any warning about it."""
    patient.save()
    trip = patient.trip
    ask_hospitals(mci, actor, [trip.hospital])
    warning = " ".join(filter(None, [_verdict_warning(trip), _capacity_warning(mci, patient)]))
    text = f"{verb} tag {patient.tag} ({patient.triage}) to {trip.hospital} by {trip.unit_name}. {warning}"
    save_and_log(mci, actor, text.strip())
    return warning


def assign(
    *, actor: User, mci: MassCasualty, tag: str, triage: str, unit: str, hospital: Hospital, need: Need | None = None
) -> str:
    """Gives a warning if the hospital isn't accepting the patient, or offered fewer places. Both are allowed."""
    with working(actor, mci) as mci:
        if earlier := mci.patients.filter(tag__iexact=tag).first():
            raise Conflict(f"{earlier} is already assigned to {earlier.trip.hospital}. Reassign it instead.", "tag")
        trip = _new_trip(mci, unit, hospital)
        trip.casualty_tag = tag
        trip.need = need
        trip.patient_class = TRIAGE.index(triage) + 1
        trip.complaint = _complaint(triage, tag)
        trips.save_and_log(trip, actor, "Assigned from a mass casualty")
        warning = _record(mci, actor, Patient(mci=mci, tag=tag, triage=triage, trip=trip), "Assigned")
        trips.tell_apps(trip, actor, TripStep.REPORTED)
        trips.share_eta(trips.locked(trip), is_new=False)
        return warning


def reassign(*, actor: User, patient: Patient, triage: str, unit: str, hospital: Hospital) -> str:
    """The patient keeps their report, and their trip too unless the hospital changes."""
    with working(actor, patient.mci) as mci:
        patient = mci.patients.get(pk=patient.pk)
        old = trips.locked(patient.trip)
        if old.outcome == Trip.Outcome.TRANSFERRED:
            raise Conflict(f"{patient} is already in the care of {old.hospital}.")
        wanted = _new_trip(mci, unit, hospital)
        has_new_unit = not Trip.objects.filter(wanted.same_unit, pk=old.pk).exists()
        if not has_new_unit:
            wanted.incident_number = old.incident_number or wanted.incident_number
        keeps_trip = _still_leads_to(old, hospital)
        step = TripStep.REPORTED
        if keeps_trip:
            patient.trip = old
            if has_new_unit:
                _change_unit(actor, old, wanted)
                step = TripStep.CHANGED_UNIT
        else:
            patient.trip = _send_anew(actor, old, wanted)
        if triage != patient.triage:
            _retriage(actor, patient, triage)
        warning = _record(mci, actor, patient, "Reassigned")
        if not keeps_trip:
            trips.tell_apps(old, actor, TripStep.SENT_ELSEWHERE)
        trips.tell_apps(patient.trip, actor, step)
        return warning


def _still_leads_to(trip: Trip, hospital: Hospital) -> bool:
    if trip.hospital != hospital:
        return False
    is_delivered = trip.arrived_at is not None and trip.outcome == Trip.Outcome.UNFINISHED
    return not trip.outcome or is_delivered


def _send_anew(actor: User, old: Trip, new: Trip) -> Trip:
    if not old.outcome:
        trips.finish(old, actor, Trip.Outcome.REDIRECTED, timezone.now())
    trips.copy_patient(old, new)
    trips.save_and_log(new, actor, f"Reassigned from {old.hospital}")
    return new


def _change_unit(actor: User, trip: Trip, wanted: Trip) -> None:
    text = f"Reassigned from {trip.unit_name} to {wanted.unit_name}"
    for name in ("unit", "unit_name", "agency", "unit_center", "incident_number", "boarded_at"):
        setattr(trip, name, getattr(wanted, name))
    trip.is_left_behind = False
    trips.save_and_log(trip, actor, text)


def _retriage(actor: User | None, patient: Patient, triage: str) -> None:
    trip = patient.trip
    if trip.complaint == _complaint(patient.triage, patient.tag):
        trip.complaint = _complaint(triage, patient.tag)
    patient.triage = triage
    trip.patient_class = TRIAGE.index(triage) + 1
    if not trip.arrived_at:
        trip.acknowledged_at = None
    trips.save_and_log(trip, actor, "Triaged again")


def take_crews_class(patient: Patient, actor: User | None) -> None:
    """A crew's report is the latest triage."""
    classes = dict(enumerate(TRIAGE, start=1))
    triage = classes.get(patient.trip.patient_class or 0, patient.triage)
    if triage != patient.triage:
        _retriage(actor, patient, triage)
        patient.save()
        save_and_log(patient.mci, actor, f"{patient} is now {triage}, by the crew's report")
