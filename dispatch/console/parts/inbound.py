"""An ED's patients, calls and polls."""

from datetime import datetime
from operator import attrgetter

from django.db.models import F, Q, QuerySet

from dispatch.mci.models import Poll
from dispatch.mci.queries import inbound_context
from dispatch.patching.models import Patch, Trip
from dispatch.patching.queries import trips
from dispatch.patching.queries.cards import WithdrawnCard
from divert.queries import board
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.core.prepared import prepared, prepared_if_any
from portal.region.models import Hospital
from portal.screens.memory import Memory
from portal.screens.parts import Content, Part


@prepared
def _own_trips(viewer: User, hospital: Hospital) -> QuerySet[Trip]:
    return trips.trips(viewer).filter(Q(outcome="") | Q(unnoted=True), hospital=hospital)


@prepared_if_any
def _command_calls(viewer: User, hospital: Hospital) -> QuerySet[Patch]:
    """These ask for medical command about a patient who is going elsewhere."""
    return trips.patches(viewer).filter(hospital=hospital, cleared_at=None).exclude(trip__hospital=F("hospital"))


@prepared_if_any
def _polls(viewer: User, hospital: Hospital) -> QuerySet[Poll]:
    return inbound_context(viewer, hospital)["polls"]


def _inbound(viewer: User, hospital: Hospital, now: datetime, memory: Memory) -> Content:
    cards = trips.trip_cards(viewer, _own_trips(viewer, hospital), now, memory)
    trips.add_messages(cards)
    coming = [card for card in cards if card.record.stage == "coming"]
    waiting = [card for card in cards if card.record.stage == "waiting"]
    context = {
        "hospital": hospital,
        "status": board.kept_statuses([hospital.pk], now, memory)[0],
        "coming": sorted(coming, key=attrgetter("place_at_the_door")),
        "waiting": sorted(waiting, key=attrgetter("record.arrived_at")),
        "not_coming": [WithdrawnCard.among(card.record, coming + waiting) for card in cards if card.record.outcome],
        "calls": trips.patch_cards(viewer, _command_calls(viewer, hospital), now, memory),
        "polls": _polls(viewer, hospital),
    }
    return Content(context, {hospital.key, board.topic(hospital.pk)})


INBOUND = Part("inbound", "patching/parts/inbound.html", _inbound, subjects=lambda user: reach(user, Hospital))
