"""An ED's inbound screen."""

from operator import attrgetter

from django.db.models import F, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from dispatch.mci.queries import inbound_context
from dispatch.patching.queries import trips as queries
from divert.queries import board
from portal.accounts.access import Request, allow, member_of
from portal.region.models import Hospital
from portal.web.choosing import own_place


@allow(member_of(Hospital))
def inbound(request: Request, slug: str) -> HttpResponse:
    hospital = own_place(request, Hospital, slug)
    user = request.user
    now = timezone.now()
    trips = queries.trips(user).filter(Q(outcome="") | Q(unnoted=True), hospital=hospital)
    cards = queries.trip_cards(user, trips, now)
    waiting = [card for card in cards if card.record.stage == "waiting"]
    # These ask for medical command about a patient who is going elsewhere.
    calls = queries.patches(user).filter(hospital=hospital, cleared_at=None).exclude(trip__hospital=F("hospital"))
    context = {
        "hospital": hospital,
        "status": board.status(hospital, now),
        "coming": [card for card in cards if card.record.stage == "coming"],
        "waiting": sorted(waiting, key=attrgetter("record.arrived_at")),
        "not_coming": [card for card in cards if card.record.outcome],
        "calls": queries.patch_cards(user, calls, now),
        **inbound_context(user, hospital),
    }
    return render(request, "patching/inbound.html", context)
