"""What crews, dispatchers and EDs mark on a trip. `at` is for a press that waited for a signal."""

from datetime import datetime

from django.utils import timezone

from dispatch.patching import notifications
from dispatch.patching.followers import TripStep
from dispatch.patching.models import Trip
from dispatch.patching.models.trips import LONGEST_BAY
from dispatch.patching.services.trips.changes import (
    NOT_COMING,
    clear_patches_on_arrival,
    companions,
    finish,
    moment_of,
    save_and_log,
    tell_apps,
)
from dispatch.patching.services.trips.guards import locked, require_any, require_ems, require_open
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics


@topics.atomic()
def acknowledge(*, actor: User, trip: Trip, bay: str = "", shown_bay: str | None = None) -> None:
    """The ED has seen that the patient is coming, or that they no longer are.

    `shown_bay` is the one that the nurse's screen had, so that a colleague's isn't replaced unseen.
    """
    trip = locked(trip)
    now = timezone.now()
    require_any(actor, trip.hospital)
    if len(bay) > LONGEST_BAY:
        raise Refused(f"A bay's name can be {LONGEST_BAY} characters at most.", "bay")
    if bay and trip.bay and shown_bay is not None and trip.bay not in (bay, shown_bay):
        raise Conflict(
            f"A colleague has just sent {trip.unit_name} to {trip.bay_in_words}. Name yours again to change it."
        )
    unanswered = trip.patches.filter(hospital=trip.hospital, cleared_at=None, answered_at=None)
    patches_answered = unanswered.update(answered_at=now)
    is_first_sight = not trip.acknowledged_at and not trip.outcome
    if trip.unnoted:
        trip.unnoted = False
        save_and_log(trip, actor, "The ED noted that the patient isn't coming")
    elif patches_answered or is_first_sight:
        trip.acknowledged_at = trip.acknowledged_at or now
        save_and_log(trip, actor, "The ED acknowledged")
    has_new_bay = bool(bay) and bay != trip.bay and not trip.outcome
    if has_new_bay:
        trip.bay = bay
        save_and_log(trip, actor, f"The ED named the bay: {bay}")
    if is_first_sight or has_new_bay:
        notifications.acknowledged(trip)


@topics.atomic()
def arrive(*, actor: User, trip: Trip, at: datetime | None = None) -> None:
    trip = locked(trip)
    require_ems(actor, trip, trip.hospital)
    if not trip.arrived_at:
        require_open(trip)
        trip.arrived_at = moment_of(trip, at)
        clear_patches_on_arrival(trip)
        save_and_log(trip, actor, "Arrived", trip.arrived_at)
        tell_apps(trip, actor, TripStep.AT_HOSPITAL)
        for other in companions(trip):
            arrive(actor=actor, trip=other, at=at)


@topics.atomic()
def transfer(*, actor: User, trip: Trip, at: datetime | None = None) -> None:
    trip = locked(trip)
    require_ems(actor, trip, trip.hospital)
    if trip.outcome != Trip.Outcome.TRANSFERRED:
        was_closed_since = at is not None and trip.ended_at is not None and at < trip.ended_at
        if not (trip.outcome == Trip.Outcome.UNFINISHED and was_closed_since):
            require_open(trip)
        if not trip.arrived_at:
            raise Conflict(f"Mark {trip.unit_name} as arrived first.")
        finish(trip, actor, Trip.Outcome.TRANSFERRED, moment_of(trip, at))
        tell_apps(trip, actor, TripStep.CARE_TRANSFERRED)


@topics.atomic()
def cancel(*, actor: User, trip: Trip, at: datetime | None = None) -> None:
    trip = locked(trip)
    require_ems(actor, trip)
    if trip.outcome != Trip.Outcome.CANCELLED:
        require_open(trip)
        finish(trip, actor, Trip.Outcome.CANCELLED, moment_of(trip, at))
        tell_apps(trip, actor, TripStep.NOT_COMING)


@topics.atomic()
def file_report(*, actor: User, trip: Trip, report: dict[str, object], at: datetime) -> None:
    """Keeps a report that was written on the way, but had no signal until the trip was over. Nobody is alerted."""
    trip = locked(trip)
    require_ems(actor, trip)
    was_on_the_way = trip.ended_at is not None and at < trip.ended_at
    if not was_on_the_way or not trip.arrived_at or trip.outcome in NOT_COMING:
        raise Conflict(f"The trip of {trip} is over: {trip.get_outcome_display().lower()}.")
    for name, value in report.items():
        setattr(trip, name, value)
    trip.written_at = at
    save_and_log(trip, actor, "Wrote a report, which arrived after the trip was over", at)
