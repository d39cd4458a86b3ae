"""An ED's inbound screen."""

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
    hospital, user, now = own_place(request, Hospital, slug), request.user, timezone.now()
    found = queries.annotated(user, queries.trips(user).filter(Q(outcome="") | Q(unnoted=True), hospital=hospital), now)
    calls = queries.patches(user).filter(hospital=hospital, cleared_at=None).exclude(trip__hospital=F("hospital"))
    context = {
        "hospital": hospital,
        "status": board.status(hospital, now),
        "coming": [trip for trip in found if not trip.outcome and not trip.arrived_at],
        "waiting": sorted((trip for trip in found if not trip.outcome and trip.arrived_at), key=lambda t: t.arrived_at),
        "not_coming": [trip for trip in found if trip.outcome],
        "calls": queries.annotated(user, calls, now),
        **inbound_context(user, hospital),
    }
    return render(request, "patching/inbound.html", context)
