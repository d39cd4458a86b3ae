"""Trips and patches, within what a person may see."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Count, F, Min, Prefetch, QuerySet

from dispatch.patching.models import Decision, Patch, RadioChannel, Trip
from dispatch.patching.rules import channels
from dispatch.units.models import CenterSetup
from dispatch.units.queries import involving
from divert.queries import board
from portal.accounts.models import User
from portal.region.models import Agency, Center, Hospital

OF_A_TRIP = ["unit", "hospital", "center", "agency"]


def trips(user: User) -> QuerySet[Trip]:
    """A unit's own center also follows its trips to other counties, without the patient's details."""
    open_patches = Prefetch("patches", Patch.objects.filter(cleared_at=None).select_related("hospital"), "open_patches")
    own = involving(user, Agency, Center, Hospital) | involving(user, Center, through="unit_")
    found = Trip.objects.filter(own).select_related(*OF_A_TRIP)
    return found.prefetch_related(open_patches).order_by(F("eta").asc(nulls_first=True), "pk")


def patches(user: User) -> QuerySet[Patch]:
    own = involving(user, Center, Hospital) | involving(user, Agency, through="trip__")
    return Patch.objects.filter(own).select_related(
        "hospital", "center", "fallback", *(f"trip__{n}" for n in OF_A_TRIP)
    )


def decisions(user: User) -> QuerySet[Decision]:
    found = Decision.objects.filter(involving(user, Agency, Center))
    return found.select_related("unit", "agency", "hospital", "destination", "actor")


def sees_patient(user: User, trip: Trip, patch: Patch | None = None) -> bool:
    """The crew's agency, the center and the receiving hospital. Being an administrator isn't enough."""
    receiving = [] if trip.outcome in ("redirected", "cancelled") else [trip.hospital, patch and patch.hospital]
    return any(place in (trip.agency, trip.center, *receiving) for place in user.places())


def annotated(user: User, found: Iterable[Any], now: datetime) -> list[Any]:
    """Gives each trip, or patch's trip, `is_readable`, `needs_answer` and, if it changed en route, `status_now`."""
    found = list(found)
    pairs: list[tuple[Any, Patch | None]] = [
        (each.trip, each) if isinstance(each, Patch) else (each, None) for each in found
    ]
    shown = board.statuses(Hospital.objects.filter(pk__in={trip.hospital_id for trip, _ in pairs}), now)
    words = {status.hospital.pk: status.in_words for status in shown}
    for trip, patch in pairs:
        changed = not trip.arrived_at and not trip.outcome and words[trip.hospital_id] != trip.status_then
        calls = [each for each in getattr(trip, "open_patches", []) if each.hospital_id == trip.hospital_id]
        trip.is_called = any(call.state == "alerted" for call in calls)
        trip.needs_answer = not trip.arrived_at and (not trip.acknowledged_at or any(not c.answered_at for c in calls))
        vars(trip).update(is_readable=sees_patient(user, trip, patch), status_now=changed and words[trip.hospital_id])
    return found


def center_for(hospital: Hospital) -> Center | None:
    if not hospital.county_id:
        return None
    own = Center.objects.filter(county=hospital.county_id).first()
    return own or Center.objects.filter(setup__also_serves=hospital.county_id).first()


@dataclass
class Queue:
    patches: list[Patch]
    plan: list[RadioChannel]


def queue(user: User, center: Center, now: datetime) -> Queue:
    """Open patches in order. Each waiting one has the `offer` of the channel that assigning would give it."""
    setup, plan = CenterSetup.of(center), list(center.radio_channels.exclude(use="never"))
    waiting = annotated(user, patches(user).filter(center=center, cleared_at=None), now)
    holders = {patch.channel_id: patch for patch in waiting}
    for patch in waiting:
        patch.offer = not patch.assigned_at and channels.next_channel(plan, holders, patch, setup)
        patch.is_granted = channels.is_granted(patch, setup)
    for channel in plan:
        vars(channel)["holder"] = holders.get(channel.pk)
    return Queue(waiting, plan)


def board_notes(hospitals: QuerySet[Hospital], now: datetime) -> Iterator[tuple[int, dict[str, Any]]]:
    inbound = Trip.objects.filter(outcome="", is_drill=False, hospital__in=hospitals.values("pk")).values("hospital")
    for row in inbound.annotate(all=Count("pk"), waiting=Count("arrived_at"), since=Min("arrived_at")):
        yield row["hospital"], {"template": "patching/parts/note.html", "inbound": row["all"] - row["waiting"], **row}
