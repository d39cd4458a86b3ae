"""What an undone entry had ended, and a rebuild alone doesn't bring back: patches, and other calls' patients."""

from dataclasses import dataclass, field

from django.db.models import Exists, OuterRef, Q

from dispatch.incidents.models import Incident, IncidentEvent
from dispatch.incidents.services import record
from dispatch.patching.models import Patch, Trip, TripEvent
from dispatch.patching.services import patches, trips
from dispatch.patching.services.patches.actions import CLEARED
from portal.accounts.models import User


@dataclass
class Restored:
    """Sentences for the dispatcher."""

    done: list[str] = field(default_factory=list)
    # What is not as it was, and may need a word on the radio.
    warnings: list[str] = field(default_factory=list)


def _of_its_unit(entry: IncidentEvent) -> Q:
    if entry.roster_unit_id:
        return Q(unit=entry.roster_unit_id)
    return Q(unit=None, unit_center=entry.center_id, unit_name__iexact=entry.unit)


def trips_moved_by(entry: IncidentEvent) -> list[Trip]:
    """The trips that an entry ended or marked as arrived, as they stand before it is struck out."""
    on_its_call = Q(transport__response__incident=entry.incident_id)
    whose = _of_its_unit(entry) if entry.unit else on_its_call
    ended = Q(ended_at=entry.at) & (on_its_call | Q(outcome=Trip.Outcome.UNFINISHED))
    arrived = Q(arrived_at=entry.at, outcome="") & on_its_call
    return list(Trip.objects.filter(whose, ended | arrived).order_by("pk"))


def restore(actor: User, incident: Incident, entry: IncidentEvent, moved: list[Trip]) -> Restored:
    """Call this once the entry has been struck out of the locked incident. `moved` is from before that."""
    _put_back_earlier_patients(actor, incident, moved)
    restored = Restored()
    for before in moved:
        trip = trips.locked(before)
        if trip.outcome:
            if trip.outcome == before.outcome:
                restored.warnings.append(f"The trip of {trip} stays over: {trip.get_outcome_display().lower()}.")
        elif trip.stage != before.stage:
            _say_what_the_ed_sees(trip, before, restored)
            for patch in _patches_ended_by(entry, trip):
                _restore_patch(actor, entry, patch, restored)
    return Restored(list(dict.fromkeys(restored.done)), list(dict.fromkeys(restored.warnings)))


def _put_back_earlier_patients(actor: User, incident: Incident, moved: list[Trip]) -> None:
    closed = Trip.objects.filter(pk__in=[trip.pk for trip in moved], outcome=Trip.Outcome.UNFINISHED)
    earlier = list(closed.exclude(transport__response__incident=incident))
    for trip in earlier:
        trips.put_back(trips.locked(trip), actor)
    if earlier:
        # This closes them again if another of the unit's statuses says that it has moved on.
        record.rebuild(incident)


def _say_what_the_ed_sees(trip: Trip, before: Trip, restored: Restored) -> None:
    if before.outcome in trips.NOT_COMING and not trip.arrived_at:
        restored.warnings.append(
            f"{trip.hospital} was told that the patient wasn't coming, and must acknowledge again."
        )
    elif before.outcome:
        patient = "earlier patient" if trip.is_left_behind else "patient"
        restored.done.append(f"{trip.unit_name}'s {patient} is back on the screen at {trip.hospital}.")


def _patches_ended_by(entry: IncidentEvent, trip: Trip) -> list[Patch]:
    # A button on a trip clears its patches just before the entry is recorded.
    since = min(entry.at, entry.recorded_at)
    by_a_person = TripEvent.objects.filter(trip=trip, text=CLEARED, at__gte=OuterRef("cleared_at"))
    return list(trip.patches.filter(cleared_at__gte=since).exclude(Exists(by_a_person)))


def _restore_patch(actor: User, entry: IncidentEvent, patch: Patch, restored: Restored) -> None:
    trip = patch.trip
    name = f"{trip.unit_name}'s patch to {patch.hospital}"
    if patch.center_id != entry.center_id:
        restored.warnings.append(f"{name} stays cleared, since {patch.center} had it. Have the unit call them again.")
        return
    units_trips = Trip.objects.filter(trip.same_unit)
    if Patch.objects.filter(trip__in=units_trips, cleared_at=None, requested_at__gt=entry.recorded_at).exists():
        advice = "If one patient now has two cards, press Not coming on one."
        restored.warnings.append(f"{name} stays cleared, since it has asked for another. {advice}")
        return
    old_channel = patch.channel_name
    if patch.hospital == trip.hospital and not trip.acknowledged_at:
        # Or nobody would be prompted if the ED misses the card's return.
        patch.answered_at = None
    patches.reopen(patch, actor)
    if patch.assigned_at:
        restored.done.append(f"{name} is open again, on {patch.channel_name}.")
    elif old_channel:
        restored.warnings.append(f"{name} is back in the queue, since another patch has {old_channel}.")
    else:
        restored.done.append(f"{name} is back in the queue.")
