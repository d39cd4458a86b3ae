"""Trips and patches, within what a person may see."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import F, Prefetch, QuerySet

from dispatch.patching.models import Decision, Patch, RadioChannel, Trip, TripMessage
from dispatch.patching.queries import ambulances
from dispatch.patching.queries.cards import ChannelCard, Outlook, PatchCard, QueuedPatch, TripCard
from dispatch.patching.rules import channels
from dispatch.units.models import CenterSetup
from dispatch.units.queries import involving
from divert.queries import board, verdicts
from portal.accounts.models import User
from portal.core.prepared import first, prepared, prepared_if_any
from portal.region.models import Agency, Center, Hospital, Place
from portal.screens.memory import NO_MEMORY, Memory

OF_A_TRIP = ["unit", "unit_center", "hospital", "center", "agency", "need"]


def trips(user: User) -> QuerySet[Trip]:
    """A unit's own center also follows its trips to other counties, without the patient's details."""
    uncleared = Patch.objects.filter(cleared_at=None).select_related("hospital")
    open_patches = Prefetch("patches", uncleared, to_attr="open_patches")
    own = involving(user, Agency, Center, Hospital) | involving(user, Center, through="unit_")
    found = Trip.objects.filter(own).select_related(*OF_A_TRIP)
    return found.prefetch_related(open_patches).order_by(F("eta").asc(nulls_first=True), "pk")


@prepared
def _one_trip(user: User, pk: int) -> QuerySet[Trip]:
    return trips(user).prefetch_related(None).filter(pk=pk).order_by()


def trip_or_none(user: User, pk: int) -> Trip | None:
    """For acting on, so without its open patches."""
    return first(_one_trip(user, pk)) if 0 < pk < 2**63 else None


def patches(user: User) -> QuerySet[Patch]:
    own = involving(user, Center, Hospital) | involving(user, Agency, through="trip__")
    of_its_trip = [f"trip__{name}" for name in OF_A_TRIP]
    return Patch.objects.filter(own).select_related("hospital", "center", "fallback", *of_its_trip)


def decisions(user: User) -> QuerySet[Decision]:
    found = Decision.objects.filter(involving(user, Agency, Center))
    return found.select_related("unit", "agency", "hospital", "destination", "actor")


def sees_patient(user: User, trip: Trip, patch: Patch | None = None) -> bool:
    """The crew's agency, the center and the receiving hospital do. Being an administrator isn't enough."""
    readers: list[Place | None] = [trip.agency, trip.center]
    if trip.outcome not in (Trip.Outcome.REDIRECTED, Trip.Outcome.CANCELLED):
        readers.append(trip.hospital)
        if patch:
            readers.append(patch.hospital)
    return any(place in readers for place in user.places())


def outlooks(found: Iterable[Trip], now: datetime, memory: Memory = NO_MEMORY) -> dict[int, Outlook]:
    """By trip, for those whose patients are on the way."""
    coming = [trip for trip in found if trip.stage == "coming"]
    if not coming:
        return {}
    hospital_ids = {trip.hospital_id for trip in coming}
    statuses = {status.hospital.pk: status for status in board.kept_statuses(hospital_ids, now, memory)}
    needs = memory.public.kept("needs", [], verdicts.needs)
    ahead = {}
    for trip in coming:
        status = statuses[trip.hospital_id]
        ahead[trip.pk] = Outlook(status, verdicts.verdict(status, needs[trip.judged_as]))
    return ahead


def _trip_card(user: User, trip: Trip, ahead: dict[int, Outlook], patch: Patch | None = None) -> TripCard:
    return TripCard(
        record=trip,
        # Only `trips` fetches these. A patch's trip comes without them.
        open_patches=getattr(trip, "open_patches", []),
        is_readable=sees_patient(user, trip, patch),
        outlook=ahead.get(trip.pk),
    )


def trip_cards(user: User, found: Iterable[Trip], now: datetime, memory: Memory = NO_MEMORY) -> list[TripCard]:
    found = list(found)
    ahead = outlooks(found, now, memory)
    return [_trip_card(user, trip, ahead) for trip in found]


def patch_cards(user: User, found: Iterable[Patch], now: datetime, memory: Memory = NO_MEMORY) -> list[PatchCard]:
    found = list(found)
    ahead = outlooks([patch.trip for patch in found], now, memory)
    return [PatchCard(patch, _trip_card(user, patch.trip, ahead, patch)) for patch in found]


@prepared
def _messages_about(trip_ids: list[int]) -> QuerySet[TripMessage]:
    return TripMessage.objects.filter(trip__in=trip_ids)


def add_messages(cards: list[TripCard]) -> None:
    readable = {card.record.pk: card for card in cards if card.is_readable}
    for message in _messages_about(list(readable)):
        readable[message.trip_id].messages.append(message)


@prepared
def _centers_in(county_id: int) -> QuerySet[Center]:
    return Center.objects.filter(county=county_id)[:1]


def center_for(hospital: Hospital) -> Center | None:
    if not hospital.county_id:
        return None
    own = first(_centers_in(hospital.county_id))
    return own or Center.objects.filter(setup__also_serves=hospital.county_id).first()


@dataclass
class Queue:
    patches: list[QueuedPatch]
    plan: list[ChannelCard]


@prepared
def _plan(center: Center) -> QuerySet[RadioChannel]:
    return RadioChannel.objects.filter(center=center).exclude(use=RadioChannel.Use.NEVER)


@prepared_if_any
def _queued(user: User, center: Center) -> QuerySet[Patch]:
    return patches(user).filter(center=center, cleared_at=None)


def patch_queue(user: User, center: Center, now: datetime, memory: Memory = NO_MEMORY) -> Queue:
    """Gives a center's open patches in order, and who holds each of its channels."""
    setup = CenterSetup.of(center)
    plan = _plan(center)
    cards = patch_cards(user, _queued(user, center), now, memory)
    in_use = {card.record.channel_id for card in cards}
    queued = []
    for card in cards:
        patch = card.record
        offer = None if patch.assigned_at else channels.next_channel(plan, in_use, patch, setup)
        is_granted = channels.is_granted(patch, setup)
        queued.append(QueuedPatch(patch, card.trip, offer=offer, is_granted=is_granted, is_by_phone=not plan))
    holders = {each.record.channel_id: each for each in queued}
    return Queue(queued, [ChannelCard(channel, holders.get(channel.pk)) for channel in plan])


def board_notes(hospitals: QuerySet[Hospital], now: datetime) -> Iterator[tuple[int, dict[str, Any]]]:
    for hospital_id, note in ambulances.notes(board.ids_of(hospitals)).items():
        yield hospital_id, {"template": "patching/parts/note.html", **note}
