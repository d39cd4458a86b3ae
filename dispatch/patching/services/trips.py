"""A patient's way to an ED bed. Locks go center, incident, trip."""

from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch import live
from dispatch.patching.models import Decision, Patch, Trip, TripEvent
from dispatch.patching.models.trips import REPORT
from dispatch.patching.queries.trips import center_for
from dispatch.units.models import Unit
from dispatch.units.queries import works_with
from divert.queries import board
from portal import hooks
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.clock.rows import DueRows
from portal.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center, Hospital, Place, Region

UNFINISHED_AFTER = timedelta(hours=6)
NOT_COMING_SHOWN_FOR = timedelta(hours=1)


def require_any(actor: User | None, *places: Place | None) -> None:
    if actor and not any(place and may_act_for(actor, place) for place in places):
        raise PermissionDenied(f"Only {' or '.join(str(place) for place in places if place)} can do that.")


def require_ems(actor: User, trip: Trip, *others: Place) -> None:
    """The crew, its own center, and the center that patches for the hospital."""
    require_any(actor, *dict.fromkeys([trip.agency, trip.center, trip.unit.center if trip.unit else None, *others]))


def log(trip: Trip, actor: User | None, text: str, at: datetime | None = None) -> None:
    trip.save()
    TripEvent.objects.create(trip=trip, actor=actor, text=text, at=at or timezone.now())
    if not trip.outcome:
        # An ED mustn't read that a patient is both coming and not coming.
        same = {name: getattr(trip, name) for name in ("hospital_id", "unit_name", "incident_number", "casualty_tag")}
        Trip.objects.filter(**same, unnoted=True, pk__lt=trip.pk).update(unnoted=False)
    others = Hospital.objects.filter(patch__trip=trip)
    live.show(trip.hospital, trip.center, trip.agency, trip.unit.center if trip.unit else None, *others)
    topics.touch(board.STAFF)


def locked(trip: Trip) -> Trip:
    for lock in hooks.collect("plugs", "before_trip_lock"):
        lock(trip)
    return Trip.objects.select_for_update(no_key=True).get(pk=trip.pk)


def start(unit: Unit | None, hospital: Hospital, fallback: Center | None, at: datetime, **fields: Any) -> Trip:
    """An unsaved trip. It goes through the center in the hospital's county, where there is one."""
    if not hospital.is_active:
        raise Refused(f"{hospital} isn't on the board.", "hospital")
    center = center_for(hospital) or (unit.center if unit else fallback)
    if center is None:
        raise Refused(f"No center patches for {hospital}. Phone it instead.", "hospital")
    named = {"unit_name": unit.name, "agency": unit.agency} if unit else {}
    status = board.status(hospital, timezone.now()).in_words
    return Trip(unit=unit, hospital=hospital, center=center, status_then=status, started_at=at, **(fields | named))


def finish(trip: Trip, actor: User | None, outcome: str, at: datetime) -> None:
    trip.outcome, trip.ended_at, trip.unnoted = outcome, at, outcome in ("redirected", "cancelled")
    Patch.objects.filter(trip=trip, cleared_at=None).update(cleared_at=timezone.now(), channel=None)
    log(trip, actor, trip.get_outcome_display(), at)


def tell_apps(trip: Trip, actor: User | None, step: str) -> None:
    for react in hooks.collect("plugs", "trip_changed"):
        react(trip, actor, step)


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
        log(trip, actor, "The ED noted that the patient isn't coming")
    elif answered or not (trip.acknowledged_at or trip.outcome):
        trip.acknowledged_at = trip.acknowledged_at or now
        log(trip, actor, "The ED acknowledged")


@topics.atomic()
def arrive(*, actor: User, trip: Trip) -> None:
    trip = locked(trip)
    require_ems(actor, trip, trip.hospital)
    if not trip.arrived_at:
        require_open(trip)
        trip.arrived_at = timezone.now()
        trip.patches.filter(cleared_at=None, is_held=False).update(cleared_at=trip.arrived_at, channel=None)
        log(trip, actor, "Arrived")
        tell_apps(trip, actor, "at_hospital")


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
    kept = {name: getattr(trip, name) for name in [*REPORT, "unit_name", "incident_number", "casualty_tag", "is_drill"]}
    new = start(trip.unit, hospital, trip.center, at, **kept)
    finish(trip, actor, Trip.Outcome.REDIRECTED, at)
    log(new, actor, f"Redirected from {trip.hospital}", at)
    for react in hooks.collect("plugs", "trip_redirected"):
        react(trip, new, actor)
    return new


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
        old.update(is_erased=True, **{name: getattr(Trip(), name) for name in REPORT})
