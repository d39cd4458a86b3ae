"""A patient's way to an ED bed. Locks go center, incident, trip."""

from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import F
from django.utils import timezone

from dispatch import live
from dispatch.patching.followers import FOLLOWERS
from dispatch.patching.models import Decision, Patch, Submission, Trip, TripEvent
from dispatch.patching.models.trips import REPORT
from dispatch.patching.queries.trips import center_for
from dispatch.units.models import CenterSetup, Unit
from dispatch.units.queries import works_with
from divert.queries import board
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.clock.rows import DueRows
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center, Hospital, Place, Region

UNFINISHED_AFTER = timedelta(hours=6)
NOT_COMING = [Trip.Outcome.REDIRECTED, Trip.Outcome.CANCELLED]
NOT_COMING_SHOWN_FOR = timedelta(hours=1)


def require_any(actor: User | None, *places: Place | None) -> None:
    if actor and not any(place and may_act_for(actor, place) for place in places):
        raise PermissionDenied(f"Only {' or '.join(str(place) for place in places if place)} can do that.")


def require_ems(actor: User, trip: Trip, *others: Place) -> None:
    """The crew, its own center, and the center that patches for the hospital."""
    require_any(actor, *dict.fromkeys([trip.agency, trip.center, trip.unit_center, *others]))


def save(trip: Trip) -> None:
    """Stores a trip, and brings up to date every screen that shows it."""
    trip.save()
    # An ED mustn't read that a patient is both coming and not coming.
    same = Trip.objects.filter(trip.same_unit, hospital=trip.hospital_id, incident_number=trip.incident_number)
    if not trip.outcome:
        same.filter(unnoted=True, casualty_tag__in=["", trip.casualty_tag]).update(unnoted=False)
    others = Hospital.objects.filter(patch__trip=trip)
    live.show(trip.hospital, trip.center, trip.agency, trip.unit_center, *others)
    topics.touch(board.STAFF)


def save_and_log(trip: Trip, actor: User | None, text: str, at: datetime | None = None) -> None:
    save(trip)
    TripEvent.objects.create(trip=trip, actor=actor, text=text, at=at or timezone.now())


def locked(trip: Trip) -> Trip:
    """Its unit's center guards a trip, as it does the unit's incidents."""
    CenterSetup.locked(trip.unit_center or trip.center)
    return Trip.objects.select_for_update(no_key=True).get(pk=trip.pk)


def lock_centers(trip: Trip, *others: Center) -> CenterSetup:
    """For a change to a patch, which may concern two centers. Gives the setup of the one that patches."""
    centers = {trip.center, trip.unit_center or trip.center, *others}
    setups = {center: CenterSetup.locked(center) for center in sorted(centers, key=lambda center: center.pk)}
    return setups[trip.center]


def draft(unit: Unit | None, hospital: Hospital, fallback: Center | None, at: datetime, **fields: Any) -> Trip:
    """An unsaved trip. It goes through the center in the hospital's county, where there is one."""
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
    """An unsaved trip to a hospital that a person has just chosen."""
    if not hospital.is_active:
        raise Refused(f"{hospital} isn't on the board.", "hospital")
    return draft(unit, hospital, fallback, at, **fields)


def board_patient(trip: Trip) -> None:
    """Notes that the unit has this patient from now. The caller saves the trip."""
    trip.boarded_at = timezone.now()
    for follower in FOLLOWERS:
        follower.boarding(trip)


def finish(trip: Trip, actor: User | None, outcome: str, at: datetime) -> None:
    is_news = at > timezone.now() - NOT_COMING_SHOWN_FOR and trip.outcome not in NOT_COMING
    trip.unnoted = outcome in NOT_COMING and (is_news or trip.unnoted)
    trip.outcome = outcome
    trip.ended_at = at
    Patch.objects.filter(trip=trip, cleared_at=None).update(cleared_at=timezone.now(), channel=None)
    save_and_log(trip, actor, trip.get_outcome_display(), at)


def bring_to(trip: Trip, *, arrived_at: datetime | None, outcome: str, ended_at: datetime | None) -> None:
    """Makes a trip say what its unit's statuses now do, whichever way that moves it."""
    if trip.outcome and not outcome:
        trip.outcome = ""
        trip.ended_at = None
        trip.unnoted = False
        if not arrived_at:
            trip.acknowledged_at = None
        save_and_log(trip, None, "Isn't over after all")
    if trip.arrived_at != arrived_at:
        trip.arrived_at = arrived_at
        save_and_log(trip, None, "Arrived" if arrived_at else "Hasn't arrived after all", arrived_at)
    if ended_at and (trip.outcome, trip.ended_at) != (outcome, ended_at):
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


def companions(trip: Trip) -> list[Trip]:
    """The other patients who are in the same ambulance, on their way to the same hospital."""
    fellows = {other.pk: other for follower in FOLLOWERS for other in follower.fellow_patients(trip)}
    fellows.pop(trip.pk, None)
    return [other for other in fellows.values() if other.stage == "coming" and other.hospital_id == trip.hospital_id]


def tell_apps(trip: Trip, actor: User | None, step: str) -> None:
    for follower in FOLLOWERS:
        follower.changed(trip, actor, step)


def require_open(trip: Trip) -> None:
    if trip.outcome:
        raise Conflict(f"The trip of {trip} is over: {trip.get_outcome_display().lower()}.")


@topics.atomic()
def acknowledge(*, actor: User, trip: Trip) -> None:
    """The ED has seen that the patient is coming, or that they no longer are."""
    trip, now = locked(trip), timezone.now()
    require_any(actor, trip.hospital)
    answered = trip.patches.filter(hospital=trip.hospital, cleared_at=None, answered_at=None).update(answered_at=now)
    if trip.unnoted:
        trip.unnoted = False
        save_and_log(trip, actor, "The ED noted that the patient isn't coming")
    elif answered or not (trip.acknowledged_at or trip.outcome):
        trip.acknowledged_at = trip.acknowledged_at or now
        save_and_log(trip, actor, "The ED acknowledged")


@topics.atomic()
def arrive(*, actor: User, trip: Trip) -> None:
    trip = locked(trip)
    require_ems(actor, trip, trip.hospital)
    if not trip.arrived_at:
        require_open(trip)
        trip.arrived_at = timezone.now()
        trip.patches.filter(cleared_at=None, is_held=False).update(cleared_at=trip.arrived_at, channel=None)
        save_and_log(trip, actor, "Arrived")
        tell_apps(trip, actor, "at_hospital")
        for other in companions(trip):
            arrive(actor=actor, trip=other)


@topics.atomic()
def transfer(*, actor: User, trip: Trip) -> None:
    trip = locked(trip)
    require_ems(actor, trip, trip.hospital)
    if trip.outcome != Trip.Outcome.TRANSFERRED:
        require_open(trip)
        if not trip.arrived_at:
            raise Conflict(f"Mark {trip.unit_name} as arrived first.")
        finish(trip, actor, Trip.Outcome.TRANSFERRED, timezone.now())
        tell_apps(trip, actor, "care_transferred")


@topics.atomic()
def cancel(*, actor: User, trip: Trip) -> None:
    trip = locked(trip)
    require_ems(actor, trip)
    if trip.outcome != Trip.Outcome.CANCELLED:
        require_open(trip)
        finish(trip, actor, Trip.Outcome.CANCELLED, timezone.now())
        tell_apps(trip, actor, "not_coming")


def redirected(trip: Trip, actor: User | None, hospital: Hospital, at: datetime) -> Trip:
    """Ends a locked trip, and begins one with the same report."""
    require_open(trip)
    if hospital == trip.hospital:
        raise Refused(f"{trip.unit_name} is already bound for {hospital}.", "hospital")
    new = successor(trip, hospital, at)
    finish(trip, actor, Trip.Outcome.REDIRECTED, at)
    board_patient(new)
    hand_on(trip, new, actor)
    return new


def successor(trip: Trip, hospital: Hospital, at: datetime) -> Trip:
    """An unsaved trip by the same unit, on the same call."""
    kept = {name: getattr(trip, name) for name in ("unit_name", "incident_number", "is_drill")}
    return start(trip.unit, hospital, trip.unit_center or trip.center, at, **kept)


def follow_roster() -> None:
    """Gives open trips their units' new names."""
    for trip in Trip.objects.filter(outcome="", unit__isnull=False).exclude(unit_name=F("unit__name")):
        trip = locked(trip)
        assert trip.unit
        trip.unit_name = trip.unit.name
        save(trip)


@topics.atomic()
def record_decision(*, actor: User, unit: Unit, hospital: Hospital, destination: Hospital, **fields: Any) -> Decision:
    if not works_with(actor, unit):
        raise PermissionDenied(f"Only {unit}'s agency or center can record this.")
    if fields.get("against_advice") and destination != hospital:
        raise Refused("Tick this only if the patient went to the hospital that they asked for.", "against_advice")
    status = board.status(hospital, timezone.now()).in_words
    same = {"actor": actor, "unit": unit, "hospital": hospital, "destination": destination, **fields}
    twice = Decision.objects.filter(**same, at__gt=timezone.now() - timedelta(minutes=1)).first()
    return twice or Decision.objects.create(**same, agency=unit.agency, center=unit.center, status_then=status)


def close_forgotten(now: datetime) -> None:
    """A trip that nobody finished mustn't count as a wait for ever."""
    forgotten = Trip.objects.filter(outcome="", started_at__lte=now - UNFINISHED_AFTER)
    rows = DueRows("Close forgotten trips", forgotten, now)
    for trip in rows.ready:
        with rows.isolated(trip.pk), topics.atomic():
            if not (trip := locked(trip)).outcome:
                finish(trip, None, Trip.Outcome.UNFINISHED, trip.started_at + UNFINISHED_AFTER)
    not_coming = Trip.objects.filter(unnoted=True, ended_at__lte=now - NOT_COMING_SHOWN_FOR)
    rows = DueRows("Clear trips that aren't coming", not_coming, now)
    for trip in rows.ready:
        with rows.isolated(trip.pk), topics.atomic():
            Trip.objects.filter(pk=trip.pk).update(unnoted=False)
            live.show(trip.hospital)


def erase_old_details(now: datetime) -> None:
    old = Trip.objects.filter(is_erased=False, started_at__lte=now - timedelta(days=Region.current().retention_days))
    if old.exists():
        Submission.objects.filter(patch__trip__in=old).delete()
        old.update(is_erased=True, **{name: getattr(Trip(), name) for name in REPORT})
