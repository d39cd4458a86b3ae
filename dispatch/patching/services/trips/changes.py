"""The changes that a trip can go through. The caller holds its lock."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from dispatch import live
from dispatch.patching.followers import FOLLOWERS, TripStep
from dispatch.patching.models import Patch, Trip, TripEvent
from dispatch.patching.models.trips import REPORT
from dispatch.patching.queries.trips import center_for
from dispatch.patching.services.trips.activations import keep_activation
from dispatch.patching.services.trips.guards import require_open
from dispatch.units.models import Unit
from divert.queries import board
from divert.queries.verdicts import verdict
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.core.prepared import first, prepared
from portal.live import topics
from portal.region.models import Center, Hospital

NOT_COMING = [Trip.Outcome.REDIRECTED, Trip.Outcome.CANCELLED]
NOT_COMING_SHOWN_FOR = timedelta(hours=1)


@prepared
def _stored(pk: int) -> QuerySet[Trip]:
    return Trip.objects.filter(pk=pk)


@prepared
def _patched_to(trip: Trip) -> QuerySet[Hospital]:
    return Hospital.objects.filter(patch__trip=trip).order_by()


def save(trip: Trip) -> None:
    """Stores a trip, and brings up to date every screen that shows it."""
    before = first(_stored(trip.pk)) if trip.pk else None
    if before is None or before.need_id != trip.need_id:
        trip.verdict_then = verdict(board.status(trip.hospital, timezone.now()), trip.judged_as).state
        trip.verdict_told = ""
    trip.save()
    if trip.need_id or (before and before.need_id):
        keep_activation(trip, before)
    # An ED mustn't read that a patient is both coming and not coming.
    if not trip.outcome:
        same = Trip.objects.filter(trip.same_unit, hospital=trip.hospital_id, incident_number=trip.incident_number)
        same.filter(unnoted=True, casualty_tag__in=["", trip.casualty_tag]).update(unnoted=False)
    _show(trip, before)


def _show(trip: Trip, before: Trip | None) -> None:
    others = _patched_to(trip) if before else []
    live.show_trips(trip.hospital, trip.center, trip.agency, trip.unit_center, *others)
    live.show_crews(trip.unit_id)
    if before and (before.unit_id, before.unit_center_id) != (trip.unit_id, trip.unit_center_id):
        live.show_trips(before.agency, before.unit_center)
        live.show_crews(before.unit_id)
    if before is None or _as_counted(before) != _as_counted(trip):
        topics.touch(board.notes_topic(trip.hospital_id))


def _as_counted(trip: Trip) -> tuple[bool, int | None, datetime | None]:
    """All that the board's note about ambulances takes from a trip."""
    return trip.is_drill or trip.is_left_behind or bool(trip.outcome), trip.unit_id, trip.arrived_at


def save_and_log(trip: Trip, actor: User | None, text: str, at: datetime | None = None) -> None:
    save(trip)
    TripEvent.objects.create(trip=trip, actor=actor, text=text, at=at or timezone.now())


def draft(unit: Unit | None, hospital: Hospital, fallback: Center | None, at: datetime, **fields: Any) -> Trip:
    """Makes an unsaved trip. It goes through the center in the hospital's county, where there is one."""
    unit_center = unit.center if unit else fallback
    center = center_for(hospital) or unit_center
    if center is None:
        raise Refused(f"No center patches for {hospital}. Phone it instead.", "hospital")
    fields = {"unit_center": unit_center or center} | fields
    if unit:
        fields |= {"unit_name": unit.name, "agency": unit.agency}
    status = board.status(hospital, timezone.now()).in_words
    return Trip(unit=unit, hospital=hospital, center=center, status_then=status, started_at=at, **fields)


def start(unit: Unit | None, hospital: Hospital, fallback: Center | None, at: datetime, **fields: Any) -> Trip:
    """Makes an unsaved trip to a hospital that a person has just chosen."""
    if not hospital.is_active:
        raise Refused(f"{hospital} isn't on the board.", "hospital")
    return draft(unit, hospital, fallback, at, **fields)


def successor(trip: Trip, hospital: Hospital, at: datetime) -> Trip:
    """Makes an unsaved trip by the same unit, on the same call."""
    return start(
        trip.unit,
        hospital,
        trip.unit_center or trip.center,
        at,
        unit_name=trip.unit_name,
        incident_number=trip.incident_number,
        is_drill=trip.is_drill,
    )


def moment_of(trip: Trip, pressed_at: datetime | None) -> datetime:
    """When a step happened: as it was pressed, but never before the steps that the trip already has."""
    if pressed_at is None:
        return timezone.now()
    return max(pressed_at, trip.arrived_at or trip.aboard_since)


def board_patient(trip: Trip, at: datetime | None = None) -> None:
    """Notes that the unit has this patient from then, or from now. The caller saves the trip."""
    trip.boarded_at = at or timezone.now()
    for follower in FOLLOWERS:
        follower.boarding(trip)


def finish(trip: Trip, actor: User | None, outcome: str, at: datetime) -> None:
    is_recent = at > timezone.now() - NOT_COMING_SHOWN_FOR
    if outcome not in NOT_COMING:
        trip.unnoted = False
    elif is_recent and trip.outcome not in NOT_COMING:
        trip.unnoted = True
    trip.outcome = outcome
    trip.ended_at = at
    Patch.objects.filter(trip=trip, cleared_at=None).update(cleared_at=timezone.now(), channel=None)
    save_and_log(trip, actor, trip.get_outcome_display(), at)


def clear_patches_on_arrival(trip: Trip) -> None:
    """One that is being kept open lasts until the trip ends. The caller saves the trip, which shows the change."""
    Patch.objects.filter(trip=trip, cleared_at=None, is_held=False).update(cleared_at=timezone.now(), channel=None)


def _reopen(trip: Trip, *, has_arrived: bool) -> None:
    trip.outcome = ""
    trip.ended_at = None
    trip.unnoted = False
    if not has_arrived:
        trip.acknowledged_at = None
    save_and_log(trip, None, "Isn't over after all")


def put_back(trip: Trip, actor: User) -> None:
    """Opens a trip that was closed as not marked. Its ED was told nothing, so its acknowledgement stands."""
    trip.outcome = ""
    trip.ended_at = None
    save_and_log(trip, actor, "Isn't over after all")


def bring_to(trip: Trip, *, arrived_at: datetime | None, outcome: str, ended_at: datetime | None) -> None:
    """Makes a trip say what its unit's statuses now do, whichever way that moves it."""
    if trip.outcome and not outcome:
        _reopen(trip, has_arrived=arrived_at is not None)
    if trip.arrived_at != arrived_at:
        if trip.pk and not trip.arrived_at:
            clear_patches_on_arrival(trip)
        trip.arrived_at = arrived_at
        save_and_log(trip, None, "Arrived" if arrived_at else "Hasn't arrived after all", arrived_at)
    already_ends_so = trip.outcome == outcome and trip.ended_at == ended_at
    if ended_at and not already_ends_so:
        finish(trip, None, outcome, ended_at)


def withdraw(trip: Trip) -> None:
    """Ends a trip that the unit's statuses no longer speak of."""
    if trip.outcome in NOT_COMING:
        return
    trip.arrived_at = None
    finish(trip, None, Trip.Outcome.CANCELLED, timezone.now())
    # Its place may have been taken by the same patient's own trip.
    if other := Trip.objects.filter(trip.same_unit, hospital=trip.hospital_id, outcome="").first():
        save(other)


def copy_patient(source: Trip, target: Trip) -> None:
    for name in [*REPORT, "casualty_tag", "is_erased"]:
        setattr(target, name, getattr(source, name))


def hand_on(old: Trip, new: Trip, actor: User | None = None) -> None:
    """Makes the new trip the one that holds this patient."""
    copy_patient(old, new)
    save_and_log(new, actor, f"Redirected from {old.hospital}", new.started_at)
    for follower in FOLLOWERS:
        follower.handed_on(old, new, actor)


def redirected(trip: Trip, actor: User | None, hospital: Hospital, at: datetime, eta: datetime | None = None) -> Trip:
    """Ends a locked trip, and begins one with the same report."""
    require_open(trip)
    if hospital == trip.hospital:
        raise Refused(f"{trip.unit_name} is already bound for {hospital}.", "hospital")
    new = successor(trip, hospital, at)
    new.eta = eta
    finish(trip, actor, Trip.Outcome.REDIRECTED, at)
    board_patient(new, at)
    hand_on(trip, new, actor)
    return new


def companions(trip: Trip) -> list[Trip]:
    """The other patients who are in the same ambulance, on their way to the same hospital."""
    fellows = {other.pk: other for follower in FOLLOWERS for other in follower.fellow_patients(trip)}
    fellows.pop(trip.pk, None)
    return [other for other in fellows.values() if other.stage == "coming" and other.hospital_id == trip.hospital_id]


def possible_companions(trip: Trip) -> list[Trip]:
    """Its unit's other patients for that hospital, with no call to show that they are aboard. One may be an earlier
    patient whose arrival nobody marked, so only a person can say."""
    if trip.stage != "coming" or trip.is_left_behind:
        return []
    coming = Trip.objects.filter(trip.same_unit, hospital=trip.hospital_id, outcome="", arrived_at=None)
    known = [trip.pk, *(each.pk for each in companions(trip))]
    others = coming.filter(is_left_behind=False).exclude(pk__in=known)
    return list(others.select_related("agency", "center", "hospital").order_by("pk"))


def tell_apps(trip: Trip, actor: User | None, step: TripStep) -> None:
    for follower in FOLLOWERS:
        follower.changed(trip, actor, step)


def share_eta(trip: Trip, *, is_new: bool) -> None:
    """Patients in one ambulance arrive together."""
    for other in companions(trip):
        if is_new:
            other.eta = trip.eta
            save(other)
        elif other.eta and not trip.eta:
            trip.eta = other.eta
            save(trip)
