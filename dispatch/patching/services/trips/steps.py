"""What crews, dispatchers and EDs mark on a trip."""

from django.utils import timezone

from dispatch.patching.followers import TripStep
from dispatch.patching.models import Trip
from dispatch.patching.models.trips import LONGEST_BAY
from dispatch.patching.services.trips.changes import companions, finish, save_and_log, tell_apps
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
    if bay and bay != trip.bay and not trip.outcome:
        trip.bay = bay
        save_and_log(trip, actor, f"The ED named the bay: {bay}")


@topics.atomic()
def arrive(*, actor: User, trip: Trip) -> None:
    trip = locked(trip)
    require_ems(actor, trip, trip.hospital)
    if not trip.arrived_at:
        require_open(trip)
        trip.arrived_at = timezone.now()
        trip.patches.filter(cleared_at=None, is_held=False).update(cleared_at=trip.arrived_at, channel=None)
        save_and_log(trip, actor, "Arrived")
        tell_apps(trip, actor, TripStep.AT_HOSPITAL)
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
        tell_apps(trip, actor, TripStep.CARE_TRANSFERRED)


@topics.atomic()
def cancel(*, actor: User, trip: Trip) -> None:
    trip = locked(trip)
    require_ems(actor, trip)
    if trip.outcome != Trip.Outcome.CANCELLED:
        require_open(trip)
        finish(trip, actor, Trip.Outcome.CANCELLED, timezone.now())
        tell_apps(trip, actor, TripStep.NOT_COMING)
