"""An ED's patients, calls and polls."""

from datetime import datetime
from operator import attrgetter

from django.db.models import F, Q

from dispatch.mci.queries import inbound_context
from dispatch.patching.queries import trips
from dispatch.patching.queries.cards import PatchCard
from divert.queries import board
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.region.models import Hospital
from portal.screens.memory import Memory
from portal.screens.parts import Content, Part


def _calls(viewer: User, hospital: Hospital, now: datetime) -> list[PatchCard]:
    """These ask for medical command about a patient who is going elsewhere."""
    calls = trips.patches(viewer).filter(hospital=hospital, cleared_at=None).exclude(trip__hospital=F("hospital"))
    # There are seldom any, and asking costs much less than building the full query.
    return trips.patch_cards(viewer, calls, now) if calls.exists() else []


def _inbound(viewer: User, hospital: Hospital, now: datetime, memory: Memory) -> Content:
    own = trips.trips(viewer).filter(Q(outcome="") | Q(unnoted=True), hospital=hospital)
    cards = trips.trip_cards(viewer, own, now)
    waiting = [card for card in cards if card.record.stage == "waiting"]
    status_topic = board.topic(hospital.pk)
    context = {
        "hospital": hospital,
        "status": memory.public.kept(("status", hospital.pk), [status_topic], lambda: board.status(hospital, now)),
        "coming": [card for card in cards if card.record.stage == "coming"],
        "waiting": sorted(waiting, key=attrgetter("record.arrived_at")),
        "not_coming": [card for card in cards if card.record.outcome],
        "calls": _calls(viewer, hospital, now),
        **inbound_context(viewer, hospital),
    }
    return Content(context, {hospital.key, status_topic})


INBOUND = Part("inbound", "patching/parts/inbound.html", _inbound, subjects=lambda user: reach(user, Hospital))
