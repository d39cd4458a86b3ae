"""An ED's patients, calls and polls."""

from datetime import datetime
from operator import attrgetter

from django.db.models import F, Q

from dispatch.mci.queries import inbound_context
from dispatch.patching.queries import trips
from divert.queries import board
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.core.reading import if_any
from portal.region.models import Hospital
from portal.screens.memory import Memory
from portal.screens.parts import Content, Part


def _inbound(viewer: User, hospital: Hospital, now: datetime, memory: Memory) -> Content:
    own = trips.trips(viewer).filter(Q(outcome="") | Q(unnoted=True), hospital=hospital)
    cards = trips.trip_cards(viewer, own, now, memory)
    waiting = [card for card in cards if card.record.stage == "waiting"]
    # These ask for medical command about a patient who is going elsewhere.
    calls = trips.patches(viewer).filter(hospital=hospital, cleared_at=None).exclude(trip__hospital=F("hospital"))
    context = {
        "hospital": hospital,
        "status": board.kept_statuses([hospital.pk], now, memory)[0],
        "coming": [card for card in cards if card.record.stage == "coming"],
        "waiting": sorted(waiting, key=attrgetter("record.arrived_at")),
        "not_coming": [card for card in cards if card.record.outcome],
        "calls": trips.patch_cards(viewer, if_any(calls), now, memory),
        **inbound_context(viewer, hospital),
    }
    return Content(context, {hospital.key, board.topic(hospital.pk)})


INBOUND = Part("inbound", "patching/parts/inbound.html", _inbound, subjects=lambda user: reach(user, Hospital))
